"""Which columns of a plain series file hold the time, the station and the depths."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from ..base.cells import column_key, to_text
from ..base.delimited import DelimitedFile
from ..base.errors import InputError
from ..base.table import STATION_NAMES
from ..base.text import listing, tr
from .stamps import is_clock_time, is_stamp

_DEPTH_NAME = re.compile(
    r"(depth|rain|rainfall|precip|precipitation|prcp|value|p|rr|opad|opady|suma_opadu|wysokosc_opadu|wartosc"
    r"|niederschlag|niederschlagshoe?he|regen|wert)(_(depth|sum|total))?(_mm)?|mm"
)
_OTHER_NAME = re.compile(
    r"|unnamed_\d+|index|fid|id|lp|nr?|no|name|nazwa|flags?|quality|qc|status|notes?|comments?|uwagi"
)
_FOREIGN_UNIT = re.compile(
    r"(?i)[\[(_ ](in|inch|inches|cm|0[.,]1 ?mm|1/10 ?mm|mm ?[/_] ?(h|hr|min)|l ?[/_].*ha\)?)[\])]?$"
)


@dataclass(frozen=True)
class Layout:
    first_line: int
    header: list[str]
    time_columns: tuple[int, ...]  # one, or a date and a clock time
    station_column: int | None
    depth_columns: dict[int, str]  # with the station of each, which `station_column` overrides


def find_layout(file: DelimitedFile, depth_column: str) -> Layout:
    name = file.path.name
    first_line = _first_data_line(file)
    row = file.lines[first_line]
    header = _header(file, first_line)
    keys = [column_key(cell) for cell in header]
    station = next((keys.index(key) for key in STATION_NAMES if key in keys), None)
    stamps = [column for column, cell in enumerate(row[: len(header)]) if is_stamp(cell) and column != station]
    stamps = [column for column in stamps if not row[column].isdigit()] or stamps
    if len(stamps) != 1:
        raise InputError(
            tr("{name}, row {row}: a series needs exactly one column of dates.", name=name, row=first_line + 1)
        )
    clocks = [column for column, cell in enumerate(row[: len(header)]) if is_clock_time(cell)]
    times = (*stamps, *clocks[:1])
    free = [column for column in range(len(header)) if column not in times and column != station]
    depths = _depth_columns(name, header, free, depth_column)
    if not depths or (len(depths) > 1 and (station is not None or not any(header))):
        raise InputError(
            tr(
                "{name}: cannot tell which column holds the depths, among: {columns}. "
                "Head it 'depth_mm' or set 'Depth column' (DEPTH_COLUMN).",
                name=name,
                columns=listing(header[column] or f"#{column + 1}" for column in free),
            )
        )
    for column in depths:
        if _FOREIGN_UNIT.search(header[column]):
            raise InputError(
                tr(
                    "{name}: column '{column}' is not in millimetres a step. Convert it first.",
                    name=name,
                    column=header[column],
                )
            )
    stations = [to_text(header[column]) for column in depths] if len(depths) > 1 else [station_of(file.path)]
    if len(set(stations)) < len(stations):
        twice = next(each for each in stations if stations.count(each) > 1)
        raise InputError(
            tr("{name} has more than one column '{column}'. Remove or rename one.", name=name, column=twice)
        )
    return Layout(first_line, header, times, station, dict(zip(depths, stations)))


def station_of(path: Path) -> str:
    """The station that a file's name stands for.

    >>> station_of(Path("data/St. Anton.csv.gz"))
    'St. Anton'
    """
    return re.sub(r"(?i)(\.(csv|tsv|txt|dat))?(\.gz)?$", "", path.name)


def _first_data_line(file: DelimitedFile) -> int:
    """The first of three dated lines in a row; a date in a preamble stands alone."""
    filled = [number for number, line in enumerate(file.lines) if any(line)]
    dated = [
        len(line) > 1
        and not line[0].startswith("#")
        and any(map(is_stamp, line[:4] + line[-1:]))
        and not _is_wide_header(line)
        for line in (file.lines[number] for number in filled[:300])
    ]
    for position, number in enumerate(filled[: len(dated)]):
        if all(dated[position : position + 3]):
            # A damaged stamp among the first rows must be refused by its row, not taken for a header.
            while position > 0 and any(
                re.match(r"\d+[-./]\d+[-./]\d", cell) for cell in file.lines[filled[position - 1]][:1]
            ):
                position -= 1
                number = filled[position] if dated[position] else number
            return number
    raise InputError(
        tr(
            "{name} is not a series: no column of dates and times (like 2024-06-30 14:05) beside one of depths.",
            name=file.path.name,
        )
    )


def _is_wide_header(line: list[str]) -> bool:
    """Station ids such as 20100101 look like dates."""
    return column_key(line[0]) in ("date", "time", "datetime", "timestamp", "data", "czas", "datum", "zeit")


def _header(file: DelimitedFile, first_line: int) -> list[str]:
    row = file.lines[first_line]
    used = max(column for column, cell in enumerate(row) if cell) + 1
    # Between the header and the data there may be a row of units or of dashes.
    above = [
        line
        for line in file.lines[:first_line]
        if any(line[1:])
        and not all(re.fullmatch(r"|[\[(].*[\])]|[-=]+|mm|UTC|(?i:y{4}.*|dd.mm.*)", cell) for cell in line)
    ]
    header = above[-1] if above else []
    if file.delimiter == " " and len(header) == len(row) - 1 and is_clock_time(row[1]):
        return [header[0], *header]  # the blank inside the stamp split it in two
    if header and (not header[0].startswith("#") or len(header) == len(row)):
        return header
    return [""] * max(used, 2)


def _depth_columns(name: str, header: list[str], free: list[int], asked: str) -> list[int]:
    keys = {column: column_key(header[column]) for column in free}
    if asked:
        found = [column for column in free if header[column] == asked] or [
            column for column in free if keys[column] == column_key(asked)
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
        return found[:1]
    named = [column for column in free if _DEPTH_NAME.fullmatch(keys[column])]
    if named:
        return named if len(named) == 1 else []
    return [column for column in free if not _OTHER_NAME.fullmatch(keys[column])] or free
