"""How one file is read, for a user to look at: its first rows, the guesses made about them, and the series."""

from __future__ import annotations

import contextlib
import itertools
from dataclasses import dataclass, field, replace

import pandas as pd

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...tables.delimited import TOP_CHARACTERS, DelimitedFile, sniff
from ...tables.documents import Document
from ..layout import OTHER_COLUMNS, Across, Layout
from ..record import Series
from ..settings import DateOrder, ReadSettings
from .find_roles import find_roles, station_column
from .head import Head, first_of_numbers, read_head, split
from .left_out import LeftOut
from .netcdf import is_netcdf
from .read import format_of, read_series
from .roles import ColumnRoles, Match, NeedsLayout
from .row_times import RowTimes
from .stamps import StampParser
from .time_columns import find_times
from .time_format import TimeFormat

MOST_STATIONS = 50
_DATES: tuple[str, ...] = (
    "YYYY MM DD",
    "DD MM YYYY",
    "MM DD YYYY",
    "YYYY DDD",
    "YYYYMMDD",
    "DDMMYYYY",
    "YYMMDD",
    "DD MMM YYYY",
)
_DATES += ("YYYY-MM-DD", "YYYY/MM/DD", "DD.MM.YYYY", "DD-MM-YYYY", "DD/MM/YYYY", "MM/DD/YYYY", "DD.MM.YY", "YYYY_MM_DD")
_CLOCKS = (
    "",
    " hh",
    " hh mm",
    " hh mm ss",
    " hhmm",
    " hh:mm",
    " hh:mm:ss",
    "hhmm",
    "_hhmm",
    "_hh:mm",
    "-hh:mm",
    ";hh:mm",
)
_UNIX_DIGITS = {"unix": (9, 10), "unix ms": (12, 13)}
_FITTING_SHARE = 0.9
_MOST_COLUMNS_TO_COUNT = 40
_MOST_VALUES = 100


@dataclass
class Preview:
    """`layout` is the one that was given, with the guesses about the columns filled in. Lines count from 0."""

    layout: Layout
    file: DelimitedFile | None = None  # None if it is not text
    head: Head | None = None  # None if no rows of data were found
    roles: ColumnRoles | None = None  # None if they are not settled, or the format has no use for them
    format_title: str = ""  # of a known format
    time_formats: list[str] = field(default_factory=list)  # that fit the time columns
    counts: dict[int, dict[str, int]] = field(default_factory=dict)  # of each value, in columns that have few
    stations: list[Series] = field(default_factory=list)  # the first MOST_STATIONS
    warnings: list[str] = field(default_factory=list)
    refusal: str = ""
    is_whole: bool = True  # False if only the top of a large file was read


def preview(document: Document, layout: Layout, whole: bool = False, feedback: Feedback = SILENT) -> Preview:
    """Read the document, or unless `whole` its first megabytes, exactly as an algorithm would with this layout."""
    found = Preview(layout)
    try:
        feedback.check()
        if not is_netcdf(document):
            with document.opened() as (stream, _):
                found.is_whole = whole or len(stream.read(TOP_CHARACTERS + 1)) <= TOP_CHARACTERS
            document = replace(document, top_only=not found.is_whole)
            found.file = sniff(document)
            layout = _guess(found, found.file)
            with contextlib.suppress(InputError):
                _look_at_columns(found, layout)
        settings = ReadSettings(layout=None if layout == Layout() else layout)
        series = read_series([document], settings, replace(feedback, warn=found.warnings.append))
        with contextlib.closing(series):
            found.stations = list(itertools.islice(series, MOST_STATIONS))
    except InputError as error:
        found.refusal = error.cause if isinstance(error, NeedsLayout) else str(error)
        found.warnings = [each for each in found.warnings if str(error) not in each]
    advice = str(NeedsLayout(""))
    found.warnings = [each.replace(advice, "") for each in found.warnings]
    return found


def _guess(found: Preview, file: DelimitedFile) -> Layout:
    """Fill in as much as can be guessed, up to the first thing that cannot. Return the layout to read with."""
    given = layout = found.layout
    with contextlib.suppress(InputError):
        known = format_of(file, ReadSettings(layout=None if given == Layout() else given))
        if not known.is_fallback and not (given.depth_columns or given.time_columns):
            found.format_title = known.title()
            if known.layout_of is None:
                return given
            found.layout = layout = known.layout_of(file, ReadSettings())
    with contextlib.suppress(InputError):
        found.file = split(file, layout)
        if layout.time_columns and not found.format_title:
            given = found.layout = layout = _with_time_format(found, file, layout)
        head = found.head = read_head(file, layout)
        station = station_column(head, layout)
        names = ColumnRoles(head.first_line, head.header, (), ()).name_of
        if not (layout.station_name or layout.station_from_line):
            found.layout = replace(found.layout, station_column="" if station is None else names(station))
        times = find_times(head, layout, station)
        found.layout = replace(found.layout, time_columns=tuple(map(names, times.columns)), time_format=times.format)
        found.roles = find_roles(file, layout, ReadSettings(), SILENT)[1]
        found.layout = _with_roles(found.layout, found.roles, times.start_column is not None)
    return given


