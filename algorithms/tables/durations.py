"""Durations as tables write them, in cells and in headers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import listing, tr
from ..base.units import LONGEST_DURATION_MIN, MINUTES_PER_DAY
from .measures import minutes_of, split_unit
from .table import Table

DURATION_WORDS = ("duration", "durations", "dur", "duree", "czas", "trwania", "dauer", "dauerstufe", "regendauer")

_OTHER_UNITS_MIN = {r"minut[ay]?": 1.0, r"dni|dzie[nń]|doby|d[oó]b|tagen?|jours?": float(MINUTES_PER_DAY)}
_PREFIXES = (*DURATION_WORDS, "t", "d", "h", "p", "i", "q", "r", "x", "max", "ams?", "rain", "depth", "opad")
_DURATION = re.compile(
    rf"(?:(?:{'|'.join(_PREFIXES)})[ =.]*)*(?P<number>\d{{1,3}} \d{{3}}|\d+(?:[.,]\d+)?)[ -]?(?P<unit>[^\W\d]+|'|)"
    r"[.:]*(?: max)?"
)
_ROUNDED_HOURS_MIN = 0.25  # hours to two decimals, as in 0.08 for 5 min, are this close to a usual duration
_MOST_HOURS = 240  # ten days, the longest duration that tables commonly give in hours


def full_header(table: Table, header: str) -> str:
    """Return a header together with its entry in the table's row of units, as in 't [min]'."""
    unit = table.units.get(header, "")
    return f"{header} [{unit}]" if unit.strip("-=") else header


def unit_of_time_min(header: str) -> float | None:
    """Return the length in minutes of the unit of time that a header names, or None if it names none.

    A unit in brackets counts first. A lone letter at the start, and a capital D anywhere, are symbols and not units.

    >>> [unit_of_time_min(each) for each in ("t [h]", "duration_hr", "Dauer D", "d", "minutes", "t, i (mm/h)")]
    [60.0, 60.0, None, None, 1.0, None]
    """
    name = split_unit(header)[0]
    bracketed = re.findall(r"[^\W\d_]+", " ".join(re.findall(r"[\[(].*?[\])]", name)))
    words = re.findall(r"[^\W\d_]+", name)
    loose = [word for place, word in enumerate(words) if place or len(word) > 1]
    return next(filter(None, (_unit_min(word) for word in (*bracketed, *loose) if word != "D")), None)


def parse_duration(text: str, unit_min: float | None = None) -> tuple[float, bool]:
    """Return the whole minutes that a text names (NaN if it names none), and whether their unit is known.

    A bare number is in `unit_min` or, failing that, taken as minutes.

    >>> [parse_duration(each) for each in ("2-hr:", "1 440", "max_15min [mm]", "15 mm")]
    [(120.0, True), (1440.0, False), (15.0, True), (15.0, False)]
    """
    found = _DURATION.fullmatch(" ".join(re.sub(r"[\[\]()_]", " ", split_unit(text)[0]).casefold().split()))
    if found and found["unit"]:
        unit_min = 1.0 if found["unit"] in ("m", "'") else _unit_min(found["unit"]) or math.nan
    minutes = float(found["number"].replace(",", ".").replace(" ", "")) * (unit_min or 1) if found else math.nan
    if not 0.5 < minutes <= LONGEST_DURATION_MIN:
        return math.nan, False
    is_whole = abs(minutes - round(minutes)) <= (_ROUNDED_HOURS_MIN if (unit_min or 1) > 1 else 1e-6)
    return float(round(minutes)) if is_whole else math.nan, unit_min is not None


def read_durations(table: Table, header: str, unit_min: float | None) -> tuple[np.ndarray, bool]:
    """Return a column's durations in minutes, and whether the unit of all of them is known."""
    codes, distinct = pd.factorize(table.texts(header))
    parsed = [parse_duration(text, unit_min) for text in distinct]
    minutes = np.array([value for value, _ in parsed])[codes]
    table.refuse(np.isnan(minutes), header, tr("is not a duration in a whole number of minutes, such as 15 or 2 h"))
    return minutes.astype(np.int64), all(known for _, known in parsed)


def refuse_likely_hours(name: str, durations: Iterable[float]) -> None:
    """Refuse durations without a unit that are usual as hours and odd as minutes, such as 1, 6, 12 and 24."""
    distinct = sorted(set(durations))
    if distinct[-1] <= _MOST_HOURS and (distinct[-1] % 5 or 24 in distinct):
        raise unit_of_time_refusal(name, distinct)


def unit_of_time_refusal(name: str, durations: Iterable[float]) -> InputError:
    """Return the refusal of durations that have no unit and are unlikely to be minutes."""
    return InputError(
        tr(
            "{name}: the durations {durations} have no unit, and are probably hours or days, not minutes. Write the "
            "unit beside them, as in '6 h', or in their header, as in 'duration [h]'.",
            name=name,
            durations=listing(f"{each:g}" for each in durations),
        )
    )


def _unit_min(word: str) -> float | None:
    other = (minutes for names, minutes in _OTHER_UNITS_MIN.items() if re.fullmatch(names, word.casefold()))
    return minutes_of(word) or next(other, None)
