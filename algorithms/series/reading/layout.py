"""Where the header, the times, the station and the depths are in a plain series file."""

from __future__ import annotations

import re

from ...base.errors import InputError
from ...base.text import listing, tr
from ...tables.delimited import DelimitedFile
from ...tables.measures import is_unit_row, split_unit
from ...tables.values import column_key
from .meaning import COUNTS, CUMULATIVE, has_word, words_of
from .stamps import is_clock_time, is_serial, is_stamp

_TIME_NAME = re.compile(r"(date|time|datetime|timestamp|data|czas|datum|zeit|zeitpunkt|zeitstempel|termin)(_\w+)?")
_HOUR_NAME = "hour|hr|hh|godzina|godz|stunde|std"
_CLOCK_NAME = re.compile(rf"({_HOUR_NAME}|time|czas|zeit|uhrzeit|hhmm)(_utc)?")
_CALENDAR_NAMES = (
    "year|yr|yyyy|rok|jahr",
    "month|mon|mo|miesiac|monat",
    "day|dd|dy|dzien|tag",
    _CLOCK_NAME.pattern,
    "minutes?|min|minuta",
    "seconds?|sec|sekund[ae]",
)
STARTS = r"start|begin|beginn|from|od|poczatek|von|anfang"
ENDS = r"end|to|do|koniec|bis|ende"
_RAIN_WORD = re.compile(
    r"depth|rain|rainfall|precip|precipitation|prcp|value|p|rr|opad[uy]?|opadow|wartosc|niederschlag\w*|regen\w*|wert"
    rf"|intensity|natezenie|intensitae?t|{CUMULATIVE}|{COUNTS}"
)
_FILLER_WORD = re.compile(r"sum[am]?e?|tot|total|amount|rate|wysokosc|dobow[ay]|daily|hourly|deszczu|of|level")
_OTHER_NAME = re.compile(
    r"|unnamed_\d+|index|fid|id|lp|nr?|no|name|nazwa|flags?|quality\w*|qc|qi|status|notes?(_.*)?|comments?|uwagi|record"
    r"|(air_?)?temp\w*|(rel_)?humid\w*|rh|wind\w*|wiatr\w*|wilgot\w*|feuchte|pressure|cisnienie|luft\w+|batt\w*"
    r"|lon|lat|longitude|latitude|elevation"
)
_FIRST_LINES = 900


def first_data_line(file: DelimitedFile) -> int | None:
    """The first of three dated lines in a row; a date in a preamble stands alone."""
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
    """Dates that are bare numbers, which only the header can tell from other numbers."""
    calendar = _calendar_columns(header[:20])
    if calendar:
        return len(row) > max(calendar) and row[calendar[0]].isdigit()
    return bool(_serial_columns(header[:6], row)) and not any(is_stamp(cell) and not cell.isdigit() for cell in row[:6])


def _calendar_columns(header: list[str]) -> list[int]:
    keys, found = [column_key(cell) for cell in header], list[int]()
    for number, names in enumerate(_CALENDAR_NAMES):
        # 'MM' is the month beside 'YYYY', and the minute after 'HH'.
        spelled = f"{names}|mm" if number in (1, 4) and keys[found[-1]] in ("yyyy", "hh") else names
        column = next((at for at, key in enumerate(keys) if at not in found and re.fullmatch(spelled, key)), None)
        if column is None:
            break
        found.append(column)
    return found if len(found) >= 3 else []


def _serial_columns(header: list[str], row: list[str]) -> list[int]:
    return [
        at
        for at, (name, cell) in enumerate(zip(header, row))
        if is_serial(cell) and _TIME_NAME.fullmatch(column_key(name))
    ]


