"""Time stamps that occur more than once, settled so that no rain is lost or doubled."""

from __future__ import annotations

import numpy as np

from ...base.feedback import Feedback
from ...base.text import tr
from ...base.units import MINUTES_PER_DAY
from ..record import floor_to, format_time
from .roles import NeedsLayout

_HOUR = 60
_SUNDAY = 3  # days since Thursday, 1970-01-01, modulo 7
_CLOCK_BACK_MONTHS = (9, 10, 11)


def settle_repeats(station: str, rows: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the rows with each stamp once. `rows` are sorted, and equal stamps are in the file's order.

    The hour repeated by the autumn clock change is real rain, and is given room. Any other row that repeats
    both stamp and depth is a copy, and is dropped; different depths under one stamp are added.
    """
    if (np.diff(rows["stamp"]) > 0).all():
        return rows
    for night in _clock_changes(rows["stamp"]):
        feedback.warn(
            tr(
                "Station {station}: the stamps from {time} occur twice, as when clocks go back. Both hours were "
                "kept, one after the other.",
                station=station,
                time=format_time(night[0]),
            )
        )
        rows = _insert_hour(rows, night)
    return _merge(station, rows, feedback)


def _clock_changes(stamps: np.ndarray) -> list[np.ndarray]:
    """Return the groups of repeated stamps that lie within one hour, between 01:00 and 04:00 on an autumn Sunday."""
    repeated = stamps[1:][np.diff(stamps) == 0]
    groups = np.split(repeated, np.flatnonzero(np.diff(repeated) > MINUTES_PER_DAY) + 1)
    return [
        group
        for group in groups
        if group[-1] - group[0] <= _HOUR
        and group[0] // MINUTES_PER_DAY % 7 == _SUNDAY
        and _HOUR <= group[0] % MINUTES_PER_DAY <= 4 * _HOUR
        and floor_to("M", group[0]).astype(np.int64) % 12 + 1 in _CLOCK_BACK_MONTHS
    ]


def _insert_hour(rows: np.ndarray, night: np.ndarray) -> np.ndarray:
    """Delay the second pass by an hour, and with it the rain that follows, until a dry hour absorbs the delay."""
    rows = rows.copy()
    stamps = rows["stamp"]
    wet = rows["depth"] > 0
    second_pass = np.r_[False, np.diff(stamps) == 0] & np.isin(stamps, night)
    rain_after = np.r_[night[-1], stamps[wet & (stamps > night[-1])]]
    last = rain_after[np.argmax(np.r_[np.diff(rain_after) > _HOUR, True])]
    moved = second_pass | ((stamps > night[-1]) & (stamps <= last))
    displaced = ~moved & ~wet & (stamps > last) & (stamps <= last + _HOUR)
    stamps[moved] += _HOUR
    rows = rows[~(displaced & np.isin(stamps, stamps[moved]) & (rows["reach"] == 0))]
    return rows[np.argsort(rows["stamp"], kind="stable")]


def _merge(station: str, rows: np.ndarray, feedback: Feedback) -> np.ndarray:
    rows = rows[np.lexsort((rows["depth"], rows["stamp"]))]  # an empty depth sorts last
    stamps, depth = rows["stamp"], rows["depth"]
    repeat = np.r_[False, np.diff(stamps) == 0]
    copy = repeat & np.r_[False, depth[1:] == depth[:-1]]
    added = repeat & ~copy & (depth > 0) & np.r_[False, depth[:-1] > 0]
    differs = repeat & ~copy & (depth > 0)
    wet = np.count_nonzero(depth > 0)
    if added.sum() > max(20, 0.1 * wet) or differs.sum() > max(2, 0.3 * wet):  # too many for slips of the pen
        raise NeedsLayout(
            tr(
                "Station {station}: {count} rows repeat a time with a different depth (first at {time}). They may be "
                "different stations or variables, or their time of day may be in a column that was not read.",
                station=station,
                count=int(differs.sum()),
                time=format_time(stamps[differs.argmax()]),
            )
        )
    for found, message in (
        (copy, tr("rows repeat both the time and the depth of another, and were counted once")),
        (added, tr("rows repeat a time with a different depth, and the depths were added")),
        (differs & ~added, tr("times are given both as dry and as wet, and were taken as wet")),
    ):
        if found.any():
            feedback.warn(
                tr(
                    "Station {station}: {count} {what} (first at {time}).",
                    station=station,
                    count=int(found.sum()),
                    what=message,
                    time=format_time(stamps[found.argmax()]),
                )
            )
    firsts = np.flatnonzero(~repeat)
    merged = rows[firsts]
    merged["depth"] += np.add.reduceat(np.where(repeat & ~copy, np.nan_to_num(depth), 0), firsts)
    # A reach keeps the meaning of the row it came with: only a dry one may cover observed time.
    same_kind = np.isnan(depth) == np.isnan(depth[firsts])[np.cumsum(~repeat) - 1]
    merged["reach"] = np.maximum.reduceat(np.where(same_kind, rows["reach"], 0), firsts)
    return merged
