"""Tips, counters and pluviograph traces, turned into depths of steps stamped at their ends."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import tr
from .. import intervals
from ..record import format_time
from ..settings import Kind
from .rows import Batch, as_rows
from .running_totals import doubtful_kind

_JITTER_MM = 0.3  # a weighing gauge or a pen wanders this much without rain
_SIPHON_S = 300  # a siphon empties in less
_LONGEST_STROKE_S = 7 * 86_400  # of a pen: a chart lasts a day or a week


def to_steps(batches: Sequence[Batch], step_min: int, feedback: Feedback) -> tuple[np.ndarray, int]:
    """Return one station's rows as depths of steps, and the step: 0 if it is still to be found from the stamps."""
    station = batches[0].station
    kind = batches[0].reading.kind
    if kind is Kind.TIPS:
        return _binned(*_tips(batches), step_min or 1), step_min or 1
    seconds, level = _readings(batches)
    if kind is Kind.COUNTER:
        level = _without_unsettled(station, seconds, level, feedback)
    known = ~np.isnan(level)
    if known.sum() < 2:
        raise InputError(tr("Station {station} has no depths at all.", station=station))
    after_gap = np.diff(np.flatnonzero(known)) > 1
    seconds, level = seconds[known], level[known]
    resets = np.count_nonzero(level[1:] < level[:-1] / 2)
    if batches[0].reading.kind_assumed and resets > max(2, 0.3 * np.count_nonzero(np.diff(level) > 0)):
        raise doubtful_kind(station)
    if kind is Kind.PLUVIOGRAPH:
        return _traced(station, seconds, level, after_gap, step_min or 1, feedback), step_min or 1
    return _counted(station, seconds, level, after_gap, step_min, feedback)


def _tips(batches: Sequence[Batch]) -> tuple[np.ndarray, np.ndarray]:
    """Return the seconds and depths of the tips.

    Tips under one stamp add up within a file; a second file that repeats them is an overlapping export.
    """
    frame = pd.concat(pd.DataFrame(batch.rows).assign(source=batch.source) for batch in batches)
    depth = frame.groupby(["stamp", "source"])["depth"].sum(min_count=1).groupby("stamp").max()
    return depth.index.to_numpy(), depth.to_numpy()


def _readings(batches: Sequence[Batch]) -> tuple[np.ndarray, np.ndarray]:
    """Return the seconds and levels in order of time.

    Readings under one stamp keep the order in which they were taken.
    """
    rows = np.concatenate(
        [each.rows[:: -1 if each.rows["stamp"][0] > each.rows["stamp"][-1] else 1] for each in batches]
    )
    rows = rows[~pd.DataFrame(rows).duplicated().to_numpy()]
    rows = rows[np.argsort(rows["stamp"], kind="stable")]
    return rows["stamp"], rows["depth"]


