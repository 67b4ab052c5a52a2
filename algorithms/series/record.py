"""One station's series: its wet steps, and the time in which it was observed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.origin import Origin
from . import intervals


@dataclass(frozen=True)
class Series:
    """Times are whole minutes since 1970. Observed time without a wet step is dry; all other time is a gap."""

    station: str
    start_min: np.ndarray  # of each wet step, ascending
    step_min: np.ndarray  # its length
    depth_mm: np.ndarray
    observed: dict[int, np.ndarray]  # for each step length, the intervals recorded with it
    origin: Origin = Origin()
    dates_only: bool = False  # the file named days, and did not say at what hour they begin
    interpolated: bool = False  # the steps were read off straight lines between break points

    @property
    def observed_intervals(self) -> np.ndarray:
        pieces = np.concatenate([np.empty((0, 2), dtype=np.int64), *self.observed.values()])
        return intervals.union(pieces[:, 0], pieces[:, 1])

    def total_mm(self, start_min: Any, end_min: Any) -> Any:
        """Return the rain of all steps that overlap each of these periods."""
        total = np.r_[0, np.cumsum(self.depth_mm)]
        first = np.searchsorted(np.maximum.accumulate(self.start_min + self.step_min), start_min, side="right")
        return np.round(total[np.maximum(np.searchsorted(self.start_min, end_min), first)] - total[first], 6)

    def resolving(self, duration_min: int) -> Series:
        """Return the part of the record whose steps add up to exactly this duration."""
        observed = {step: spans for step, spans in self.observed.items() if duration_min % step == 0}
        if len(observed) == len(self.observed):
            return self
        keep = duration_min % self.step_min == 0
        return replace(
            self,
            start_min=self.start_min[keep],
            step_min=self.step_min[keep],
            depth_mm=self.depth_mm[keep],
            observed=observed,
        )


def floor_to(unit: str, minutes: np.ndarray, later: int = 0) -> np.ndarray:
    """Return the calendar year ('Y'), month ('M') or day ('D') of each time, or the one that is so many later."""
    return np.asarray(minutes).astype("datetime64[m]").astype(f"datetime64[{unit}]") + np.timedelta64(later, unit)


def to_minutes(dates: np.ndarray) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[m]").astype(np.int64)


def year_starts(year: np.ndarray) -> np.ndarray:
    """Return the first minute of each calendar year."""
    return to_minutes((np.asarray(year) - 1970).astype("datetime64[Y]"))


def calendar_year(minutes: np.ndarray) -> np.ndarray:
    return floor_to("Y", minutes).astype(np.int64) + 1970


def format_time(minute: int) -> str:
    return str(np.datetime64(int(minute), "m")).replace("T", " ")
