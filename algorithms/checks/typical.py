"""What is typical of each station and of those around it: the measure by which the screening judges maxima.

All depths here are natural logarithms, so that a wrong unit is a shift. All statistics are medians, so that a
fault does not hide itself by moving them.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..maxima.table import Maxima
from .findings import Finding

Places = Mapping[str, np.ndarray]  # each station's x and y, in metres

NEIGHBOURS = 8
UNKNOWN_DISTANCE_M = 1e6  # stations without a position may lie in different climates
_LONG_RECORD_YEARS = 5  # shorter records are judged, but others are not judged by them
_SAME_UNIT = np.log(3)  # half the way to the nearest wrong unit, a factor of 10
_GROWTH = 0.3  # depth grows by about this share for each unit of ln C; a rough value serves
_ANNUAL_MEDIAN_YEARS = 1 / np.log(2)  # the frequency C of the median annual maximum
_MAD_TO_SD = 1.4826


class Fault(NamedTuple):
    """A finding, with the rows of the maxima that it concerns."""

    finding: Finding
    rows: np.ndarray
    shortens_record: bool = False  # it concerns whole years, which then no longer count as observed


@dataclass(frozen=True)
class Typical:
    """The maxima, indexed by station and duration, with each sample's typical depth."""

    maxima: Maxima
    stations: np.ndarray  # (station,) ids
    durations_min: np.ndarray  # (duration,) ascending
    station: np.ndarray  # (maximum,) index into `stations`
    duration: np.ndarray  # (maximum,) index into `durations_min`
    excess: np.ndarray  # (maximum,) over its sample's median
    median: np.ndarray  # (station, duration); NaN where there is no sample
    level: np.ndarray  # (station, duration): the median, brought to the frequency C = 2 years
    years: np.ndarray  # (station,) median over its durations, and no more than its number of maxima
    scatter: np.ndarray  # (station,) robust standard deviation of `excess`
    xy: np.ndarray  # (station, 2); NaN if unknown
    rows: list[np.ndarray]  # of each station's maxima

    @classmethod
    def of(cls, maxima: Maxima, places: Places) -> Typical:
        station, stations = pd.factorize(maxima.station)
        durations_min, duration = np.unique(maxima.duration_min, return_inverse=True)
        shape = (len(stations), len(durations_min))
        sample = station * shape[1] + duration
        log_depth = np.log(maxima.depth_mm * maxima.step_factor)
        # Peaks that come more often than once a year would make a station look drier for having been asked for more.
        rare = ~(maxima.rank > np.maximum(maxima.years + 0.5, 3)) | (
            maxima.rank == pd.Series(maxima.rank).groupby(sample).transform("min").to_numpy()
        )
        size = shape[0] * shape[1]
        median = main_group_medians(log_depth[rare], sample[rare], size, shape[1])
        excess = log_depth - median[sample]
        count = np.bincount(sample[rare], minlength=size).astype(float)
        frequency_years = np.where(
            maxima.rank > 0, maxima.years / np.maximum(maxima.rank - 0.5, 0.5), _ANNUAL_MEDIAN_YEARS
        )
        frequency_years = np.clip(group_medians(frequency_years[rare], sample[rare], size), 1, 100)
        level = median - np.log((1 + _GROWTH * np.log(frequency_years)) / (1 + _GROWTH * np.log(2)))
        count[sample] = np.fmin(count[sample], maxima.years)
        usual = rare & (np.abs(excess) < _SAME_UNIT)
        return cls(
            maxima=maxima,
            stations=np.asarray(stations),
            durations_min=durations_min,
            station=station,
            duration=duration,
            excess=np.where(rare, excess, np.maximum(excess, 0)),
            median=median.reshape(shape),
            level=level.reshape(shape),
            years=np.maximum(median_of(np.where(np.isnan(median), np.nan, count).reshape(shape)), 0.5),
            scatter=_MAD_TO_SD * group_medians(np.abs(excess[usual]), station[usual], shape[0]),
            xy=np.array([places.get(name, (np.nan, np.nan)) for name in stations], dtype=float),
            rows=np.split(np.argsort(station, kind="stable"), np.cumsum(np.bincount(station))[:-1]),
        )

    @property
    def long_records(self) -> np.ndarray:
        """Mark the stations by which others are judged: those with five years, or the longer half if that is more."""
        return np.asarray(self.years >= min(_LONG_RECORD_YEARS, np.median(self.years)))

    @property
    def anomaly(self) -> np.ndarray:
        """Each level over the network's median level of that duration, as (station, duration)."""
        return np.asarray(self.level - median_of(self.level.T))

    def nearest(self, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find each station's eight nearest other stations, among those marked.

        Returns their indices and distances, as (station, 8); the index is -1 where there are fewer. A station without
        a position gets a cross-section of the network instead, at `UNKNOWN_DISTANCE_M`.
        """
        placed = np.isfinite(self.xy).all(axis=1)
        index = np.full((len(placed), NEIGHBOURS + 1), -1)
        distance_m = np.full(index.shape, UNKNOWN_DISTANCE_M)
        candidates = np.flatnonzero(among & placed)
        if len(candidates) > 1:
            distance_m[placed], found = cKDTree(self.xy[candidates]).query(self.xy[placed], NEIGHBOURS + 1)
            index[placed] = np.r_[candidates, -1][found]
        else:
            placed[:] = False
        if not placed.all() and among.any():
            by_level = np.flatnonzero(among)[np.argsort(median_of(self.anomaly[among]))]
            spread = np.unique(((np.arange(NEIGHBOURS) + 0.5) / NEIGHBOURS * len(by_level)).astype(int))
            index[~placed, : len(spread)] = by_level[spread]
        order = np.argsort(index == np.arange(len(index))[:, None], axis=1, kind="stable")[:, :NEIGHBOURS]
        return np.take_along_axis(index, order, 1), np.take_along_axis(distance_m, order, 1)


@dataclass(frozen=True)
class Surroundings:
    """What the sound stations around each station have."""

    neighbours: np.ndarray  # (station, 8) indices; -1 where there are fewer
    level: np.ndarray  # (station, duration): the median of the nearest that have the duration; NaN without two
    scatter: np.ndarray  # (station,) the median of its own and its neighbours'

    @classmethod
    def of(cls, typical: Typical, sound: np.ndarray) -> Surroundings:
        among = sound & typical.long_records
        neighbours = typical.nearest(among)[0]
        found = {among.tobytes(): neighbours}
        level = np.full(typical.level.shape, np.nan)
        for column, own in enumerate(typical.level.T):
            having = among & ~np.isnan(own)
            if having.tobytes() not in found:
                found[having.tobytes()] = typical.nearest(having)[0]
            near = found[having.tobytes()]
            level[:, column] = np.where((near >= 0).sum(axis=1) >= 2, median_of(at(own, near)), np.nan)
        scatter = median_of(np.column_stack([typical.scatter, at(typical.scatter, neighbours)]))
        return cls(neighbours, level, np.nan_to_num(scatter))


def at(values: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Return `values[index]`, with NaN where the index is -1."""
    return np.concatenate([values, np.full((1, *values.shape[1:]), np.nan)])[index]


def median_of(values: np.ndarray) -> np.ndarray:
    """Take the median along the last axis, passing over NaN. It is `np.nanmedian` without its warning and its loop.

    >>> median_of(np.array([[1, np.nan, 2], [np.nan] * 3]))
    array([1.5, nan])
    """
    ordered = np.sort(values, axis=-1)
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, each // 2, -1)[..., 0] for each in (np.maximum(count - 1, 0), count))
    return np.asarray((low + high) / 2)


def group_medians(values: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """Take the median of each of the groups 0 to `groups` - 1; NaN for an empty one."""
    return np.asarray(pd.Series(values).groupby(group).median().reindex(range(groups)).to_numpy())


def main_group_medians(log_depth: np.ndarray, sample: np.ndarray, samples: int, durations: int) -> np.ndarray:
    """Take each sample's median among the values that share the unit of most of them.

    The plain median of a record that is half in tenths lies between the two halves, where neither looks far off.
    So the search starts from a middle value itself, the one nearer to the network's median of that duration, and
    moves twice to the median of the values within a factor of 3 (a mean shift). Samples are numbered
    station * `durations` + duration; those without values get NaN.
    """
    span = np.ptp(log_depth) + 4 * _SAME_UNIT  # keeps the samples apart on one sorted axis
    ordered = np.sort(sample * span + log_depth)
    count = np.bincount(sample, minlength=samples)
    present = np.flatnonzero(count)
    offset, first, count = present * span, (np.cumsum(count) - count)[present], count[present]
    low, high = ordered[first + (count - 1) // 2] - offset, ordered[first + count // 2] - offset
    usual = group_medians(low, present % durations, durations)[present % durations]
    centre = np.where(np.abs(low - usual) <= np.abs(high - usual), low, high)
    for _ in range(2):
        first, stop = (np.searchsorted(ordered, offset + centre + side * _SAME_UNIT) for side in (-1, 1))
        centre = (ordered[(first + stop - 1) // 2] + ordered[(first + stop) // 2]) / 2 - offset
    medians = np.full(samples, np.nan)
    medians[present] = centre
    return medians
