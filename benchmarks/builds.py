"""Whole builds through qgis_process, beside gstat: real Poland, a synthetic national case, and a growing network."""

from __future__ import annotations

import os
import re
import shutil
import site
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.atlas.demo import CRS, SITES
from ..algorithms.geostat.settings import SimulationSettings
from ..algorithms.maxima.table import maxima_frame
from .planted import panda_stations, planted_frame
from .stormy import Climate
from .timing import real_data

_PEER_FIELDS, _PEER_RANGE_M = 5, 150_000
_WORLD_MAP = "/usr/share/qgis/resources/data/world_map.gpkg"


@dataclass(frozen=True)
class Timed:
    seconds: float  # by the clock, the start of QGIS included
    cpu_seconds: float
    peak_gb: float
    forecast: str

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.peak_gb:.2f} GB; forecast {self.forecast}"
        )


def qgis_process(folder: Path, algorithm: str, **values: Any) -> Timed:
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
        "PYTHONPATH": site.getsitepackages()[0],
        "PATH": "/usr/bin:/bin",
    }
    program = shutil.which("qgis_process.bin") or "qgis_process"
    command = [program, "run", f"rainatlas:{algorithm}", *(f"--{name}={value}" for name, value in values.items())]
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, env=environment, stdout=log, stderr=log).pid, 0)
        seconds = time.perf_counter() - started
        log.seek(0)
        text = log.read()
    if status:
        raise RuntimeError(text[-2000:])
    forecast = re.search(r"Expect about (.*) of memory", text)
    return Timed(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6, forecast[1] if forecast else "none")


def gstat_seconds(folder: Path, atlas_path: Path, maxima: pd.DataFrame) -> float:
    """Time gstat on the atlas's cells and stations: the median of some fields, with our realisations and neighbours."""
    atlas = read_atlas(atlas_path)
    stations = pd.DataFrame(
        [(each.station, each.x, each.y) for each in atlas.provenance.stations], columns=["id", "x", "y"]
    )
    maxima = maxima[maxima["duration_min"] == 1440].astype({"station": str})
    ranked = maxima.pivot(index="station", columns="rank", values="depth_mm").reindex(stations["id"]).ffill(axis=1)
    fields = {f"field{rank}": ranked[rank].to_numpy() for rank in range(1, _PEER_FIELDS + 1)}
    stations.assign(**fields).drop_duplicates(["x", "y"]).dropna().to_csv(folder / "stations.csv", index=False)
    pd.DataFrame(atlas.grid.centres(atlas.cells), columns=["x", "y"]).to_csv(folder / "cells.csv", index=False)
    models = [(np.nanvar(each) / 2, np.nanvar(each) / 2, _PEER_RANGE_M) for each in fields.values()]
    pd.DataFrame(models, columns=["nugget", "sill", "range"]).to_csv(folder / "variograms.csv", index=False)
    script = Path(__file__).with_name("gstat.R")
    command = ["Rscript", script, folder, SimulationSettings.realisations, SimulationSettings.neighbours]
    return float(np.median(np.array(subprocess.check_output(list(map(str, command)), text=True).split(), dtype=float)))


def beside_gstat(folder: Path, name: str, **values: Any) -> None:
    atlas_path = folder / "atlas.tif"
    one, two = (qgis_process(folder, "buildatlas", **values, THREADS=each, OUTPUT=atlas_path) for each in (1, 2))
    settings = read_atlas(atlas_path).provenance
    fields = len(settings.settings["maxima"]["durations_min"]) * settings.settings["maxima"]["ranks"]
    peer = gstat_seconds(folder, atlas_path, pd.read_csv(values["MAXIMA"]))
    print(f"{name}: {len(settings.stations)} gauges, {fields} fields\n  one thread: {one}\n  two: {two}")
    print(f"  gstat: {peer:.2f} s a field, {fields * peer / two.seconds:.0f} times our build")


def national(folder: Path) -> None:
    planted_frame(panda_stations()).to_csv(folder / "maxima.csv", index=False)
    boundary = f"{_WORLD_MAP}|layername=countries|subset=ISO_A3='POL'"
    beside_gstat(folder, "synthetic", STATIONS=SITES, MAXIMA=folder / "maxima.csv", CRS=CRS, BOUNDARY=boundary)


def poland(folder: Path) -> None:
    data = real_data() / "poland"
    if not data.exists():
        print("Poland: skipped, without the real data")
        return
    qgis_process(folder, "extractmaxima", FILES=data / "daily-wide.csv.gz", OUTPUT=folder / "days.csv")
    inputs = {"STATIONS": data / "stations.csv", "MAXIMA": folder / "days.csv", "BOUNDARY": data / "border.geojson"}
    for name, years in (("Poland, 10 years or more", 10), ("Poland, with the short records", 0)):
        beside_gstat(folder, name, **inputs, DAILY_GAUGES="true", MIN_YEARS=years)


def gauges(folder: Path) -> None:
    times = []
    for count, threads in ((400, 2), (4000, 2), (4000, 1)):
        stations, maxima = Climate(stations=count, years=(20, 20), durations_min=(15, 60, 360, 1440)).network()
        pd.DataFrame(stations.xy, stations.ids, ["x", "y"]).to_csv(folder / "places.csv", index_label="station")
        maxima_frame(maxima).to_csv(folder / "maxima.csv", index=False)
        inputs = {"STATIONS": folder / "places.csv", "MAXIMA": folder / "maxima.csv", "CRS": CRS, "THREADS": threads}
        times.append(qgis_process(folder, "buildatlas", **inputs, OUTPUT=folder / "atlas.tif"))
        print(f"{count} synthetic gauges, 4 durations, threads {threads}: {times[-1]}")
    print(f"ten times the gauges take {times[1].seconds / times[0].seconds:.1f} times as long")


def main() -> None:
    cases = {each.__name__: each for each in (poland, national, gauges)}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or cases:
            cases[name](Path(folder))
