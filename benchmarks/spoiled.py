"""A clean synthetic network, and the slips that spoil it at random. The tests use them too."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
from scipy.spatial.distance import cdist
from scipy.special import ndtr
from shapely.geometry import box

from ..algorithms.atlas.recipe import Inputs, SeriesFiles, build
from ..algorithms.atlas.settings import BuildSettings
from ..algorithms.base.errors import InputError
from ..algorithms.base.feedback import Feedback
from ..algorithms.base.origin import GENERATED
from ..algorithms.frequency.settings import RankSettings
from ..algorithms.geostat.settings import SimulationSettings
from ..algorithms.maxima.table import Maxima
from ..algorithms.spatial.covariate import RasterCovariate
from ..algorithms.spatial.grid import Grid, positions_in
from ..algorithms.spatial.raster import write_raster
from ..algorithms.spatial.region import Boundary
from ..algorithms.spatial.stations import Stations

CRS = "EPSG:2180"
FIRST_YEAR = 2001
YEARS = 20
DURATIONS_MIN = np.array([15, 60, 180, 1440])
FREQUENCIES_YEARS = [2, 10]
TABLES = ("annual", "dated peaks", "undated peaks")
# Each slip, with the forms of record in which it can happen.
SLIPS = {
    "a gauge in another unit": (*TABLES, "series"),
    "a district in another unit": (*TABLES, "series"),
    "the network in another unit": (*TABLES, "series"),
    "a run of years in another unit": (*TABLES, "series"),
    "a dead gauge": ("annual", "series"),
    "a slipped decimal point or a code": (*TABLES, "series"),
    "a duration in another unit": TABLES,
    "intensities at a gauge": TABLES,
    "a mistyped position": ("annual",),
    "degrees as metres": ("annual",),
    "a code in the covariate": ("annual",),
}
UNIT_FACTORS = (10, 0.1, 25.4, 1 / 25.4, 100)
_CORNER_M = np.array([450_000, 300_000])
_SIDE_M = 160_000
_STORMS_A_YEAR = 12


def elevation_m(xy: np.ndarray) -> np.ndarray:
    x, y = (xy - _CORNER_M).T / _SIDE_M
    return np.asarray(400 + 300 * np.sin(5 * x) * np.cos(4 * y))


@dataclass(frozen=True)
class CleanNetwork:
    """Gauges that share their storms over some 30 km, in a climate that is wetter on the hills."""

    seed: int = 0
    count: int = 24

    @functools.cached_property
    def stations(self) -> Stations:
        ids = np.array([f"G{number:02}" for number in range(self.count)], dtype=object)
        return Stations(ids, ids, _CORNER_M + _SIDE_M * np.random.default_rng(self.seed).random((self.count, 2)), CRS)

    def _shared_chances(self, count: int, stream: int) -> np.ndarray:
        """Uniform numbers as (station, count), alike at near stations."""
        xy = self.stations.xy
        root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 30_000) + 1e-9 * np.eye(len(xy)))
        return np.asarray(ndtr(root @ np.random.default_rng([self.seed, stream]).normal(size=(len(xy), count))))

    @functools.cached_property
    def storms_mm(self) -> np.ndarray:
        """As (station, storm, duration). Each storm has a size, with a GPD tail, and its own growth with duration."""
        size, growth = (self._shared_chances(YEARS * _STORMS_A_YEAR, stream) for stream in (1, 2))
        hour_mm = (8 + 3.5 * (size**-0.1 - 1) / 0.1) * (0.85 + elevation_m(self.stations.xy) / 2500)[:, None]
        return np.round(hour_mm[..., None] * (DURATIONS_MIN / 60) ** (0.12 + 0.26 * growth[..., None]), 1)

    @functools.cached_property
    def days_mm(self) -> pd.DataFrame:
        dates = pd.date_range(f"{FIRST_YEAR}-01-01", f"{FIRST_YEAR + YEARS - 1}-12-31")
        rarity = np.maximum(-np.log(self._shared_chances(len(dates), 3) / 0.45), 0)
        depth_mm = 3.2 * rarity**1.35 * (1 - 0.4 * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365))
        return pd.DataFrame(depth_mm.T.round(1), dates.rename("date"), self.stations.ids)


def maxima_of_storms(ids: np.ndarray, storms_mm: np.ndarray, form: str) -> Maxima:
    """Tabulate storms, given as (station, storm, duration) in order of time, in one of the forms of `TABLES`."""
    depth = storms_mm.transpose(0, 2, 1)
    years = depth.shape[2] // _STORMS_A_YEAR
    if form == "annual":
        storm = depth.reshape(*depth.shape[:2], years, -1).argmax(axis=-1) + _STORMS_A_YEAR * np.arange(years)
    else:
        storm = np.argsort(-depth, axis=-1, kind="stable")[..., :years]
    station, duration, order = np.indices(storm.shape).reshape(3, -1)
    month = (FIRST_YEAR - 1970) * 12 + storm.ravel()
    start_min = month.astype("datetime64[M]").astype("datetime64[m]").astype(float) + 14 * 1440
    nothing = np.zeros(len(order), dtype=np.int64)
    return Maxima(
        station=ids[station],
        duration_min=DURATIONS_MIN[duration],
        depth_mm=np.take_along_axis(depth, storm, -1).ravel(),
        rank=nothing if form == "annual" else order + 1,
        years=np.full(len(order), np.nan if form == "annual" else float(years)),
        year=FIRST_YEAR + order if form == "annual" else nothing,
        start_min=start_min if form == "dated peaks" else np.full(len(order), np.nan),
        step_factor=np.ones(len(order)),
        origin=GENERATED,
    )


@dataclass(frozen=True)
class Outcome:
    slip: str
    form: str
    factor: float
    gauge: str
    error: float  # the largest relative change of the design rain at the spoiled place; NaN if refused
    said: str  # the warnings or the refusal, beyond those of the clean network

    @property
    def sound(self) -> bool:
        return bool(np.isnan(self.error) or self.error <= 0.1)


class Trials:
    """Builds of one network, clean and spoiled."""

    def __init__(self, network: CleanNetwork) -> None:
        self._network = network
        self._clean: dict[tuple[str, bool], tuple[Any, list[str]]] = {}

    def run(self, slip: str, form: str, random: np.random.Generator, factor: float = 0) -> Outcome:
        """Spoil a gauge, some years and a factor chosen at random, and compare the design rain there."""
        network = self._network
        gauge = int(random.integers(network.count))
        factor = factor or float(random.choice(UNIT_FACTORS))
        with_covariate = slip == "a code in the covariate"
        with tempfile.TemporaryDirectory() as folder:
            if (form, with_covariate) not in self._clean:
                inputs = self._inputs("no slip", form, gauge, 1, np.random.default_rng(0), Path(folder), with_covariate)
                self._clean[form, with_covariate] = self._build(inputs, form)
            clean, usual = self._clean[form, with_covariate]
            try:
                spoiled, said = self._build(
                    self._inputs(slip, form, gauge, factor, random, Path(folder), with_covariate), form
                )
            except InputError as refusal:
                return Outcome(slip, form, factor, network.stations.ids[gauge], np.nan, str(refusal))
        error = np.abs(spoiled / clean - 1)[:, slice(None) if with_covariate else gauge].max()
        new = " ".join(line for line in said if line not in usual)
        return Outcome(slip, form, factor, network.stations.ids[gauge], float(error), new)

    def _build(self, inputs: Inputs, form: str) -> tuple[np.ndarray, list[str]]:
        """The design rain at the gauges' true places, as (frequency, station), and the warnings."""
        duration_min = 1440 if form == "series" else 15
        settings = BuildSettings(
            cell_size_m=16_000,
            ranks=RankSettings(durations_min=(duration_min,)),
            simulation=SimulationSettings(realisations=20),
        )
        warnings: list[str] = []
        feedback = Feedback(warn=warnings.append)
        rasters = [replace(each, feedback=feedback) for each in inputs.covariates if isinstance(each, RasterCovariate)]
        inputs = replace(inputs, covariates=rasters)
        atlas = build(inputs, settings, feedback=feedback).atlas
        cells = positions_in(atlas.cells, atlas.grid.cells_at(self._network.stations.xy))
        return atlas.depths_mm([duration_min], FREQUENCIES_YEARS)["mean"][0][:, cells], warnings

    def _inputs(
        self,
        slip: str,
        form: str,
        gauge: int,
        factor: float,
        random: np.random.Generator,
        folder: Path,
        with_covariate: bool,
    ) -> Inputs:
        network = self._network
        stations = network.stations
        if form == "series":
            depth_mm = network.days_mm.to_numpy().T[..., None].copy()
            year = network.days_mm.index.year.to_numpy() - FIRST_YEAR
        else:
            depth_mm = network.storms_mm.copy()
            year = np.arange(depth_mm.shape[1]) // _STORMS_A_YEAR
        _spoil_depths(depth_mm, year, stations.xy, slip, gauge, factor, random, dead_mm=0 if form == "series" else 0.2)
        records: Maxima | SeriesFiles
        if form == "series":
            frame = pd.DataFrame(depth_mm[..., 0].T.round(4), network.days_mm.index, stations.ids)
            frame.to_csv(folder / "days.csv")
            records = SeriesFiles([folder / "days.csv"])
        else:
            records = maxima_of_storms(stations.ids, depth_mm, form)
        xy = stations.xy.copy()
        if slip == "a mistyped position":
            xy[gauge, random.integers(2)] += random.choice([-1, 1]) * random.uniform(400_000, 600_000)
        if slip == "degrees as metres":
            xy = stations.projected("EPSG:4326").xy
        covariates = [_covariate(folder / "dem.tif", random if slip != "no slip" else None)] if with_covariate else []
        boundary = Boundary("square", box(*_CORNER_M, *(_CORNER_M + _SIDE_M)), CRS)
        return Inputs(replace(stations, xy=xy), records, crs=CRS, boundary=boundary, covariates=covariates)


