"""Small synthetic networks with a planted fault, for the analyst's window and its core."""

import numpy as np
import pandas as pd
from scipy.stats import gumbel_r

from rainatlas.algorithms.base.origin import SYNTHETIC_NOTE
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


def write_daily_series(path, count=24):
    """Daily totals of 1997 to 2020 from storms that near gauges share. One day of one gauge has a digit too many."""
    random, stations = np.random.default_rng(3), station_frame(count)
    xy, days = stations[["x", "y"]].to_numpy(dtype=float), pd.date_range("1997-01-01", "2020-12-31")
    mixing = np.linalg.cholesky(np.exp(-np.linalg.norm(xy - xy[:, None], axis=2) / 90_000))
    wetness = np.maximum(random.standard_normal((len(days), count)) @ mixing.T - 0.2, 0)
    depth_mm = (3.6 * wetness + 0.85 * wetness**3) * (1.5 - (xy[:, 1] - xy[:, 1].min()) / 130_000)
    frame = pd.DataFrame(depth_mm.round(1), days.rename("date"), stations.station)
    summer = frame.loc[f"{FAULTY_YEAR}-06" : f"{FAULTY_YEAR}-08", FAULTY]
    frame.loc[(summer - 21).abs().idxmin(), FAULTY] *= 10
    for station in stations.station[1::3].drop(7):  # records of unlike length
        frame.loc[: str(random.integers(1997, 2008)), station] = np.nan
    path.write_text(f"# {SYNTHETIC_NOTE}\n" + frame.round(1).to_csv(), encoding="utf-8")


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
    return Survey.of(check_series(records, _locate(stations)), stations, store, **witnesses)
