"""Campbell Scientific's TOA5: the logger, then rows of names, of units and of processing, then the records."""

from __future__ import annotations

from collections.abc import Iterator

from ....base.feedback import Feedback
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ....tables.measures import Measure, measure_of, split_unit
from ...settings import Kind, ReadSettings
from ..columns import read_columns
from ..head import named_columns
from ..meaning import depth_measure, tip_measure
from ..rain_columns import which_depths
from ..roles import ColumnRoles, Depths
from ..rows import Batch, Reading
from ..running_totals import doubtful_kind
from ..vocabulary import COUNTS, RAIN, has_word
from . import Format

_RAIN_SENSOR = rf"(tb|tbrg)?({RAIN})(mm|in|tot|total)?\d*"  # a logger's names are short, so words run together


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    head = _head(file)
    logger, names, *rest = (file.lines[number] for number in head)
    units, processing = ([*line, *[""] * len(names)] for line in rest)
    sensors = list(range(1, len(names)))
    rain = [column for column in sensors if has_word(_RAIN_SENSOR, names[column])]
    found = [column for column in rain if processing[column] == "Tot"] or rain
    if settings.depth_column:
        found = named_columns(file.name, names, settings.depth_column)
    if len(found) != 1:
        raise which_depths(file.name, [names[column] for column in found or sensors])
    column = found[0]
    if processing[column] != "Tot" and settings.kind is Kind.AUTOMATIC:
        raise doubtful_kind(f"{file.name} ({names[column]})")
    stated = measure_of(units[column]) or split_unit(names[column].removesuffix("_Tot"))[1]
    if not stated and has_word(COUNTS, f"{names[column]} {units[column]}"):
        measure = tip_measure(file.name, [], settings)
    else:
        measure = depth_measure(file.name, stated, [], settings) or Measure(label=tr("mm (assumed)"))
    reading = Reading(Kind.STEPS if settings.kind is Kind.AUTOMATIC else settings.kind)
    depths = Depths(column, logger[1] or file.document.stem, measure)
    return read_columns(file, ColumnRoles(head[-1] + 1, names, (0,), (depths,), reading=reading), settings, feedback)


def _head(file: DelimitedFile) -> list[int]:
    """Return the numbers of the four lines above the records; none if this is another format."""
    first = next((number for number, line in enumerate(file.lines[:20]) if line[:1] == ["TOA5"]), len(file.lines))
    head = [number for number, line in enumerate(file.lines[first : first + 20], first) if any(line)][:4]
    return head if len(head) == 4 and all(len(file.lines[number]) > 1 for number in head[:2]) else []


FORMAT = Format(lambda: "Campbell TOA5", lambda file: bool(_head(file)), _read)
