"""Whole builds through qgis_process, on one thread and on two, beside gstat. Arguments name the networks."""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.geostat.settings import SimulationSettings
from .build_cases import Timed, cases, qgis_process

_REPEATS = 3
_BESIDE_GSTAT = ("poland", "poland-all", "national")
_PEER_FIELDS, _PEER_RANGE_M = 5, 150_000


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


def median_run(runs: list[Timed]) -> Timed:
    return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]


def computing_seconds(run: Timed) -> float:
    """From the forecast, which is printed once the data are read and screened, to the written atlas."""
    return run.first("100 - done") - run.first("Expect about")


def report(folder: Path, name: str, values: dict[str, Any]) -> None:
    """The runs on one thread and on two take turns, since a virtual machine's speed drifts."""
    runs = [[qgis_process(folder, "buildatlas", {**values, "THREADS": n}) for n in (1, 2)] for _ in range(_REPEATS)]
    provenance = read_atlas(Path(values["OUTPUT"])).provenance
    fields = len(provenance.settings["maxima"]["durations_min"]) * provenance.settings["maxima"]["ranks"]
    print(f"{name}: {len(provenance.stations)} gauges, {fields} fields")
    one, two = (median_run(list(each)) for each in zip(*runs))
    for title, run in (("one thread", one), ("two", two)):
        forecast = re.findall(r"Expect about (.*) of memory", run.text)[0]
        print(f"  {title}: {run.seconds:.1f} s, {run.peak_gb:.2f} GB; forecast {forecast}")
    whole = np.median([first.seconds / second.seconds for first, second in runs])
    computing = np.median([computing_seconds(first) / computing_seconds(second) for first, second in runs])
    print(f"  two threads gain {whole:.2f} times on the whole run, and {computing:.2f} after the forecast")
    if name in _BESIDE_GSTAT:
        peer = gstat_seconds(folder, Path(values["OUTPUT"]), pd.read_csv(values["MAXIMA"]))
        print(f"  gstat: {peer:.2f} s a field, {fields * peer / two.seconds:.0f} times our build")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, values in cases(Path(folder), sys.argv[1:]):
            report(Path(folder), name, values)
