"""IMGW's telemetry: `station;code;time;value;`, stamped in UTC at the end of the step."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.origin import Origin
from ....base.text import listing, tr
from ....tables.delimited import DelimitedFile
from ....tables.table import Table
from ....tables.values import without_missing_codes
from ...layout import Absent
from ...settings import ReadSettings
from ..rows import Batch, Reading, make_batch, station_rows
from ..stamps import StampParser
from . import Format
from .imgw_daily import CREDIT

_STEP_MIN_BY_CODE = {"B00608S": 10, "B00606S": 60, "B00604S": 1440}


def _first_row(file: DelimitedFile) -> int | None:
    """Return the first line of data, since some files have a header."""
    rows = (at for at, line in enumerate(file.lines[:5]) if len(line) >= 4 and re.fullmatch(r"B\d{5}[A-Z]", line[1]))
    return next(rows, None)


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    parser = StampParser(file.name, settings.date_order)
    found = False
    for chunk, share in file.chunks(_first_row(file) or 0, 5, [3]):
        feedback.progress(share)
        table = Table(
            file.name, chunk[[0, 1, 2, 3]].dropna(how="all").set_axis(["station", "code", "time", "value"], axis=1)
        )
        codes = table.texts("code")
        table.refuse(
            chunk[4].notna().reindex(table.frame.index).to_numpy(), "value", tr("is followed by a further value")
        )
        for code, step_min in _STEP_MIN_BY_CODE.items():
            rain = table.rows(codes == code)
            if len(rain.frame):
                found = True
                stamp_min = parser.seconds(rain.frame["time"].fillna("")) // 60
                depth_mm = without_missing_codes(rain.numbers("value"))
                # A stray report between two steps repeats part of their rain.
                on_time = stamp_min % min(step_min, 60) == 0
                if not on_time.all():
                    feedback.warn(
                        tr(
                            "{name}: left out for lying between two steps: rows {rows}.",
                            name=file.name,
                            rows=listing(rain.frame.index[~on_time]),
                        )
                    )
                reading = Reading(step_min=step_min, absent=Absent.GAP, zone="UTC", origin=Origin(credit=CREDIT))
                for station, rows in station_rows(rain.frame[on_time], "station", file.name):
                    yield make_batch(station, stamp_min[on_time][rows], depth_mm[on_time][rows], reading)
    if not found:
        raise InputError(
            tr(
                "{name} holds none of IMGW's codes for rain ({codes}).",
                name=file.name,
                codes=listing(_STEP_MIN_BY_CODE),
            )
        )


FORMAT = Format(
    lambda: tr("IMGW telemetry"),
    lambda file: _first_row(file) is not None,
    _read,
    companions=r"B00(?!60[468]S)\d{3}[A-Z]_.*",
    has_fixed_columns=True,
    has_own_encoding=True,
)
