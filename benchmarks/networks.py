"""The three real networks of docs/accuracy.md, screened as a build screens them."""

from __future__ import annotations

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..algorithms.atlas.build import Sources
from ..algorithms.atlas.recipe import Inputs, prepare
from ..algorithms.atlas.settings import BuildSettings
from ..algorithms.frequency.settings import RankSettings
from ..algorithms.maxima.extract import extract_maxima
from ..algorithms.maxima.settings import Sampling, SearchSettings
from ..algorithms.maxima.table import Maxima, read_maxima
from ..algorithms.series.reading.read import read_series
from ..algorithms.spatial.stations import read_stations
from ..algorithms.tables.table import Table, read_table

DURATIONS_MIN = (10, 60, 1440)

Case = tuple[Sources, BuildSettings]


def _case(stations: pd.DataFrame, crs: str, maxima: Maxima, ranks: RankSettings) -> Case:
    settings = BuildSettings(ranks=ranks)
    return prepare(Inputs(read_stations(Table("stations", stations), crs=crs), maxima), settings).sources, settings


@functools.cache
def norway(data: Path) -> Case:
    """Southern Norway's gauges of 15 years or more."""
    maxima = read_maxima(read_table(data / "norway" / "annual-maxima.csv", ["station"]))
    stations = pd.read_csv(data / "norway" / "stations.csv").query("y < 7100000")
    return _case(stations, "EPSG:25833", maxima, RankSettings(DURATIONS_MIN, least_years=15))


@functools.cache
def canada(data: Path) -> Case:
    """The gauges of 15 years or more in southern Ontario and Québec."""
    maxima = read_maxima(read_table(data / "canada" / "annual-maxima.csv", ["station"]))
    stations = pd.read_csv(data / "canada" / "stations.csv", dtype={"station": str})
    return _case(stations, "", maxima, RankSettings(DURATIONS_MIN, least_years=15))


@functools.cache
def poland(data: Path, sampling: Sampling = Sampling.ANNUAL) -> Case:
    """Poland's daily gauges of 13 years or more in 2010 to 2023."""
    search = SearchSettings(durations_min=(1440,), sampling=sampling)
    maxima = extract_maxima(read_series([data / "poland" / "daily-wide.csv.gz"]), search)
    stations = pd.read_csv(data / "poland" / "stations.csv").dropna(subset=["lon", "lat"])
    return _case(stations, "", maxima, RankSettings(least_years=13))


def with_ranks(case: Case, **choices: object) -> Case:
    """The same case with other `RankSettings`."""
    sources, settings = case
    return sources, replace(settings, ranks=replace(settings.ranks, **choices))  # type: ignore[arg-type]


def recording_only_at(case: Case, ids: np.ndarray) -> Case:
    """The same case with the durations below a day hidden, except at these stations."""
    sources, settings = case
    keep = (sources.maxima.duration_min >= 1440) | np.isin(sources.maxima.station, ids)
    return replace(sources, maxima=sources.maxima.select(keep)), settings
