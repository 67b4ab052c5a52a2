"""The networks whose builds are timed, each as the parameters of `buildatlas`, and the way to run the real program."""

from __future__ import annotations

import contextlib
import os
import shutil
import signal
import site
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.atlas.command import program_name
from ..algorithms.atlas.demo import CRS, SITES
from ..algorithms.maxima.table import maxima_frame
from .planted import panda_stations, planted_frame
from .stormy import Climate
from .timing import peak_mb, real_data

NAMES = ("poland", "poland-all", "national", "national-2km", "400", "4000", "norway", "canada")
_POLAND = f"{sys.base_prefix}/share/qgis/resources/data/world_map.gpkg|layername=countries|subset=ISO_A3='POL'"


def cases(folder: Path, names: Sequence[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Write each network's files into the folder. Those named after a country are real, and the others synthetic."""
    for name in names or NAMES:
        maxima, data = folder / f"{name}.csv", real_data() / name.split("-")[0]
        values: dict[str, Any] = {"MAXIMA": maxima, "OUTPUT": folder / "atlas.tif"}
        if data.name in ("poland", "norway", "canada") and not data.exists():
            print(f"{name}: skipped, without the real data")
            continue
        if name.startswith("poland"):
            values["MAXIMA"] = maxima = folder / "days.csv"
            if not maxima.exists():
                qgis_process(folder, "extractmaxima", {"FILES": data / "daily-wide.csv.gz", "OUTPUT": maxima})
            values.update(STATIONS=data / "stations.csv", BOUNDARY=data / "border.geojson", DAILY_GAUGES=True)
            values["MIN_YEARS"] = 10 if name == "poland" else 0
        elif name in ("norway", "canada"):
            values.update(STATIONS=data / "stations.csv", MAXIMA=data / "annual-maxima.csv")
            if name == "norway":
                values.update(STATIONS_CRS="EPSG:25833", BOUNDARY=data / "border.geojson")
        elif name.startswith("national"):
            planted_frame(panda_stations()).to_csv(maxima, index=False)
            values.update(STATIONS=SITES, CRS=CRS, BOUNDARY=_POLAND, CELL_SIZE=5000 if name == "national" else 2000)
        else:
            stations, found = Climate(stations=int(name), years=(20, 20), durations_min=(15, 60, 360, 1440)).network()
            pd.DataFrame(stations.xy, stations.ids, ["x", "y"]).to_csv(folder / "places.csv", index_label="station")
            maxima_frame(found).to_csv(maxima, index=False)
            values.update(STATIONS=folder / "places.csv", CRS=CRS)
        yield name, {key: str(value) if isinstance(value, Path) else value for key, value in values.items()}


@dataclass(frozen=True)
class Timed:
    """Times are seconds by the clock since the program was started."""

    seconds: float
    peak_gb: float
    printed: list[tuple[float, str]]

    @property
    def text(self) -> str:
        return "".join(piece for _, piece in self.printed)

    def first(self, words: str) -> float:
        """When these words were printed."""
        ends = np.cumsum([len(piece) for _, piece in self.printed])
        return self.printed[int(np.searchsorted(ends, self.text.index(words) + len(words)))][0]


def qgis_process(folder: Path, algorithm: str, values: dict[str, Any], cancel_after_s: float | None = None) -> Timed:
    """Run an algorithm in the real program, with this checkout as its plugin."""
    profile = folder / "profiles" / "default"
    if not profile.exists():
        (profile / "python" / "plugins").mkdir(parents=True)
        (profile / "python" / "plugins" / "rainatlas").symlink_to(Path(__file__).resolve().parents[1])
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\nrainatlas=true\nprocessing=true\n")
    environment = {
        **os.environ,
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "XDG_CACHE_HOME": str(folder / "cache"),
        "PYTHONPATH": site.getsitepackages()[0],
        "PATH": f"{sys.base_prefix}/bin:/usr/bin:/bin",
    }
    shutil.rmtree(folder / "cache", ignore_errors=True)  # or a cancelled run's fields would be taken up
    program = program_name(sys.base_prefix)
    command = [program, "run", f"rainatlas:{algorithm}", *(f"--{name}={value}" for name, value in values.items())]
    started, printed, peak_gb = time.perf_counter(), [], 0.0
    terminal, its_end = os.openpty()  # into a pipe, the program would print only now and then
    process = subprocess.Popen(command, env=environment, stdout=its_end, stderr=its_end)
    os.close(its_end)
    if cancel_after_s is not None:
        threading.Timer(cancel_after_s, process.send_signal, [signal.SIGINT]).start()
    with os.fdopen(terminal, "rb", 0) as output, contextlib.suppress(OSError):  # how a terminal tells its end
        while piece := output.read(65536):
            printed.append((time.perf_counter() - started, piece.decode(errors="replace")))
            peak_gb = max(peak_gb, peak_mb(process.pid) * 2**20 / 1e9)
    process.wait()
    timed = Timed(time.perf_counter() - started, peak_gb, printed)
    if process.returncode and cancel_after_s is None:
        raise RuntimeError(timed.text[-2000:])
    return timed
