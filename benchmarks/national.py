"""The full national build, from maxima to written atlas, beside gstat and gstools."""

from __future__ import annotations

import subprocess
from pathlib import Path

import gstools
import numpy as np
import pandas as pd

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.geostat.settings import SimulationSettings
from .planted import panda_stations
from .timing import alone, national_case, run_in_qgis, seconds

FIELDS, PEER_FIELDS, GSTOOLS_REALISATIONS, RANGE_M = 480, 5, 10, 150_000


def gstat_seconds(folder: Path, cells: np.ndarray, fields: list[np.ndarray]) -> float:
    """For one field, the median of several, with as many realisations and neighbours as ours."""
    pd.DataFrame(cells, columns=["x", "y"]).to_csv(folder / "cells.csv", index=False)
    depths = {f"field{number}": each for number, each in enumerate(fields, start=1)}
    pd.DataFrame(panda_stations().xy, columns=["x", "y"]).assign(**depths).to_csv(folder / "stations.csv", index=False)
    models = [(each.var() / 2, each.var() / 2, RANGE_M) for each in fields]
    pd.DataFrame(models, columns=["nugget", "sill", "range"]).to_csv(folder / "variograms.csv", index=False)
    command = [
        "Rscript",
        Path(__file__).with_name("gstat.R"),
        folder,
        SimulationSettings.realisations,
        SimulationSettings.neighbours,
    ]
    return float(np.median(np.array(subprocess.check_output(list(map(str, command)), text=True).split(), dtype=float)))


def gstools_seconds(cells: np.ndarray, field: np.ndarray) -> float:
    """For one field, scaled from a few realisations; its kriging is done once."""
    model = gstools.Spherical(dim=2, var=field.var() / 2, nugget=field.var() / 2, len_scale=RANGE_M)
    simulator = gstools.CondSRF(gstools.krige.Simple(model, panda_stations().xy.T, field, mean=field.mean()))
    simulator.set_pos(cells.T)
    first = seconds(lambda: simulator(seed=0))
    others = seconds(lambda: [simulator(seed=seed) for seed in range(1, GSTOOLS_REALISATIONS + 1)])
    return first + others / GSTOOLS_REALISATIONS * (SimulationSettings.realisations - 1)


def main() -> None:
    with national_case() as folder:
        atlas, best = str(folder / "atlas.tif"), {}
        for threads in (1, 2):
            best[threads], peak = min(
                alone(run_in_qgis, "buildatlas", folder, {"OUTPUT": atlas, "THREADS": threads}) for _ in range(3)
            )
            print(f"build on {threads} threads: {best[threads]:.1f} s, peak {peak:.0f} MB")
        print(f"two threads are {best[1] / best[2]:.2f} times one")
        with_cells = alone(
            run_in_qgis, "buildatlas", folder, {"OUTPUT": atlas, "OUTPUT_CELLS": str(folder / "cells.gpkg")}
        )[0]
        print(f"with the GeoPackage of cells: {with_cells:.1f} s")
        left_out = alone(run_in_qgis, "crossvalidate", folder, {"OUTPUT": str(folder / "errors.csv")})[0]
        print(f"leave-one-out: {left_out:.1f} s, {left_out / best[2]:.1f} builds")
        built, maxima = read_atlas(Path(atlas)), pd.read_csv(folder / "maxima.csv").query("duration_min == 60")
        cells = built.grid.centres(built.cells)
        fields = [maxima[maxima["rank"] == rank].depth_mm.to_numpy() for rank in range(1, PEER_FIELDS + 1)]
        for name, each in (
            ("gstat", gstat_seconds(folder, cells, fields)),
            ("gstools CondSRF", gstools_seconds(cells, fields[0])),
        ):
            print(f"{name}, {len(cells)} cells: {each:.2f} s a field, {FIELDS * each / best[2]:.0f} times our build")
