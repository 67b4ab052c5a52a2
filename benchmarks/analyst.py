"""How quickly the analyst's window answers, on 100 synthetic gauges and, with the argument `poland`, on Poland's.

Times are the CPU seconds of the whole process, which other programs do not stretch, until the result has been painted.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .planted import SITES, panda_stations, planted_frame
from .timing import real_data

_REPEATS = 7


def main() -> None:
    from ..scripts.headless import start_qgis

    start_qgis()
    from ..ui.analyst.window import AnalystWindow

    with tempfile.TemporaryDirectory() as name:
        folder, window = Path(name), AnalystWindow()
        window.show()
        window.session.open(folder / "decisions")
        if "poland" in sys.argv[1:]:
            data = real_data() / "poland"
            inputs = {"STATIONS": str(data / "stations.csv"), "FILES": str(data / "daily-wide.csv.gz")}
        else:
            planted_frame(panda_stations()).to_csv(folder / "maxima.csv", index=False)
            inputs = {"STATIONS": str(SITES), "MAXIMA": str(folder / "maxima.csv")}
        _report(window, "read and check", lambda: window.session.change(lambda old: old.with_inputs(**inputs)), 1)
        _review(window)
        _variograms(window)
        window.release()


def _review(window: Any) -> None:
    from ..algorithms.checks.rulings import Verdict

    page = window.review
    window.tabs.setCurrentWidget(page)
    if len(page.table.rows.cases) <= _REPEATS:
        page.pick(window.session.survey.checked.stations[0])
    _report(window, "accept a finding, and draw the next", lambda: page.rule(Verdict.ACCEPTED))


def _variograms(window: Any) -> None:
    page, random = window.variograms, np.random.default_rng(0)
    _report(window, "first fit of the variograms", lambda: window.tabs.setCurrentWidget(page), 1)

    def edit() -> None:
        page.form.structures[0].range.setValue(int(random.integers(20, 200)))
        page.form.edited.emit()

    def next_rank() -> None:
        page.rank.setValue(page.rank.value() + 1)
        page.rank.activated.emit(0)

    _report(window, "mask a gauge", lambda: page.pick(str(random.choice(page.picture.stations))))
    _report(window, "edit a range", edit)
    _report(window, "turn to another rank", next_rank)


def _report(window: Any, title: str, action: Callable[[], object], repeats: int = _REPEATS) -> None:
    """The longest stall is the most CPU time that passed between two turns of the event loop."""
    from qgis.PyQt.QtWidgets import QApplication

    totals, stall = [], 0.0
    for _ in range(repeats):
        start = turned = time.process_time()
        action()
        idle_turns = 0
        while idle_turns < 3:  # the last ones draw and paint
            QApplication.processEvents()
            stall, turned = max(stall, time.process_time() - turned), time.process_time()
            idle_turns = 0 if any(job.running for job in window.session.jobs) else idle_turns + 1
            time.sleep(0.01)
        totals.append(time.process_time() - start)
    print(
        f"{title}: median {np.median(totals):.3f} s, worst {max(totals):.3f} s; longest stall {stall:.3f} s", flush=True
    )
