"""IMGW's synoptic files with rain in parts of a day: `s_t` (6 hours) and `s_d_t` (the day and the night)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....base.feedback import Feedback
from ....base.origin import Origin
from ....base.text import listing, tr
from ....tables.delimited import DelimitedFile
from ....tables.table import Table
from ...layout import Absent
from ...settings import ReadSettings
from ..rows import Batch, Reading, make_batch, station_rows
from ..stamps import StampParser
from . import Format
from .imgw_daily import CREDIT, depths_by_status, first_row, width_of

_HOURLY_WIDTH = 107
_HALF_DAYS_WIDTH = 23
# Columns count from 0, and each depth is followed by its status (IMGW's notes s_t_format.txt and s_d_t_format.txt).
_HOUR_COLUMN = 5
_SIX_HOURS_COLUMN = 48
_END_HOUR_BY_COLUMN = {19: 18, 21: 30}  # the halves of IMGW's rain day, which begins at 06 UTC on the row's date


def _recognises(file: DelimitedFile) -> bool:
    line = first_row(file)
    return line is not None and width_of(file.lines[line], (_HOURLY_WIDTH, _HALF_DAYS_WIDTH)) is not None


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    line = first_row(file) or 0
    width = width_of(file.lines[line], (_HOURLY_WIDTH, _HALF_DAYS_WIDTH)) or 0
    step_min = 360 if width == _HOURLY_WIDTH else 720
    reading = Reading(step_min=step_min, absent=Absent.GAP, zone="UTC", origin=Origin(credit=CREDIT))
    for chunk, share in file.chunks(line, width):
        feedback.progress(share)
        table = Table(file.name, chunk.dropna(how="all").rename(columns=lambda column: f"#{column + 1}"))
        if table.frame.empty:
            continue
        date = ["#3", "#4", "#5"]
        day_min = StampParser(file.name).from_fields(table.frame[date], *map(table.numbers, date)) // 60
        if width == _HOURLY_WIDTH:
            hour = table.whole_numbers(f"#{_HOUR_COLUMN + 1}", 0, 23)
            depth_mm = _depths(table, _SIX_HOURS_COLUMN, feedback)
            between = (hour % 6 != 0) & (depth_mm > 0)
            if between.any():
                feedback.warn(
                    tr(
                        "{name}: left out for lying between two steps: rows {rows}.",
                        name=file.name,
                        rows=listing(table.frame.index[between]),
                    )
                )
            kept = hour % 6 == 0
            table = table.rows(kept)
            end_min = (day_min + 60 * hour)[kept, None]
            depth_mm = depth_mm[kept, None]
        else:
            end_min = day_min[:, None] + 60 * np.array(list(_END_HOUR_BY_COLUMN.values()))
            depth_mm = np.column_stack([_depths(table, column, feedback) for column in _END_HOUR_BY_COLUMN])
        for station, rows in station_rows(table.frame, "#1", file.name):
            yield make_batch(station, end_min[rows].ravel(), depth_mm[rows].ravel(), reading)


def _depths(table: Table, column: int, feedback: Feedback) -> np.ndarray:
    return depths_by_status(table, f"#{column + 1}", f"#{column + 2}", feedback)


FORMAT = Format(lambda: tr("IMGW synoptic file"), _recognises, _read, has_fixed_columns=True, has_own_encoding=True)
