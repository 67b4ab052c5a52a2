"""Which columns of a plain file hold the time."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.text import listing, tr
from ...base.units import MINUTES_PER_DAY
from ...tables.values import column_key, to_number
from ..layout import Across, Layout
from ..settings import DateOrder
from .head import Head
from .header import CALENDAR_NAMES, CLOCK_NAME, calendar_across, calendar_columns, serial_columns
from .roles import NeedsLayout
from .stamps import StampParser, is_clock_time, is_stamp
from .time_format import TimeFormat
from .vocabulary import ENDS, STARTS, has_word

_MINUTE_NAMES = CALENDAR_NAMES[4]


@dataclass(frozen=True)
class TimeColumns:
    columns: tuple[int, ...]  # of a start and an end, the end
    format: str = ""
    first: str = ""  # the first row's time, where the rows have none
    at_start: bool | None = None  # as the header says
    start_column: int | None = None  # where there is an end too
    unused: tuple[int, ...] = ()  # other columns of times
    across: Across = Across.STATIONS
    across_columns: tuple[int, ...] = ()


def find_times(head: Head, layout: Layout, station_column: int | None) -> TimeColumns:
    """Return the time columns that the layout names or, if it names none, that the header and the first row show."""
    if layout.time_from_line:
        found = TimeFormat(layout.time_format).pattern.search(head.text_after(layout.time_from_line))
        if found is None:
            raise NeedsLayout(
                tr(
                    "{name}: no time like {example} follows '{text}'.",
                    name=head.file.name,
                    example=layout.time_format,
                    text=layout.time_from_line,
                )
            )
        return TimeColumns((), layout.time_format, first=found[0])
    if not (layout.time_columns or layout.time_format):
        return _guessed(head, station_column)
    columns = tuple(at for name in layout.time_columns or ("#1",) for at in head.columns(name))
    if layout.time_format:
        _require_whole_date(head, layout)
    is_start = len(columns) == 1 and has_word(STARTS, head.header[columns[0]])
    return TimeColumns(columns, layout.time_format, at_start=is_start or None)


def _require_whole_date(head: Head, layout: Layout) -> None:
    parts = TimeFormat(layout.time_format)
    if not ((parts.has_day or layout.across is Across.DAYS) and (parts.has_month or layout.across is Across.MONTHS)):
        raise NeedsLayout(
            tr(
                "{name}: the time format {text} lacks the day or the month, and the table does not have them across.",
                name=head.file.name,
                text=layout.time_format,
            )
        )


def _guessed(head: Head, station_column: int | None) -> TimeColumns:
    header = head.header
    row = head.rows[0]
    cells = {column: cell for column, cell in enumerate(row[: len(header)]) if column != station_column}
    stamps = [column for column, cell in cells.items() if is_stamp(cell)]
    spelled = [column for column in stamps if not row[column].isdigit()]
    if not spelled and (calendar := calendar_columns(header)):
        return _calendar(head, calendar)
    if not spelled and (table := calendar_across(header)):
        way, dates, depths = table
        return TimeColumns(dates, "YYYY MM" if way is Across.DAYS else "YYYY DD", across=way, across_columns=depths)
    stamps = spelled or serial_columns(header, row) or stamps
    starts, ends = ([at for at in stamps if has_word(pattern, header[at])] for pattern in (STARTS, ENDS))
    if len(starts) == len(ends) == 1 and starts != ends:
        return TimeColumns((ends[0],), at_start=False, start_column=starts[0], unused=tuple(stamps))
    if len(stamps) != 1:
        raise NeedsLayout(
            tr(
                "{name}, row {row}: cannot tell which column holds the time, among: {columns}.",
                name=head.file.name,
                row=head.first_line + 1,
                columns=listing(header[at] or f"#{at + 1}" for at in stamps or cells),
            )
        )
    return TimeColumns((stamps[0], *_clock_columns(head, cells, stamps[0])), at_start=bool(starts) or None)


def _calendar(head: Head, calendar: list[int]) -> TimeColumns:
    """Return the columns of a date in parts.

    A column of minutes without one of hours counts the minutes of the day.
    """
    minutes = [at for at, name in enumerate(head.header) if re.fullmatch(_MINUTE_NAMES, column_key(name))]
    if len(calendar) == 3 and minutes and 60 <= max(map(to_number, head.cells(minutes[0]))) <= MINUTES_PER_DAY:
        is_whole = all(cell.isdigit() for cell in head.cells(minutes[0])[:-5])
        if is_whole:
            return TimeColumns((*calendar, minutes[0]), "YYYY MM DD mmmm")
    return TimeColumns(tuple(calendar))


def _clock_columns(head: Head, cells: dict[int, str], date_column: int) -> list[int]:
    if ":" in re.sub(r"[ T]00:00(:00)?$", "", cells[date_column]):
        return []
    keys = [column_key(cell) for cell in head.header]
    clocks = [column for column, cell in cells.items() if is_clock_time(cell)] or [
        column
        for column, cell in cells.items()
        if column != date_column and CLOCK_NAME.fullmatch(keys[column]) and re.fullmatch(r"\d{1,4}", cell)
    ]
    if len(clocks) > 1 or (clocks and any(re.fullmatch(_MINUTE_NAMES, key) for key in keys)):
        raise NeedsLayout(
            tr(
                "{name}, row {row}: the time of day is in more than one column.",
                name=head.file.name,
                row=head.first_line + 1,
            )
        )
    return clocks


def step_between(head: Head, times: TimeColumns, order: DateOrder) -> int:
    """Return the step, in minutes, of rows that have both a start and an end."""
    parser = StampParser(head.file.name, order)
    lengths = set()
    for chunk, _ in head.file.chunks(head.first_line, len(head.header), spoil=times.columns):
        both = chunk[[times.start_column, times.columns[0]]].dropna()
        both = both[both.iloc[:, 0].str.contains(r"\d") & both.iloc[:, 1].str.contains(r"\d")]
        if len(both):
            start, end = (parser.seconds(cells) for _, cells in both.items())
            lengths.update(((end - start + 30) // 60).tolist())
    if len(lengths) != 1 or not 0 < min(lengths) <= MINUTES_PER_DAY or parser.dates_only:
        raise InputError(
            tr(
                "{name}: from start to end, the rows are not all one step of up to a day. Keep only the column of "
                "ends if they are steps, or write them as break points.",
                name=head.file.name,
            )
        )
    return int(min(lengths))
