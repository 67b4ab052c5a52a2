"""How quickly the analyst's window answers, on 100 synthetic gauges and, with the argument `poland`, on Poland's.

Times are by the clock, until the result has been painted.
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

_REPEATS = 20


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
        _build(window)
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

    _report(window, "mask a gauge", lambda: page.pick(str(random.choice(page.picture.stations))))
    _report(window, "edit a range", edit)
    _report(window, "turn to another rank", lambda: _next_of(page.rank))
    _report(window, "turn to another duration", lambda: _next_of(page.duration))


def _build(window: Any) -> None:
    page, random = window.build, np.random.default_rng(0)
    _report(window, "turn to the last page", lambda: window.tabs.setCurrentWidget(page), 1)
    _report(window, "build and judge", page.start.click, 1)
    if page.builder.builds.latest is None:
        raise RuntimeError(page.question.note.text())

    stations = [each.station for each in page.builder.builds.latest.atlas.provenance.stations]
    _report(window, "turn to another map", lambda: _next_of(page.shown))
    _report(window, "show a gauge against the atlas", lambda: page.pick(str(random.choice(stations))))


def _next_of(options: Any) -> None:
    options.setCurrentIndex((options.currentIndex() + 1) % options.count())
    options.activated.emit(options.currentIndex())


def _report(window: Any, title: str, action: Callable[[], object], repeats: int = _REPEATS) -> None:
    """The longest stall is the most time that passed between two turns of the event loop."""
    from qgis.PyQt.QtWidgets import QApplication

    from ..ui.analyst.plot import Plot

    totals, stall, plots = [], 0.0, window.findChildren(Plot)
    for _ in range(repeats):
        start = turned = time.perf_counter()
        action()
        idle_turns = 0
        while idle_turns < 3:  # the last ones draw and paint
            QApplication.processEvents()
            stall, turned = max(stall, time.perf_counter() - turned), time.perf_counter()
            busy = any(job.running for job in window.session.jobs) or not all(plot.settled for plot in plots)
            idle_turns = 0 if busy else idle_turns + 1
            time.sleep(0 if idle_turns else 0.005)
        totals.append(time.perf_counter() - start)
    print(
        f"{title}: median {np.median(totals):.3f} s, worst {max(totals):.3f} s; longest stall {stall:.3f} s", flush=True
    )
