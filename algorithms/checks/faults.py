"""The faults that one series shows by itself."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.feedback import Feedback
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY, STANDARD_DURATIONS_MIN
from ..maxima.envelope import envelope_mm
from ..maxima.search import WetSteps
from ..scaling.structure import broken_years
from ..series import intervals
from ..series.reading.summary import unlikely_year_mm
from ..series.record import Series
from .findings import Check, Finding

_STUCK_STEPS, _STUCK_DAYS, _STUCK_MIN, _STUCK_MM = 6, 4, 30, 10.0
_STUCK_STEPS_AT_RESOLUTION = 48  # steady rain does repeat a gauge's smallest readings
_SPIKE_MM, _SPIKE_POWER = 3.0, 0.7  # in one minute, and its growth with the step
_SPIKE_RATIO, _SPIKE_REACH_MIN = 5.0, 3
_LONGEST_ACCUMULATION_MIN = 31 * MINUTES_PER_DAY
_ACCUMULATED_QUANTILE, _ACCUMULATED_MM = 0.95, 2.0


def series_faults(series: Series, hour_depth_mm: float, feedback: Feedback) -> list[Finding]:
    found = list(_unlikely_total(series))
    if len(series.depth_mm):
        found += [*_stuck(series), *_spikes(series), *_after_gaps(series), *_beyond_envelope(series, hour_depth_mm)]
        for broken in broken_years(series, feedback):
            start, end = broken.start_min, broken.end_min
            found.append(
                Finding(series.station, Check.STRUCTURE, start, end, series.total_mm(start, end), broken.description)
            )
    return found


def _finding(series: Series, check: Check, first: int, last: int, detail: str) -> Finding:
    """About the wet steps `first` to `last`, inclusive."""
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


def _stuck(series: Series) -> Iterator[Finding]:
    """The same depth in step after step."""
    if series.interpolated:  # a straight stroke of the pen gives just that
        return
    depth, step = series.depth_mm, series.step_min
    first, last = intervals.runs((np.diff(depth) == 0) & (np.diff(series.start_min) == step[:-1])).T
    count, smallest = last - first + 1, np.quantile(depth, 0.01)
    least = np.where(step[first] >= MINUTES_PER_DAY, _STUCK_DAYS, _STUCK_STEPS)
    least = np.where(depth[first] <= 2.01 * smallest, _STUCK_STEPS_AT_RESOLUTION, least)
    stuck = (count >= least) & (count * step[first] >= _STUCK_MIN) & (count * depth[first] >= _STUCK_MM - 1e-9)
    for one, other in zip(first[stuck], last[stuck]):
        detail = tr("{depth:g} mm in each of {count} steps", depth=depth[one], count=other - one + 1)
        yield _finding(series, Check.STUCK, one, other, detail)


def _spikes(series: Series) -> Iterator[Finding]:
    """A heavy step with next to nothing on either side. Real cloudbursts build up and die down."""
    depth, start, step = series.depth_mm, series.start_min, series.step_min
    for row in np.flatnonzero((step <= 60) & (depth >= _SPIKE_MM * step**_SPIKE_POWER)):
        reach = max(_SPIKE_REACH_MIN, step[row])
        first, stop = np.searchsorted(start, [start[row] - reach, start[row] + reach + 1])
        beside = np.delete(depth[first:stop], row - first).max(initial=0)
        if depth[row] >= _SPIKE_RATIO * beside:
            detail = tr(
                "{depth:g} mm in {step} min, and at most {beside:g} mm beside it",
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


def _beyond_envelope(series: Series, hour_depth_mm: float) -> Iterator[Finding]:
    """Shortest durations first, each without the rain already found, so that a finding is as narrow as its fault."""
    steps = WetSteps.of(series)
    depth = np.minimum(series.depth_mm, 1e6)
    for duration in sorted(
        {*series.observed, *(each for each in STANDARD_DURATIONS_MIN if each >= min(series.observed))}
    ):
        stop = np.maximum(
            np.searchsorted(steps.end_min, steps.start_min + duration, side="right"), np.arange(len(depth))
        )
        total, limit = np.r_[0, np.cumsum(depth)], float(envelope_mm(np.array(duration), hour_depth_mm))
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
            yield _finding(series, Check.ENVELOPE, first, after - 1, detail)
            depth[first:after] = 0
