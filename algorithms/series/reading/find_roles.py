"""The role of each column of a plain file: as its layout says, and guessed wherever the layout is silent."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import listing, tr
from ...tables.delimited import DelimitedFile
from ...tables.measures import split_unit
from ...tables.table import STATION_NAMES
from ...tables.values import column_key, to_text
from ..layout import OTHER_COLUMNS, Absent, Across, Layout
from ..settings import Kind, ReadSettings, Stamp
from . import across, vocabulary
from .head import Head, read_head
from .meaning import QUALITY_NAMES, column_measure, stated_origin, with_layout
from .rain_columns import Column, Name, name_passed_over, rain_columns, which_depths
from .roles import ColumnRoles, Depths, Match, NeedsLayout
from .rows import Reading
from .time_columns import TimeColumns, find_times, step_between
from .vocabulary import has_word
from .zones import stated_zone

_STATION_NAMES = (*STATION_NAMES, "station_name", "nazwa_stacji", "stationsname", "kod", "code")
_ACCUMULATED_FLAGS = ("A", "F", "acc*")  # A and F are those of Environment Canada
_MOST_ELEMENTS = 60


def find_roles(
    file: DelimitedFile, layout: Layout, settings: ReadSettings, feedback: Feedback
) -> tuple[DelimitedFile, ColumnRoles]:
    """Return the file, split into cells as the layout says, and the roles of its columns."""
    settings = with_layout(settings, layout, file.name)
    head = read_head(file, layout)
    station = station_column(head, layout)
    times = find_times(head, layout, station)
    roles = ColumnRoles(
        first_line=head.first_line,
        header=head.header,
        header_line=head.header_line,
        time_columns=times.columns,
        time_format=times.format,
        first_time=times.first,
        depths=(),
        station_column=station,
        quality_column=head.keyed(QUALITY_NAMES),
        period_column=head.column(layout.period_column) if layout.period_column else None,
        only_rows=_matches(head, layout.only_rows),
        gap_flags=_matches(head, layout.gap_flags),
        good_flags=_matches(head, layout.good_flags),
        gap_words=layout.gap_words,
        dry_words=(*layout.dry_words, *layout.trace_words),
    )
    if not layout.depth_columns:
        roles = _with_guessed_element(head, roles)
    flags = [match.column for match in (*roles.only_rows, *roles.gap_flags, *roles.good_flags)]
    busy = {*times.columns, *times.unused, station, roles.period_column, *flags}
    free = [_column(head, roles, number) for number in range(len(head.header)) if number not in busy]
    taken, way = _depth_columns(head, layout, settings, times, free)
    are_stations = len(taken) > 1 and way is Across.STATIONS
    if are_stations and (station is not None or not any(head.header)):
        raise which_depths(file.name, taken)
    if len(taken) == 1 and not layout.depth_columns:
        roles = _with_guessed_marks(roles, taken[0], free)
    if taken and (are_stations or not (layout.depth_columns or settings.depth_column)):
        used = {roles.period_column, *(each.number for each in taken)}
        name_passed_over(file.name, taken, [each for each in free if each.number not in used], are_stations, feedback)
    roles = replace(roles, across=way, reading=_reading(head, layout, settings, times, taken, way))
    return head.file, replace(roles, depths=_depths(head, layout, settings, roles, taken, feedback))


def station_column(head: Head, layout: Layout) -> int | None:
    if layout.station_column is not None or layout.station_from_line or layout.station_name:
        return head.column(layout.station_column) if layout.station_column else None
    return head.keyed(_STATION_NAMES)


def _matches(head: Head, values_by_column: Mapping[str, tuple[str, ...]]) -> tuple[Match, ...]:
    return tuple(Match(head.column(name), tuple(values)) for name, values in values_by_column.items())


def _column(head: Head, roles: ColumnRoles, number: int) -> Column:
    cells = head.cells(number)
    for column, values in roles.only_rows:
        cells = [cell for cell, element in zip(cells, head.cells(column)) if element in values] or cells
        break
    return Column(number, head.header[number], head.units[number], cells)


def _with_guessed_element(head: Head, roles: ColumnRoles) -> ColumnRoles:
    """In a table with a row for each variable, keep the rows of the one that is rain."""
    columns = [at for at, name in enumerate(head.header) if re.fullmatch(vocabulary.ELEMENTS, column_key(name))]
    if roles.only_rows or not columns:
        return roles
    elements = [each for each in dict.fromkeys(head.cells(columns[0])) if each]
    names = {each: Column(0, each, "", ()).name for each in elements[:_MOST_ELEMENTS]}
    rain = [each for each in names if names[each] is Name.RAIN] or [
        each for each in names if names[each] is Name.MENTIONS_RAIN or each.lower() == "rr"
    ]
    if len(rain) == 1:
        return replace(roles, only_rows=(Match(columns[0], (rain[0],)),))
    if len(elements) > 1 or Name.WEATHER in names.values():
        raise NeedsLayout(
            tr(
                "{name}: cannot tell which rows are rain. Column '{column}' has: {values}.",
                name=head.file.name,
                column=head.header[columns[0]],
                values=listing(elements),
            )
        )
    return roles


def _with_guessed_marks(roles: ColumnRoles, depth: Column, free: list[Column]) -> ColumnRoles:
    """Find the columns that mark a depth as the total of several steps."""
    for column in free:
        if roles.period_column is None and re.fullmatch(vocabulary.PERIOD, column_key(column.header)):
            roles = replace(roles, period_column=column.number)
        # A is 'accumulated' where flags are the exception, and 'approved' where every row has one.
        is_seldom_set = sum(map(bool, column.cells)) < 0.5 * len(column.cells)
        if column.number == depth.number + 1 and has_word(vocabulary.FLAGS, column.header) and is_seldom_set:
            roles = replace(roles, gap_flags=(*roles.gap_flags, Match(column.number, _ACCUMULATED_FLAGS)))
    return roles


def _depth_columns(
    head: Head, layout: Layout, settings: ReadSettings, times: TimeColumns, free: list[Column]
) -> tuple[list[Column], Across]:
    by_number = {each.number: each for each in free}
    asked = (settings.depth_column,) if settings.depth_column else layout.depth_columns
    if asked == (OTHER_COLUMNS,):
        return [each for each in free if each.header and not each.is_text], layout.across
    if asked:
        numbers = [number for name in asked for number in head.columns(name)]
        for number in numbers:
            if number not in by_number or numbers.count(number) > 1:
                raise NeedsLayout(
                    tr("{name}: column #{number} cannot have two roles.", name=head.file.name, number=number + 1)
                )
        return [by_number[number] for number in numbers], layout.across
    if times.across is not Across.STATIONS:
        return [by_number[number] for number in times.across_columns], times.across
    if settings.kind is Kind.TIPS and all(
        each.name in (Name.OTHER, Name.WEATHER) and each.header or each.is_text for each in free
    ):
        return [], Across.STATIONS
    if not free:
        raise InputError(
            tr(
                "{name} has times but no depths. If each row is a tip, set 'Rows are' (SERIES_KIND).",
                name=head.file.name,
            )
        )
    hours = across.hour_columns(head.header)
    if hours and set(hours) <= set(by_number):
        return _hours_or_refusal(head, [by_number[number] for number in hours], free), Across.HOURS
    return rain_columns(head.file.name, free, settings.kind in (Kind.AUTOMATIC, Kind.STEPS)), layout.across


def _hours_or_refusal(head: Head, hours: list[Column], free: list[Column]) -> list[Column]:
    """Return the 24 columns as hours, or refuse.

    Columns headed 1 to 24 may be stations too. Stations do not have a total, nor letters such as h in their ids.
    """
    total = np.nansum([each.numbers for each in hours], axis=0)
    has_total = any(np.allclose(each.numbers, total, atol=0.11) for each in free if not each.header.isdigit())
    if not has_total and all(each.header.isdigit() and len(each.header) < 3 for each in hours):
        raise NeedsLayout(
            tr("{name}: its 24 numbered columns may be the hours of the day, or stations.", name=head.file.name)
        )
    return hours


def _reading(
    head: Head, layout: Layout, settings: ReadSettings, times: TimeColumns, taken: list[Column], way: Across
) -> Reading:
    kind = settings.kind
    if kind is Kind.AUTOMATIC:
        kind = Kind.COUNTER if has_word(vocabulary.CUMULATIVE, taken[0].header) else Kind.STEPS
    if kind is not Kind.STEPS and way is not Across.STATIONS:
        raise InputError(tr("{name}: a table with times across must hold depths of steps.", name=head.file.name))
    step_min = across.STEP_MIN.get(way, layout.step_min)
    if times.start_column is not None and taken:
        step_min = step_between(head, times, settings.date_order)
    at_start = times.at_start if times.at_start is not None and layout.stamp is None else settings.stamp is Stamp.START
    is_named = layout.depth_columns or settings.depth_column or all(_is_plainly_depth(each.header) for each in taken)
    return Reading(
        kind=kind,
        at_start=at_start and kind is Kind.STEPS,
        step_min=step_min,
        absent=layout.absent_rows,
        kind_assumed=settings.kind is Kind.AUTOMATIC,
        column_assumed=not is_named,
        gaps_assumed=not layout.gap_words and layout.absent_rows is Absent.AUTOMATIC,
        zone=layout.time_zone or stated_zone(" ".join(f"{head.header[at]} {head.units[at]}" for at in times.columns)),
        origin=stated_origin(head.preamble),
    )


def _is_plainly_depth(header: str) -> bool:
    return header.lower() in ("mm", "depth_mm") or (has_word(vocabulary.RAIN, header) and bool(split_unit(header)[1]))


def _depths(
    head: Head, layout: Layout, settings: ReadSettings, roles: ColumnRoles, taken: list[Column], feedback: Feedback
) -> tuple[Depths, ...]:
    name = head.file.name
    station = layout.station_name or head.file.document.stem
    if layout.station_from_line:
        station = re.split(r"[;,\t|]", head.text_after(layout.station_from_line))[0].strip(' "') or station
    if not taken:
        return (Depths(None, station, column_measure(head, None, roles, layout, settings, feedback)),)
    if roles.across is not Across.STATIONS:
        pooled = Column(taken[0].number, "", taken[0].unit, [cell for each in taken for cell in each.cells])
        measure = column_measure(head, pooled, roles, layout, settings, feedback)
        return tuple(Depths(each.number, station, measure) for each in taken)
    stations = [to_text(split_unit(each.header)[0]) for each in taken] if len(taken) > 1 else [station]
    if len(set(stations)) < len(stations):
        twice = next(each for each in stations if stations.count(each) > 1)
        raise InputError(
            tr("{name} has more than one column '{column}'. Remove or rename one.", name=name, column=twice)
        )
    return tuple(
        Depths(each.number, named, column_measure(head, each, roles, layout, settings, feedback))
        for each, named in zip(taken, stations)
    )
