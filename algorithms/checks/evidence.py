"""What there is to see of a case: the storm beside the nearest records, or its year beside the neighbours' years."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd

from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..maxima.table import Maxima
from ..series import intervals
from ..series.record import Series, calendar_year, year_starts
from ..series.store import SeriesStore
from ..spatial.stations import match_ids
from .cases import Case, Neighbourhood
from .settings import VerifySettings

_SHOWN_NEIGHBOURS = 3
_COMPARED_NEIGHBOURS = 5
_MARGIN_STEPS = 10
_LEAST_MARGIN_MIN = 60
_MOST_STEPS = 20_000  # a longer stretch is drawn as daily totals


@dataclass(frozen=True)
class Trace:
    """A stretch of one record: its wet steps, and its gaps as (n, 2) intervals, in minutes since 1970."""

    station: str
    label: str
    start_min: np.ndarray
    step_min: np.ndarray
    depth_mm: np.ndarray
    usual_step_min: int
    gaps: np.ndarray

    def total_mm(self, start_min: float, end_min: float) -> float:
        """The rain of the steps that overlap this period."""
        return float(self.depth_mm[(self.start_min < end_min) & (self.start_min + self.step_min > start_min)].sum())


@dataclass(frozen=True)
class Storm:
    """The case's own record first, then those to compare it with, all over the same time."""

    case: Case
    start_min: int
    end_min: int
    traces: list[Trace]

    @property
    def stations(self) -> list[str]:
        return [trace.station for trace in self.traces]

    def period_between(self, first_day: float, last_day: float) -> tuple[int, int]:
        """The whole steps of the case's record whose middles lie between two times, in days since 1970.

        If there is none, it is the step that lies halfway between them.
        """
        own = self.traces[0]
        step = own.usual_step_min
        phase = int(own.start_min[0] if len(own.start_min) else self.case.start_min) % step
        left, right = ((day * MINUTES_PER_DAY - phase) / step for day in (first_day, last_day))
        first, after = _whole_between(left, right)
        return first * step + phase, after * step + phase


@dataclass(frozen=True)
class Years:
    """Maxima as (year, duration) frames: the case's own station first, then its neighbours.

    Of peaks, each year's largest is given. Where they have no dates, ranks take the place of years.
    """

    case: Case
    labels: list[str]
    stations: list[str]
    depths_mm: list[pd.DataFrame]
    marked: list[int]  # the years or ranks that the case touches
    by_rank: bool

    def period_between(self, left_year: float, right_year: float) -> tuple[int, int]:
        """The whole years between two places on an axis of years, in minutes since 1970."""
        years = np.array(_whole_between(left_year + 0.5, right_year + 0.5))
        start, end = year_starts(years).tolist()
        return start, end


def _whole_between(left: float, right: float) -> tuple[int, int]:
    """The unit intervals whose middles lie from `left` to `right`, as first and after last; at least one."""
    middle = math.floor((left + right) / 2)
    return (round(left), round(right)) if round(left) < round(right) else (middle, middle + 1)


