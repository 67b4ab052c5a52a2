"""Maxima of all durations that one fault would spoil together, and what the neighbours had at the time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..base.units import MINUTES_PER_DAY
from ..maxima.table import Maxima
from ..series.record import year_starts
from .typical import Surroundings, Typical, median_of

_NEIGHBOURS_WORTH_YEARS = 2  # in what is expected of a station: much for a record of 3 years, little for one of 30
# The standard deviation of the logarithm of annual maxima is 0.33 in Poland and Canada. Peaks scatter less, but their
# upper tail is the same. The upper limit, that of a desert, keeps a spoiled record from excusing itself.
_LEAST_SCATTER = 0.33
_MOST_SCATTER = 0.6
_FEWEST_FOR_A_TAIL = 200  # peaks
_STATION_SPAN_MIN = 2.0**36  # longer than any record, to keep the stations apart on one sorted axis


def periods_of(maxima: Maxima) -> tuple[np.ndarray, np.ndarray]:
    """Return the start and end of each maximum's window or, without a start, of its year; NaN if neither is known."""
    by_year = np.isnan(maxima.start_min) & (maxima.year > 0)
    return (
        np.where(by_year, year_starts(maxima.year), maxima.start_min),
        np.where(by_year, year_starts(maxima.year + 1), maxima.start_min + maxima.duration_min),
    )


@dataclass(frozen=True)
class Events:
    """An event is a station's annual maxima of one year, its peaks of one storm, or its undated peaks of one rank.

    Events are sorted by station, then by time or rank. An excess is the log of a depth over the one expected there.
    """

    typical: Typical
    around: Surroundings
    row_excess: np.ndarray  # (maximum,)
    station: np.ndarray  # (event,)
    start_min: np.ndarray  # (event,); NaN if undated
    end_min: np.ndarray
    annual: np.ndarray  # (event,)
    by_duration: np.ndarray  # (event, duration): the largest excess; NaN where the event has no maximum
    excess: np.ndarray  # (event,) the median of `by_duration`
    scatter: np.ndarray  # (station,) the standard deviation of an excess in its region
    _rows: np.ndarray  # the maxima, sorted by event
    _first_row: np.ndarray  # (event + 1,) into `_rows`
    _first_event: np.ndarray  # (station + 1,)

    @classmethod
    def of(cls, typical: Typical, around: Surroundings, sound: np.ndarray) -> Events:
        """The median expected of a `sound` station is its own, drawn towards its neighbours' if its record is short."""
        maxima = typical.maxima
        pull = sound * _NEIGHBOURS_WORTH_YEARS / (_NEIGHBOURS_WORTH_YEARS + typical.years)
        shift = pull[:, None] * np.nan_to_num(around.level - typical.level)
        row_excess = typical.excess - shift[typical.station, typical.duration]
        annual = maxima.year > 0
        start = np.where(annual, year_starts(maxima.year), maxima.start_min)
        end = np.where(annual, year_starts(maxima.year + 1), maxima.start_min + maxima.duration_min)
        undated = np.isnan(start)
        # On one axis, each station has three stretches: for its years, its storms and its ranks.
        offset = (3 * typical.station + np.where(annual, 0, np.where(undated, 2, 1))) * _STATION_SPAN_MIN
        begins = offset + np.where(undated, maxima.rank, start)
        reach = np.where(annual | undated, begins, offset + end + MINUTES_PER_DAY)
        rows = np.argsort(begins, kind="stable")
        opens = np.r_[True, begins[rows][1:] > np.maximum.accumulate(reach[rows])[:-1]]
        first = np.flatnonzero(opens)
        event = np.empty(len(rows), dtype=np.int64)
        event[rows] = np.cumsum(opens) - 1
        by_duration = np.full((len(first), len(typical.durations_min)), np.nan)
        rising = np.argsort(row_excess)  # so that the largest is written last
        by_duration[event[rising], typical.duration[rising]] = row_excess[rising]
        station = typical.station[rows[first]]
        return cls(
            typical=typical,
            around=around,
            row_excess=row_excess,
            station=station,
            start_min=start[rows[first]],
            end_min=np.maximum.reduceat(end[rows], first),
            annual=annual[rows[first]],
            by_duration=by_duration,
            excess=median_of(by_duration),
            scatter=np.clip(np.maximum(around.scatter, _tail_scatter(typical)), _LEAST_SCATTER, _MOST_SCATTER),
            _rows=rows,
            _first_row=np.r_[first, len(rows)],
            _first_event=np.searchsorted(station, np.arange(len(typical.stations) + 1)),
        )

    def rows(self, first: int, stop: int | None = None) -> np.ndarray:
        """Return the maxima of one event, or of the events from `first` up to `stop`."""
        return self._rows[self._first_row[first] : self._first_row[first + 1 if stop is None else stop]]

    def of_station(self, station: int) -> np.ndarray:
        return np.arange(self._first_event[station], self._first_event[station + 1])

    def witnesses(self, station: int, start_min: float, end_min: float) -> np.ndarray:
        """Return the excess that each neighbour had in this period, of those that observed it.

        That is its median over the period's years, or its largest storm of the period. A neighbour without a peak
        in the period had nothing unusual. Without dates, its largest peak might be of any time, and so it counts.
        """
        placed = not np.isnan(self.typical.xy[station, 0])
        near = self.around.neighbours[station] if placed else self._most_alike(station, start_min, end_min)
        found = []
        for own in map(self.of_station, near[near >= 0]):
            apart = (self.start_min[own] >= end_min) | (self.end_min[own] <= start_min)
            if self.annual[own[0]] and not np.isnan(start_min):
                found += [np.median(self.excess[own[~apart]])] if not apart.all() else []
            elif not apart.all():
                found.append(self.excess[own[~apart]].max())
            elif self.start_min[own[0]] < end_min and start_min < self.end_min[own[-1]]:
                found.append(0.0)
        return np.array(found)

    def _most_alike(self, station: int, start_min: float, end_min: float) -> np.ndarray:
        """Without positions, any station may be a neighbour: take the wettest of the period, and the usual ones."""
        apart = (self.start_min >= end_min) | (self.end_min <= start_min) | (self.station == station)
        wettest = self.station[~apart][np.argsort(self.excess[~apart])[-3:]]
        return np.union1d(wettest, self.around.neighbours[station])


def _tail_scatter(typical: Typical) -> float:
    """The scatter that the ninth decile of the network's peaks implies.

    Peaks crowd above their threshold, so their median deviation misses a heavy tail. Those that may be in another
    unit are not counted.
    """
    excess = typical.excess[(typical.maxima.rank > 0) & (np.abs(typical.excess) < np.log(4))]
    return float(np.quantile(excess, 0.9) / ndtri(0.9)) if len(excess) >= _FEWEST_FOR_A_TAIL else 0.0
