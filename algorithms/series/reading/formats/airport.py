"""Airports' reports (ASOS, from the Iowa Environmental Mesonet or NOAA's Local Climatological Data).

Each report gives the rain since the last routine one, which comes once an hour, so only the routine ones are read.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....base.feedback import Feedback
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ...layout import Absent, Layout
from ...record import floor_to
from ...settings import Kind, ReadSettings
from ..columns import read_columns
from ..find_roles import find_roles
from ..rows import Batch, make_batch
from . import Format

_COLUMN = re.compile(r"p01[im]|(?i:hourly_?precip(itation)?)")
_UNITS = {"p01i": "in", "p01m": "mm"}  # the Local Climatological Data come in either, and do not say


def _rain_columns(file: DelimitedFile) -> list[str]:
    for line in file.lines[:10]:
        if line[:1] in (["station"], ["STATION"]) and not {"valid", "DATE"}.isdisjoint(line):
            return [cell for cell in line if _COLUMN.fullmatch(cell)]
    return []


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    column = settings.depth_column or _rain_columns(file)[0]
    header = next(line for line in file.lines if line[:1] in (["station"], ["STATION"]))
    layout = Layout(
        time_columns=("valid" if "valid" in header else "DATE",),
        depth_columns=(column,),
        unit=_UNITS.get(column, ""),
        trace_words=("T", "0.0001"),
        absent_rows=Absent.GAP,
    )
    file, roles = find_roles(file, layout, settings, feedback)
    if not _COLUMN.fullmatch(roles.header[roles.depth_columns[0]]):  # a daily total, in the rows that have one
        yield from read_columns(file, replace(roles, empty_is_no_reading=True), settings, feedback)
        return
    # Read as tips, the rows come as they are, stamped in seconds.
    as_written = replace(roles, reading=replace(roles.reading, kind=Kind.TIPS), empty_is_no_reading=True)
    reports = defaultdict(list)
    for batch in read_columns(file, as_written, settings, feedback):
        reports[batch.station].append(batch)
    for station, batches in reports.items():
        rows = np.concatenate([batch.rows for batch in batches])
        stamp_min = rows["stamp"] // 60
        routine = _routine(stamp_min)
        reading = replace(batches[0].reading, kind=Kind.STEPS, step_min=60, kind_assumed=False)
        yield make_batch(station, -(-stamp_min[routine] // 60) * 60, rows["depth"][routine], reading)
    feedback.info(tr("{name}: only the routine reports were read, each as the hour in which it ends.", name=file.name))


def _routine(stamp_min: np.ndarray) -> np.ndarray:
    """Return which reports are routine: those at each month's commonest minute or, of several such, the last."""
    month = np.unique(floor_to("M", stamp_min - 1), return_inverse=True)[1]
    minute = (stamp_min - 1) % 60
    count = np.bincount(60 * month + minute, minlength=60 * (month.max() + 1)).reshape(-1, 60)
    is_common = count >= 0.7 * count.max(axis=1, keepdims=True)
    # Among reports every five minutes, the routine one is the one off their grid.
    preference = is_common * (np.arange(1, 61) + 60 * (np.arange(1, 61) % 5 != 0))
    return minute == preference.argmax(axis=1)[month]


FORMAT = Format(lambda: tr("airport reports"), lambda file: bool(_rain_columns(file)), _read)
