"""A published duration x frequency table, in any of its usual arrangements, as one row for each value."""

from __future__ import annotations

import math
import re

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import listing, tr
from ..base.units import LONGEST_DURATION_MIN
from ..tables.measures import minutes_of
from ..tables.table import Table
from ..tables.values import column_key
from .model import ESTIMATE
from .settings import Probability

DURATION_NAMES = ("duration_min", "duration", "czas_trwania", "czas", "dauerstufe", "dauer", "t", "d")
FREQUENCY_NAMES = (
    "frequency_years",
    "frequency",
    "czestosc",
    "return_period",
    "wiederkehrzeit",
    "prawdopodobienstwo",
    "c",
    "p",
)
COLUMN_OF_SURFACE = {ESTIMATE: "depth_mm", "q1": "q1_mm", "q3": "q3_mm", "lower": "lower_mm", "upper": "upper_mm"}

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_MINUTES = {"": 1, "min": 1, "h": 60, "godz": 60, "std": 60, "d": 1440}
_DURATION = re.compile(rf"(?:[td] ?=? ?)?{_NUMBER} ?(min|h|godz|std|d|)[a-z]*\.?")
_YEARS = re.compile(rf"(?:[tc]n?|hn|rn)?[ _=]*{_NUMBER} ?(?:a|y|yrs?|years?|lata?|rok|jahre?)?")
_PERCENT = re.compile(rf"(?:p[ _=]*{_NUMBER} ?%?|{_NUMBER} ?%)")


def long_form(table: Table, probability: Probability, place_columns: list[str]) -> pd.DataFrame:
    """Columns `row` (a position in the table), `duration`, `frequency`, and one for each surface that is given."""
    first = str(table.frame.columns[0])
    duration_column, frequency_column = table.find(*DURATION_NAMES), table.find(*FREQUENCY_NAMES)
    if duration_column and frequency_column:
        frame = pd.DataFrame(
            {
                "duration": _durations(table, duration_column),
                "frequency": _frequencies(table, frequency_column, probability),
            }
        )
        table.require("depth_mm")
        values = {surface: table.numbers(table.find(column)) for surface, column in COLUMN_OF_SURFACE.items()}
        return frame.assign(
            row=frame.index,
            **{name: each for name, each in values.items() if name == ESTIMATE or not np.isnan(each).all()},
        )
    if not duration_column and not frequency_column:  # a corner cell such as "D \ T"
        if first in place_columns:
            table.require(*DURATION_NAMES)
        duration_column = first
    key = duration_column or str(frequency_column)
    headers = [str(header) for header in table.frame.columns if header != key and header not in place_columns]
    if duration_column:
        _require_orientation(table, key, headers)
        across = {header: _frequency(header.casefold(), probability, table.name) for header in headers}
        down = _durations(table, key)
    else:
        across = {
            header: _duration(header.casefold(), minutes_of(table.units.get(header, "")) or 1) for header in headers
        }
        down = _frequencies(table, key, probability)
    unread = [header for header, value in across.items() if math.isnan(value) and re.search(r"\d", header)]
    parts = [
        pd.DataFrame(
            {
                "row": range(len(down)),
                "duration" if duration_column else "frequency": down,
                "frequency" if duration_column else "duration": value,
                ESTIMATE: table.numbers(table.require(header)),
            }
        )
        for header, value in across.items()
        if not math.isnan(value)
    ]
    if unread or not parts:
        raise InputError(
            tr(
                "{name}: these headers name no frequency (like T10, C=10 or 10%) or duration (like 15 or 2 h): "
                "{columns}.",
                name=table.name,
                columns=listing(unread or headers),
            )
        )
    return pd.concat(parts, ignore_index=True)


def _require_orientation(table: Table, corner: str, headers: list[str]) -> None:
    """With bare numbers both ways, only the corner says that durations run down. A capital T is used for either."""
    word = re.split(r"[\\/]", corner)[0].strip()
    named = (column_key(word) in DURATION_NAMES and not re.match(r"T\b", word)) or _unit_min(table, corner, word)
    labelled = any(re.search(r"\d", header) and not re.fullmatch(_NUMBER, header) for header in headers) or any(
        re.search(r"(?i)\d ?(min|h|godz|std|d)", text) for text in set(table.texts(corner))
    )
    if not named and not labelled:
        raise InputError(
            tr(
                "{name}: the corner '{corner}' does not say whether the first column holds durations or frequencies. "
                "Name it duration_min or frequency_years.",
                name=table.name,
                corner=corner,
            )
        )


def _unit_min(table: Table, column: str, header: str) -> float | None:
    """The unit of time in the row of units, or in the header after its first word."""
    words = [table.units.get(column, ""), *re.findall(r"[\[(_ ,](?!D\b)([^\W_]+)", header)]
    return next(filter(None, map(minutes_of, words)), None)


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _duration(text: str, unit_min: float = 1) -> float:
    found = _DURATION.fullmatch(text)
    if not found or (not found[2] and re.search(r"[a-z]\.?$", text)):
        return math.nan
    minutes = round(_number(found[1]) * (_MINUTES[found[2]] if found[2] else unit_min), 6)
    return minutes if minutes.is_integer() and 0 < minutes <= LONGEST_DURATION_MIN else math.nan


def _durations(table: Table, column: str) -> np.ndarray:
    unit_min = _unit_min(table, column, column) or 1
    codes, distinct = pd.factorize(table.texts(column))
    durations = np.array([_duration(text.casefold(), unit_min) for text in distinct])[codes]
    table.refuse(np.isnan(durations), column, tr("is not a duration in whole minutes, such as 15 or 2 h"))
    return durations


def _frequency(text: str, probability: Probability, source: str) -> float:
    percent = _PERCENT.fullmatch(text)
    if not percent:
        years = _YEARS.fullmatch(text)
        return (years and _number(years[1])) or math.nan
    share = _number(percent[1] or percent[2]) / 100
    if probability is Probability.NOT_STATED:
        raise InputError(
            tr(
                "{name} gives probabilities ('{value}'). Set 'Probabilities mean' (PROBABILITY): PANDa's are 1/C, "
                "while those from annual maxima, as in PMAXTP, are the chance in a year.",
                name=source,
                value=text,
            )
        )
    if not 0 < share <= 1 or (share == 1 and probability is Probability.ANNUAL):
        return math.nan
    return round(1 / share if probability is Probability.RATE else -1 / math.log1p(-share), 4)


def _frequencies(table: Table, column: str, probability: Probability) -> np.ndarray:
    in_percent = "%" in column or column == table.find("p", "prawdopodobienstwo")
    codes, distinct = pd.factorize(table.texts(column))
    texts = (text.rstrip(" %") + "%" if in_percent else text for text in distinct)
    frequencies = np.array([_frequency(text.casefold(), probability, table.name) for text in texts])[codes]
    table.refuse(np.isnan(frequencies), column, tr("is not a frequency in years or a probability in percent"))
    return frequencies
