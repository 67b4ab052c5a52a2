"""Small synthetic networks with a planted fault, for the analyst's window and its core."""

import numpy as np
import pandas as pd
from scipy.stats import gumbel_r

from rainatlas.algorithms.checks.records import check_maxima, check_series
from rainatlas.algorithms.checks.survey import Survey
from rainatlas.algorithms.maxima.table import read_maxima
from rainatlas.algorithms.series.store import SeriesStore
from rainatlas.algorithms.spatial.stations import Stations
from rainatlas.algorithms.tables.table import Table

FAULTY, FAULTY_YEAR = "G07", 2012


def station_frame(count=24):
    """Gauges about 20 km apart in southern Poland, in EPSG:2180."""
    column, row = np.divmod(np.arange(count), 4)
    xy = np.column_stack([500_000 + 20_000 * column, 250_000 + 20_000 * row])
    xy = xy + np.random.default_rng(1).integers(-4000, 4000, xy.shape)
    ids = [f"G{number:02}" for number in range(count)]
    return pd.DataFrame({"station": ids, "name": [f"<b>Łąka ${each}^$" for each in ids], "x": xy[:, 0], "y": xy[:, 1]})


def annual_frame(count=24, fault=5.0):
    """Twenty years of Gumbel maxima, wetter to the east, with one year of one gauge `fault` times the usual."""
    random = np.random.default_rng(2)
    rows = []
    for station, _, x, _ in station_frame(count).itertuples(index=False):
        for year in range(2001, 2021):
            size = gumbel_r.rvs(1, 0.25, random_state=random)
            size = fault if (station, year) == (FAULTY, FAULTY_YEAR) else size
            level = size * (1 + (x - 500_000) / 400_000)
            rows += [(station, year, minutes, round(level * depth, 1)) for minutes, depth in ((15, 12), (60, 19))]
    return pd.DataFrame(rows, columns=["station", "year", "duration_min", "depth_mm"])


def stations_of(frame):
    ids, names = (frame[name].to_numpy(dtype=object) for name in ("station", "name"))
    return Stations(ids, names, frame[["x", "y"]].to_numpy(dtype=float), "EPSG:2180")


def _locate(stations):
    return lambda names: {name: xy for name, xy in zip(stations.ids, stations.xy) if name in names}


def survey_of_maxima(frame):
    stations = stations_of(station_frame())
    return Survey.of(check_maxima(read_maxima(Table("maxima", frame)), _locate(stations)), stations)


def store_of(records):
    store = SeriesStore()
    for each in records:
        store.add(each)
    return store


def survey_of_series(records, **witnesses):
    stations, store = stations_of(station_frame()), store_of(records)
    return Survey.of(check_series(store, _locate(stations)), stations, store, **witnesses)
