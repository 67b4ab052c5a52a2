"""The faults that one series shows by itself."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.feedback import Feedback
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY, STANDARD_DURATIONS_MIN, WORLD_RECORD_MM
from ..maxima.envelope import envelope_mm
from ..maxima.search import WetSteps
from ..scaling.structure import broken_years
from ..series import intervals
from ..series.reading.summary import unlikely_year_mm
from ..series.record import Series
from .findings import Check, Finding

# These thresholds are judgements, tried on a Danish 1-minute gauge with planted faults and on Poland's daily gauges.
_STUCK_STEPS = 6
_STUCK_DAYS = 4
_STUCK_MIN = 30
_STUCK_MM = 10.0
_STUCK_STEPS_AT_RESOLUTION = 48  # steady rain does repeat a gauge's smallest readings
_FALSE_STUCK_MM = 50.0
_READING_INTERVAL_MIN = 360  # manual gauges are read at multiples of this, up to a day
_SPIKE_MM = 3.0  # in one minute
_SPIKE_POWER = 0.7  # of its growth with the step
_SPIKE_RATIO = 5.0
_SPIKE_REACH_MIN = 3
_LONGEST_ACCUMULATION_MIN = 31 * MINUTES_PER_DAY
_ACCUMULATED_QUANTILE = 0.95
_ACCUMULATED_MM = 2.0


def further_faults(series: Series, hour_limit_mm: float, feedback: Feedback) -> list[Finding]:
    """Run the checks that `checkrecords` adds to the screening, because they are slow or decide nothing there."""
    found = list(_unlikely_total(series))
    if len(series.depth_mm):
        found += _after_gaps(series)
        found += beyond_envelope(series, hour_limit_mm) if hour_limit_mm < WORLD_RECORD_MM else []
        for broken in broken_years(series, feedback):
            start, end = broken.start_min, broken.end_min
            found.append(
                Finding(series.station, Check.STRUCTURE, start, end, series.total_mm(start, end), broken.description)
            )
    return found


def _finding(series: Series, check: Check, first: int, last: int, detail: str) -> Finding:
    """Make a finding on the wet steps `first` to `last`, inclusive."""
    end_min = series.start_min[last] + series.step_min[last]
    return Finding(
        series.station, check, series.start_min[first], end_min, series.depth_mm[first : last + 1].sum(), detail
    )


def _unlikely_total(series: Series) -> Iterator[Finding]:
    year_mm = unlikely_year_mm(series)
    if year_mm is not None:
        observed = series.observed_intervals
        detail = tr("{depth:.0f} mm a year; check the unit", depth=year_mm)
        yield Finding(
            series.station, Check.YEARLY_TOTAL, observed[0, 0], observed[-1, 1], series.depth_mm.sum(), detail
        )


def stuck(series: Series) -> Iterator[Finding]:
    """Find runs of the same depth in step after step.

    A run of 50 mm in 24 steps or 7 days is left out, unless it may be a manual gauge's true total spread evenly over
    the 6 to 24 hours between two readings.
    """
    if series.interpolated or not len(series.depth_mm):  # a straight stroke of the pen gives just that
        return
    depth, step = series.depth_mm, series.step_min
    first, last = intervals.runs((np.diff(depth) == 0) & (np.diff(series.start_min) == step[:-1])).T
    count = last - first + 1
    if not ((count >= _STUCK_DAYS) & (count * depth[first] >= _STUCK_MM - 1e-9)).any():
        return
    smallest = np.quantile(depth, 0.01)
    least = np.where(step[first] >= MINUTES_PER_DAY, _STUCK_DAYS, _STUCK_STEPS)
    least = np.where(depth[first] <= 2.01 * smallest, _STUCK_STEPS_AT_RESOLUTION, least)
    length_min, total_mm = count * step[first], count * depth[first]
    found = (count >= least) & (length_min >= _STUCK_MIN) & (total_mm >= _STUCK_MM - 1e-9)
    spread = (length_min <= MINUTES_PER_DAY) & (length_min % _READING_INTERVAL_MIN == 0)
    false = ((count >= 24) | (length_min >= 7 * MINUTES_PER_DAY)) & (total_mm >= _FALSE_STUCK_MM) & ~spread
    for one, other, left_out in zip(first[found], last[found], false[found]):
        detail = tr("{depth:g} mm in each of {count} steps", depth=depth[one], count=other - one + 1)
        yield replace(_finding(series, Check.STUCK, one, other, detail), left_out=bool(left_out))


def spikes(series: Series) -> Iterator[Finding]:
    """Find heavy steps with next to nothing on either side. Real cloudbursts build up and die down."""
    depth, start, step = series.depth_mm, series.start_min, series.step_min
    for row in np.flatnonzero((step <= 60) & (depth >= _SPIKE_MM * step**_SPIKE_POWER)):
        reach = max(_SPIKE_REACH_MIN, step[row])
        first, stop = np.searchsorted(start, [start[row] - reach, start[row] + reach + 1])
        beside = np.delete(depth[first:stop], row - first).max(initial=0)
        if depth[row] >= _SPIKE_RATIO * beside:
            detail = tr(
                "{depth:g} mm in {step} min, and at most {beside:.3g} mm beside it",
                depth=depth[row],
                step=step[row],
                beside=beside,
            )
            yield _finding(series, Check.SPIKE, row, row, detail)


def _after_gaps(series: Series) -> Iterator[Finding]:
    """A heavy step right after a gap may hold the rain of the gap."""
    observed, depth = series.observed_intervals, series.depth_mm
    gap_min = observed[1:, 0] - observed[:-1, 1]
    rows = np.minimum(np.searchsorted(series.start_min, observed[1:, 0]), len(depth) - 1)
    resumed = (series.start_min[rows] == observed[1:, 0]) & (gap_min <= _LONGEST_ACCUMULATION_MIN)
    heavy = {
        step: max(np.quantile(depth[series.step_min == step], _ACCUMULATED_QUANTILE), _ACCUMULATED_MM)
        for step in np.unique(series.step_min)
    }
    for row, gap in zip(rows[resumed], gap_min[resumed]):
        if depth[row] >= heavy[series.step_min[row]]:
            detail = tr("the first step after {hours:g} h without a measurement", hours=round(gap / 60, 1))
            yield _finding(series, Check.ACCUMULATED, row, row, detail)


def beyond_envelope(series: Series, hour_limit_mm: float) -> Iterator[Finding]:
    """Find the windows of each standard duration that hold more than the envelope allows.

    The shortest durations come first, and each is searched without the rain already found, so that a finding is as
    narrow as its fault.
    """
    if not len(series.depth_mm):
        return
    steps = WetSteps.of(series)
    depth = np.minimum(series.depth_mm, 1e6)
    wettest_day_mm = np.bincount((series.start_min - series.start_min[0]) // MINUTES_PER_DAY, depth).max()
    most_mm_min = (depth / series.step_min).max()
    for duration in sorted(
        {*series.observed, *(each for each in STANDARD_DURATIONS_MIN if each >= min(series.observed))}
    ):
        limit = float(envelope_mm(np.array(duration), hour_limit_mm))
        if min(most_mm_min * duration, wettest_day_mm * (duration // MINUTES_PER_DAY + 2)) <= limit:
            continue  # no window can reach the limit, as in nearly every sound series
        stop = np.maximum(
            np.searchsorted(steps.end_min, steps.start_min + duration, side="right"), np.arange(len(depth))
        )
        total = np.r_[0, np.cumsum(depth)]
        sums = total[stop] - total[:-1]
        above = np.flatnonzero((sums > limit) & (depth > 0))
        # Windows that touch are one finding, even if a dry step lies between them.
        for begin, end in intervals.union(steps.start_min[above], steps.end_min[stop[above] - 1]):
            first, after = np.searchsorted(steps.start_min, [begin, end])
            detail = tr(
                "{depth:.1f} mm in {duration} min; the envelope is {limit:.0f} mm",
                depth=sums[first:after].max(),
                duration=duration,
                limit=limit,
            )
            yield replace(_finding(series, Check.ENVELOPE, first, after - 1, detail), left_out=True)
            depth[first:after] = 0