def _without_unsettled(station: str, seconds: np.ndarray, level: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the levels with NaN from each disturbance until two readings agree again.

    A disturbance is a fall that is too large for jitter and too small for a reset, as when a bucket is knocked or is
    being drained. The swings that follow it are not rain.
    """
    known = np.flatnonzero(~np.isnan(level))
    change = np.diff(level[known])
    after = level[known[1:]]
    partial = (change < -10 * _JITTER_MM) & (after > level[known[:-1]] / 2) & (after > change.max(initial=0))
    steady = np.r_[np.flatnonzero(np.abs(change) <= _JITTER_MM), len(change)]
    level = level.copy()
    falls = np.flatnonzero(partial)
    for fall, settled in zip(falls, steady[np.searchsorted(steady, falls)]):
        level[known[fall + 1 : settled]] = np.nan
    unsettled = seconds[known[np.isnan(level[known])]]
    _report(
        station,
        tr("the counter fell part of the way and then swung about; those readings are gaps"),
        unsettled,
        feedback,
    )
    return level


def _binned(seconds: np.ndarray, depth_mm: np.ndarray, step_min: int) -> np.ndarray:
    stamps = -(-seconds // (60 * step_min)) * step_min
    sums = pd.Series(depth_mm).groupby(stamps).sum(min_count=1)
    return as_rows(sums.index.to_numpy(), sums.to_numpy().round(9))


def _rises(level: np.ndarray, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """Return the rain between readings, and where the level was reset. Jitter that falls and recovers is no rain."""
    change = np.diff(level).round(9)
    reset = (change < 0) & ((level[1:] <= level[:-1] / 2) | (change < -10 * _JITTER_MM))
    rain = np.maximum(change, 0)
    if ((change < 0) & ~reset).any():
        mark = level[0]  # rain counts from here; it follows evaporation down at a distance
        for count, row in enumerate(map(int, np.flatnonzero(change))):
            if count % 100_000 == 0:
                feedback.check()
            now = level[row + 1]
            rain[row] = 0 if reset[row] else round(max(now - mark, 0), 9)
            mark = now if reset[row] else min(max(mark, now), now + _JITTER_MM)
    return rain, reset


def _counted(
    station: str, seconds: np.ndarray, level: np.ndarray, after_gap: np.ndarray, step_min: int, feedback: Feedback
) -> tuple[np.ndarray, int]:
    rain, reset = _rises(level, feedback)
    _settle_resets(station, seconds, level, rain, reset, feedback)
    _report(station, tr("the counter was reset"), seconds[1:][reset & ~after_gap], feedback)
    spacing = np.diff(seconds)
    on_a_grid = (np.abs((seconds - seconds[0] + 30) % 60 - 30) <= 2).all() and (spacing >= 30).all()
    if on_a_grid and (rain == 0).mean() > 0.1:  # it is read at every step, so a longer wait is a gap
        usual_s = pd.Series(spacing).rolling(7, center=True, min_periods=1).median().to_numpy()
        after_gap = after_gap | (spacing > 1.5 * usual_s)
    lost = after_gap & (rain > 0)
    _report(
        station,
        tr(
            "the counter rose during a gap; that rain ({total:.1f} mm) has no time, and was left out",
            total=rain[lost].sum(),
        ),
        seconds[1:][lost],
        feedback,
    )
    depth_mm = np.where(after_gap, np.nan, rain)
    if on_a_grid and not step_min:
        rows = as_rows((seconds[1:] + 30) // 60, depth_mm)
    else:
        step_min = step_min or 1
        rows = _binned(seconds, np.r_[0, depth_mm], step_min)
    return _with_gaps(rows, seconds[:-1][after_gap], seconds[1:][after_gap], step_min), step_min


def _settle_resets(
    station: str, seconds: np.ndarray, level: np.ndarray, rain: np.ndarray, reset: np.ndarray, feedback: Feedback
) -> None:
    """Correct `rain` and `reset` in place, at the counter's falls.

    After a reset the counter shows the rain since. But a reading above any ordinary rise is a new baseline, and a leap
    straight back to the old level is the end of a dropout.
    """
    falls = np.flatnonzero(reset)
    changes = np.flatnonzero(np.diff(level))
    following = changes[np.minimum(np.searchsorted(changes, falls, side="right"), len(changes) - 1)]
    usual_mm = np.delete(rain, following).max(initial=0)
    gain = (level[following + 1] - level[falls]).round(9)
    dropout = (gain >= 0) & (gain <= usual_mm) & (level[falls] - level[falls + 1] > usual_mm)
    rain[following[dropout]] = gain[dropout]
    reset[falls[dropout]] = False
    _report(
        station, tr("the counter dropped out and came back; the leap is not rain"), seconds[falls[dropout]], feedback
    )
    rain[reset] = np.where(level[1:][reset] <= usual_mm, np.maximum(level[1:][reset], 0), 0)


def _traced(
    station: str, seconds: np.ndarray, level: np.ndarray, after_gap: np.ndarray, step_min: int, feedback: Feedback
) -> np.ndarray:
    """Return the steps of a pluviograph's trace.

    The pen moves in straight lines between the points, and a fall is the siphon emptying.
    """
    rain, siphon = _rises(level, feedback)
    spacing = np.diff(seconds)
    step_s = 60 * step_min
    slow = siphon & (spacing > _SIPHON_S) & (level[1:] > _JITTER_MM)
    _report(
        station,
        tr("the trace falls slowly and not to zero; rain may be missing where a siphon's top and foot have no points"),
        seconds[1:][slow],
        feedback,
    )
    after_gap = after_gap | ((rain > 0) & (spacing > _LONGEST_STROKE_S))
    _report(
        station,
        tr("the trace rises across a gap; that rain was left out"),
        seconds[1:][after_gap & (rain > 0)],
        feedback,
    )
    rain[after_gap] = 0
    wet = intervals.union((seconds[:-1][rain > 0] - 1) // step_s, -(-seconds[1:][rain > 0] // step_s))
    ends = np.unique(np.concatenate([-(-seconds // step_s), *(np.arange(first + 1, last + 1) for first, last in wet)]))
    total = np.r_[0, np.cumsum(rain)]
    depth_mm = np.interp(ends * step_s, seconds, total) - np.interp((ends - 1) * step_s, seconds, total, left=0)
    rows = as_rows(ends * step_min, depth_mm.round(9))
    return _with_gaps(rows, seconds[:-1][after_gap], seconds[1:][after_gap], step_min)


def _with_gaps(rows: np.ndarray, start_s: np.ndarray, end_s: np.ndarray, step_min: int) -> np.ndarray:
    """Make the dry row at the end of each gap an empty one that reaches back to its start."""
    step = step_min or max(int(np.gcd.reduce(np.diff(rows["stamp"]))) if len(rows) > 1 else 1, 1)
    for start, end in zip(-(-start_s // 60), (end_s - 2) // 60):
        row = min(int(np.searchsorted(rows["stamp"], end)), len(rows) - 1)
        if not rows["depth"][row] > 0:
            rows["depth"][row], rows["reach"][row] = np.nan, max(rows["stamp"][row] - step - start, 0)
    return rows


def _report(station: str, what: str, seconds: np.ndarray, feedback: Feedback) -> None:
    if len(seconds):
        feedback.warn(
            tr(
                "Station {station}: {what} (times: {count}, first at {time}).",
                station=station,
                what=what,
                count=len(seconds),
                time=format_time(seconds[0] // 60),
            )
        )
