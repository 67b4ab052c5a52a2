"""Daily totals, and the faults that show in them beside the neighbours' or the station's other years."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..series import intervals
from ..series.record import Series
from .findings import Check, Finding

_DAY_START_MIN = 360
_WHOLE_DAY_SHARE = 0.9
_FEWEST_NEIGHBOURS = 3
_HEAVY_DAY_MM = 50.0
_ACCUMULATED_MM, _MISSED_MM, _LONGEST_SKIP_DAYS = 20.0, 10.0, 7
_BLOCKED_DAYS, _BLOCKED_DAYS_ALONE, _BLOCKED_MM = 14, 45, 40.0


@dataclass(frozen=True)
class Days:
    station: str
    first_day: int  # since 1970
    day_start_min: int  # after midnight
    depth_mm: np.ndarray  # NaN for a day that was not observed

    @classmethod
    def of(cls, series: Series) -> Days:
        """A daily gauge keeps its own days; finer steps are summed from 06:00, when such gauges are read."""
        observed = series.observed_intervals
        daily = series.observed.get(MINUTES_PER_DAY)
        hour = _DAY_START_MIN if daily is None else int(daily[0, 0] % MINUTES_PER_DAY)
        first, last = (observed[[0, -1], [0, 1]] - [hour, hour + 1]) // MINUTES_PER_DAY
        edges = np.arange(first, last + 2) * MINUTES_PER_DAY + hour
        depth_mm = np.diff(np.r_[0, np.cumsum(series.depth_mm)][np.searchsorted(series.start_min, edges)]).round(6)
        whole = intervals.minutes_between(observed, edges) >= _WHOLE_DAY_SHARE * MINUTES_PER_DAY
        return cls(series.station, int(first), hour, np.where(whole, depth_mm, np.nan).astype(np.float32))

    def on_the_days_of(self, other: Days) -> np.ndarray:
        days = np.arange(len(other.depth_mm)) + other.first_day - self.first_day
        return np.where((days >= 0) & (days < len(self.depth_mm)), self.depth_mm.take(days, mode="clip"), np.nan)

    def finding(self, check: Check, first: int, stop: int, detail: str) -> Finding:
        start_min, end_min = ((self.first_day + day) * MINUTES_PER_DAY + self.day_start_min for day in (first, stop))
        return Finding(self.station, check, start_min, end_min, float(self.depth_mm[first:stop].sum()), detail)


def daily_faults(days: Days, neighbours: Sequence[Days], factor: float) -> list[Finding]:
    around = np.array([each.on_the_days_of(days) for each in neighbours]).reshape(-1, len(days.depth_mm))
    dry_spells = intervals.runs(days.depth_mm == 0)
    return [
        *_far_beyond(days, around, factor),
        *_accumulated(days, around, dry_spells),
        *_blocked(days, around, dry_spells),
    ]


def _totals(around: np.ndarray, first: int, stop: int) -> np.ndarray:
    """Of the neighbours that observed all these days; none if they are too few to judge by."""
    totals = around[:, first:stop].sum(axis=1)
    totals = totals[~np.isnan(totals)]
    return totals if len(totals) >= _FEWEST_NEIGHBOURS else totals[:0]


def _far_beyond(days: Days, around: np.ndarray, factor: float) -> Iterator[Finding]:
    """The days before and after count too, since gauges are read at different hours."""
    for day in np.flatnonzero(days.depth_mm >= _HEAVY_DAY_MM):
        totals = _totals(around, max(day - 1, 0), day + 2)
        if len(totals) and days.depth_mm[day] > factor * totals.max():
            detail = tr(
                "in three days, none of {count} neighbours had over {depth:.1f} mm",
                count=len(totals),
                depth=totals.max(),
            )
            yield days.finding(Check.NEIGHBOURS, day, day + 1, detail)


def _accumulated(days: Days, around: np.ndarray, dry_spells: np.ndarray) -> Iterator[Finding]:
    """Dry while it rained at all the neighbours, then about what they had in all those days at once."""
    ends = dry_spells[dry_spells[:, 1] < len(days.depth_mm)]
    for first, day in ends[(days.depth_mm[ends[:, 1]] >= _ACCUMULATED_MM) & (np.diff(ends)[:, 0] >= 2)]:
        first, depth = max(first, day - _LONGEST_SKIP_DAYS), days.depth_mm[day]
        missed, that_day = _totals(around, first, day), _totals(around, day, day + 1)
        if (
            len(missed)
            and len(that_day)
            and np.quantile(missed, 0.25) >= _MISSED_MM
            and depth >= 2 * np.median(that_day)
        ):
            detail = tr(
                "dry for {days} days in which the neighbours had {missed:.0f} mm; then they had {depth:.0f} mm",
                days=day - first,
                missed=np.median(missed),
                depth=np.median(that_day),
            )
            yield days.finding(Check.ACCUMULATED, day, day + 1, detail)


def _usual_mm(days: Days, first: int, stop: int) -> float:
    """The median rain of these dates in the other years; 0 if there are too few of those."""
    years = len(days.depth_mm) // 365 + 1
    shifts = [round(365.25 * year) for year in range(-years, years + 1) if year]
    totals = np.array(
        [
            days.depth_mm[first + each : stop + each].sum()
            for each in shifts
            if -first <= each <= len(days.depth_mm) - stop
        ]
    )
    totals = totals[~np.isnan(totals)]
    return float(np.median(totals)) if len(totals) >= 2 else 0.0


def _blocked(days: Days, around: np.ndarray, dry_spells: np.ndarray) -> Iterator[Finding]:
    """A gauge stuck at zero. Without neighbours it takes a longer spell, at a time of year that is not dry."""
    for first, stop in dry_spells[np.diff(dry_spells)[:, 0] >= _BLOCKED_DAYS]:
        totals = _totals(around, first, stop)
        if len(totals):
            expected = np.quantile(totals, 0.25)
            detail = tr(
                "{days} dry days, in which most neighbours had over {depth:.0f} mm", days=stop - first, depth=expected
            )
        elif stop - first >= _BLOCKED_DAYS_ALONE:
            expected = _usual_mm(days, first, stop)
            detail = tr("{days} dry days, in which {depth:.0f} mm are usual", days=stop - first, depth=expected)
        else:
            continue
        if expected >= _BLOCKED_MM:
            yield days.finding(Check.BLOCKED, first, stop, detail)
