"""The demo: an atlas of synthetic series at the hundred sites of the PANDa gauges."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..geostat.settings import SimulationSettings
from ..series.reading.read import series_files
from ..spatial.region import Boundary
from ..spatial.stations import HEADER_NAMES, Stations, read_stations
from ..tables.table import read_table
from .demo_series import synthetic_series, write_wet_steps
from .fields_file import Fields
from .model import Atlas
from .recipe import Inputs, SeriesFiles, build
from .settings import BuildSettings

CRS = "EPSG:2180"
CREDIT = "Synthetic series. Station sites: Licznar and Zaleski (eds) 2020, table 3.1."
SITES = Path(__file__).parents[2] / "data" / "panda" / "stations.csv"


def write_demo_series(folder: Path, years: int, seed: int, feedback: Feedback = SILENT) -> Stations:
    """Write a file for each site, and give the sites."""
    table = read_table(SITES, HEADER_NAMES)
    stations = read_stations(table)
    rng = np.random.default_rng(seed)
    for done, (station, (lon, lat), elevation_m) in enumerate(
        zip(stations.ids, stations.xy, table.numbers("elevation_m"))
    ):
        feedback.progress(done / len(stations.ids))
        write_wet_steps(folder / f"{station}.csv.gz", synthetic_series(station, lon, lat, elevation_m, years, rng))
    return stations


def build_demo(
    years: int, seed: int, cell_size_m: float, boundary: Boundary | None, feedback: Feedback = SILENT
) -> tuple[Atlas, Fields]:
    """The series go through files, as a user's would."""
    settings = BuildSettings(cell_size_m=float(cell_size_m), simulation=SimulationSettings(seed=seed), credit=CREDIT)
    with tempfile.TemporaryDirectory() as folder:
        sites = write_demo_series(Path(folder), years, seed, feedback.part(0, 0.3))
        inputs = Inputs(sites, SeriesFiles(series_files(Path(folder))), crs=CRS, boundary=boundary)
        built = build(inputs, settings, feedback=feedback.part(0.3, 1))
    return built.atlas, built.fields
