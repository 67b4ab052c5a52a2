"""Times in a format that a layout spells out, such as DD.MM.YYYY hh:mm."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.text import tr
from .month_names import month_number
from .stamps import StampParser, digits_by_place, full_year

_SECONDS_BY_COUNT = {"unix": 1.0, "unix ms": 0.001}  # since 1970, in UTC
_LATEST_SECOND = 7e9  # in the year 2191
_STRFTIME = {"%Y": "YYYY", "%y": "YY", "%m": "MM", "%b": "MMM", "%B": "MMM", "%d": "DD", "%j": "DDD"}
_STRFTIME |= {"%H": "hh", "%I": "hh", "%M": "mm", "%S": "ss", "%p": "AM"}
# Polish and German spreadsheets write R and J for the year, T for the day and G for the hour.
_PART = re.compile(r"(?i)am/pm|[ap]m(?!m)|y+|r{2,}|j{2,}|m+|d+|t{2,}|h+|g{2,}|s+|\*|\s+|.", re.DOTALL)
_LETTERS = str.maketrans("rjtg", "yydh")
_FIELD_BY_PART = {"yyyy": "year", "yy": "short_year", "mmm": "month_name", "d": "day", "dd": "day"}
_FIELD_BY_PART |= {"ddd": "day_of_year", "h": "hour", "hh": "hour", "s": "second", "ss": "second"}
_DIGITS = {"year": 4, "short_year": 2, "day_of_year": 3, "minute_of_day": 4, "clock": 4}  # 2 for the other fields


class TimeFormat:
    """Reads the stamps of one format. As in a spreadsheet, MM is the minute after an hour and the month elsewhere.

    >>> [str(np.datetime64(int(TimeFormat(format).seconds(pd.Series([text]), StampParser("file"))[0]), "s"))
    ...  for format, text in [("YYYY DDD hhmm", "2024 60 5"), ("DD. MMM YYYY", "3. Juni 2024"), ("unix", "86400")]]
    ['2024-02-29T00:05:00', '2024-06-03T00:00:00', '1970-01-02T00:00:00']
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._seconds_per_count = _SECONDS_BY_COUNT.get(text.lower())
        self.pattern = re.compile(r"\d+(?:\.\d*)?" if self._seconds_per_count else _pattern(text), re.IGNORECASE)

    @property
    def has_day(self) -> bool:
        return bool(self._seconds_per_count) or not {"day", "day_of_year"}.isdisjoint(self.pattern.groupindex)

    @property
    def has_month(self) -> bool:
        names = {"month", "month_name", "day_of_year"}
        return bool(self._seconds_per_count) or not names.isdisjoint(self.pattern.groupindex)

    def seconds(self, texts: pd.Series, parser: StampParser) -> np.ndarray:
        """Return seconds since 1970. A month or a day that the format lacks is the first. `parser` names bad rows."""
        if self._seconds_per_count:
            seconds = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float) * self._seconds_per_count
            parser.refuse(texts, ~((seconds >= 0) & (seconds < _LATEST_SECOND)))
            parser.dates_only = False
            parser.zoned = True
            return np.round(seconds).astype(np.int64)
        found = self._numbers(texts, parser)
        parser.dates_only &= {"hour", "clock", "minute_of_day"}.isdisjoint(found)
        zero = np.zeros(len(texts), dtype=np.int64)
        year = found["year"] if "year" in found else full_year(found["short_year"])
        hour = found.get("hour", zero)
        minute = found.get("minute", zero)
        if "clock" in found:
            hour, minute = np.divmod(found["clock"], 100)
        if "minute_of_day" in found:
            hour, minute = np.divmod(found["minute_of_day"], 60)
        if "half" in found:
            parser.refuse(texts, hour > 12)
            hour = hour % 12 + 12 * found["half"]
        month = found.get("month", found.get("month_name", zero + 1))
        seconds = parser.combine(
            texts, year, month, found.get("day", zero + 1), hour, minute, found.get("second", zero)
        )
        if "day_of_year" not in found:
            return seconds
        is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
        parser.refuse(texts, (found["day_of_year"] < 1) | (found["day_of_year"] > 365 + is_leap))
        return seconds + 86_400 * (found["day_of_year"].astype(np.int64) - 1)

    def _numbers(self, texts: pd.Series, parser: StampParser) -> dict[str, np.ndarray]:
        first = self.pattern.fullmatch(texts.iloc[0])
        if first and {"half", "month_name"}.isdisjoint(self.pattern.groupindex):
            quick = digits_by_place(texts, first, list(self.pattern.groupindex))
            if quick is not None:
                return quick
        parts = texts.str.extract(rf"^\s*{self.pattern.pattern}\s*$", flags=re.IGNORECASE)
        parser.refuse(texts, parts.isna().any(axis=1).to_numpy())
        words = {"half": lambda text: text.lower() == "pm", "month_name": month_number}
        return {name: cells.map(words.get(name, int)).to_numpy(dtype=np.int64) for name, cells in parts.items()}


def _pattern(text: str) -> str:
    """Return a regular expression with a named group for each field of the format."""
    parts = _PART.findall("".join(_STRFTIME.get(piece, piece) for piece in re.split("(%.)", text.strip())))
    fields: list[str] = []  # of each part; empty for literal text
    for part in parts:
        fields.append(_field(part, text, next((each for each in reversed(fields) if each), "")))
    for at in reversed(range(len(parts) - 1)):
        alone = not any(fields[max(at - 1, 0) : at] + fields[at + 2 : at + 3])
        if fields[at : at + 2] == ["hour", "minute"] and alone:  # loggers write 00:05 as 5
            fields[at : at + 2] = ["clock"]
            del parts[at + 1]
    named = [each for each in fields if each]
    if len(set(named)) < len(named) or {"year", "short_year"}.isdisjoint(named) or parts.count("*") > 2:
        raise _not_a_format(text)
    pieces = []
    for at, (part, name) in enumerate(zip(parts, fields)):
        touches = any(
            each and each not in ("month_name", "half")
            for each in fields[max(at - 1, 0) : at] + fields[at + 1 : at + 2]
        )
        digits = _DIGITS.get(name, 2)
        if not name:
            pieces.append(r"\s+" if part.isspace() else ".*?" if part == "*" else re.escape(part))
        elif name in ("month_name", "half"):
            pieces.append(r"(?P<half>[ap]m)" if name == "half" else r"(?P<month_name>[^\W\d_]{1,12})\.?")
        else:
            pieces.append(f"(?P<{name}>[0-9]{{{digits if touches or name == 'year' else 1},{digits}}})")
            pieces.append(r"(?:[.,][0-9]+)?" if name == "second" else "")
    return "".join(pieces)


def _field(part: str, text: str, field_before: str) -> str:
    letters = part.lower().translate(_LETTERS) if len(part) > 1 else part.lower()
    if letters in ("am", "pm", "am/pm"):
        return "half"
    if letters in ("m", "mm"):
        return (
            "minute"
            if field_before == "hour" and (part.islower() or ":" in text or text.upper().count("MM") > 1)
            else "month"
        )
    if letters == "mmmm":
        return "minute_of_day" if part.islower() else "month_name"
    if letters in _FIELD_BY_PART:
        return _FIELD_BY_PART[letters]
    if part[0].lower() in "ymdhs" or (len(part) > 1 and part.isalpha()):
        raise _not_a_format(text)
    return ""


def _not_a_format(text: str) -> InputError:
    return InputError(
        tr(
            "'{text}' is not a time format. Write one like DD.MM.YYYY hh:mm, with the year and each other part once.",
            text=text,
        )
    )
