"""The demo's input: synthetic series at the hundred sites of the PANDa gauges."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..base.table import read_table
from ..geostat.stations import HEADER_NAMES, Stations, read_stations
from ..series.synthetic import synthetic_series, write_wet_steps

CRS = "EPSG:2180"
CREDIT = "Synthetic series. Station sites: Licznar and Zaleski (eds) 2020, table 3.1."
SITES = Path(__file__).parents[2] / "data" / "panda" / "stations.csv"


def write_demo_series(folder: Path, years: int, seed: int, feedback: Feedback = SILENT) -> Stations:
    """Write a file for each site, and give the sites."""
    table = read_table(SITES, HEADER_NAMES)
    stations = read_stations(table)
    random = np.random.default_rng(seed)
    for done, (station, (lon, lat), elevation_m) in enumerate(
        zip(stations.ids, stations.xy, table.numbers("elevation_m"))
    ):
        feedback.progress(done / len(stations.ids))
        write_wet_steps(folder / f"{station}.csv.gz", synthetic_series(station, lon, lat, elevation_m, years, random))
    return stations
