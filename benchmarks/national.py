"""The full national build, from maxima to written atlas, beside R's gstat."""

from __future__ import annotations

import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from ..algorithms.atlas.atlas_file import read_atlas
from ..algorithms.atlas.demo import SITES
from ..scripts.headless import start_qgis

GSTAT_FIELDS = 5


def main() -> None:
    start_qgis()
    import processing
    from qgis.core import QgsApplication, QgsVectorLayer

    from .planted import panda_stations, planted_frame

    stations = panda_stations()
    maxima = planted_frame(stations)
    poland = QgsVectorLayer(
        f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg|layername=countries|subset=ISO_A3='POL'"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        maxima.to_csv(folder / "maxima.csv", index=False)
        started = time.perf_counter()
        processing.run(
            "rainatlas:buildatlas",
            {
                "STATIONS": str(SITES),
                "MAXIMA": str(folder / "maxima.csv"),
                "BOUNDARY": poland,
                "CRS": "EPSG:2180",
                "OUTPUT": str(folder / "atlas.tif"),
            },
        )
        ours = time.perf_counter() - started
        atlas = read_atlas(folder / "atlas.tif")
        pd.DataFrame(atlas.grid.centres(atlas.cells), columns=["x", "y"]).to_csv(folder / "cells.csv", index=False)
        fields = [
            maxima[(maxima.duration_min == 60) & (maxima["rank"] == rank)].depth_mm.to_numpy()
            for rank in range(1, GSTAT_FIELDS + 1)
        ]
        pd.DataFrame(stations.xy, columns=["x", "y"]).assign(
            **{f"field{n + 1}": each for n, each in enumerate(fields)}
        ).to_csv(folder / "stations.csv", index=False)
        pd.DataFrame(
            [(each.var() / 2, each.var() / 2, 150_000) for each in fields], columns=["nugget", "sill", "range"]
        ).to_csv(folder / "variograms.csv", index=False)
        out = subprocess.run(
            ["Rscript", str(Path(__file__).with_name("gstat.R")), name, "100", "16"],
            check=True,
            capture_output=True,
            text=True,
        ).stdout
    each_s = float(np.median([float(word) for word in out.split()]))
    print(f"{ours:.1f} s, peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    print(f"gstat {each_s:.2f} s a field: {480 * each_s / ours:.1f} times")


if __name__ == "__main__":
    main()
