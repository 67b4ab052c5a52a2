"""HOBOware's export of an event logger: a counter of tips, among the rows of the other sensors."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ....base.feedback import Feedback
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ....tables.measures import split_unit
from ...settings import Kind, ReadSettings
from ..columns import read_columns
from ..head import named_columns
from ..meaning import depth_measure, tip_measure
from ..rain_columns import which_depths
from ..roles import ColumnRoles, Depths
from ..rows import Batch, Reading
from ..vocabulary import RAIN, has_word
from ..zones import stated_zone
from . import Format


def _header_line(file: DelimitedFile) -> int | None:
    for number, line in enumerate(file.lines[:20]):
        if len(line) > 2 and line[0] == "#" and line[1].lower().startswith("date"):
            return number
    return None


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    line = _header_line(file) or 0
    header = [re.sub(r"\s*\((LGR|SEN|LBL).*", "", cell) for cell in file.lines[line]]  # without serial numbers
    times = (1, 2) if header[2].lower().startswith("time") else (1,)
    sensors = list(range(times[-1] + 1, len(header)))
    found = [column for column in sensors if has_word(f"events?|{RAIN}", header[column])]
    if settings.depth_column:
        found = named_columns(file.name, header, settings.depth_column)
    if len(found) != 1:
        raise which_depths(file.name, [header[column] for column in found or sensors])
    column = found[0]
    stated = split_unit(header[column])[1]
    measure = stated and depth_measure(file.name, stated, [], settings) or tip_measure(file.name, [], settings)
    kind = settings.kind
    if kind is Kind.AUTOMATIC:
        # An event channel counts up, whatever it was named; a station's rain sensor gives the depth of each step.
        is_event = header[column].lower().startswith("event") or any(
            len(row) > column and not row[column] for row in file.lines[line + 1 :] if any(row)
        )
        kind = Kind.COUNTER if is_event else Kind.STEPS
    zone = stated_zone(" ".join(header[column] for column in times))
    title = re.search(r"Plot Title: *([^\"]*)", '"'.join(file.texts[:line]))
    station = (title[1].strip(" ,;\t") if title else "") or file.document.stem
    layout = ColumnRoles(
        line + 1,
        header,
        times,
        (Depths(column, station, measure),),
        reading=Reading(kind, kind_assumed=settings.kind is Kind.AUTOMATIC, zone=zone),
        empty_is_no_reading=kind is not Kind.STEPS,
    )
    return read_columns(file, layout, settings, feedback)


FORMAT = Format(lambda: tr("HOBO export"), lambda file: _header_line(file) is not None, _read)
