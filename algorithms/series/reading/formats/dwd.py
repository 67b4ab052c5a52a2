"""The `produkt_*.txt` files of the German weather service, from one minute to one day."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.origin import Origin
from ....base.text import listing, tr
from ....base.units import MINUTES_PER_DAY
from ....tables.delimited import DelimitedFile
from ....tables.table import Table
from ....tables.values import column_key, without_missing_codes
from ...layout import Absent
from ...settings import ReadSettings
from ..rows import Batch, Reading, as_rows, make_batch, station_rows
from ..stamps import StampParser
from . import Format

CREDIT = "Datenbasis: Deutscher Wetterdienst, eigene Bearbeitung."
_STEP_MIN_BY_COLUMN = {
    "RS_01": 1,
    "RS_05": 5,
    "RWS_10": 10,
    "R1": 60,
    "RSK": 1440,
    "RS": 1440,
    "NIEDERSCHLAGSHOEHE": 1440,
}
_DAY_END_MIN = MINUTES_PER_DAY + 360  # a day's total is read at about 06 UTC on the next
_UTC_FROM_MIN = np.datetime64("2000-01-01", "m").astype(int)  # before, steps under an hour were stamped in CET
# Early files leave the checked depth at -999, and give only the drop counter's and the tipping bucket's own.
_SENSOR_COLUMNS = {"RS_01": ("RTH_01", "RWH_01"), "RS_05": ("RTH_05", "RWH_05")}


def _header_line(file: DelimitedFile) -> int | None:
    for number, line in enumerate(file.lines[:10]):
        if len(line) > 2 and column_key(line[0]) == "stations_id" and column_key(line[1]).startswith("mess_datum"):
            return number
    return None


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    line = _header_line(file) or 0
    header = [column_key(cell).upper() for cell in file.lines[line]]
    column = next((name for name in _STEP_MIN_BY_COLUMN if name in header), None)
    if column is None or any(header.count(name) > 1 for name in (*header[:3], column, "MESS_DATUM_ENDE")):
        raise InputError(
            tr(
                "{name} has none of DWD's columns for rain ({columns}).",
                name=file.name,
                columns=listing(_STEP_MIN_BY_COLUMN),
            )
        )
    parser = StampParser(file.name, settings.date_order)
    sensors = [name for name in _SENSOR_COLUMNS.get(column, ()) if header.count(name) == 1]
    from_sensors = 0
    previous_min = None  # the last stamp of the chunk before
    for chunk, share in file.chunks(line + 1, len(header), [header.index(name) for name in (column, *sensors)]):
        feedback.progress(share)
        table = Table(file.name, chunk.set_axis(header, axis=1).dropna(how="all"))
        if table.frame.empty:
            continue
        first, last = (
            parser.seconds(table.frame[name].fillna("")) // 60
            for name in (header[1], "MESS_DATUM_ENDE" if "MESS_DATUM_ENDE" in header else header[1])
        )
        step_min = _STEP_MIN_BY_COLUMN[column]
        if step_min == MINUTES_PER_DAY and not parser.dates_only:  # old hourly files use the daily column's name
            step_min = 60
        spans = (last < first) | (last - first > 366 * MINUTES_PER_DAY) | ((last > first) & (step_min > 1))
        table.refuse(spans, header[1], tr("does not begin a row of one step, or of whole minutes"))
        shift = _DAY_END_MIN if step_min == MINUTES_PER_DAY else -60 * (_in_cet(first, previous_min) & (step_min < 60))
        previous_min = first[-1]
        first, last = first + shift, last + shift
        depth_mm = without_missing_codes(table.numbers(column))
        unknown = np.count_nonzero(np.isnan(depth_mm))
        for sensor in sensors if unknown else ():
            depth_mm = np.where(np.isnan(depth_mm), without_missing_codes(table.numbers(sensor)), depth_mm)
        from_sensors += unknown - np.count_nonzero(np.isnan(depth_mm))
        # In 1-minute files a row can span many minutes. Whether its rain is their sum or that of each is not stated.
        doubtful = (last > first) & (depth_mm > 0)
        if doubtful.any():
            feedback.warn(
                tr(
                    "{name}: read as gaps, for giving one depth to several minutes: rows {rows}.",
                    name=file.name,
                    rows=listing(table.frame.index[doubtful]),
                )
            )
        depth_mm[doubtful] = np.nan
        reading = Reading(step_min=step_min, absent=Absent.GAP, zone="UTC", origin=Origin(credit=CREDIT))
        for station, rows in station_rows(table.frame, header[0], file.name):
            if (last[rows] == first[rows]).all():
                yield make_batch(station, last[rows], depth_mm[rows], reading)
            else:
                spanning = as_rows(last[rows], depth_mm[rows])
                spanning["reach"] = last[rows] - first[rows]
                yield Batch(station, spanning, reading)
    if from_sensors:
        feedback.info(
            tr(
                "{name}: in {count} rows {column} has no value, so that of {sensors} was taken.",
                name=file.name,
                count=from_sensors,
                column=column,
                sensors=listing(sensors),
            )
        )


def _in_cet(stamp_min: np.ndarray, previous_min: int | None) -> np.ndarray:
    """Return which stamps are in CET: those before 2000.

    The last hour of 1999 is in both archives. It is CET where it goes on from earlier rows, and UTC where it begins
    the file of 2000, even if that was pasted under the older one.
    """
    cet = stamp_min < _UTC_FROM_MIN
    last_hour = cet & (stamp_min >= _UTC_FROM_MIN - 60)
    for row in np.flatnonzero(last_hour):
        before = stamp_min[row - 1] if row else previous_min
        cet[row] = before is not None and before <= stamp_min[row] and (row == 0 or cet[row - 1])
    return cet


FORMAT = Format(
    lambda: tr("DWD station file"),
    lambda file: _header_line(file) is not None,
    _read,
    companions=r"(Stations)?metadaten_.*|Beschreibung_.*|Protokoll_Fehldaten.*",
    has_fixed_columns=True,
    has_own_encoding=True,
)
