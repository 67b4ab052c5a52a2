"""Each maximum against an independent measurement: a daily gauge, or radar.

The ratio is the other instrument's rain over the steps that hold the window, divided by the maximum
(Licznar and Zaleski 2020, eq. 4.3). A true maximum is part of that rain, so its ratio is near 1 or above.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY
from ..maxima.table import Maxima, maxima_frame
from ..series import intervals
from ..series.reading.rejected import station_key
from ..series.record import Series
from .settings import VerifySettings

_WRONG_DATE_SHARE = 0.5  # of the least ratio: with more than that on the day itself, the date is not in doubt


class Outcome(Enum):
    """The values are written to the table."""

    CONFIRMED = "confirmed"
    SUSPECT = "suspect"
    NO_RAIN = "no_rain"
    WRONG_DATE = "wrong_date"
    NO_DATA = "no_data"

    @property
    def title(self) -> str:
        return {
            Outcome.CONFIRMED: tr("confirmed"),
            Outcome.SUSPECT: tr("suspect"),
            Outcome.NO_RAIN: tr("no rain that day"),
            Outcome.WRONG_DATE: tr("likely wrong date"),
            Outcome.NO_DATA: tr("no data"),
        }[self]


DOUBTS = [Outcome.SUSPECT.value, Outcome.NO_RAIN.value, Outcome.WRONG_DATE.value]


@dataclass(frozen=True)
class Comparison:
    """One entry for each maximum."""

    name: str  # 'daily' or 'radar', which begins its columns
    least_ratio: float
    station: np.ndarray  # that it was compared with
    depth_mm: np.ndarray
    outcome: np.ndarray  # values of `Outcome`
    origin: Origin = Origin()


Distance = Callable[[str], np.ndarray]  # from a station to that of each maximum, in metres; infinite if unknown


def against_daily(
    maxima: Maxima,
    gauges: Iterable[Series],
    distance_m: Distance | None = None,
    settings: VerifySettings = VerifySettings(),
    feedback: Feedback = SILENT,
) -> Comparison:
    """The gauge with the station's own id or, where that has no data, the nearest one that has."""

    def at_its_hour(series: Series) -> Series:
        shift = settings.day_start_min if series.dates_only else 0
        observed = {step: spans + shift for step, spans in series.observed.items()}
        return replace(series, start_min=series.start_min + shift, observed=observed)

    def within_reach(station: str) -> np.ndarray:
        distance = np.full(len(maxima), np.inf) if distance_m is None else distance_m(station)
        return np.where(distance <= settings.distance_m, distance, np.inf)

    return _compare("daily", maxima, map(at_its_hour, gauges), within_reach, settings.least_daily_ratio, feedback)


def against_radar(
    maxima: Maxima, radar: Iterable[Series], settings: VerifySettings = VerifySettings(), feedback: Feedback = SILENT
) -> Comparison:
    return _compare(
        "radar", maxima, radar, lambda _: np.full(len(maxima), np.inf), settings.least_radar_ratio, feedback
    )


def _compare(
    name: str, maxima: Maxima, others: Iterable[Series], distance_m: Distance, least_ratio: float, feedback: Feedback
) -> Comparison:
    dated = require_starts(maxima)
    keys = np.array([station_key(station) for station in maxima.station], dtype=object)
    station, outcome = np.full(len(maxima), None), np.full(len(maxima), Outcome.NO_DATA.value, dtype=object)
    depth_mm, nearest_m = np.full(len(maxima), np.nan), np.full(len(maxima), np.inf)
    origin = Origin()
    matched = np.zeros(len(maxima), dtype=bool)
    for series in others:
        feedback.check()
        own = maxima.station == series.station
        distance = np.where(own if own.any() else keys == station_key(series.station), -1, distance_m(series.station))
        matched |= np.isfinite(distance)
        rows = np.flatnonzero(dated & (distance < nearest_m))
        if len(rows):
            found, outcomes = _outcomes(maxima.select(rows), series, least_ratio, widen=name == "radar")
            known = outcomes != Outcome.NO_DATA.value
            rows = rows[known]
            station[rows], depth_mm[rows], outcome[rows], nearest_m[rows] = (
                series.station,
                found[known],
                outcomes[known],
                distance[rows],
            )
            origin = origin.join(series.origin)
    if not matched.any():
        raise InputError(
            tr(
                "None of the series to compare with has the id of a station of the maxima ({stations}). Name them "
                "alike or, for daily gauges, give the positions of both (STATIONS).",
                stations=listing(dict.fromkeys(maxima.station), 5),
            )
        )
    if not matched.all():
        feedback.warn(
            tr(
                "Stations with no series to compare with: {stations}.",
                stations=listing(dict.fromkeys(maxima.station[~matched])),
            )
        )
    return Comparison(name, least_ratio, station, depth_mm, outcome, origin)


def require_starts(maxima: Maxima) -> np.ndarray:
    dated = ~np.isnan(maxima.start_min)
    if not dated.any():
        raise InputError(tr("The maxima need a column 'start' with the time of each. 'Extract maxima' writes it."))
    return dated


def _outcomes(maxima: Maxima, other: Series, least_ratio: float, widen: bool) -> tuple[np.ndarray, np.ndarray]:
    """With `widen`, a step is added on each side: rain takes minutes to fall from the beam, and clocks differ."""
    margin = min(other.observed) if widen and min(other.observed) <= 60 else 0
    start = maxima.start_min.astype(np.int64) - margin
    end = start + maxima.duration_min + 2 * margin
    depth_mm, before, after = (
        other.total_mm(start + shift, end + shift) for shift in (0, -MINUTES_PER_DAY, MINUTES_PER_DAY)
    )
    enough = least_ratio * maxima.depth_mm - 1e-9
    observed = intervals.minutes_within(other.observed_intervals, start + margin, end - margin)
    rules = {
        Outcome.CONFIRMED: depth_mm >= enough,  # whatever fell in a gap could only add to it
        Outcome.NO_DATA: observed < maxima.duration_min - 1e-6,
        Outcome.WRONG_DATE: (depth_mm < _WRONG_DATE_SHARE * enough) & (np.maximum(before, after) >= enough),
        Outcome.NO_RAIN: depth_mm == 0,
    }
    return depth_mm, np.select(list(rules.values()), [each.value for each in rules], Outcome.SUSPECT.value)


def verified_frame(maxima: Maxima, comparisons: Iterable[Comparison]) -> pd.DataFrame:
    """The maxima table, still fit to build from, with each comparison's columns."""
    frame = maxima_frame(maxima)
    for each in comparisons:
        if each.name == "daily":
            frame["daily_station"] = each.station
        frame[f"{each.name}_mm"] = each.depth_mm.round(2)
        frame[f"{each.name}_ratio"] = (each.depth_mm / maxima.depth_mm).round(3)
        frame[f"{each.name}_class"] = each.outcome
    return frame


def doubted(comparisons: Iterable[Comparison]) -> np.ndarray:
    return np.any([np.isin(each.outcome, DOUBTS) for each in comparisons], axis=0)


def verified_stations(maxima: Maxima, comparisons: list[Comparison]) -> pd.DataFrame:
    columns = {"station": maxima.station, "maxima": 1, "findings": doubted(comparisons)}
    columns.update(
        {f"{each.name}_{outcome.value}": each.outcome == outcome.value for each in comparisons for outcome in Outcome}
    )
    return pd.DataFrame(columns).groupby("station", sort=False).sum().astype(np.int64).reset_index()
