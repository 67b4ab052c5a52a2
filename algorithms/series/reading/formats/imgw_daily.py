"""IMGW's monthly files of daily values: precipitation posts (o_d), climate (k_d) and synoptic stations (s_d).

A day runs from 06 UTC and bears the date on which it begins.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.origin import Origin
from ....base.text import tr
from ....base.units import MINUTES_PER_DAY
from ....tables.delimited import DelimitedFile
from ....tables.table import Table
from ....tables.values import to_numbers, without_missing_codes
from ...record import floor_to, format_time, to_minutes
from ...settings import ReadSettings
from ..rows import Batch, Reading, as_rows
from ..stamps import StampParser
from . import Format

# IMGW prescribes these words, so they are not translated.
CREDIT = (
    "Źródłem pochodzenia danych jest Instytut Meteorologii i Gospodarki Wodnej – Państwowy Instytut Badawczy. "
    "Dane Instytutu Meteorologii i Gospodarki Wodnej – Państwowego Instytutu Badawczego zostały przetworzone."
)
_POST_WIDTH = 16
_DEPTH_COLUMN_BY_WIDTH = {_POST_WIDTH: 5, 18: 13, 65: 13}  # its status comes next
_NOT_MEASURED, _DRY = "8", "9"
_READING = Reading(
    at_start=True, step_min=MINUTES_PER_DAY, missing_is_gap=True, zone="UTC", origin=Origin(credit=CREDIT)
)
_DAY_START_MIN = 360


def _first_row(file: DelimitedFile) -> int | None:
    """IMGW writes no header, but a user may have added one."""
    rows = ((number, "|".join(line[:5])) for number, line in enumerate(file.lines[:20]) if len(line) >= 13)
    return next((number for number, row in rows if re.fullmatch(r"\d{9}\|[^|]*\|[12]\d{3}\|\d\d?\|\d\d?", row)), None)


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    first_line = _first_row(file) or 0
    row = file.lines[first_line]
    width = len(row) - (len(row) - 1 in _DEPTH_COLUMN_BY_WIDTH and not row[-1])
    damaged = [number for number, line in enumerate(file.lines[:first_line]) if len(line) > 4 and line[4].isdigit()]
    if damaged:
        raise InputError(
            tr("{name}, row {row}: the station or the date is damaged.", name=file.name, row=damaged[0] + 1)
        )
    if width not in _DEPTH_COLUMN_BY_WIDTH:
        raise InputError(
            tr("{name} is an IMGW file of {width} columns, not one of o_d, k_d or s_d.", name=file.name, width=width)
        )
    column = _DEPTH_COLUMN_BY_WIDTH[width]
    parts = []
    for chunk, share in file.chunks(first_line, width, [2, 3, 4, column]):
        feedback.progress(share)
        chunk = chunk[[0, 2, 3, 4, column, column + 1]].dropna(how="all")
        if len(chunk):
            parts.append(
                _days(Table(file.name, chunk.set_axis(["station", "year", "month", "day", "depth", "status"], axis=1)))
            )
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
        starts: np.ndarray = np.arange(month, to_minutes(floor_to("M", month) + 1), MINUTES_PER_DAY)
        which, stations = pd.factorize(rows["station"])
        # A post's file leaves out the dry days of a month that it has. The other stations write every day.
        depth_mm = np.full((len(stations), len(starts)), 0.0 if width == _POST_WIDTH else np.nan)
        depth_mm[which, (rows["day"].to_numpy() - month) // MINUTES_PER_DAY] = rows["depth"].to_numpy()
        for station, month_rows in zip(stations, as_rows(starts + _DAY_START_MIN, depth_mm)):
            yield Batch(station, month_rows, _READING)


def _days(table: Table) -> pd.DataFrame:
    frame, station, status = table.frame, table.texts("station"), table.texts("status")
    table.refuse(station == "", "station", tr("is empty"))
    table.refuse(~np.isin(status, ["", _NOT_MEASURED, _DRY]), "status", tr("is not one of IMGW's status codes"))
    year, month, day, depth = (to_numbers(frame[name], table.name, name) for name in ("year", "month", "day", "depth"))
    seconds = StampParser(table.name).from_fields(frame[["year", "month", "day"]], year, month, day)
    depth = np.where(status == _DRY, np.nan_to_num(depth), np.where(status == _NOT_MEASURED, np.nan, depth))
    return pd.DataFrame({"station": station, "day": seconds // 60, "depth": without_missing_codes(depth)}, frame.index)


FORMAT = Format(
    lambda: tr("IMGW daily file"),
    lambda file: _first_row(file) is not None,
    _read,
    companions=r"[oks]_d_(format|t_).*",
    has_own_encoding=True,
)
