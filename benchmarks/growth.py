"""How time grows with the cells, the years and the catchments; and Poland at 1 km."""

from __future__ import annotations

import functools
import json
from pathlib import Path

import numpy as np
from shapely.geometry import Point, mapping

from ..algorithms.atlas.demo_series import synthetic_series
from ..algorithms.maxima.extract import extract_maxima
from .planted import build, planted_maxima
from .stormy import Climate
from .timing import alone, national_case, run_in_qgis, seconds

DURATIONS_MIN = (15, 60, 360, 1440)


def report(what: str, small: float, large: float) -> None:
    print(f"ten times the {what}: {small:.2f} s to {large:.2f} s, {large / small:.1f} times")


def write_catchments(path: Path, count: int) -> None:
    """Round ones of 17 corners, from 30 to 3,000 ha."""
    rng = np.random.default_rng(1)
    circles = map(
        Point.buffer,
        map(Point, rng.uniform((300_000, 300_000), (700_000, 650_000), (count, 2))),
        rng.uniform(300, 3000, count),
        [4] * count,
    )
    features = [
        {"type": "Feature", "properties": {"name": f"c{number}"}, "geometry": mapping(each)}
        for number, each in enumerate(circles)
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:2180"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), encoding="utf-8")


def main() -> None:
    stations = Climate().network()[0]
    building = functools.partial(build, stations, planted_maxima(stations, DURATIONS_MIN))
    report("cells", seconds(building, 2), seconds(functools.partial(building, cell_size_m=5000 / 10**0.5)))
    records = [synthetic_series("s", 19, 52, 100, years, np.random.default_rng(1)) for years in (30, 300)]
    report("years", *(seconds(functools.partial(extract_maxima, [series]), 3) for series in records))
    with national_case() as folder:
        atlas, times = str(folder / "atlas.tif"), []
        alone(run_in_qgis, "buildatlas", folder, {"OUTPUT": atlas})
        for count in (1000, 10_000):
            write_catchments(folder / "catchments.geojson", count)
            values = {
                "ATLAS": atlas,
                "INPUT": str(folder / "catchments.geojson"),
                "FREQUENCIES": "2,5,10,20,50,100",
                "OUTPUT": str(folder / "rain.gpkg"),
            }
            times.append(alone(run_in_qgis, "designrain", folder, values)[0])
        report("catchments, to 10,000 x 16 x 6", *times)
        taken, peak = alone(run_in_qgis, "buildatlas", folder, {"OUTPUT": atlas, "CELL_SIZE": 1000})
        print(f"Poland at 1 km: {taken:.0f} s, peak {peak:.0f} MB")
