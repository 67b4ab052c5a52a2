"""The statistics by which generated 5-minute rain is compared with observed rain (Licznar 2009, chapter 6)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.units import MINUTES_PER_DAY
from ..maxima.search import WetSteps, annual_maxima
from ..series.record import Series
from ..series.whole_days import WholeDays
from .settings import STEP_MIN

DURATIONS_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
THRESHOLDS_MM = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30)
STORM_STEP_MM = 0.1  # This and the next two define a storm, as in Licznar's table 6.3.
STORM_DEPTH_MM = 10
STORM_GAP_MIN = 240
_ROUNDING_MM = 1e-7  # a sum of 0.1 mm tips may fall short of its value by this


class Trait(NamedTuple):
    statistic: str
    value: float
    duration_min: float = np.nan
    threshold_mm: float = np.nan
    hour: float = np.nan


def storms(series: Series) -> tuple[np.ndarray, np.ndarray]:
    """Return each storm's depth and duration. A storm has 10 mm, in steps of 0.1 mm or more, 4 h from the next."""
    rain = series.depth_mm >= STORM_STEP_MM - _ROUNDING_MM
    start_min = series.start_min[rain]
    depth_mm = series.depth_mm[rain]
    if len(start_min) == 0:
        return np.empty(0), np.empty(0)
    first = np.r_[0, np.flatnonzero(np.diff(start_min) - STEP_MIN >= STORM_GAP_MIN) + 1]
    depth_mm = np.add.reduceat(depth_mm, first)
    duration_min = start_min[np.r_[first[1:], 0] - 1] + STEP_MIN - start_min[first]
    large = depth_mm >= STORM_DEPTH_MM - _ROUNDING_MM
    return depth_mm[large], duration_min[large]


def share_by_hour(series: Series) -> np.ndarray:
    """Return the share of the wet steps that falls in each hour of the day, as (24,)."""
    return np.bincount(series.start_min % MINUTES_PER_DAY // 60, minlength=24) / max(len(series.start_min), 1)


def _mean(values: np.ndarray) -> float:
    return float(np.mean(values)) if len(values) else np.nan


def _sd(values: np.ndarray) -> float:
    return float(np.std(values, ddof=1)) if len(values) > 1 else np.nan


@dataclass(frozen=True)
class Traits:
    """Measures any 5-minute series on these days, always giving the same traits in the same order."""

    days: WholeDays
    years: np.ndarray  # those that give annual maxima
    record_years: float

    def of(self, series: Series) -> list[Trait]:
        return [*self._steps(series), *self._maxima(series), *self._storms(series), *self._seams(series)]

    def _steps(self, series: Series) -> Iterator[Trait]:
        minute = series.start_min - self.days.start_min[0]
        for duration in DURATIONS_MIN:
            wet = np.count_nonzero(np.diff(minute // duration, prepend=-1))
            yield Trait("dry_share", 1 - wet * duration / (len(self.days) * MINUTES_PER_DAY), duration)
        for threshold in THRESHOLDS_MM:
            yield Trait("exceedance", _mean(series.depth_mm >= threshold - _ROUNDING_MM), STEP_MIN, threshold)

    def _maxima(self, series: Series) -> Iterator[Trait]:
        steps = WetSteps.of(series)
        depths = {}
        for duration in DURATIONS_MIN:
            found = annual_maxima(steps, duration, self.years)
            depths[duration] = np.array([found[year].depth_mm if year in found else 0.0 for year in self.years])
        yield from (Trait("annual_max_mean_mm", _mean(each), duration) for duration, each in depths.items())
        yield from (Trait("annual_max_sd_mm", _sd(each), duration) for duration, each in depths.items())

    def _storms(self, series: Series) -> Iterator[Trait]:
        depth_mm, duration_min = storms(series)
        yield Trait("storms_per_year", len(depth_mm) / self.record_years)
        for name, unit, values in (
            ("depth", "mm", depth_mm),
            ("duration", "min", duration_min),
            ("intensity", "mm_h", 60 * depth_mm / duration_min),
        ):
            yield Trait(f"storm_{name}_mean_{unit}", _mean(values))
            yield Trait(f"storm_{name}_sd_{unit}", _sd(values))
            for part, percent in (("q1", 25), ("median", 50), ("q3", 75), ("max", 100)):
                yield Trait(f"storm_{name}_{part}_{unit}", np.percentile(values, percent) if len(values) else np.nan)

    def _seams(self, series: Series) -> Iterator[Trait]:
        """Yield how often a wet step is followed by another, within a day and across its end; then shares by hour."""
        end_min = series.start_min + STEP_MIN
        goes_on = np.r_[series.start_min[1:] == end_min[:-1], False][: len(end_min)]
        at_seam = (end_min - self.days.start_min[0]) % MINUTES_PER_DAY == 0
        watched = np.isin(end_min[at_seam], self.days.start_min)
        yield Trait("continues_within_day", _mean(goes_on[~at_seam]))
        yield Trait("continues_into_next_day", _mean(goes_on[at_seam][watched]))
        yield from (Trait("wet_share_by_hour", share, hour=hour) for hour, share in enumerate(share_by_hour(series)))
