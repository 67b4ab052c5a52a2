"""Dates that name their month, in English, Polish or German, or in Roman numerals."""

from __future__ import annotations

import functools
import re

from ...tables.values import column_key

_MONTHS = (
    "jan(uary?)?|jae?n(ner)?|sty(czen|cznia)?|i",
    "feb(ruary?)?|lut(y|ego)?|ii",
    "mar(ch|z|zec|ca)?|maerz|mrz|iii",
    "apr(il)?|kwi(ecien|etnia)?|iv",
    "may|mai|maja?|v",
    "jun[ei]?|cze(rwiec|rwca)?|vi",
    "jul[yi]?|lip(iec|ca)?|vii",
    "aug(ust)?|sie(rpien|rpnia)?|viii",
    "sep(t|tember)?|wrz(esien|esnia)?|ix",
    "o[ck]t(ober)?|paz(dziernika?)?|x",
    "nov(ember)?|lis(topada?)?|xi",
    "de[cz](ember)?|gru(dzien|dnia)?|xii",
)
_WORD = r"(?P<month>[^\W\d_]{1,12})\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])(?: ?r\.)?"
_WEEKDAY = r"(?:[^\W\d_]{2,12}\.?,? )??"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>\d{{4}})[-/ ]{_WORD}[-/ ]{_DAY}",
        rf"{_WEEKDAY}{_DAY}[-/ ]?{_WORD}[-/, ]{{0,2}}{_YEAR}",
        rf"{_WEEKDAY}{_WORD}[-/ ]{_DAY}[-/, ]{{1,2}}{_YEAR}",
    )
]


def in_figures(text: str) -> str:
    """Return the stamp with its date in figures, if it names the month; otherwise as it is.

    >>> [in_figures(text) for text in ("5 października 2024 r. 14:05", "Sat, Oct 5th, 2024", "05-Okt-24", "5 X 2024")]
    ['2024-10-5 14:05', '2024-10-5', '05.10.24', '2024-10-5']
    """
    for spelling in _SPELLINGS:
        found = spelling.match(text)
        if found and (month := month_number(found["month"])):
            day, year = found["day"], found["year"]
            return (f"{year}-{month}-{day}" if len(year) == 4 else f"{day}.{month}.{year}") + text[found.end() :]
    return text


@functools.lru_cache(maxsize=256)
def month_number(word: str) -> int:
    """Return the number of the month that the word names, or 0."""
    return next((number for number, names in enumerate(_MONTHS, 1) if re.fullmatch(names, column_key(word))), 0)
