"""A series as a table of the days that were observed from end to end."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.origin import Origin
from ..base.units import MINUTES_PER_DAY
from . import intervals
from .record import Series, calendar_year


@dataclass(frozen=True)
class WholeDays:
    station: str
    start_min: np.ndarray  # of each day, ascending
    depth_mm: np.ndarray  # (day, step), dry steps included
    origin: Origin = Origin()
    interpolated: bool = False

    def __len__(self) -> int:
        return len(self.start_min)

    @property
    def step_min(self) -> int:
        return MINUTES_PER_DAY // self.depth_mm.shape[1]

    @property
    def year(self) -> np.ndarray:
        return calendar_year(self.start_min)

    @property
    def total_mm(self) -> np.ndarray:
        return self.depth_mm.sum(axis=1)

    @property
    def wet_days(self) -> int:
        return int(np.count_nonzero(self.total_mm))

    @property
    def number(self) -> np.ndarray:
        """Each day's place in the calendar, the first being 0."""
        return (self.start_min - self.start_min[:1]) // MINUTES_PER_DAY

    @property
    def observed(self) -> np.ndarray:
        return intervals.union(self.start_min, self.start_min + MINUTES_PER_DAY)

    def only(self, keep: np.ndarray) -> WholeDays:
        return replace(self, start_min=self.start_min[keep], depth_mm=self.depth_mm[keep])

    def as_series(self) -> Series:
        """Return these days as a series."""
        day, step = np.nonzero(self.depth_mm)
        return Series(
            self.station,
            self.start_min[day] + step * self.step_min,
            np.full(len(day), self.step_min),
            self.depth_mm[day, step],
            {self.step_min: self.observed},
            self.origin,
            interpolated=self.interpolated,
        )


def whole_days(series: Series, step_min: int) -> WholeDays:
    """Return the days without a gap, summed to a step that divides a day.

    Parts with too coarse a step count as gaps.
    """
    part = series.resolving(step_min)
    observed = part.observed_intervals
    steps = MINUTES_PER_DAY // step_min
    if len(observed) == 0:
        return WholeDays(
            series.station, np.empty(0, dtype=np.int64), np.empty((0, steps)), series.origin, series.interpolated
        )
    first = observed[0, 0] - (observed[0, 0] - _day_start_min(part)) % MINUTES_PER_DAY
    edges = np.arange(first, observed[-1, 1] + MINUTES_PER_DAY, MINUTES_PER_DAY)
    start_min = edges[:-1][intervals.minutes_between(observed, edges) > MINUTES_PER_DAY - 0.5]
    day = np.searchsorted(start_min, part.start_min, side="right") - 1
    into_day = part.start_min - np.r_[start_min, 0][day]
    inside = (day >= 0) & (into_day < MINUTES_PER_DAY)
    cell = day[inside] * steps + into_day[inside] // step_min
    depth_mm = np.bincount(cell, part.depth_mm[inside], len(start_min) * steps).astype(float, copy=False)
    return WholeDays(series.station, start_min, depth_mm.reshape(-1, steps), series.origin, series.interpolated)


def _day_start_min(series: Series) -> int:
    """Return the minute at which days begin: midnight, or 06:00 for a gauge that is read then."""
    if len(series.start_min) == 0:
        return int(series.observed_intervals[0, 0] % max(series.observed))
    coarsest = series.step_min.max()
    return int(np.bincount(series.start_min[series.step_min == coarsest] % coarsest).argmax())
