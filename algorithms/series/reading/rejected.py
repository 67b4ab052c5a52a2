"""Periods that someone ruled out: read from a table, and cut from the series in memory."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.feedback import Feedback
from ...base.text import listing, tr
from ...base.units import MINUTES_PER_DAY
from ...tables.table import STATION_NAMES, Table
from ...tables.values import column_key
from .. import intervals
from ..combine import cut
from ..record import Series, format_time
from ..settings import DateOrder, Period
from .stamps import StampParser

START_NAMES = ("start", "begin", "from", "od", "poczatek", "von", "beginn", "anfang")
_END_NAMES = ("end", "to", "until", "do", "koniec", "bis", "ende")
_VERDICT_NAMES = ("verdict", "werdykt", "ocena", "urteil")
HEADER_NAMES = (*STATION_NAMES, *START_NAMES, *_END_NAMES, *_VERDICT_NAMES)
_REJECTED = r"reject(ed)?|odrzuc(on[aeoy]|ic)?|verworfen|abgelehnt"
_KEPT = r"|accept(ed)?|confirm(ed)?|keep|ok|(przyjet|potwierdzon|zaakceptowan)[aeoy]|bestae?tigt|akzeptiert"


def read_periods(table: Table, order: DateOrder, feedback: Feedback) -> tuple[Period, ...]:
    """Every row or, in a table with verdicts, the rejected ones. An end without a time includes its day."""
    start_column, end_column = table.require(*START_NAMES), table.require(*_END_NAMES)
    verdict_column = table.find(*_VERDICT_NAMES)
    if verdict_column:
        verdicts = [column_key(text) or text for text in table.texts(verdict_column)]
        rejected, kept = (
            np.array([bool(re.fullmatch(words, each)) for each in verdicts], dtype=bool) for words in (_REJECTED, _KEPT)
        )
        table.refuse(~rejected & ~kept, verdict_column, tr("must be 'rejected', 'accepted' or empty"))
        table = table.rows(rejected)
    if table.frame.empty:
        feedback.warn(tr("{name} rejects no period, so nothing was cut out.", name=table.name))
        return ()
    station_column = table.find(*STATION_NAMES)
    stations = table.texts(station_column)
    if station_column:
        table.refuse(stations == "", station_column, tr("is empty. Name the station, or write * for all"))
    else:
        feedback.warn(
            tr("{name} has no column 'station', so its periods were cut from every station.", name=table.name)
        )
    texts = pd.Series(np.r_[table.texts(start_column), table.texts(end_column)], np.tile(table.frame.index, 2), object)
    start, end = (StampParser(table.name, order).seconds(texts) // 60).reshape(2, -1)
    bare_start, bare_end = ~texts.str.contains(r":|\d[ T]\d{4}$|\d{10}").to_numpy(dtype=bool).reshape(2, -1)
    whole_days = bare_end & (end % MINUTES_PER_DAY == 0)
    end = end + MINUTES_PER_DAY * whole_days
    table.refuse(end <= start, end_column, tr("must be later than the start"))
    return tuple(
        Period("" if station == "*" else station, int(first), int(last), bool(days))
        for station, first, last, days in zip(stations, start, end, whole_days & bare_start)
    )


def station_key(station: str) -> str:
    """Spreadsheets turn 007 into 7."""
    return station.lstrip("0") or "0" if station.isdigit() else station


def without_periods(series: Series, periods: Sequence[Period], stations: Sequence[str], feedback: Feedback) -> Series:
    """`stations` are all that are being read: an id that is exactly one of them means that one only."""
    mine = [
        each
        for each in periods
        if each.station in ("", series.station)
        or (station_key(each.station) == station_key(series.station) and each.station not in stations)
    ]
    if not mine:
        return series
    # Dates name the days of a daily gauge, at whatever hour those begin.
    daily = list(series.observed) == [MINUTES_PER_DAY] and len(series.start_min)
    hour = int(series.start_min[0]) % MINUTES_PER_DAY if daily else 0
    start, end = np.array(
        [(each.start_min + hour * each.whole_days, each.end_min + hour * each.whole_days) for each in mine]
    ).T
    rest = cut(series, intervals.union(start, end))
    feedback.info(
        tr(
            "Station {station}: {depth:.1f} mm were cut out with the rejected periods from {starts}.",
            station=series.station,
            depth=series.depth_mm.sum() - rest.depth_mm.sum(),
            starts=listing(map(format_time, start)),
        )
    )
    idle = [first for first, last, each in zip(start, end, mine) if each.station and not series.total_mm(first, last)]
    if idle:
        feedback.warn(
            tr(
                "Station {station}: no rain lies in the rejected periods from {starts}. "
                "Check their dates and time zone.",
                station=series.station,
                starts=listing(map(format_time, idle)),
            )
        )
    return rest


def warn_of_strangers(periods: Sequence[Period], stations: Sequence[str], feedback: Feedback) -> None:
    known = {"", *map(station_key, stations)}
    strangers = sorted({each.station for each in periods if station_key(each.station) not in known})
    if strangers:
        feedback.warn(
            tr("Rejected periods name stations that have no series: {stations}.", stations=listing(strangers))
        )