@dataclass(frozen=True)
class Witnesses:
    """All the records that a case can be held against. `names` gives the stations' names by id."""

    around: Neighbourhood
    names: Mapping[str, str] = field(default_factory=dict)
    series: SeriesStore | None = None
    daily: SeriesStore | None = None
    radar: SeriesStore | None = None

    def label(self, station: str, distance_m: float | None = None) -> str:
        named = f"{station} {self.names.get(station, '')}".strip()
        return named if distance_m is None else f"{distance_m / 1000:.0f} km: {named}"

    def has_series(self, case: Case) -> bool:
        return self.series is not None and case.station in self.series and case.dated

    def evidence(self, case: Case, zoom: float = 1.0) -> Storm | Years | None:
        """The storm if there is a series, else the year; None if the station has no data at all."""
        return self.storm(case, zoom) if self.has_series(case) else self.years(case)

    def storm(self, case: Case, zoom: float = 1.0) -> Storm | None:
        """The records around the case. The time shown on either side of it is `zoom` times the usual."""
        if self.series is None or not self.has_series(case):
            return None
        own = self.series[case.station]
        step_min = _usual_step_min(own, case.start_min, case.end_min)
        margin_min = zoom * max(_MARGIN_STEPS * step_min, _LEAST_MARGIN_MIN, (case.end_min - case.start_min) / 2)
        start, end = int(case.start_min - margin_min), int(case.end_min + margin_min)
        traces = [_trace(own, own, self.label(case.station), start, end)]
        nearest = self._observing(self.series, self.around.nearest(case.station), case)
        for station, distance_m in islice(nearest, _SHOWN_NEIGHBOURS):
            traces.append(_trace(self.series[station], own, self.label(station, distance_m), start, end))
        for store, kind in ((self.daily, tr("daily gauge")), (self.radar, tr("radar"))):
            if store is not None:
                same = [(store.stations[at], 0.0) for at in match_ids([case.station], store.stations).values()]
                nearest = self._observing(store, [*same, *self.around.nearest(case.station)], case)
                for station, distance_m in islice(nearest, 1):
                    label = f"{kind}, {self.label(station, distance_m or None)}"
                    traces.append(_trace(store[station], own, label, start, end))
        return Storm(case, start, end, traces)

    def years(self, case: Case) -> Years | None:
        """The station's maxima, and those of the nearest stations that have maxima in the case's years."""
        maxima = self.around.maxima
        if maxima is None or not self.around.rows(case.station):
            return None
        rows = np.concatenate(list(self.around.rows(case.station).values()))
        by_rank = bool(np.isnan(self.around.start_min[rows]).any())
        touched = rows[self.around.touched(case, rows)]
        marked = np.unique(self._years_of(maxima, touched, by_rank)).tolist()
        if case.dated and not by_rank and not marked:
            marked = [int(calendar_year(np.array(int(case.start_min))))]
        stations, labels = [case.station], [self.label(case.station)]
        frames = [self._frame(maxima, rows, by_rank)]
        for station, distance_m in self.around.nearest(case.station):
            others = np.concatenate([rows[:0], *self.around.rows(station).values()])
            others = others[maxima.rank[others] > 0 if by_rank else ~np.isnan(self.around.start_min[others])]
            if len(others) and (not marked or np.isin(marked, self._years_of(maxima, others, by_rank)).any()):
                stations.append(station)
                labels.append(self.label(station, distance_m))
                frames.append(self._frame(maxima, others, by_rank))
            if len(frames) > _COMPARED_NEIGHBOURS:
                break
        return Years(case, labels, stations, frames, marked, by_rank)

    def _years_of(self, maxima: Maxima, rows: np.ndarray, by_rank: bool) -> np.ndarray:
        if by_rank:
            return np.asarray(maxima.rank[rows])
        started = calendar_year(self.around.start_min[rows].astype(np.int64))
        return np.where(maxima.year[rows] > 0, maxima.year[rows], started)

    def _frame(self, maxima: Maxima, rows: np.ndarray, by_rank: bool) -> pd.DataFrame:
        groups = [self._years_of(maxima, rows, by_rank), maxima.duration_min[rows]]
        return pd.Series(maxima.depth_mm[rows]).groupby(groups).max().unstack()

    @staticmethod
    def _observing(
        store: SeriesStore, stations: Iterable[tuple[str, float]], case: Case
    ) -> Iterable[tuple[str, float]]:
        """Those of the stations that observed at some time in the case's period."""
        period = np.array([case.start_min, case.end_min])
        return (
            (station, distance_m)
            for station, distance_m in stations
            if station in store and intervals.minutes_between(store.observed(station), period)[0] > 0
        )


def _usual_step_min(series: Series, start_min: float, end_min: float) -> int:
    """The step with which most of this period was recorded; the finest, if none of it was."""
    period = np.array([start_min, end_min])
    return max(sorted(series.observed), key=lambda step: intervals.minutes_between(series.observed[step], period)[0])


def _trace(series: Series, own: Series, label: str, start_min: int, end_min: int) -> Trace:
    """The stretch of `series` to show beside `own`, the record in question."""
    usual_step_min = _usual_step_min(series, start_min, end_min)
    # Beside a record with times, a day that is known by its date alone begins when daily gauges are read.
    shift_min = VerifySettings.day_start_min if series.dates_only and not own.dates_only else 0
    starts = series.start_min + shift_min
    shown = (starts < end_min) & (starts + series.step_min > start_min)
    starts, steps, depth_mm = starts[shown], series.step_min[shown], series.depth_mm[shown]
    if (end_min - start_min) / usual_step_min > _MOST_STEPS and usual_step_min < MINUTES_PER_DAY:
        days, day_of_step = np.unique(starts // MINUTES_PER_DAY, return_inverse=True)
        usual_step_min = MINUTES_PER_DAY
        starts = days * MINUTES_PER_DAY
        steps = np.full(len(days), MINUTES_PER_DAY)
        depth_mm = np.bincount(day_of_step, depth_mm, len(days))
    gaps = intervals.difference(np.array([[start_min, end_min]]), series.observed_intervals + shift_min)
    return Trace(series.station, label, starts, steps, depth_mm, usual_step_min, gaps)
