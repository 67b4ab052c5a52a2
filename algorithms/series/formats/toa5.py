"""Campbell Scientific's TOA5: the logger, then rows of names, of units and of processing, then the records."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...base.delimited import DelimitedFile
from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.measures import Measure, measure_of, split_unit
from ...base.text import tr
from ..columns import Depths, Layout, read_columns
from ..layout import named_column, which_depths
from ..meaning import COUNTS, depth_measure, has_word, tip_measure
from ..rows import Batch, Reading
from ..settings import Kind, ReadSettings
from . import Format

_RAIN_SENSOR = re.compile(r"(?i)rain|precip|prcp|opad|regen|nieders")


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    logger, names, *rest = file.lines[:4]
    units, processing = ([*line, *[""] * len(names)] for line in rest)
    sensors = list(range(1, len(names)))
    rain = [column for column in sensors if _RAIN_SENSOR.search(names[column])]
    found = [column for column in rain if processing[column] == "Tot"] or rain
    if settings.depth_column:
        found = [named_column(file.name, names, sensors, settings.depth_column)]
    if len(found) != 1:
        raise which_depths(file.name, names, found or sensors)
    column = found[0]
    if processing[column] != "Tot" and settings.kind is Kind.AUTOMATIC:
        raise InputError(
            tr(
                "{name}: column '{column}' may be a running total rather than the depth of each step. Set 'Rows are' "
                "(SERIES_KIND).",
                name=file.name,
                column=names[column],
            )
        )
    stated = measure_of(units[column]) or split_unit(names[column].removesuffix("_Tot"))[1]
    if not stated and has_word(COUNTS, f"{names[column]} {units[column]}"):
        measure = tip_measure(file.name, [], settings)
    else:
        measure = depth_measure(file.name, stated, [], settings) or Measure(label=tr("mm (assumed)"))
    reading = Reading(Kind.STEPS if settings.kind is Kind.AUTOMATIC else settings.kind)
    depths = Depths(column, logger[1] or file.document.stem, measure)
    return read_columns(file, Layout(4, names, (0,), (depths,), reading=reading), settings, feedback)


def _recognises(file: DelimitedFile) -> bool:
    return len(file.lines) > 4 and file.lines[0][:1] == ["TOA5"] and min(map(len, file.lines[:2])) > 1


FORMAT = Format(lambda: "Campbell TOA5", _recognises, _read)
