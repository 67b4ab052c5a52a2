"""IMGW's monthly files of daily values: precipitation posts (o_d), climate (k_d) and synoptic stations (s_d).

A day runs from 06 UTC and bears the date on which it begins.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

import numpy as np
import pandas as pd

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.origin import Origin
from ....base.text import tr
from ....base.units import MINUTES_PER_DAY
from ....tables.delimited import DelimitedFile
from ....tables.table import Table
from ....tables.values import without_missing_codes
from ...layout import Absent
from ...record import floor_to, format_time, to_minutes
from ...settings import ReadSettings
from ..rows import Batch, Reading, as_rows
from ..stamps import StampParser
from ..summary import several_steps_warning
from . import Format

# IMGW prescribes these words, so they are not translated.
CREDIT = (
    "Źródłem pochodzenia danych jest Instytut Meteorologii i Gospodarki Wodnej – Państwowy Instytut Badawczy. "
    "Dane Instytutu Meteorologii i Gospodarki Wodnej – Państwowego Instytutu Badawczego zostały przetworzone."
)
_POST_WIDTH = 16
_DEPTH_COLUMN_BY_WIDTH = {_POST_WIDTH: 5, 18: 13, 65: 13}  # its status comes next
_SYNOPTIC_WIDTHS = (23, 107)  # which imgw_synop.py reads
_NOT_MEASURED = "8"
_DRY = "9"
_SEVERAL_DAYS = "Z"  # "opad zbiorczy"
_READING = Reading(at_start=True, step_min=MINUTES_PER_DAY, absent=Absent.GAP, zone="UTC", origin=Origin(credit=CREDIT))
_DAY_START_MIN = 360


def first_row(file: DelimitedFile) -> int | None:
    """Return the number of the first line that begins with a station's code, its name and a date.

    IMGW writes no header, but a user may have added one.
    """
    rows = ((number, "|".join(line[:5])) for number, line in enumerate(file.lines[:20]) if len(line) >= 13)
    return next((number for number, row in rows if re.fullmatch(r"\d{9}\|[^|]*\|[12]\d{3}\|\d\d?\|\d\d?", row)), None)


def width_of(row: list[str], widths: Container[int]) -> int | None:
    """Return which of these numbers of columns the row has. A delimiter at its end does not count."""
    if len(row) - 1 in widths and not row[-1]:
        return len(row) - 1
    return len(row) if len(row) in widths else None


def _recognises(file: DelimitedFile) -> bool:
    line = first_row(file)
    return line is not None and width_of(file.lines[line], _SYNOPTIC_WIDTHS) is None


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    first_line = first_row(file) or 0
    row = file.lines[first_line]
    width = width_of(row, _DEPTH_COLUMN_BY_WIDTH)
    damaged = [number for number, line in enumerate(file.lines[:first_line]) if len(line) > 4 and line[4].isdigit()]
    if damaged:
        raise InputError(
            tr("{name}, row {row}: the station or the date is damaged.", name=file.name, row=damaged[0] + 1)
        )
    if width is None:
        raise InputError(
            tr(
                "{name} is an IMGW file of {width} columns, not one of o_d, k_d, s_d, s_d_t or s_t.",
                name=file.name,
                width=len(row),
            )
        )
    column = _DEPTH_COLUMN_BY_WIDTH[width]
    parts = []
    for chunk, share in file.chunks(first_line, width, [2, 3, 4, column]):
        feedback.progress(share)
        chunk = chunk[[0, 2, 3, 4, column, column + 1]].dropna(how="all")
        if len(chunk):
            names = ["station", "year", "month", "day", "depth", "status"]
            parts.append(_days(Table(file.name, chunk.set_axis(names, axis=1)), feedback))
    days = pd.concat(parts)
    twice = days.duplicated(["station", "day"]) & ~days.duplicated()
    if twice.any():
        row = days[twice].iloc[0]
        raise InputError(
            tr(
                "{name}, row {row}: station {station} has two different depths for {day}.",
                name=file.name,
                row=row.name,
                station=row["station"],
                day=format_time(row["day"])[:10],
            )
        )
    for month, rows in days.groupby(to_minutes(floor_to("M", days["day"].to_numpy()))):
        feedback.check()
        starts: np.ndarray = np.arange(month, to_minutes(floor_to("M", month, later=1)), MINUTES_PER_DAY)
        which, stations = pd.factorize(rows["station"])
        # A post's file leaves out the dry days of a month that it has. The other stations write every day.
        depth_mm = np.full((len(stations), len(starts)), 0.0 if width == _POST_WIDTH else np.nan)
        depth_mm[which, (rows["day"].to_numpy() - month) // MINUTES_PER_DAY] = rows["depth"].to_numpy()
        for station, month_rows in zip(stations, as_rows(starts + _DAY_START_MIN, depth_mm)):
            yield Batch(station, month_rows, _READING)


def _days(table: Table, feedback: Feedback) -> pd.DataFrame:
    station = table.texts("station")
    table.refuse(station == "", "station", tr("is empty"))
    date = ["year", "month", "day"]
    seconds = StampParser(table.name).from_fields(table.frame[date], *map(table.numbers, date))
    depth_mm = depths_by_status(table, "depth", "status", feedback)
    return pd.DataFrame({"station": station, "day": seconds // 60, "depth": depth_mm}, table.frame.index)


def depths_by_status(table: Table, depth_column: str, status_column: str, feedback: Feedback) -> np.ndarray:
    """Return the depths in mm: 0 where the status says dry, NaN where it says unmeasured or several days' total."""
    status = table.texts(status_column)
    known = np.isin(status, ["", _NOT_MEASURED, _DRY, _SEVERAL_DAYS])
    table.refuse(~known, status_column, tr("is not one of IMGW's status codes"))
    several = status == _SEVERAL_DAYS
    if several.any():
        feedback.warn(several_steps_warning(table.name, table.frame.index[several]))
    depth_mm = table.numbers(depth_column)
    depth_mm = np.where(status == _DRY, np.nan_to_num(depth_mm), depth_mm)
    return without_missing_codes(np.where(several | (status == _NOT_MEASURED), np.nan, depth_mm))


FORMAT = Format(
    lambda: tr("IMGW daily file"),
    _recognises,
    _read,
    companions=r"[oks]_(d|t|d_t)_format.*|k_d_t_.*",
    has_fixed_columns=True,
    has_own_encoding=True,
)
