"""The plain series file: times and depths in delimited text, for one station or many, long or wide."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ....tables.measures import Measure, measure_of, split_unit, stated_measures, unit_cell
from ....tables.table import STATION_NAMES
from ....tables.values import column_key, to_text
from ...settings import Kind, ReadSettings, Stamp
from .. import layout as find
from ..columns import ColumnRoles, Depths, read_columns
from ..meaning import COUNTS, CUMULATIVE, QUALITY_NAMES, depth_measure, has_word, stated_origin, tip_measure
from ..rows import Batch, Reading
from ..stamps import StampParser, is_stamp
from ..zones import stated_zone
from . import Format

_STATION_NAMES = (*STATION_NAMES, "station_name", "nazwa_stacji", "stationsname", "kod", "code")


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    layout = _layout(file, settings)
    if settings.least_quality and layout.quality_column is None:
        feedback.warn(tr("{name} has no quality index, so all its values were used.", name=file.name))
    return read_columns(file, layout, settings, feedback)


def _layout(file: DelimitedFile, settings: ReadSettings) -> ColumnRoles:
    name, first_line = file.name, find.first_data_line(file) or 0
    header, units, preamble = find.header_of(file, first_line)
    units = [*units, *[""] * len(header)]
    keys = [column_key(cell) for cell in header]
    station, quality = (
        next((keys.index(key) for key in names if key in keys), None) for names in (_STATION_NAMES, QUALITY_NAMES)
    )
    row = file.lines[first_line]
    times = find.time_columns(name, header, row, first_line, station)
    starts = [at for at, cell in enumerate(row[: len(header)]) if is_stamp(cell) and has_word(find.STARTS, header[at])]
    free = [column for column in range(len(header)) if column not in (*times, *starts, station)]
    columns = (
        [find.named_column(name, header, free, settings.depth_column)]
        if settings.depth_column
        else find.depth_columns(header, free)
    )
    zone = stated_zone(" ".join(f"{header[column]} {units[column]}" for column in times))
    at_start = times[0] in starts or (settings.stamp is Stamp.START and not starts)
    reading = Reading(
        at_start=at_start, kind_assumed=settings.kind is Kind.AUTOMATIC, zone=zone, origin=stated_origin(preamble)
    )
    layout = ColumnRoles(first_line, header, tuple(times), (), station, reading, quality)
    notes = [*preamble, *header]
    if settings.kind is Kind.TIPS and columns == []:
        tips = Depths(None, file.document.stem, tip_measure(name, notes, settings))
        return replace(layout, depths=(tips,), reading=replace(reading, kind=Kind.TIPS, at_start=False))
    if not free:
        raise InputError(
            tr("{name} has times but no depths. If each row is a tip, set 'Rows are' (SERIES_KIND).", name=name)
        )
    if not columns or (len(columns) > 1 and (station is not None or not any(header))):
        raise find.which_depths(name, header, free)
    kind = settings.kind
    if kind is Kind.AUTOMATIC:
        kind = Kind.COUNTER if has_word(CUMULATIVE, header[columns[0]]) else Kind.STEPS
    depths = []
    for column in columns:
        bare, stated = split_unit(header[column])
        stated = measure_of(unit_cell(units[column])) or stated
        if not stated and (has_word(COUNTS, header[column]) or _counts_tips(file, layout, column, kind, settings)):
            measure = tip_measure(name, notes, settings)
        else:
            measure = depth_measure(name, stated, preamble, settings) or _assumed(name, header[column])
        if measure.is_intensity and kind is not Kind.STEPS:
            raise InputError(
                tr("{name}: tips, counters and traces cannot be in {unit}.", name=name, unit=measure.label)
            )
        depths.append(Depths(column, to_text(bare) if len(columns) > 1 else file.document.stem, measure))
    stations = pd.Series([each.station for each in depths], dtype=object)
    if stations.duplicated().any():
        twice = stations[stations.duplicated()].iloc[0]
        raise InputError(
            tr("{name} has more than one column '{column}'. Remove or rename one.", name=name, column=twice)
        )
    step_min = _step_between(file, layout, starts[0], settings) if starts and times[0] not in starts else 0
    reading = replace(reading, kind=kind, at_start=at_start and kind is Kind.STEPS, step_min=step_min)
    return replace(layout, depths=tuple(depths), reading=reading)


def _assumed(name: str, header: str) -> Measure:
    if has_word(r"intensity|rate|natezenie|intensitae?t|ft|feet", header.replace("(", " ").replace("[", " ")):
        raise InputError(
            tr("{name}: column '{column}' does not state its unit. Set 'Unit' (SERIES_UNIT).", name=name, column=header)
        )
    return Measure(label=tr("mm (assumed)"))


def _counts_tips(file: DelimitedFile, layout: ColumnRoles, column: int, kind: Kind, settings: ReadSettings) -> bool:
    """A counter or tip log without a unit is in tips if a tip's depth is set, or its values are whole numbers."""
    if kind not in (Kind.TIPS, Kind.COUNTER) or settings.unit.value or stated_measures(file.texts[: layout.first_line]):
        return False
    cells = (line[column] for line in file.lines[layout.first_line :] if len(line) > column)
    return bool(settings.tip_mm) or not any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells)


def _step_between(file: DelimitedFile, layout: ColumnRoles, start_column: int, settings: ReadSettings) -> int:
    """The step of rows that have both a start and an end."""
    parser, lengths = StampParser(file.name, settings.date_order), set()
    for chunk, _ in file.chunks(layout.first_line, len(layout.header)):
        both = chunk[[start_column, layout.time_columns[0]]].dropna()
        if len(both):
            start, end = (parser.seconds(cells) for _, cells in both.items())
            lengths.update(((end - start + 30) // 60).tolist())
    if len(lengths) != 1 or not 0 < min(lengths) <= 1440 or parser.dates_only:
        raise InputError(
            tr(
                "{name}: from start to end, the rows are not all one step of up to a day. Keep only the column of "
                "ends if they are steps, or write them as break points.",
                name=file.name,
            )
        )
    return int(min(lengths))


FORMAT = Format(
    lambda: tr("plain series"), lambda file: find.first_data_line(file) is not None, _read, is_fallback=True
)
