"""Dates and times in text, without ever guessing between day and month."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import tr
from .settings import DateOrder

_TIME = (
    r"(?:(?:T|,?\s+)(?P<hour>\d{1,2})(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?P<half>[AaPp][Mm])?\s*(?P<zone>Z|UTC|[+-]\d\d(?::?\d\d)?)?)?"
)
_DATE = r"(?P<a>\d{4}|\d{1,2})(?P<mark>[-./])(?P<b>\d{1,2})(?P=mark)(?P<c>\d{4}|\d{1,2})"
_SPELLINGS = (
    re.compile(_DATE + _TIME),
    re.compile(r"(?P<a>[12]\d{3})(?P<mark>)(?P<b>[01]\d)(?P<c>[0-3]\d)" + _TIME.replace(r"\s+)", r"\s*)", 1)),
)
_FIRST_YEAR, _LAST_YEAR = 1700, 2200
_SECONDS_PER_DAY = 86_400


def is_stamp(text: str) -> bool:
    return any(spelling.fullmatch(text) for spelling in _SPELLINGS)


def is_clock_time(text: str) -> bool:
    return re.fullmatch(r"\d{1,2}:\d\d(:\d\d)?\s*([AaPp][Mm])?", text) is not None


@dataclass
class StampParser:
    """Parses one file's stamps, chunk by chunk. It remembers the order of day and month once it is plain."""

    source: str
    order: DateOrder = DateOrder.AUTOMATIC
    dates_only: bool = True  # so far, no stamp had a time of day

    def seconds(self, texts: pd.Series) -> np.ndarray:
        """Seconds since 1970; in UTC where the stamps carry an offset. The index gives the row numbers."""
        quick = self._iso_seconds(texts)
        return self._spelled_seconds(texts.str.strip()) if quick is None else quick

    def _iso_seconds(self, texts: pd.Series) -> np.ndarray | None:
        """The quick way, for stamps that all have one ISO 8601 shape."""
        first = texts.iloc[0]
        if not re.fullmatch(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?", first):
            return None
        try:
            letters = texts.to_numpy().astype(f"S{len(first) + 1}").view(np.uint8).reshape(len(texts), -1)
        except UnicodeError:
            return None
        is_digit = letters[0] - np.uint8(48) < 10
        digits = letters.T[is_digit] - np.uint8(48)
        if digits.max() > 9 or (letters[:, ~is_digit] != letters[0, ~is_digit]).any():
            return None
        pairs = [*(digits[::2] * np.uint8(10) + digits[1::2]).astype(np.int32), 0, 0, 0]
        self.dates_only &= len(first) == 10
        return self._combine(texts, pairs[0] * 100 + pairs[1], *pairs[2:7])

    def _spelled_seconds(self, texts: pd.Series) -> np.ndarray:
        spelling = next((each for each in _SPELLINGS if each.fullmatch(texts.iloc[0])), _SPELLINGS[0])
        parts = texts.str.extract(f"^{spelling.pattern}$")
        self._refuse(texts, parts["a"].isna().to_numpy())
        self.dates_only &= bool(parts["hour"].isna().all())
        a, b, c, hour, minute = (
            parts[name].fillna("0").to_numpy().astype(np.int64) for name in ("a", "b", "c", "hour", "minute")
        )
        second = np.round(parts["second"].fillna("0").str.replace(",", ".").to_numpy().astype(float)).astype(np.int64)
        half = parts["half"].fillna("").str.lower().to_numpy()
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
        year_first = a > 99
        day, month = c.copy(), b.copy()
        if not year_first.all():
            late = ~year_first
            day_first = self._day_first(texts[late], a[late], b[late], parts["mark"][late].iloc[0])
            day[late], month[late] = (a[late], b[late]) if day_first else (b[late], a[late])
        year = np.where(year_first, a, np.where(c > 99, c, c + np.where(c < 50, 2000, 1900)))
        zones, distinct = pd.factorize(parts["zone"].fillna("Z"))
        return (
            self._combine(texts, year, month, day, hour, minute, second) - np.array([*map(_offset_s, distinct)])[zones]
        )

    def _day_first(self, texts: pd.Series, a: np.ndarray, b: np.ndarray, mark: str) -> bool:
        if self.order is DateOrder.AUTOMATIC:
            if mark == "." or a.max() > 12:  # dotted dates begin with the day wherever they are used
                self.order = DateOrder.DAY_FIRST
            elif b.max() > 12:
                self.order = DateOrder.MONTH_FIRST
            else:
                raise InputError(
                    tr(
                        "{name}, row {row}: '{value}' could begin with the day or the month, and the rows after it "
                        "do not tell. Set 'Order of day and month' (DATE_ORDER).",
                        name=self.source,
                        row=texts.index[0],
                        value=texts.iloc[0],
                    )
                )
        return self.order is DateOrder.DAY_FIRST

    def _combine(self, texts: pd.Series, *fields: np.ndarray) -> np.ndarray:
        year, month, day, hour, minute, second = fields
        self._refuse(texts, (year < _FIRST_YEAR) | (year > _LAST_YEAR) | (month < 1) | (month > 12))
        months = (year - 1970) * 12 + month - 1
        first = int(months.min())
        starts = np.arange(first, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        clock = hour * 3600 + minute * 60 + second  # 24:00 is the end of its day
        bad_day = (day < 1) | (day > np.diff(starts)[months - first])
        self._refuse(texts, bad_day | (clock > _SECONDS_PER_DAY) | (minute > 59) | (second > 60))
        return (starts[months - first] + day - 1) * _SECONDS_PER_DAY + clock

    def _refuse(self, texts: pd.Series, bad: np.ndarray) -> None:
        if bad.any():
            row = int(bad.argmax())
            raise InputError(
                tr(
                    "{name}, row {row}: '{value}' is not a date and time. Write it like 2024-06-30 14:05.",
                    name=self.source,
                    row=texts.index[row],
                    value=texts.iloc[row],
                )
            )


def _offset_s(zone: str) -> int:
    if zone[0] not in "+-":
        return 0
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(zone[0] + "1") * (int(digits[:2]) * 3600 + int(digits[2:]) * 60)
