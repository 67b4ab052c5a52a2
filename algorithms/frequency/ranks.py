"""Records of any length, of peaks or of annual maxima, brought to common ranks by frequency.

Common rank r of R stands for the r-th largest peak of an R-year record. Every maximum is placed at the
expected logarithm of its frequency, and a station's depth at a common rank is read off its own maxima there.
"""

from __future__ import annotations

import functools
from collections.abc import Collection
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import digamma

from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..maxima.table import Maxima
from .gpd import growth, l_moments, shape_from_l_skewness
from .samples import usable_maxima
from .settings import FULL_RECORD_YEARS, RankSettings

_AUTOMATIC_RANKS = (10, 30)  # enough for three L-moments, and no more than PANDa has


@dataclass(frozen=True)
class RankedDepths:
    stations: tuple[str, ...]
    durations_min: tuple[int, ...]
    depth_mm: np.ndarray  # (duration, rank, station); NaN where a station lacks a duration
    years: np.ndarray  # (duration, station); 0 there
    scaling_error: np.ndarray  # (duration, station): of a log depth derived from daily maxima; 0 if measured
    origin: Origin = Origin()

    @property
    def ranks(self) -> int:
        return int(self.depth_mm.shape[1])

    def select(self, rows: np.ndarray, columns: np.ndarray) -> RankedDepths:
        """The durations and stations that these two masks mark."""
        stations, durations = tuple(compress(self.stations, columns)), tuple(compress(self.durations_min, rows))
        arrays = (each[rows][..., columns] for each in (self.depth_mm, self.years, self.scaling_error))
        return RankedDepths(stations, durations, next(arrays), next(arrays), next(arrays), self.origin)


@dataclass(frozen=True)
class RankedSample:
    """One station's maxima of one duration, as (maximum,), from the smallest up."""

    rank: np.ndarray
    depth_mm: np.ndarray
    calendar_year: np.ndarray  # 0 where unknown
    years: float
    annual: bool

    @functools.cached_property
    def log_frequency(self) -> np.ndarray:
        return (annual_log_frequency if self.annual else peak_log_frequency)(self.rank, self.years)


def usual_length(years: np.ndarray) -> float:
    """Return the median length of the records, leaving aside the short ones where there are others."""
    full = years + 0.5 >= FULL_RECORD_YEARS
    return float(np.median(years[full] if full.any() else years))


def peak_log_frequency(rank: np.ndarray, years: float) -> np.ndarray:
    """The expected ln C of the peak of this rank: 1/rank + ... + 1/years.

    It is near ln((years + 1) / rank) but for the top ranks, which that formula makes too frequent.
    """
    return digamma(years + 1) - digamma(rank)


def annual_log_frequency(rank: np.ndarray, years: float) -> np.ndarray:
    """The same for annual maxima: Gringorten's annual probability P, as the yearly rate -ln(1 - P)."""
    return -np.log(-np.log1p(-(rank - 0.44) / (years + 0.12)))


@dataclass(frozen=True)
class Records:
    """The samples fit for use, by duration and station."""

    samples: dict[int, dict[str, RankedSample]]
    stations: tuple[str, ...]
    ranks: int
    origin: Origin

    @classmethod
    def of(cls, maxima: Maxima, settings: RankSettings = RankSettings(), feedback: Feedback = SILENT) -> Records:
        samples = _samples(usable_maxima(maxima, settings, feedback=feedback), settings)
        stations = tuple(sorted({station for by_station in samples.values() for station in by_station}))
        lengths = np.array([sample.years for by_station in samples.values() for sample in by_station.values()] or [0])
        ranks = settings.ranks or int(np.clip(round(usual_length(lengths)), *_AUTOMATIC_RANKS))
        return cls(samples, stations, ranks, maxima.origin)

    def ranked(self, blind: Collection[str] = (), feedback: Feedback = SILENT) -> RankedDepths:
        """The depths at the common ranks. The `blind` stations have no part in any other station's."""
        target = peak_log_frequency(np.arange(1, self.ranks + 1), self.ranks)
        depth_mm = np.full((len(self.samples), self.ranks, len(self.stations)), np.nan)
        years = np.zeros((len(self.samples), len(self.stations)))
        column_of = {station: column for column, station in enumerate(self.stations)}
        for row, by_station in enumerate(self.samples.values()):
            feedback.check()
            shape = _regional_shape([sample for station, sample in by_station.items() if station not in blind])
            columns, samples = [column_of[station] for station in by_station], list(by_station.values())
            depth_mm[row][:, columns] = _read_off(samples, target, shape)
            years[row, columns] = [sample.years for sample in samples]
        return RankedDepths(self.stations, tuple(self.samples), depth_mm, years, np.zeros_like(years), self.origin)

    def observed_mm(self, duration_min: int, frequencies_years: np.ndarray) -> np.ndarray:
        """Each station's own depths at the usual plotting positions, as (frequency, station); NaN beyond its record."""
        observed = np.full((len(frequencies_years), len(self.stations)), np.nan)
        for station, sample in self.samples.get(duration_min, {}).items():
            position = sample.rank / (sample.years + 1)
            log_frequency = -np.log(-np.log1p(-position) if sample.annual else position)
            observed[:, self.stations.index(station)] = np.interp(
                np.log(frequencies_years), log_frequency + 1e-12, sample.depth_mm, np.nan, np.nan
            )
        return observed


