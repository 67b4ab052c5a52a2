"""Periods that someone ruled on: read from a table, and cut from the series in memory."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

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
from ..settings import ALL_TIME_MIN, DateOrder, Period
from .stamps import StampParser

START_NAMES = ("start", "begin", "from", "od", "poczatek", "von", "beginn", "anfang")
_END_NAMES = ("end", "to", "until", "do", "koniec", "bis", "ende")
_VERDICT_NAMES = ("verdict", "werdykt", "ocena", "urteil")
HEADER_NAMES = (*STATION_NAMES, *START_NAMES, *_END_NAMES, *_VERDICT_NAMES)
_REJECTED = r"reject(ed)?|odrzuc(on[aeoy]|ic)?|verworfen|abgelehnt"
_ACCEPTED = r"accept(ed)?|confirm(ed)?|keep|ok|(przyjet|potwierdzon|zaakceptowan)[aeoy]|bestae?tigt|akzeptiert"


def read_periods(table: Table, order: DateOrder, feedback: Feedback) -> tuple[Period, ...]:
    """Read the periods that have a verdict. In a table without verdicts, every row is rejected.

    An end without a time includes its day. A row with neither start nor end is about the station's whole record or,
    if it has a `depth_mm`, about its undated maximum of that depth. A `duration_min` narrows a row to that duration.
    """
    start_column, end_column = table.require(*START_NAMES), table.require(*_END_NAMES)
    if table.frame.empty:
        feedback.info(tr("{name} rejects no period, so nothing was cut out.", name=table.name))
        return ()
    table, accepted = _with_verdicts(table)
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
    undated = (table.texts(start_column) == "") & (table.texts(end_column) == "")
    table.refuse(undated & np.isin(stations, ["", "*"]), start_column, tr("is empty. Give the period, or the station"))
    start, end = np.tile(np.array(ALL_TIME_MIN)[:, None], len(undated))
    whole_days = np.zeros(len(undated), dtype=bool)
    if not undated.all():
        start[~undated], end[~undated], whole_days[~undated] = _times(
            table.rows(~undated), start_column, end_column, order
        )
    duration_min = np.nan_to_num(table.numbers(table.find("duration_min")))
    depth_mm = np.zeros(len(undated))
    depth_mm[undated] = np.nan_to_num(table.rows(undated).numbers(table.find("depth_mm")))
    return tuple(
        Period(
            station="" if stations[row] == "*" else stations[row],
            start_min=int(start[row]),
            end_min=int(end[row]),
            whole_days=bool(whole_days[row]),
            accepted=bool(accepted[row]),
            duration_min=int(duration_min[row]),
            depth_mm=float(depth_mm[row]),
        )
        for row in range(len(stations))
    )


def _with_verdicts(table: Table) -> tuple[Table, np.ndarray]:
    """The rows that have a verdict, and which of them are accepted."""
    column = table.find(*_VERDICT_NAMES)
    if not column:
        return table, np.zeros(len(table.frame), dtype=bool)
    verdicts = [column_key(text) or text for text in table.texts(column)]
    rejected, accepted, empty = (
        np.array([bool(re.fullmatch(words, each)) for each in verdicts], dtype=bool)
        for words in (_REJECTED, _ACCEPTED, "")
    )
    table.refuse(~(rejected | accepted | empty), column, tr("must be 'rejected', 'accepted' or empty"))
    return table.rows(~empty), accepted[~empty]


def _times(
    table: Table, start_column: str, end_column: str, order: DateOrder
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's first minute, the minute after its last, and whether both were given as bare dates."""
    texts = pd.Series(np.r_[table.texts(start_column), table.texts(end_column)], np.tile(table.frame.index, 2), object)
    start, end = (StampParser(table.name, order).seconds(texts) // 60).reshape(2, -1)
    bare_start, bare_end = ~texts.str.contains(r":|\d[ T]\d{4}$|\d{10}").to_numpy(dtype=bool).reshape(2, -1)
    whole_days = bare_end & (end % MINUTES_PER_DAY == 0)
    end = end + MINUTES_PER_DAY * whole_days
    table.refuse(end <= start, end_column, tr("must be later than the start"))
    return start, end, whole_days & bare_start


def station_key(station: str) -> str:
    """Return the id without leading zeros if it is a number, because spreadsheets turn 007 into 7."""
    return station.lstrip("0") or "0" if station.isdigit() else station


def names_station(period: Period, station: str, stations: Collection[str] = ()) -> bool:
    """Tell whether a period is about this station. An id that is exactly one of `stations` means that one only."""
    return period.station in ("", station) or (
        station_key(period.station) == station_key(station) and period.station not in stations
    )


def stations_named(periods: Sequence[Period], stations: Sequence[str]) -> dict[str, list[str]]:
    """Map each id that the periods use to the stations that it means, by the rule of `names_station`."""
    by_key: dict[str, list[str]] = {}
    for station in stations:
        by_key.setdefault(station_key(station), []).append(station)
    named = {"": list(stations)}
    for name in {each.station for each in periods} - {""}:
        alike = by_key.get(station_key(name), [])
        named[name] = [name] if name in alike else alike
    return named


def without_periods(series: Series, periods: Sequence[Period], stations: Sequence[str], feedback: Feedback) -> Series:
    """Return the series with gaps in place of its rejected periods. `stations` are all that are being read."""
    mine = [each for each in periods if each.cuts_series and names_station(each, series.station, stations)]
    if not mine:
        return series
    if any(each.whole_record for each in mine):
        return cut(series, series.observed_intervals)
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
