"""Dates and times in text, without ever guessing between day and month."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.text import tr
from ...tables.values import to_text
from ..settings import DateOrder
from .month_names import in_figures

_TIME = (
    r"(?:(?:T|,?\s+)(?P<hour>\d{1,2})(?:[:.]?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?P<half>[AaPp][Mm])?\s*(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?)?"
)
_DATE = r"(?P<a>\d{4}|\d{1,2})(?P<mark>[-./])(?P<b>\d{1,2})(?P=mark)(?P<c>\d{4}|\d{1,2})"
_SPELLINGS = (
    re.compile(_DATE + _TIME),
    re.compile(r"(?P<a>[12]\d{3})(?P<mark>)(?P<b>[01]\d)(?P<c>[0-3]\d)" + _TIME.replace(r"\s+)", r"\s*)", 1)),
)
_FIRST_YEAR = 1700
_LAST_YEAR = 2200
_SECONDS_PER_DAY = 86_400
_FIELDS = ("a", "b", "c", "hour", "minute", "second")
_SERIAL = r"[1-7]\d{4}([.,]\d+)?"  # days since 1899-12-30, as spreadsheets count them: 1927 to 2119
_SERIAL_1970 = 25_569


def is_stamp(text: str) -> bool:
    return len(text) < 60 and any(spelling.fullmatch(in_figures(text)) for spelling in _SPELLINGS)


def is_serial(text: str) -> bool:
    return re.fullmatch(_SERIAL, text) is not None


def is_clock_time(text: str) -> bool:
    return re.fullmatch(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([AaPp][Mm])?", text) is not None


class BadStamps(InputError):
    """Some texts are not times. `bad` marks them, for a reader that can do without them."""

    def __init__(self, message: str, bad: np.ndarray) -> None:
        super().__init__(message)
        self.bad = bad


@dataclass
class StampParser:
    """Parses one file's stamps, chunk by chunk. It remembers the order of day and month once it is plain."""

    source: str
    order: DateOrder = DateOrder.AUTOMATIC
    dates_only: bool = True  # so far, no stamp had a time of day
    needed_order: bool = False  # so far, some date did not begin with its year
    zoned: bool | None = None  # whether the stamps carry their offset from UTC; None before the first

    def seconds(self, texts: pd.Series) -> np.ndarray:
        """Return seconds since 1970; in UTC where the stamps carry an offset. The index gives the row numbers."""
        quick = self._same_shape_seconds(texts)
        if quick is not None:
            return quick
        texts = texts.str.strip()
        return self._serial_seconds(texts) if is_serial(_typical(texts)) else self._spelled_seconds(texts)

    def from_fields(self, cells: pd.DataFrame, *fields: np.ndarray) -> np.ndarray:
        """Return the seconds of year, month and day, and any of hour, minute and second.

        `cells` serve to name a bad row.
        """
        self.refuse(cells, ~np.all([(each == np.round(each)) & (each >= 0) & (each < 1e4) for each in fields], axis=0))
        whole = [each.astype(np.int64) for each in (*fields, *np.zeros((3, len(cells))))]
        return self.combine(cells, *whole[:6])

    def _same_shape_seconds(self, texts: pd.Series) -> np.ndarray | None:
        """Return the seconds quickly, if all stamps have their digits in the same places; otherwise None."""
        first = texts.iloc[0]
        found = next(filter(None, (spelling.fullmatch(first) for spelling in _SPELLINGS)), None)
        if found is None or found["half"] or found["zone"] not in (None, "Z") or len(found["second"] or "") > 2:
            return None
        numbers = digits_by_place(texts, found, _FIELDS)
        if numbers is None:
            return None
        self.dates_only &= found["hour"] is None
        self._note_zones(texts, np.full(1, found["zone"] is not None))
        a, b, c, *clock = numbers.values()
        return self.combine(texts, *self._date(texts, a, b, c, found["mark"]), *clock)

    def _serial_seconds(self, texts: pd.Series) -> np.ndarray:
        self.refuse(texts, ~texts.str.fullmatch(_SERIAL).to_numpy(dtype=bool))
        seconds = (texts.str.replace(",", ".").to_numpy().astype(float) - _SERIAL_1970) * _SECONDS_PER_DAY
        self.dates_only &= bool((seconds % _SECONDS_PER_DAY == 0).all())
        minutes = np.round(seconds / 60) * 60
        rounding_s = _SECONDS_PER_DAY / 10.0 ** min(max(texts.str.len().max() - 6, 0), 9)  # of the last digit written
        return np.where(np.abs(seconds - minutes) <= rounding_s, minutes, np.round(seconds)).astype(np.int64)

    def _spelled_seconds(self, texts: pd.Series) -> np.ndarray:
        typical = _typical(texts)
        figures = texts if in_figures(typical) == typical else texts.map(in_figures)
        spelling = next((each for each in _SPELLINGS if each.fullmatch(in_figures(typical))), _SPELLINGS[0])
        parts = figures.str.extract(f"^{spelling.pattern}$", flags=re.ASCII)
        self.refuse(texts, parts["a"].isna().to_numpy())
        self.dates_only &= bool(parts["hour"].isna().all())
        self._note_zones(texts, parts["zone"].notna().to_numpy())
        a, b, c, hour, minute = (parts[name].fillna("0").to_numpy().astype(np.int64) for name in _FIELDS[:5])
        second = np.round(parts["second"].fillna("0").str.replace(",", ".").to_numpy().astype(float)).astype(np.int64)
        half = parts["half"].fillna("").str.lower().to_numpy()
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
        date = self._date(texts, a, b, c, parts["mark"].iloc[int((a < 100).argmax())])
        zones, distinct = pd.factorize(parts["zone"].fillna("Z"))
        return self.combine(texts, *date, hour, minute, second) - np.array([*map(offset_s, distinct)])[zones]

    def _note_zones(self, texts: pd.Series, zoned: np.ndarray) -> None:
        self.zoned = bool(zoned[0]) if self.zoned is None else self.zoned
        if (zoned != self.zoned).any():
            raise InputError(
                tr(
                    "{name}, row {row}: some stamps carry an offset from UTC and others do not. Write them all alike.",
                    name=self.source,
                    row=texts.index[(zoned != self.zoned).argmax()],
                )
            )

    def _date(self, texts: pd.Series, a: np.ndarray, b: np.ndarray, c: np.ndarray, mark: str) -> list[np.ndarray]:
        """Return the year, month and day, from a date's three numbers as they are written."""
        late = a < 100  # the year does not plainly come first
        if not late.any():
            return [a, b, c]
        self.needed_order = True
        if self.order is DateOrder.YEAR_FIRST:
            return [full_year(a), b, c]
        # In 24-06-30 the last number may be the day. A record's year changes more seldom than its other numbers.
        changes = [np.count_nonzero(np.diff(each[late])) for each in (a, b, c)]
        if self.order is DateOrder.AUTOMATIC and c[late].max() <= 31 and changes[2] > max(changes[:2]):
            raise self._doubt(texts[late])
        day_first = self._day_first(texts[late], a[late], b[late], mark)
        day, month = (a, b) if day_first else (b, a)
        return [np.where(late, full_year(c), a), np.where(late, month, b), np.where(late, day, c)]

    def _doubt(self, texts: pd.Series) -> InputError:
        return InputError(
            tr(
                "{name}, row {row}: '{value}' could begin with the day or the month, and the rows after it "
                "do not tell. Set 'Order of day and month' (DATE_ORDER).",
                name=self.source,
                row=texts.index[0],
                value=texts.iloc[0],
            )
        )

    def _day_first(self, texts: pd.Series, a: np.ndarray, b: np.ndarray, mark: str) -> bool:
        if self.order is DateOrder.AUTOMATIC:
            if mark == "." or np.count_nonzero(a > 12) > np.count_nonzero(
                b > 12
            ):  # dotted dates begin with the day wherever they are used
                self.order = DateOrder.DAY_FIRST
            elif b.max() > 12:
                self.order = DateOrder.MONTH_FIRST
            else:
                raise self._doubt(texts)
        return self.order is DateOrder.DAY_FIRST

    def combine(self, texts: pd.Series, *fields: np.ndarray) -> np.ndarray:
        """Return the seconds since 1970 of a year, month, day, hour, minute and second."""
        year, month, day, hour, minute, second = fields
        self.refuse(texts, (year < _FIRST_YEAR) | (year > _LAST_YEAR) | (month < 1) | (month > 12))
        months = (year - 1970) * 12 + month - 1
        first = int(months.min())
        starts = np.arange(first, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        clock = hour * 3600 + minute * 60 + second  # 24:00 is the end of its day
        bad_day = (day < 1) | (day > np.diff(starts)[months - first])
        self.refuse(texts, bad_day | (clock > _SECONDS_PER_DAY) | (minute > 59) | (second > 60))
        return (starts[months - first] + day - 1) * _SECONDS_PER_DAY + clock

    def refuse(self, texts: pd.Series, bad: np.ndarray) -> None:
        if bad.any():
            row = int(bad.argmax())
            message = tr(
                "{name}, row {row}: '{value}' is not a date and time. Write it like 2024-06-30 14:05.",
                name=self.source,
                row=texts.index[row],
                value=" ".join(map(to_text, np.atleast_1d(texts.iloc[row]))),
            )
            raise BadStamps(message, bad)


def _typical(texts: pd.Series) -> str:
    """Return a text that shows how the column is spelled: the first that is a time, since notes may come before it."""
    return str(next((text for text in texts.iloc[:200] if is_stamp(text) or is_serial(text)), texts.iloc[0]))


def digits_by_place(texts: pd.Series, first: re.Match[str], groups: Sequence[str]) -> dict[str, np.ndarray] | None:
    """Return the number in each named group, if all texts have their digits in the places where the first has them.

    That is many times quicker than matching each text. A group that did not take part in the match gives 0.
    """
    try:
        letters = texts.to_numpy().astype(f"S{len(first.string) + 1}").view(np.uint8).reshape(len(texts), -1)
    except UnicodeError:
        return None
    is_digit = letters[0] - np.uint8(48) < 10
    digits = letters.T[is_digit] - np.uint8(48)
    if digits.max() > 9 or (letters[:, ~is_digit] != letters[0, ~is_digit]).any():
        return None
    place = np.cumsum(is_digit) - 1
    numbers = {name: np.zeros(len(texts), dtype=np.int32) for name in groups}
    for name, value in numbers.items():
        for position in range(*first.span(name)):
            value *= 10
            value += digits[place[position]]
    return numbers


def full_year(year: np.ndarray) -> np.ndarray:
    """Return the years in full. One of two digits is the latest such year that has begun."""
    now = datetime.date.today().year
    return np.where(year > 99, year, now - (now - year) % 100)


def offset_s(zone: str) -> int:
    """Return a zone's offset from UTC, in seconds.

    >>> offset_s("GMT-03:30"), offset_s("+1"), offset_s("Z")
    (-12600, 3600, 0)
    """
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    return int(found[1] + "1") * (int(found[2]) * 3600 + int(found[3] or 0) * 60) if found else 0