def _spoil_depths(
    depth_mm: np.ndarray,
    year: np.ndarray,
    xy: np.ndarray,
    slip: str,
    gauge: int,
    factor: float,
    random: np.random.Generator,
    dead_mm: float,
) -> None:
    """Change `depth_mm`, which is (station, storm or day, duration), in place."""
    length = random.integers(1, 2 * YEARS // 3 + 1)
    first = random.integers(YEARS - length + 1)
    run = (year >= first) & (year < first + length)
    if slip == "a gauge in another unit":
        depth_mm[gauge] *= factor
    elif slip == "a district in another unit":
        depth_mm[np.argsort(np.hypot(*(xy - xy[gauge]).T))[: random.integers(2, len(xy) // 2)]] *= factor
    elif slip == "the network in another unit":
        depth_mm *= factor
    elif slip == "a run of years in another unit":
        depth_mm[gauge, run] *= factor
    elif slip == "a dead gauge":
        depth_mm[gauge, run] = dead_mm
    elif slip == "a slipped decimal point or a code":
        in_year = np.flatnonzero(year == first)
        largest = gauge, in_year[depth_mm[gauge, in_year, 0].argmax()], 0
        depth_mm[largest] = random.choice([10 * depth_mm[largest], 999.8])
    elif slip == "a duration in another unit":
        depth_mm[gauge, :, 0] *= factor
    elif slip == "intensities at a gauge":
        depth_mm[gauge] *= random.choice([60, 10_000 / 60]) / DURATIONS_MIN  # mm/h, or l/(s ha)


def _covariate(path: Path, spoiling: np.random.Generator | None) -> RasterCovariate:
    """A raster of the hills; if `spoiling`, with holes that hold a code which the file does not declare."""
    grid = Grid.covering((*(_CORNER_M - 20_000), *(_CORNER_M + _SIDE_M + 20_000)), 1000, pyproj.CRS(CRS).to_wkt())
    values = elevation_m(grid.centres(np.arange(grid.rows * grid.columns))).reshape(grid.shape)
    if spoiling:
        holes = np.kron(spoiling.random((grid.rows // 2 + 1, grid.columns // 2 + 1)) < 0.05, np.ones((2, 2))) > 0
        values[holes[: grid.rows, : grid.columns]] = spoiling.choice([-9999, -32768, -999, 65535, -3.4e38])
    write_raster(path, grid, ["elevation"], [values.astype(np.float32)], {}, Feedback())
    return RasterCovariate(path)


def every_slip() -> Iterator[tuple[str, str]]:
    return ((slip, form) for slip, forms in SLIPS.items() for form in forms)
