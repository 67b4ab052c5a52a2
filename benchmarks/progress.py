"""How evenly a build's progress bar moves, and how long a cancel can go unheard. Arguments name the networks."""

from __future__ import annotations

import sys
import tempfile
import threading
import time
import traceback
from pathlib import Path
from typing import Any

import numpy as np

from .build_cases import cases, qgis_process

_CANCELLED_AT = (0.35, 0.5, 0.65, 0.8)  # shares of a run of the real program


class Watch:
    """Stands in for the user. Deafness is the CPU time that any one thread spends between two looks for a cancel."""

    def __init__(self) -> None:
        self.started = time.perf_counter()
        self.moves = [(0.0, 0.0)]
        self.deaf = [(0.0, "")]
        self._looked = threading.local()
        self.look()

    def move(self, percent: float) -> None:
        self.moves.append((time.perf_counter() - self.started, percent))

    def look(self) -> bool:
        seconds = time.thread_time() - getattr(self._looked, "at", time.thread_time())
        if seconds > 0.3:
            self.deaf.append((seconds, " > ".join(frame.name for frame in traceback.extract_stack()[-7:-2])))
        self._looked.at = time.thread_time()
        return False

    def __str__(self) -> str:
        seconds, percent = np.array(self.moves).T
        clock = 100 * seconds / seconds[-1]
        off = np.abs(np.r_[percent - clock, percent[:-1] - clock[1:]]).max()
        whole_percent_moves = seconds[np.r_[True, np.diff(percent.astype(int)) != 0]]
        return (
            f"{seconds[-1]:.1f} s; the bar is at most {off:.0f} points from the clock, stands for at most "
            f"{np.diff(whole_percent_moves).max():.1f} s, and goes back by {max(0, -np.diff(percent).min()):.0f}; "
            "deaf for at most {:.2f} s, before {}".format(*max(self.deaf))
        )


def watched(values: dict[str, Any]) -> Watch:
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback

    from ..processing_provider.build_atlas import BuildAtlas

    algorithm, context, feedback = BuildAtlas(), QgsProcessingContext(), QgsProcessingFeedback(False)
    algorithm.initAlgorithm()
    algorithm.prepareAlgorithm(values, context, feedback)
    watch = Watch()
    feedback.isCanceled, feedback.setProgress = watch.look, watch.move
    algorithm.processAlgorithm(values, context, feedback)
    return watch


def cancel_delays(folder: Path, values: dict[str, Any]) -> list[float]:
    """The seconds from an interrupt to the message that the build was cancelled."""
    whole = qgis_process(folder, "buildatlas", values).seconds
    moments = [share * whole for share in _CANCELLED_AT]
    runs = [qgis_process(folder, "buildatlas", values, cancel_after_s=each) for each in moments]
    return [run.first("Cancelled") - each if "Cancelled" in run.text else np.nan for run, each in zip(runs, moments)]


def main() -> None:
    from ..scripts.headless import start_qgis

    start_qgis()
    with tempfile.TemporaryDirectory() as folder:
        for name, values in cases(Path(folder), sys.argv[1:]):
            print(f"{name}: {watched(values)}")
            print("  qgis_process answers Ctrl+C after (s):", np.round(cancel_delays(Path(folder), values), 2))