def _samples(maxima: Maxima, settings: RankSettings) -> dict[int, dict[str, RankedSample]]:
    depth_mm = maxima.depth_mm * (maxima.step_factor if settings.apply_step_factor else 1)
    samples: dict[int, dict[str, RankedSample]] = {int(duration): {} for duration in np.unique(maxima.duration_min)}
    years = calendar_years(maxima)
    groups = pd.DataFrame({"duration": maxima.duration_min, "station": maxima.station}).groupby(["duration", "station"])
    for (duration, station), rows in groups.indices.items():
        rows, annual = rows[np.argsort(depth_mm[rows], kind="stable")], not maxima.rank[rows[0]]
        samples[duration][station] = RankedSample(
            rank=np.arange(len(rows), 0, -1) if annual else np.sort(maxima.rank[rows])[::-1],
            depth_mm=depth_mm[rows],
            calendar_year=years[rows],
            years=len(rows) if annual else float(maxima.years[rows[0]]),
            annual=annual,
        )
    return samples


def calendar_years(maxima: Maxima) -> np.ndarray:
    """Return the year of each maximum, from its `year` or else its start; 0 where neither is known."""
    known = ~np.isnan(maxima.start_min)
    starts = np.where(known, maxima.start_min, 0).astype(np.int64).astype("datetime64[m]").astype("datetime64[Y]")
    return np.where(maxima.year > 0, maxima.year, np.where(known, starts.astype(np.int64) + 1970, 0))


def _regional_shape(samples: list[RankedSample]) -> float:
    """The GPD shape of all stations together, from the maxima that are no more frequent than once a year."""
    tails = [sample.depth_mm[sample.log_frequency >= 0] for sample in samples]
    moments = [(len(tail), *l_moments(tail)) for tail in tails if len(tail) >= 3 and tail[-1] > tail[0]]
    if not moments:
        return 0.0
    count, mean, scale, third = np.array(moments).T
    return float(shape_from_l_skewness(np.sum(count * third / mean) / np.sum(count * scale / mean)))


def _read_off(samples: list[RankedSample], target: np.ndarray, shape: float) -> np.ndarray:
    """Return each sample's depths at these values of ln C, as (target, sample).

    Interpolate within the record. Beyond its ends, go on with the station's own scale and the regional shape.
    """
    counts = np.array([len(sample.rank) for sample in samples])
    last = np.cumsum(counts) - 1
    first, owner = last - counts + 1, np.repeat(np.arange(len(samples)), counts)
    depth_mm = np.concatenate([sample.depth_mm for sample in samples])
    known, asked = growth(np.concatenate([sample.log_frequency for sample in samples]), shape), growth(target, shape)
    # The slope that reproduces the sample's L-scale: steadier than least squares, which one storm can rule.
    weights = np.arange(len(owner)) - (first + last)[owner] / 2
    scale = np.bincount(owner, weights * depth_mm) / np.bincount(owner, weights * known)
    within = np.column_stack([np.interp(asked, known[own], depth_mm[own]) for own in map(slice, first, last + 1)])
    beyond = asked[:, None] - np.clip(asked[:, None], known[first], known[last])
    return np.maximum(within + scale * beyond, depth_mm[first] / 2)
