"""Regional frequency curves. A few decades tell a gauge's level well, its spread less well and its tail badly.

So the spread (L-CV) and the tail (L-skewness) at a place are drawn towards those of the stations around it
(Hosking and Wallis's index-flood idea), and the tail also towards those of neighbouring durations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from .durations import closeness
from .gpd import Gpd, from_l_moments, l_moments

_REGION_STATIONS = 40  # within one standard deviation of the Gaussian weights
_OWN_SPREAD, _OWN_TAIL = 0.75, 0.25  # how much of its difference from the region a place keeps


@dataclass(frozen=True)
class Regions:
    """The stations' second and third L-moments over their first, as (duration, station), and their weights."""

    xy: np.ndarray
    durations_min: Sequence[int]
    years: np.ndarray  # 0 where a station lacks a duration
    second: np.ndarray
    third: np.ndarray

    @classmethod
    def of(cls, xy: np.ndarray, durations_min: Sequence[int], years: np.ndarray, depth_mm: np.ndarray) -> Regions:
        """`depth_mm` is (duration, rank, station), largest first."""
        mean, second, third = l_moments(depth_mm[:, ::-1].transpose(1, 0, 2))
        return cls(xy, durations_min, years, np.nan_to_num(second / mean), np.nan_to_num(third / mean))

    def ratios(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The regional L-CV and L-skewness around each place, as (duration, place)."""
        distance = cdist(self.xy, xy)
        furthest = min(_REGION_STATIONS, len(self.xy) - 1)
        weights = np.exp(-0.5 * (distance / (np.partition(distance, furthest, axis=0)[furthest] + 1)) ** 2) + 1e-12
        total, second, third = (
            np.einsum("ds,sp->dp", self.years * each, weights) for each in (1, self.second, self.third)
        )
        near = closeness(self.durations_min)
        return second / total, np.einsum("de,ep->dp", near, third / total) / (
            np.einsum("de,ep->dp", near, second / total) + 1e-12
        )


def steadied(gpd: Gpd, regional_l_cv: np.ndarray, regional_l_skewness: np.ndarray) -> Gpd:
    """The GPD with the same mean, and its spread and tail drawn towards the region's."""
    mean = gpd.mean_mm
    scale, skewness = gpd.sigma / ((1 - gpd.k) * (2 - gpd.k)), (1 + gpd.k) / (3 - gpd.k)
    return from_l_moments(
        mean,
        _OWN_SPREAD * scale + (1 - _OWN_SPREAD) * regional_l_cv * mean,
        _OWN_TAIL * skewness + (1 - _OWN_TAIL) * regional_l_skewness,
    )
