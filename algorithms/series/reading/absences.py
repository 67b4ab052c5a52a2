"""Which time a record observed: what its absent rows, its blank cells and the files that were refused mean."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.feedback import Feedback
from ...base.text import tr
from ...base.units import MINUTES_PER_DAY
from .. import intervals
from ..layout import Absent
from ..record import floor_to, format_time, to_minutes
from ..settings import ALL_TIME_MIN, Kind
from .roles import NeedsLayout
from .rows import Batch

# All of these are choices.
_LONGEST_DRY_SPELL_MIN = 60 * MINUTES_PER_DAY
_DENSE_SHARE = 0.75  # of the time, written out
_FAR_FROM_RAIN_SHARE = 0.1  # of the written time, dry and over a day from any rain
_DRY_BLOCKS_SHARE = 0.2  # of the unbroken runs of rows, wholly dry
_LONG_RUN_MIN = 4 * MINUTES_PER_DAY  # for the median unbroken run of rows
_LEAST_SPELLS = 10  # of rain that end in a blank, before blanks are taken as dry
_MARKED_ENDS_SHARE = 0.6  # of all spells of rain
_FEW_DRY_ROWS = 0.3  # for each empty one; they are then the traces
_ZONE_MARGIN_MIN = 720  # by which a time zone or the hour of a daily reading can push a row out of its file's month
_ALL_TIME = np.array([ALL_TIME_MIN])


def observed_time(
    station: str, rows: np.ndarray, start: np.ndarray, step: np.ndarray, absent: Absent, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Return the observed intervals, and those among them for which there is no row and that are taken as dry.

    In a file that writes out its dry steps, an absent row is a gap. In any other it is dry, within reason.
    """
    begin = start - rows["reach"]
    end = start + step
    empty = np.isnan(rows["depth"])
    if absent is Absent.AS_BEFORE:
        end = np.where(rows["depth"] > 0, end, np.maximum(end, np.r_[start[1:], 0]))
    measured = intervals.union(begin[~empty], end[~empty])
    if absent in (Absent.GAP, Absent.AS_BEFORE):
        return measured, measured[:0]
    written = intervals.union(begin, end) if empty.any() else measured
    if absent is Absent.AUTOMATIC and _writes_dry_steps(rows, begin, end, step, written):
        return measured, measured[:0]
    gaps = intervals.difference(intervals.union(begin[empty], end[empty]), measured)
    observed = intervals.difference(_watched(written), gaps)
    if absent is Absent.AUTOMATIC and len(written) > 1 and np.mean(rows["depth"] == 0) > 0.5:
        feedback.warn(
            tr(
                "Station {station}: most of its rows are dry, yet most of the time has no row. That time was taken as "
                "dry. If it is gaps, say so in a layout (LAYOUT).",
                station=station,
            )
        )
    return observed, intervals.difference(observed, measured)


def _writes_dry_steps(
    rows: np.ndarray, begin: np.ndarray, end: np.ndarray, step: np.ndarray, written: np.ndarray
) -> bool:
    """Return whether dry steps have rows of their own, rather than only framing the storms or filling the wet days."""
    dry, wet = rows["depth"] == 0, rows["depth"] > 0
    if dry.mean() <= 0.02 or not (dry[1:] & dry[:-1] & (np.diff(rows["stamp"]) <= step[1:])).any():
        return False
    silences = written[1:, 0] - written[:-1, 1]
    written_min = np.diff(written).sum()
    if written_min >= _DENSE_SHARE * (written_min + silences[silences < _LONGEST_DRY_SPELL_MIN].sum()):
        return True
    longer = 3 * step.min()  # than a stray zero or two
    spells = intervals.union(begin[dry], end[dry])
    near_rain = intervals.union(begin[wet] - MINUTES_PER_DAY, end[wet] + MINUTES_PER_DAY)
    far_min = np.diff(intervals.difference(spells[np.diff(spells)[:, 0] >= longer], near_rain)).sum()
    is_dry_block = intervals.minutes_within(spells, *written.T) >= np.maximum(np.diff(written)[:, 0], longer)
    # A file of whole wet days has mostly runs of a day or two, since so has the rain.
    has_long_runs = np.median(np.diff(written)) > _LONG_RUN_MIN and dry.mean() > 0.5
    return bool(
        far_min >= _FAR_FROM_RAIN_SHARE * written_min or is_dry_block.mean() >= _DRY_BLOCKS_SHARE or has_long_runs
    )


