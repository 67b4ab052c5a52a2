"""Tables that have hours, days or months across, so that one row holds many steps."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...base.units import MINUTES_PER_DAY
from ...tables.values import column_key
from ..layout import Across
from ..record import floor_to, to_minutes
from .month_names import month_number

STEP_MIN = {Across.HOURS: 60, Across.DAYS: MINUTES_PER_DAY, Across.MONTHS: MINUTES_PER_DAY}
_HOUR = r"(?:(?:h|hr|hour|godz|godzina|std|stunde)_?)?(\d\d?)(?:_?00|_?h)?"
_DAY = r"(?:(?:d|day|dzien|tag)_?)?(\d\d?)"


def times_across(row_min: np.ndarray, count: int, across: Across, step_min: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the start of each cell's step, and whether the calendar has it. Both have the shape (rows, count)."""
    month = floor_to("M", row_min)[:, None]
    if across is Across.MONTHS:
        month = month + np.arange(count)
        start_min = to_minutes(month) + (row_min[:, None] - to_minutes(month[:, :1]))
    else:
        start_min = row_min[:, None] + step_min * np.arange(count)
    exists = floor_to("M", start_min) == month if across in (Across.DAYS, Across.MONTHS) else start_min == start_min
    return start_min, exists


def hour_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are headed by the 24 hours in order, from 0 or from 1; none if there are no such."""
    return _numbered(header, _HOUR, [[*range(24)], [*range(1, 25)]])


def day_columns(header: Sequence[str]) -> list[int]:
    return _numbered(header, _DAY, [[*range(1, 32)]])


def month_columns(header: Sequence[str]) -> list[int]:
    numbers = {at: month_number(cell) for at, cell in enumerate(header) if month_number(cell)}
    return list(numbers) if list(numbers.values()) == [*range(1, 13)] else []


def _numbered(header: Sequence[str], pattern: str, sequences: list[list[int]]) -> list[int]:
    if not 24 <= len(header) <= 200:
        return []
    numbers = {
        at: int(found[1]) for at, cell in enumerate(header) if (found := re.fullmatch(pattern, column_key(cell)))
    }
    return list(numbers) if list(numbers.values()) in sequences else []
