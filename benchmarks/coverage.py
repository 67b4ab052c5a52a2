"""How often the 90 % interval holds the truth, on synthetic networks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..algorithms.geostat.settings import SimulationSettings
from .planted import build
from .stormy import Climate

CLIMATES = {
    "100 gauges, 30 years, shape 0.1, range 150 km, storms 30 km": Climate(),
    "no shared storms": Climate(storm_m=0),
    "storms 80 km": Climate(storm_m=80_000),
    "peaks of storm cells, 20 km": Climate(storms="cells", storm_m=20_000),
    "peaks of storm cells, 50 km": Climate(storms="cells", storm_m=50_000),
    "shape -0.1": Climate(shape=-0.1),
    "shape 0.25": Climate(shape=0.25),
    "range 60 km": Climate(range_m=60_000),
    "range 400 km": Climate(range_m=400_000),
    "30 gauges": Climate(stations=30),
    "250 gauges": Climate(stations=250),
    "12 years": Climate(years=(12, 12)),
    "10 to 60 years": Climate(years=(10, 60)),
}
FREQUENCIES_YEARS = (2, 100)


def coverage(climate: Climate, networks: int) -> np.ndarray:
    """For each frequency: the share of cells whose interval holds the truth, and the estimate's mean error."""
    found = []
    for seed in range(networks):
        one = replace(climate, seed=seed)
        atlas = build(*one.network(), cell_size_m=30_000, simulation=SimulationSettings(20))
        depths = atlas.depths_mm(one.durations_min[:1], FREQUENCIES_YEARS)
        truth = one.truth(atlas.grid.centres(atlas.cells), one.durations_min[0]).depth_mm(
            np.array(FREQUENCIES_YEARS)[:, None]
        )
        found.append(
            [(depths["lower"][0] <= truth) & (truth <= depths["upper"][0]), np.abs(depths["mean"][0] / truth - 1)]
        )
    return np.mean([np.mean(each, axis=-1) for each in found], axis=0)


def main(networks: int = 30) -> None:
    print("| network | holds at C = 2 | at C = 100 | error at C = 2 | at C = 100 |\n|---|---|---|---|---|")
    for name, climate in CLIMATES.items():
        print(
            f"| {name} | " + " | ".join(f"{100 * share:.1f} %" for share in coverage(climate, networks).ravel()) + " |",
            flush=True,
        )
