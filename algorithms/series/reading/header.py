"""Where the data begin in a plain series file, and which line is their header."""

from __future__ import annotations

import re

from ...tables.delimited import DelimitedFile
from ...tables.measures import is_unit_row
from ...tables.values import column_key
from ..layout import Across
from .across import day_columns, month_columns
from .stamps import is_clock_time, is_serial, is_stamp

_TIME_NAME = re.compile(r"(date|time|datetime|timestamp|data|czas|datum|zeit|zeitpunkt|zeitstempel|termin)(_\w+)?")
_HOUR_NAME = "hour|hr|hh|godzina|godz|stunde|std"
CLOCK_NAME = re.compile(rf"({_HOUR_NAME}|time|czas|zeit|uhrzeit|hhmm)(_utc)?")
CALENDAR_NAMES = (
    "year|yr|yyyy|rok|jahr",
    "month|mon|mo|miesiac|monat",
    "day|dd|dy|dzien|tag",
    CLOCK_NAME.pattern,
    "minutes?|min|minuta",
    "seconds?|sec|sekund[ae]",
)
_FIRST_LINES = 900


def first_data_line(file: DelimitedFile) -> int | None:
    """Return the line at which the data begin: the first of three dated ones in a row, unlike a date in a preamble."""
    filled = [number for number, line in enumerate(file.lines[:_FIRST_LINES]) if any(line)]
    dated: list[bool] = []
    header = None
    for position, number in enumerate(filled):
        line = file.lines[number]
        below = next(
            (file.lines[each] for each in filled[position + 1 : position + 3] if not is_unit_row(file.lines[each])), []
        )
        if _dates_by_header(line, below):
            return next(each for each in filled[position + 1 :] if file.lines[each] is below)
        dated.append(_is_dated(line))
        if dated[-3:] == [True] * 3:
            # Lines such as 'Serviced;2019-01-01' are still the preamble if the first header is yet to come.
            if header is None and not is_stamp(line[0]):
                header = next((each for each in filled if _is_time_header(file.lines[each])), -1)
            if header is None or header < number:
                break
    else:
        if not any(dated[-3:]):
            return None
    position = max(each for each, is_dated in enumerate(dated) if is_dated)
    while position > 0 and (dated[position - 1] or _is_damaged_stamp(file.lines[filled[position - 1]][0])):
        position -= 1  # a damaged stamp among the first rows must be refused by its row, not taken for a header
    return filled[position]


def _is_dated(line: list[str]) -> bool:
    # Station ids such as 20100101 look like dates, so a line that begins with 'date' is a header.
    return (
        not line[0].startswith("#")
        and not _TIME_NAME.fullmatch(column_key(line[0]))
        and any(map(is_stamp, line[:6] + line[-1:]))
    )


def _is_time_header(line: list[str]) -> bool:
    return any(_TIME_NAME.fullmatch(column_key(cell)) for cell in line[:2]) and not any(map(is_stamp, line[1:3]))


def _is_damaged_stamp(cell: str) -> bool:
    return re.match(r"\d+[-./]\d+[-./]\d", cell) is not None


def _dates_by_header(header: list[str], row: list[str]) -> bool:
    """Return whether the header names columns of dates that are bare numbers in this row."""
    table = calendar_across(header)
    calendar = table[1] if table else calendar_columns(header[:20])
    if calendar:
        return len(row) > max(calendar) and row[calendar[0]].isdigit()
    return bool(serial_columns(header[:6], row)) and not any(is_stamp(cell) and not cell.isdigit() for cell in row[:6])


def calendar_columns(header: list[str]) -> list[int]:
    """Return the columns of the year, month, day, and any of hour, minute and second; none without the first three."""
    keys = [column_key(cell) for cell in header]
    found = list[int]()
    for number, names in enumerate(CALENDAR_NAMES):
        # 'MM' is the month beside 'YYYY', and the minute after 'HH'.
        spelled = f"{names}|mm" if number in (1, 4) and keys[found[-1]] in ("yyyy", "hh") else names
        column = next((at for at, key in enumerate(keys) if at not in found and re.fullmatch(spelled, key)), None)
        if column is None:
            break
        found.append(column)
    return found if len(found) >= 3 else []


def calendar_across(header: list[str]) -> tuple[Across, tuple[int, ...], tuple[int, ...]] | None:
    """Return, for a table with the days or the months across, which it is, its two date columns and its depths."""
    if not 14 <= len(header) <= 200:
        return None
    keys = [column_key(cell) for cell in header[:10]]
    year, month, day = (
        next((at for at, key in enumerate(keys) if re.fullmatch(names, key)), None) for names in CALENDAR_NAMES[:3]
    )
    if year is not None and month is not None and day is None and (days := day_columns(header)):
        return Across.DAYS, (year, month), tuple(days)
    if year is not None and day is not None and month is None and (months := month_columns(header)):
        return Across.MONTHS, (year, day), tuple(months)
    return None


def serial_columns(header: list[str], row: list[str]) -> list[int]:
    return [
        at
        for at, (name, cell) in enumerate(zip(header, row))
        if is_serial(cell) and _TIME_NAME.fullmatch(column_key(name))
    ]


def header_of(
    file: DelimitedFile, first_line: int, asked: int | None = None
) -> tuple[int | None, list[str], list[str]]:
    """Return the header's line, its cells and the row of units under it. Without a header: None, and empty cells.

    `asked` is the header's line as a layout gives it: counted from 1, and 0 for none.
    """
    row = file.lines[first_line]
    used = max(column for column, cell in enumerate(row) if cell) + 1
    above = [number for number, line in enumerate(file.lines[:first_line]) if any(line) and asked != 0]
    units: list[str] = []
    while len(above) > 1 and is_unit_row(file.lines[above[-1]]) and above[-1] + 1 != asked:
        line = file.lines[above.pop()]
        units = units if all(re.fullmatch("[-=]*", cell) for cell in line) else line
    if asked:
        between = (file.lines[number] for number in above if number >= asked)
        units = units or next((line for line in between if is_unit_row(line)), [])
        above = [asked - 1]
    header = list(file.lines[above[-1]]) if above else []
    if file.delimiter == " ":
        header = [cell for cell in re.findall(r"\S+(?: [\[(][^\])]*[\])])?", " ".join(header)) if cell != "#"]
        if header and len(header) == len(row) - 1 and is_clock_time(row[1]):
            header = [header[0], *header]  # the blank inside the stamp split it in two
        units = [""] * (len(header) - len(units)) + units
    is_title = len(header) != len(row) and all(re.fullmatch(r"-?[\d.]+", cell) for cell in header[:2])  # id, latitude
    is_header = (any(header[1:]) or len(row) == 1) and not is_title
    if not header or not asked and (not is_header or (header[0].startswith("#") and len(header) != len(row))):
        return None, [""] * max(used, min(len(row), 2)), []
    return above[-1], header, units