def header_of(file: DelimitedFile, first_line: int) -> tuple[list[str], list[str], list[str]]:
    """The header, the row of units under it, and the lines above it. Without a header, its cells are empty."""
    row = file.lines[first_line]
    used = max(column for column, cell in enumerate(row) if cell) + 1
    above = [number for number, line in enumerate(file.lines[:first_line]) if any(line)]
    units: list[str] = []
    while len(above) > 1 and is_unit_row(file.lines[above[-1]]):
        line = file.lines[above.pop()]
        units = units if all(re.fullmatch("[-=]*", cell) for cell in line) else line
    header = list(file.lines[above[-1]]) if above else []
    if file.delimiter == " ":
        header = [cell for cell in re.findall(r"\S+(?: [\[(][^\])]*[\])])?", " ".join(header)) if cell != "#"]
        if header and len(header) == len(row) - 1 and is_clock_time(row[1]):
            header = [header[0], *header]  # the blank inside the stamp split it in two
        units = [""] * (len(header) - len(units)) + units
    is_header = any(header[1:]) or len(row) == 1
    if not header or not is_header or (header[0].startswith("#") and len(header) != len(row)):
        return [""] * max(used, min(len(row), 2)), [], file.texts[:first_line]
    return header, units, file.texts[: above[-1]]


def time_columns(name: str, header: list[str], row: list[str], line: int, station: int | None) -> list[int]:
    """Of a start and an end, the end."""
    cells = {column: cell for column, cell in enumerate(row[: len(header)]) if column != station}
    stamps = [column for column, cell in cells.items() if is_stamp(cell)]
    spelled = [column for column in stamps if not row[column].isdigit()]
    if not spelled and (calendar := _calendar_columns(header)):
        return calendar
    stamps = spelled or _serial_columns(header, row) or stamps
    if len(stamps) == 2 and has_word(STARTS, header[stamps[0]]) and has_word(ENDS, header[stamps[1]]):
        return stamps[1:]
    if len(stamps) != 1:
        raise InputError(tr("{name}, row {row}: a series needs exactly one column of dates.", name=name, row=line + 1))
    if ":" in re.sub(r"[ T]00:00(:00)?$", "", row[stamps[0]]):
        return stamps
    clocks = [column for column, cell in cells.items() if is_clock_time(cell)] or [
        column
        for column, cell in cells.items()
        if column != stamps[0] and _CLOCK_NAME.fullmatch(column_key(header[column])) and re.fullmatch(r"\d{1,4}", cell)
    ]
    if len(clocks) > 1 or (clocks and any(re.fullmatch(_CALENDAR_NAMES[4], column_key(cell)) for cell in header)):
        raise InputError(
            tr(
                "{name}, row {row}: the time of day is in more than one column. Keep one, like 14:05.",
                name=name,
                row=line + 1,
            )
        )
    return stamps + clocks


def named_column(name: str, header: list[str], among: list[int], asked: str) -> int:
    found = [column for column in among if header[column] == asked] or [
        column
        for column in among
        if column_key(asked) in map(column_key, (header[column], split_unit(header[column])[0]))
    ]
    if not found:
        raise InputError(
            tr(
                "{name} has no column '{column}'. Its columns are: {columns}.",
                name=name,
                column=asked,
                columns=listing(header),
            )
        )
    return found[0]


def depth_columns(header: list[str], free: list[int]) -> list[int] | None:
    """The one column named as rain or, failing that, all that may be stations. None if several are named so."""
    named = [column for column in free if _names_rain(header[column])]
    if named:
        return named if len(named) == 1 else None
    calendar = "|".join(_CALENDAR_NAMES)
    keys = {column: column_key(header[column]) for column in free}
    others = [column for column, key in keys.items() if not (_OTHER_NAME.fullmatch(key) or re.fullmatch(calendar, key))]
    return others or [column for column in free if not header[column]]


def _names_rain(header: str) -> bool:
    bare, measure = split_unit(header)
    words = [word for word in words_of(bare) if word and not _FILLER_WORD.fullmatch(word)]
    return all(map(_RAIN_WORD.fullmatch, words)) and bool(words or measure)


def which_depths(name: str, header: list[str], among: list[int]) -> InputError:
    return InputError(
        tr(
            "{name}: cannot tell which column holds the depths, among: {columns}. "
            "Head it 'depth_mm' or set 'Depth column' (DEPTH_COLUMN).",
            name=name,
            columns=listing(header[column] or f"#{column + 1}" for column in among),
        )
    )
