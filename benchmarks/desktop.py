"""The plugin in the real desktop: its share of the start, the dock's answer, a build's stalls, and a cancel."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from .timing import national_case, national_inputs, seconds


def main() -> None:
    for package in ("algorithms", "processing_provider", "ui"):  # as after any start but the very first
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with national_case() as folder, tempfile.TemporaryDirectory() as profiles:
        script = Path(profiles) / "play.py"
        script.write_text(
            f"from rainatlas.benchmarks.desktop import play\nfrom pathlib import Path\nplay(Path({str(folder)!r}))\n",
            encoding="utf-8",
        )
        settings = Path(profiles) / "profiles" / "default" / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir(parents=True)
        settings.write_text(
            "[PythonPlugins]\nrainatlas=true\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n", encoding="utf-8"
        )
        plugins = os.environ["PYTHONPATH"].split(os.pathsep)[0]
        environment = {
            **os.environ,
            "QT_QPA_PLATFORM": "xcb",
            "QGIS_PLUGINPATH": plugins,
            "PYTHONPATH": next(each for each in sys.path if each.startswith(sys.prefix)),
        }
        command = [
            "xvfb-run",
            "-a",
            "timeout",
            "300",
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            profiles,
            "--code",
            str(script),
        ]
        subprocess.run(command, env=environment, check=True, stderr=subprocess.DEVNULL)


def play(folder: Path) -> None:
    """Runs inside QGIS."""
    from qgis.PyQt.QtCore import QTimer

    QTimer.singleShot(500, lambda: _measure(folder))


def _measure(folder: Path) -> None:
    import qgis.utils
    from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY

    from ..ui.place import Place

    lines = [f"QGIS's own measure of the plugin's start: {qgis.utils.plugin_times['rainatlas']}"]
    values = {
        **national_inputs(folder),
        "OUTPUT": str(folder / "atlas.tif"),
        "OUTPUT_CELLS": str(folder / "cells.gpkg"),
    }
    taken, stall, _ = _build(values, 101)
    lines.append(f"a build of {taken:.0f} s stalled the desktop for {1000 * stall:.0f} ms at most")
    waits = [_build({**values, "SEED": percent}, percent)[2] for percent in (1, 5, 20, 60, 78, 85, 90)]
    lines.append(f"a cancel took {max(waits):.2f} s at most")
    menu = qgis.utils.plugins["rainatlas"]._menu
    menu.show_dock()
    menu.dock.atlases.open(folder / "atlas.tif")
    catchment = QgsGeometry.fromPointXY(QgsPointXY(570_000, 250_000)).buffer(6000, 50)
    place = Place(catchment, QgsCoordinateReferenceSystem("EPSG:2180"))
    times = sorted(seconds(lambda: (menu.dock.pick([place]), menu.dock.repaint())) for _ in range(15))
    lines.append(f"the dock, for 110 km2: {1000 * times[7]:.0f} ms (median), {1000 * times[-1]:.0f} ms at most")
    os.write(1, "\n".join([*lines, ""]).encode())
    os._exit(0)


def _build(values: dict[str, Any], cancel_at_percent: float) -> tuple[float, float, float]:
    """As the toolbox runs it. Gives its time, the event loop's longest stall, and the wait after a cancel."""
    from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    context, feedback, loop = QgsProcessingContext(), QgsProcessingFeedback(False), QEventLoop()
    task = QgsProcessingAlgRunnerTask(
        QgsApplication.processingRegistry().algorithmById("rainatlas:buildatlas"), values, context, feedback
    )
    ticks = [time.perf_counter()]
    cancelled: list[float] = []

    def tick() -> None:
        ticks.append(time.perf_counter())
        if feedback.progress() >= cancel_at_percent and not cancelled:
            cancelled.append(ticks[-1])
            feedback.cancel()

    timer = QTimer(interval=10, timeout=tick)
    timer.start()
    task.executed.connect(loop.quit)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    timer.stop()
    now = time.perf_counter()
    return (
        now - ticks[0],
        max(later - earlier for earlier, later in zip(ticks, ticks[1:])),
        now - (cancelled or [now])[0],
    )
