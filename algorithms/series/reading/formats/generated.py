"""Rain Atlas's own generated series, as CSV or as a SWMM rain file. `cascades/writer.py` says how they hold gaps."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.origin import Origin
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ...layout import Absent
from ...settings import ReadSettings
from ..columns import read_columns
from ..roles import ColumnRoles, Depths
from ..rows import Batch, Reading
from . import Format

# The words of a generated file, which its reader must know in every later release.
SIGNATURE = "Rain Atlas generated series 1"
CREDIT = "credit: "
CSV_HEADER = "station,time,depth_mm"
SWMM_GAP = "gap"
STEP_MIN = 5

_SWMM_HEADER = ["station", "year", "month", "day", "hour", "minute", "depth_mm"]
_HEAD_LINES = 5


class _GapsUncommented(DelimitedFile):
    def blocks(self, first_line: int = 0) -> Iterator[tuple[bytes, int, float]]:
        for data, line, share in super().blocks(first_line):
            yield re.sub(rb";(.*) " + SWMM_GAP.encode(), rb"\1 NA", data), line, share


def _recognises(file: DelimitedFile) -> bool:
    return any(SIGNATURE + ":" in text for text in file.texts[:_HEAD_LINES])


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    """Yield the rows.

    Each row speaks for the dry time since the row before it, unless that one opened a gap.
    """
    file, layout = _layout(file)
    last: dict[str, tuple[int, float]] = {}
    for batch in read_columns(file, layout, settings, feedback):
        rows = batch.rows
        stamp, depth = last.get(batch.station, (rows["stamp"][0], np.nan))
        if rows["stamp"][0] < stamp:
            raise InputError(tr("{name}: the rows of a generated series must stay in order of time.", name=file.name))
        since_min = np.diff(rows["stamp"], prepend=stamp) - STEP_MIN
        rows["reach"] = np.where(np.isnan(np.r_[depth, rows["depth"][:-1]]), 0, np.maximum(since_min, 0))
        last[batch.station] = rows["stamp"][-1], rows["depth"][-1]
        yield batch


def _layout(file: DelimitedFile) -> tuple[DelimitedFile, ColumnRoles]:
    head = file.texts[:_HEAD_LINES]
    credit = next((text.partition(CREDIT)[2].strip(' ",;') for text in head if CREDIT in text), "")
    reading = Reading(step_min=STEP_MIN, absent=Absent.GAP, origin=Origin(synthetic=True, credit=credit))
    if head[0].startswith(";"):
        first_line = next((at for at, text in enumerate(head) if not text.startswith(";")), len(head))
        file = _GapsUncommented(**vars(replace(file, delimiter=" ", comment=";")))
        return file, ColumnRoles(
            first_line, _SWMM_HEADER, (1, 2, 3, 4, 5), (Depths(6, ""),), 0, replace(reading, at_start=True)
        )
    for at, text in enumerate(head):
        for delimiter in ",;\t":
            if text.replace('"', "").strip().split(delimiter) == CSV_HEADER.split(","):
                layout = ColumnRoles(at + 1, CSV_HEADER.split(","), (1,), (Depths(2, ""),), 0, reading)
                return replace(file, delimiter=delimiter), layout
    raise InputError(
        tr("{name}: a generated series must keep its columns: {columns}.", name=file.name, columns=CSV_HEADER)
    )


FORMAT = Format(lambda: tr("generated series"), _recognises, _read, has_fixed_columns=True)
