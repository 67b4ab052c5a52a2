"""NOAA's hourly and 15-minute precipitation (DSI-3240 and 3260), which lists wet steps and brackets its gaps.

Flags come in pairs: [ ] around missing time, { } around deleted time, and a A around a total that is given at its end.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.text import tr
from ....base.units import MINUTES_PER_DAY
from ....tables.delimited import DelimitedFile
from ....tables.measures import Measure, measure_of
from ....tables.table import Table, without_trimmings
from ....tables.values import column_key
from ...layout import Absent
from ...settings import DateOrder, ReadSettings
from ..meaning import depth_measure, unit_not_stated
from ..rows import Batch, Reading, make_batch, station_rows
from ..stamps import StampParser
from ..summary import several_steps_warning
from ..zones import Clock
from . import Format

_STEP_MIN = {"hpcp": 60, "qpcp": 15}
_NO_DATA = (99999, 999.99, 25399.75, -9999)  # in hundredths of an inch, inches and millimetres
_OPENS = tuple("[{a")
_CLOSES = tuple("]}A")
_FAILED_CHECK = tuple("QqA")  # flags of quality; A is a total that was not marked as one
# A day of the archive: station, element, unit, date, and then each hour's time, hundredths of an inch and two flags.
_PACKED_DAY = re.compile(r"HPD(?P<station>\d{6})\d\dHPCPH[IT](?P<date>\d{6})00(?P<day>\d\d)\d{3}(?P<hours>.*)")
_PACKED_HOUR = re.compile(r"(\d\d)00([ \d-]\d{5}|\d{5})([^\d]?)([^\d]?)")
_SPACED_DAY = re.compile(r"(?P<station>\d{6}) \d\d HPCP H[IT] (?P<date>\d{4} \d\d) (?P<day>\d\d)(?P<hours>.*)")
_SPACED_HOUR = re.compile(r" (\d\d)00 ([ \d-]\d{5})(?: ([^\d]))?(?: ([^\d]))?")


def _header_line(file: DelimitedFile) -> int | None:
    for number, text in enumerate(file.texts[:20]):
        if "pcp" in text.lower() and file.delimiter != " ":
            keys = set(map(column_key, file.lines[number]))
            if "date" in keys and not keys.isdisjoint(_STEP_MIN):
                return number
    return None


def _is_archive(file: DelimitedFile) -> bool:
    return any(_PACKED_DAY.match(text) or _SPACED_DAY.match(text) for text in file.texts[:5])


def _read_table(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    line = _header_line(file) or 0
    keys = [column_key(cell) for cell in file.lines[line]]
    column = next(at for at, key in enumerate(keys) if key in _STEP_MIN)
    flags = [keys.index(key) if key in keys else None for key in ("measurement_flag", "quality_flag")]
    if keys.count("measurement_flag") > 1:  # QGAG, the gauge's weight, comes first with flags of its own
        flags = [column + 1, column + 2]
    parser = StampParser(
        file.name, DateOrder.MONTH_FIRST if settings.date_order is DateOrder.AUTOMATIC else settings.date_order
    )
    parts = []
    for chunk, share in file.chunks(line + 1, len(keys)):
        feedback.progress(share)
        table = Table(file.name, chunk.dropna(how="all").rename(columns=lambda at: f"#{at + 1}"))
        table = without_trimmings(table, feedback)
        if len(table.frame):
            flag, quality = (table.texts(None if at is None or at >= len(keys) else f"#{at + 1}") for at in flags)
            rows = {
                "station": table.texts(f"#{keys.index('station') + 1}") if "station" in keys else file.document.stem,
                "end_min": parser.seconds(table.frame[f"#{keys.index('date') + 1}"].fillna("")) // 60,
                "value": table.numbers(f"#{column + 1}"),
                "flag": flag,
                "quality": quality,
            }
            parts.append(pd.DataFrame(rows, table.frame.index))
    if parts:
        rows = pd.concat(parts)
        if flags[0] is None and rows["value"].isin(_NO_DATA).any():
            raise InputError(
                tr("{name} lacks the column Measurement Flag, which tells gaps and totals from rain.", name=file.name)
            )
        measure = depth_measure(file.name, None, [], settings) or _evident_unit(file.name, keys[column], rows["value"])
        yield from _batches(file.name, rows, measure, _STEP_MIN[keys[column]], settings, feedback)


def _evident_unit(name: str, column: str, values: pd.Series) -> Measure:
    """Return the unit that the values show, or refuse.

    The tables state no unit. In millimetres, every depth is a whole number of hundredths of an inch.
    """
    depths = values[(values > 0) & ~values.isin(_NO_DATA)].to_numpy()
    if (values == 999.99).any():
        return Measure(25.4, label="in")
    if (np.abs(depths - 0.254 * np.round(depths / 0.254)) < 0.006).all():
        return Measure()
    raise unit_not_stated(name, column.upper())


def _read_archive(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    found = []
    for block, before, share in file.blocks():
        feedback.progress(share)
        for row, line in enumerate(block.decode().split("\n"), before + 1):
            if not line.strip(" -") or line.startswith("COOPID"):
                continue
            day, hour = (
                (_PACKED_DAY.match(line), _PACKED_HOUR)
                if line.startswith("HPD")
                else (_SPACED_DAY.match(line), _SPACED_HOUR)
            )
            if not day or hour.sub("", day["hours"]).strip():
                raise InputError(
                    tr("{name}, row {row}: this is not a day of NOAA's hourly archive.", name=file.name, row=row)
                )
            date = day["date"].replace(" ", "") + day["day"]
            hours = (each for each in hour.findall(day["hours"]) if int(each[0]) <= 24)  # hour 25 is the day's total
            found += [(row, day["station"], f"{date}{end}", int(value), *flags) for end, value, *flags in hours]
    rows = pd.DataFrame(found, columns=["row", "station", "time", "value", "flag", "quality"]).set_index("row")
    if len(rows):
        rows["end_min"] = StampParser(file.name).seconds(rows["time"]) // 60
        measure = depth_measure(file.name, measure_of("0.01 in"), [], settings) or Measure()
        yield from _batches(file.name, rows, measure, 60, settings, feedback)


def _batches(
    name: str, rows: pd.DataFrame, measure: Measure, step_min: int, settings: ReadSettings, feedback: Feedback
) -> Iterator[Batch]:
    is_code = rows["value"].isin(_NO_DATA) | (rows["value"] < 0)
    totals = (rows["flag"] == "A") & ~is_code
    if totals.any():
        feedback.warn(several_steps_warning(name, rows.index[totals]))
    is_gap = is_code | rows["flag"].isin((*_OPENS, *_CLOSES, ",")) | rows["quality"].isin(_FAILED_CHECK)
    rows = rows.assign(depth_mm=(rows["value"] * measure.mm).round(9).mask(is_gap))
    reading = Reading(
        step_min=step_min, absent=Absent.DRY, needed_date_order=True, unit=measure.label, zone=settings.time_zone
    )
    for station, positions in station_rows(rows, "station", name):
        mine = rows.iloc[positions].sort_values("end_min", kind="stable")
        end_min = mine["end_min"].to_numpy()
        if settings.time_zone:
            end_min = Clock(settings.time_zone, name).to_utc(end_min * 60) // 60
        # The time after an opening flag, and before a closing one, is unknown up to the neighbouring row.
        unknown = mine["flag"].isin(_OPENS).to_numpy()[:-1] | mine["flag"].isin((*_CLOSES, ",")).to_numpy()[1:]
        unread = list(zip(end_min[:-1][unknown].tolist(), end_min[1:][unknown].tolist()))
        if mine["flag"].iloc[-1] in _OPENS:
            unread.append((int(end_min[-1]), int(end_min[-1]) + 31 * MINUTES_PER_DAY))
        yield make_batch(station, end_min, mine["depth_mm"].to_numpy(), reading)._replace(unread=tuple(unread))


FORMATS = [
    Format(
        lambda: tr("NOAA hourly or 15-minute precipitation"), lambda file: _header_line(file) is not None, _read_table
    ),
    Format(lambda: tr("NOAA hourly or 15-minute precipitation"), _is_archive, _read_archive),
]
