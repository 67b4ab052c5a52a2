"""Values that were taken for the depths of steps, held against the way that rain behaves.

Adding up a running total multiplies the rain, and a column of temperatures makes rain that never fell. The shares and
counts here are choices, set so that the real records in the tests pass.
"""

from __future__ import annotations

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import tr
from ...base.units import MINUTES_PER_DAY
from .. import intervals
from .roles import NeedsLayout

_RISES_TO_TELL = 12
_MOST_FALLS = 0.15  # for each rise, in a running total
_STANDSTILL_ROWS = 6  # a total stands still for hours after the rain; the depth of a step hardly ever does
_STANDSTILL_MIN = 180
_FEW = 3  # fewer signs than this prove nothing
_DAYS_TO_JUDGE = 7
_ROWS_TO_JUDGE = 60
_MOST_TYPICAL_MM = 30  # the median step of the wettest places is far below


def without_running_total(station: str, rows: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the sorted rows as depths of steps. A total that is reset daily is undone; any other total is refused."""
    known = ~np.isnan(rows["depth"])
    stamp, depth = rows["stamp"][known], rows["depth"][known]
    change = np.diff(depth)
    if np.count_nonzero((change > 0) & (depth[:-1] > 0)) >= _FEW and np.diff(stamp).min() < MINUTES_PER_DAY - 60:
        rises, falls = stamp[1:][change > 0], stamp[1:][change < 0]
        # A day's total that was spread evenly over its steps stands still too, but it also rises at one time only.
        if _standing_share(stamp, depth) > 0.5 and _share_at_one_time(rises) < 0.8:
            if len(falls) >= 2 and _share_at_one_time(falls) >= 0.9:
                return _undone(station, rows, feedback)
            raise doubtful_kind(station)
        if _is_reset_hourly(stamp, depth) or _has_reports_between_hours(stamp, depth) or _is_moving_sum(stamp, depth):
            raise doubtful_kind(station)
    if climbs(depth):
        raise doubtful_kind(station)
    return rows


def climbs(values: np.ndarray) -> bool:
    """Return whether values in order of time only climb. Depths of steps fall as often as they rise."""
    change = np.diff(values[~np.isnan(values)])
    rises = np.count_nonzero(change > 0)
    return bool(rises >= _RISES_TO_TELL and np.count_nonzero(change < 0) <= _MOST_FALLS * rises)


def doubtful_kind(station: str) -> InputError:
    return InputError(
        tr(
            "Station {station}: it is not clear whether the values are depths of steps, tips or a running total. "
            "Set 'Rows are' (SERIES_KIND).",
            station=station,
        )
    )


def require_dry_time(station: str, rows: np.ndarray, step_min: np.ndarray) -> None:
    """Refuse a record that has every step written out and is never dry: it is some other variable."""
    depth = rows["depth"][~np.isnan(rows["depth"])]
    span_min = rows["stamp"][-1] - rows["stamp"][0]
    if len(depth) < _ROWS_TO_JUDGE or span_min < _DAYS_TO_JUDGE * MINUTES_PER_DAY:
        return
    is_dense = step_min[~np.isnan(rows["depth"])].sum() >= 0.9 * span_min
    never_dry = np.mean(depth <= 0.25 * depth.mean()) < 0.02 or np.median(depth) > _MOST_TYPICAL_MM
    if is_dense and never_dry and len(np.unique(depth)) > _FEW:
        raise NeedsLayout(
            tr(
                "Station {station}: its values (mostly about {typical:g}) are hardly ever near 0, so they do not look "
                "like rain. If they are, name their column in 'Depth column' (DEPTH_COLUMN).",
                station=station,
                typical=np.median(depth),
            )
        )


def _standing_share(stamp: np.ndarray, depth: np.ndarray) -> float:
    """Return the share of the sum of all values that lies in long runs of one value."""
    first, last = intervals.runs((np.diff(depth) == 0) & (depth[1:] > 0)).T
    count = last - first + 1
    is_even = stamp[last] - stamp[first] == (count - 1) * (stamp[np.minimum(first + 1, last)] - stamp[first])
    is_long = (count >= _STANDSTILL_ROWS) & (stamp[last] - stamp[first] >= _STANDSTILL_MIN)
    is_brief = stamp[last] - stamp[first] <= 60 * count  # rows of different storms may repeat a depth too
    return float((count * depth[first])[is_long & (is_even | is_brief & (depth.min() == 0))].sum() / depth.sum())


def _share_at_one_time(stamp: np.ndarray) -> float:
    """Return the largest share of the stamps that have one time of day, give or take the hour of summer time."""
    count = np.bincount(stamp % MINUTES_PER_DAY, minlength=MINUTES_PER_DAY)
    return float((count + np.roll(count, 60)).max() / len(stamp))


def _undone(station: str, rows: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the rise from each row to the next. After a fall, the new total is the rain since the reset."""
    feedback.warn(
        tr(
            "Station {station}: the values are a running total that starts again each day, so the rain is their rise. "
            "If that is wrong, set 'Rows are' (SERIES_KIND).",
            station=station,
        )
    )
    total = rows["depth"]
    spacing = np.diff(rows["stamp"])
    before = np.r_[np.nan, np.where(spacing > 1.5 * np.median(spacing), np.nan, total[:-1])]
    steps = rows.copy()
    steps["depth"] = np.where((total < before) | (total == 0), total, (total - before).round(9))
    return steps


def _is_reset_hourly(stamp: np.ndarray, depth: np.ndarray) -> bool:
    """Return whether the values rise at any minute, often stand still, and fall at one minute of the hour only."""
    change = np.diff(depth)
    minute = stamp[1:] % 60
    falls, onsets = minute[change < 0], minute[(change > 0) & (depth[:-1] == 0)]
    if len(falls) < 2 * _FEW or np.bincount(falls).max() < 0.9 * len(falls) or len(np.unique(onsets)) < _FEW:
        return False
    return bool(np.count_nonzero((change == 0) & (depth[1:] > 0)) >= 0.1 * np.count_nonzero(depth))


def _is_moving_sum(stamp: np.ndarray, depth: np.ndarray) -> bool:
    """Return whether each value is the rain of the last hour, at a step of less than that.

    Each step's rain is then in k successive values, where k steps make an hour. So within a spell of rain, the values
    at places 1, k + 1, 2k + 1, … add up to the same as those at places 2, k + 2, …, and so on.
    """
    step = int(np.median(np.diff(stamp[:1000])))
    if not 0 < step <= 30 or 60 % step:
        return False
    k = 60 // step
    stamp, depth = stamp[depth > 0], depth[depth > 0]
    spell = np.r_[0, np.cumsum(np.diff(stamp) > step)]
    length = np.bincount(spell)
    # An hour's total that was spread evenly over its steps has equal sums too, but its spells last whole hours.
    if np.mean(length >= k) < 0.8 or np.count_nonzero(length % k) < 2 * _FEW:
        return False
    sums = np.bincount(spell * k + stamp // step % k, depth, len(length) * k).reshape(-1, k)
    return bool(np.mean(np.ptp(sums, axis=1)[length % k > 0] < 1e-6) >= 0.7)


def _has_reports_between_hours(stamp: np.ndarray, depth: np.ndarray) -> bool:
    """Return whether an hourly record has extra rows that climb towards the hour's total, as at airports."""
    minute = stamp % 60
    extra = minute != np.bincount(minute).argmax()
    wet = np.flatnonzero((extra & (depth > 0))[:-1])
    if extra.mean() > 0.4 or len(wet) < _FEW:
        return False
    rise = depth[wet + 1] - depth[wet]
    return bool(
        np.mean(rise >= 0) >= 0.9 and np.mean(rise > 0) >= 0.3 and np.mean(stamp[wet + 1] - stamp[wet] < 60) >= 0.9
    )


def are_tips(rows: np.ndarray) -> bool:
    """Return whether all rows have one depth and some share a stamp, so that dropping copies would lose rain."""
    shared = np.diff(rows["stamp"]) == 0
    return bool(rows["depth"][0] > 0 and (rows["depth"] == rows["depth"][0]).all() and (shared[1:] & shared[:-1]).any())
