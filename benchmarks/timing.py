"""What the speed benchmarks share."""

from __future__ import annotations

import multiprocessing
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..algorithms.atlas.demo import CRS, SITES
from .planted import panda_stations, planted_frame


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of so many runs, by the clock."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def alone(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result of a call in a process of its own, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def _with_peak(work: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    return work(*arguments), peak_mb(os.getpid())


def peak_mb(process: int) -> float:
    """The most memory that a process has held, or 0 once it has ended. getrusage would count its parent's peak too."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text(encoding="utf-8"))
    return int(found[1]) / 1024 if found else 0


def real_data() -> Path:
    return Path(os.environ.get("RAINATLAS_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


@contextmanager
def national_case() -> Iterator[Path]:
    """A folder with the synthetic maxima of 100 gauges: 16 durations, 30 years."""
    with tempfile.TemporaryDirectory() as name:
        planted_frame(panda_stations()).to_csv(Path(name) / "maxima.csv", index=False)
        yield Path(name)


def national_inputs(folder: Path) -> dict[str, Any]:
    """Call it with QGIS started."""
    from qgis.core import QgsApplication

    world = f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg"
    return {
        "STATIONS": str(SITES),
        "MAXIMA": str(folder / "maxima.csv"),
        "CRS": CRS,
        "BOUNDARY": f"{world}|layername=countries|subset=ISO_A3='POL'",
    }


def run_in_qgis(algorithm: str, folder: Path, values: dict[str, Any]) -> float:
    """The seconds that an algorithm takes on the national case, its imports included."""
    from ..scripts.headless import start_qgis

    start_qgis()
    import processing

    return seconds(lambda: processing.run(f"rainatlas:{algorithm}", {**national_inputs(folder), **values}))
