"""What the text in one table cell means."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import tr

MISSING_WORDS = [
    "", "NA", "na", "N/A", "n/a", "#N/A", "#N/D", "#NV", "NaN", "nan", "NAN", "NULL", "null", "None", "none",
    "-", "--", "---", "----", "–", "—", "?", ".", "M", "missing", "brak", "b.d.", "bd",
]  # fmt: skip
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_MISSING_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_FILL_VALUES = 1e9  # and above, such as the 1e20 of gridded data
_SUMMARY = re.compile(
    r"(?i)\s*((grand |sub)?totals?|sum|suma|summe|razem|og[oó][lł]em|[lł][aą]cznie|(ins)?gesamt\w*|mean|average"
    r"|[sś]rednia|mittel(wert)?)(\s(sum|total|rain\w*|opad\w+|roczna|\d{4}))?\s*(:|[\[(].*)?\s*"
)
_FORMULA_START = r"[=+\-@\t\r]|of:="


def column_key(header: str) -> str:
    """Return a header reduced to what identifies it: no case, accents, punctuation or unit in brackets.

    >>> column_key(" Wysokość opadu [mm]")
    'wysokosc_opadu'
    """
    bare = re.sub(r"[\[(].*?[\])]", "", header).casefold().replace("ł", "l")
    letters = "".join(char for char in unicodedata.normalize("NFKD", bare) if not unicodedata.combining(char))
    return re.sub(r"[\W_]+", "_", letters).strip("_")


def summary_rows(frame: pd.DataFrame) -> np.ndarray:
    """Return the rows that a spreadsheet's user added below the data: their first text is 'Total' or the like."""
    summary, seen = np.zeros((2, len(frame)), dtype=bool)
    for _, cells in frame.iloc[:, :4].items():
        filled = cells.notna().to_numpy()
        if cells.dtype.kind == "O":
            summary |= ~seen & cells.astype(str).str.fullmatch(_SUMMARY).to_numpy(dtype=bool)
        seen |= filled
    return summary


def to_numbers(cells: pd.Series, source: str, column: str) -> np.ndarray:
    """Return a column as floats, NaN where it is empty or says so. Its index gives the row numbers."""
    if cells.dtype.kind in "fiu":
        numbers = cells.to_numpy(dtype=float, na_value=np.nan)
        bad = np.isinf(numbers)
    else:
        codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
        words = [str(word).strip() for word in distinct]
        values = np.array([*map(to_number, words), np.nan])
        missing = {word.casefold() for word in MISSING_WORDS}
        unknown = np.r_[~np.isfinite(values[:-1]), False]
        unknown[unknown] = [words[at].casefold() not in missing for at in np.flatnonzero(unknown)]
        numbers, bad = values[codes], unknown[codes]
    if bad.any():
        row = int(bad.argmax())
        raise InputError(
            tr(
                "{name}, row {row}: '{value}' in column '{column}' is not a number. Correct it or leave it empty.",
                name=source, row=cells.index[row], value=cells.iloc[row], column=column,
            )
        )  # fmt: skip
    return numbers


def numbers_or_nan(cells: pd.Series) -> np.ndarray:
    """Return a column as floats, with NaN for every cell that is not a number."""
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(dtype=float, na_value=np.nan)
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
    return np.array([*(to_number(str(word).strip()) for word in distinct), np.nan])[codes]


def to_number(word: str) -> float:
    """Return the number that a cell spells, with a decimal point or comma; NaN if it is none."""
    if _PLAIN_NUMBER.fullmatch(word):
        return float(word)
    word = re.sub(r"(?<=\d)[\s'’](?=\d{3}(\D|$))", "", word).replace("−", "-")
    if "," in word and "." in word:  # the earlier of the two marks the thousands
        word = word.replace(min(",.", key=word.index), "")
    word = word.replace(",", ".")
    return float(word) if _PLAIN_NUMBER.fullmatch(word) else np.nan


def without_missing_codes(depth_mm: np.ndarray) -> np.ndarray:
    """Return the depths with NaN for negative values and for the runs of nines that mean 'no data'."""
    missing = depth_mm < 0
    large = depth_mm >= _MISSING_CODES[0]
    if large.any():
        missing |= np.isin(np.round(np.clip(depth_mm, 0, _FILL_VALUES), 2), (*_MISSING_CODES, _FILL_VALUES))
    return np.where(missing, np.nan, depth_mm)


def to_text(value: object) -> str:
    """Return a cell as text: empty for NULL, '7' for the number 7.0, and without the guard of `guard_formula`."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return re.sub(rf"^'(?={_FORMULA_START})|(?<=;)'(?=\"*[=+\-@])", "", str(value).strip())


def guard_formula(text: str) -> str:
    """Return the text in a form that a spreadsheet will not run. Plain numbers need no guard.

    >>> guard_formula("=SUM(A1)"), guard_formula("-1.5"), to_text(guard_formula("=SUM(A1)"))
    ("'=SUM(A1)", '-1.5', '=SUM(A1)')
    """
    return "'" + text if re.match(_FORMULA_START, text) and np.isnan(to_number(text)) else text