def _look_at_columns(found: Preview, layout: Layout) -> None:
    """Tell the header from the rows even where no time was found, and count the values that flags may have."""
    if found.file is None or (found.format_title and found.head is None):
        return
    if found.head is None:
        found.head = read_head(found.file, replace(layout, skip_lines=first_of_numbers(found.file)))
    file = found.head.file
    width = len(found.head.header)
    if width <= _MOST_COLUMNS_TO_COUNT:
        top = replace(file, document=replace(file.document, top_only=True))
        rows = pd.concat([chunk for chunk, _ in top.chunks(found.head.first_line, width, spoil=[0])])
        counts = {column: cells.dropna().str.strip().value_counts() for column, cells in rows.items()}
        found.counts = {column: each.to_dict() for column, each in counts.items() if len(each) <= _MOST_VALUES}


def _with_roles(layout: Layout, roles: ColumnRoles, has_start_and_end: bool) -> Layout:
    def by_name(matches: tuple[Match, ...]) -> dict[str, tuple[str, ...]]:
        return {roles.name_of(column): values for column, values in matches}

    others = len(roles.header) - len(roles.time_columns) - len(roles.depths)
    are_all_stations = len(roles.depths) > 1 and roles.across is Across.STATIONS and not others
    return replace(
        layout,
        depth_columns=(OTHER_COLUMNS,) if are_all_stations else tuple(map(roles.name_of, roles.depth_columns)),
        across=roles.across,
        step_min=roles.reading.step_min if has_start_and_end else layout.step_min,
        period_column="" if roles.period_column is None else roles.name_of(roles.period_column),
        only_rows=by_name(roles.only_rows),
        gap_flags=by_name(roles.gap_flags),
        good_flags=by_name(roles.good_flags),
    )


def _with_time_format(found: Preview, file: DelimitedFile, layout: Layout) -> Layout:
    """Note the formats that fit the time columns. Return the layout with one, if one is needed and all agree."""
    bare = replace(layout, time_format="")
    try:
        head = read_head(file, bare)
    except InputError:
        head = read_head(file, replace(bare, skip_lines=first_of_numbers(split(file, bare))))
    columns = tuple(at for name in layout.time_columns for at in head.columns(name))
    cells = pd.DataFrame([row[: len(head.header)] for row in head.rows])
    texts = pd.Series([" ".join(row) for row in cells[list(columns)].to_numpy()])
    dates = {Across.DAYS: ("YYYY MM", "MM YYYY", "YYYY-MM", "YYYYMM", "MM/YYYY"), Across.MONTHS: ("YYYY DD", "DD YYYY")}
    formats = dates.get(layout.across) or [date + clock for date in _DATES for clock in _CLOCKS]
    formats = [*formats, *(name for name, digits in _UNIX_DIGITS.items() if len(texts.iloc[len(texts) // 2]) in digits)]
    fitting = {each: times for each in formats if (times := _times_in(each, texts))}
    found.time_formats = list(fitting)
    if layout.time_format or len(set(fitting.values())) != 1:
        return layout
    with contextlib.suppress(InputError):
        roles = ColumnRoles(head.first_line, head.header, columns, ())
        dated = RowTimes(file.name, roles, DateOrder.AUTOMATIC, LeftOut(file.name)).dated(cells)[0]
        if len(dated) >= _FITTING_SHARE * len(cells) and layout.across not in dates:
            return layout
    return replace(layout, time_format=found.time_formats[0])


def _times_in(format_text: str, texts: pd.Series) -> tuple[int, ...]:
    """Return the times in seconds, if nearly all the texts have the format and are real times; otherwise none."""
    parts = TimeFormat(format_text)
    if not parts.pattern.fullmatch(texts.iloc[len(texts) // 2]):
        return ()
    fitting = texts[texts.map(parts.pattern.fullmatch).notna()]
    with contextlib.suppress(InputError):
        if len(fitting) >= _FITTING_SHARE * len(texts):
            return tuple(parts.seconds(fitting, StampParser("")).tolist())
    return ()