def _watched(written: np.ndarray) -> np.ndarray:
    """Return when a gauge that reports only rain was at work: always, but for the months inside its long silences."""
    silences = written[1:, 0] - written[:-1, 1]
    spells = silences[silences > MINUTES_PER_DAY]
    # Where long silences are the rule (a desert, a file of storms only), it takes a longer one to mean a gap.
    longest = max(_LONGEST_DRY_SPELL_MIN, 8 * float(np.median(spells)) if len(spells) else 0)
    first_years, next_years = floor_to("Y", written[:, 0]), floor_to("Y", written[:, 1] - 1, later=1)
    active = intervals.union(to_minutes(first_years), to_minutes(next_years))
    quiet = np.column_stack([np.r_[active[0, 0], written[:, 1]], np.r_[written[:, 0], active[-1, 1]]])
    quiet = quiet[quiet[:, 1] - quiet[:, 0] > longest]
    months = to_minutes(np.column_stack([floor_to("M", quiet[:, 0] - 1, later=1), floor_to("M", quiet[:, 1])]))
    return intervals.difference(active, months)


def with_dry_blanks(station: str, rows: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Return the rows with their blanks as 0, if no step is dry and the spells of rain end in blanks.

    No climate is wet at every reading, so such blanks cannot all be gaps. Runs of over 60 days stay gaps.
    """
    blank = rows["blank"]
    if not blank.any() or (rows["depth"] == 0).any():
        return rows
    if not _rain_ends_in(rows, blank):
        return rows
    first, end = intervals.runs(blank).T
    is_short = rows["stamp"][end - 1] - rows["stamp"][first] < _LONGEST_DRY_SPELL_MIN
    rows = rows.copy()
    rows["depth"][np.flatnonzero(blank)[np.repeat(is_short, end - first)]] = 0
    feedback.warn(
        tr(
            "Station {station}: no step is written as dry, and many are blank (empty, a dash or a dot). The blanks "
            "were read as dry, except for runs of over 60 days. If they are gaps, say so in a layout (LAYOUT).",
            station=station,
        )
    )
    return rows


def require_plain_gaps(station: str, rows: np.ndarray) -> None:
    """Refuse a record whose gaps stand where its dry steps should: some services write -1 or a dot for no rain."""
    empty = np.isnan(rows["depth"])
    if np.count_nonzero(rows["depth"] == 0) < _FEW_DRY_ROWS * np.count_nonzero(empty) and _rain_ends_in(rows, empty):
        raise NeedsLayout(
            tr(
                "Station {station}: few steps are written as 0, and most rains are followed by a blank, a negative "
                "value or a mark for no data. That may mean dry, or a gap. Give it among the words for one or the "
                "other.",
                station=station,
            )
        )


def _rain_ends_in(rows: np.ndarray, marked: np.ndarray) -> bool:
    """Return whether the spells of rain are mostly followed by a marked row, rather than by another or by no row."""
    wet = rows["depth"] > 0
    spacing = np.diff(rows["stamp"])
    spells = np.count_nonzero(wet[:-1] & marked[1:])
    if spells < _LEAST_SPELLS:
        return False
    ends = np.count_nonzero(wet[:-1] & (~wet[1:] | (spacing > 1.5 * np.median(spacing))))
    return bool(spells >= _MARKED_ENDS_SHARE * ends)


def outside_the_files(batches: Sequence[Batch]) -> np.ndarray:
    """Return the intervals for which none of a station's files speaks, and in which a refused file may lie.

    A file speaks from its first row to its last or, if no two files share a month, for the whole of its months.
    """
    stamps: dict[int, list[int]] = {}
    for batch in batches:
        per_minute = 1 if batch.reading.kind is Kind.STEPS else 60
        stamp = batch.rows["stamp"]
        stamps.setdefault(batch.source, []).extend((stamp.min() // per_minute, stamp.max() // per_minute))
    first, last = np.array(sorted((min(each), max(each)) for each in stamps.values())).T
    first_month = floor_to("M", first + _ZONE_MARGIN_MIN)
    last_month = floor_to("M", last - _ZONE_MARGIN_MIN)
    if (last_month[:-1] < first_month[1:]).all():
        first = np.minimum(first, to_minutes(first_month))
        last = np.maximum(last, to_minutes(last_month + np.timedelta64(1, "M")))
    return intervals.difference(_ALL_TIME, intervals.union(first, last))


def warn_of_unread_time(station: str, removed: np.ndarray, feedback: Feedback) -> None:
    feedback.warn(
        tr(
            "Station {station}: {days:.1f} days without a row are gaps, not dry, because their rain may be in what "
            "could not be read (the first from {time}).",
            station=station,
            days=np.diff(removed).sum() / MINUTES_PER_DAY,
            time=format_time(removed[0, 0]),
        )
    )
