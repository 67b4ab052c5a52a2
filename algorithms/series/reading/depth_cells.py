"""What the cells of a depth column mean: a number, a trace, a gap, or something that cannot be read."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...tables.measures import Measure
from ...tables.values import MISSING_WORDS, to_number, to_text, without_missing_codes
from ..settings import Kind
from .left_out import LeftOut
from .roles import ColumnRoles

BLANKS = ("", "-", ".", "–", "—")  # which observers write for a dry day as often as for a missing one
UNDETECT = -8888000  # ODIM's code for a radar pixel without an echo
_GAP_WORDS = re.compile(
    r"l.{1,2}cke|fehl(wert|t|end)|ausfall|no ?data|n\.?[ad]\.?|n/d|brak ?(danych|pomiaru)|b/d|gap|miss|[*/x#-]+"
)
_TRACE_WORDS = re.compile(r"t|tr\.?|trace|[sś]l(ad|\.)?|spur(en)?|< ?0[.,](0\d*|1)( ?mm)?")
_MISSING = {word.casefold() for word in MISSING_WORDS}
# For no data: the limits of 16-bit integers, Indonesia's BMKG, and NOAA's 99.99 and 999.99 inches in mm.
_OTHER_CODES = (32767, 65535, 8888, 2539.75, 25399.75)
_NO_DATA_INCHES = 99.99
_LEAST_CODE_MM = 500  # where a layout names the codes, nines below this are rain: 999 tenths of a millimetre can fall


def is_trace(text: str) -> bool:
    return _TRACE_WORDS.fullmatch(text.casefold()) is not None


def is_gap_word(text: str) -> bool:
    return text.casefold() in _MISSING or _GAP_WORDS.fullmatch(text.casefold()) is not None


def read_depths(
    cells: pd.Series, measure: Measure, roles: ColumnRoles, left_out: LeftOut
) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the depths in mm, with NaN for gaps, and which of the gaps are mere blanks (None if none are)."""
    blank = None
    if cells.dtype.kind in "fiu":
        numbers = cells.to_numpy(dtype=float, na_value=np.nan)
    else:
        numbers, blank = _from_text(cells, roles, left_out)
    for words, meaning in ((roles.gap_words, np.nan), (roles.dry_words, 0.0)):
        if words:
            numbers = np.where(np.isin(numbers, [to_number(word) for word in words]), meaning, numbers)
    values = _without_codes(numbers, measure, roles)
    if values is not numbers:
        left_out.codes += int(np.count_nonzero(np.isnan(values)) - np.count_nonzero(np.isnan(numbers)))
    left_out.cells += len(values)
    left_out.wet_cells += int(np.count_nonzero(values > 0))
    return values if measure.mm == 1 else (values * measure.mm).round(9), blank


def _from_text(cells: pd.Series, roles: ColumnRoles, left_out: LeftOut) -> tuple[np.ndarray, np.ndarray]:
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
    words = np.array([*(str(word).strip() for word in distinct), ""], dtype=object)  # an empty cell has the code -1
    numbers = np.array([to_number(word) for word in words])
    blank, unreadable = np.zeros((2, len(words)), dtype=bool)
    gap_words, dry_words = ({word.casefold() for word in each} for each in (roles.gap_words, roles.dry_words))
    for at in np.flatnonzero(np.isnan(numbers)):
        word = words[at].casefold()
        if word in dry_words or (word not in gap_words and is_trace(word)):
            numbers[at] = 0
        elif word not in gap_words:
            blank[at] = word in BLANKS and not dry_words
            unreadable[at] = not is_gap_word(word)
    if unreadable.any():
        has_digits = np.array([re.search(r"\d|…", word) is not None for word in words])
        for faults, bad in (
            (left_out.spoilt_depths, unreadable & has_digits),
            (left_out.words, unreadable & ~has_digits),
        ):
            faults.add(cells.index[bad[codes]].tolist(), words[codes[bad[codes]]].tolist())
    # Where two blank marks are in use, only the one that oftener follows rain can mean dry.
    after_rain = np.bincount(codes[1:][numbers[codes[:-1]] > 0] % len(words), minlength=len(words))
    blank &= np.arange(len(words)) == np.argmax((after_rain + 1) * blank)
    return numbers[codes], blank[codes]


def _without_codes(numbers: np.ndarray, measure: Measure, roles: ColumnRoles) -> np.ndarray:
    """Return the numbers with NaN for negative values and codes for no data; the same array if there are none."""
    if not ((numbers < 0) | (numbers >= _NO_DATA_INCHES)).any():
        return numbers
    values = without_missing_codes(numbers)
    values[np.isin(numbers, _OTHER_CODES) | ((numbers == _NO_DATA_INCHES) & (measure.mm == 25.4))] = np.nan
    values[numbers == UNDETECT] = 0
    if roles.gap_words:
        values = np.where((numbers > 0) & (numbers * measure.mm < _LEAST_CODE_MM), numbers, values)
    if roles.reading.kind in (Kind.COUNTER, Kind.PLUVIOGRAPH):  # a counter passes through 999; a pen may dip below 0
        near = np.abs(numbers - pd.Series(values).ffill().to_numpy()) <= np.where(numbers < 0, 0, 0.02 * numbers)
        return np.where(near | ((numbers < 0) & (numbers > -1)), numbers, values)
    return values


def matches(cells: pd.Series, values: Sequence[str]) -> np.ndarray:
    """Return which cells hold one of the values. Case does not count; * and ? are wildcards; 1.0 equals 1.

    >>> matches(pd.Series(["A", None, "1.0", ",,N", "a"]), ["A", "1", ",,*"]).tolist()
    [True, False, True, True, True]
    """
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
    patterns = [value.replace("[", "[[]") if value.strip("*?") else re.sub("(.)", r"[\1]", value) for value in values]
    numbers = {to_number(value) for value in values}
    found = [
        any(fnmatch.fnmatchcase(word.casefold(), pattern.casefold()) for pattern in patterns)
        or any(to_number(word) == each for each in numbers)
        for word in (*map(to_text, distinct), "")
    ]
    return np.array(found)[codes]
