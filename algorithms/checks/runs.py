"""Runs of years whose maxima are out of line with the station's other years."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ..base.text import tr
from ..series.record import calendar_year
from .events import Events
from .extremes import GROSS_SCATTERS, finding_at
from .findings import Check, Finding, times_text
from .typical import Fault, median_of

# For a gross and for a doubtful run: the least excess of each of its events, and of their median, and the latter
# in standard errors. No run of the three real networks' sound years is gross by them.
_GROSS = (np.log(2), np.log(2.5), GROSS_SCATTERS)
_DOUBTFUL = (np.log(1.4), np.log(1.7), 4.5)
_MOST_WEATHER = np.log(2)  # of a run's excess; neighbours that share more of it share the fault
_WHOLE_NETWORK = np.log(7)  # no storm gives half of a network's stations this many times their usual maximum
_APART = np.log(1.8)  # between undated peaks, for those beyond it to be a group of their own
_CROWDED_CHANCE = 1e-5  # one false alarm in 25 networks of 4,000 stations
_CROWDED_LEVEL = np.log(1.5)


def run_faults(events: Events) -> Iterator[Fault]:
    """Find the runs of years, or of dated peaks, that are all too wet or all too dry.

    A run of n events is gross if its median excess, less what the neighbours share of it, is over

        max(ln 2.5, 5.5 * scatter / sqrt(n)).

    A single wet event is a storm, and is left to `storm_faults`. A single dry year may be a part-year, which tables
    often hold, so it is gross only if every one of its durations is beyond the limit, and is otherwise doubtful.
    """
    yield from _network_years(events)
    dated = ~np.isnan(events.start_min)
    for sign in (1, -1):
        excess = sign * events.excess
        yield from _undated_groups(events, excess, sign)
        for gross, (each, least, errors) in ((True, _GROSS), (False, _DOUBTFUL)):
            first, stop = _runs(dated & (excess > each), events.station)
            limit = np.maximum(least, errors * events.scatter[events.station[first]] / np.sqrt(stop - first))
            judged = stop - first >= ((2 if sign > 0 else 1) if gross else 3)
            judged &= np.fmax.reduceat(np.r_[excess, np.nan], np.c_[first, stop].ravel())[::2] > limit
            judged &= gross | (events.typical.years[events.station[first]] >= 2)
            for one, after, needed in zip(first[judged], stop[judged], limit[judged]):
                size = np.sort(excess[one:after])[(after - one - 1) // 2]
                if size > needed and size - _shared(events, one, after, sign) > needed:
                    certain = after - one > 1 or np.nanmin(sign * events.by_duration[one]) > needed
                    yield _run_fault(events, one, after, np.median(events.excess[one:after]), gross and bool(certain))


def _runs(marked: np.ndarray, station: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first event of each run of marked events of one station, and the event after its last."""
    joined = marked[1:] & marked[:-1] & (station[1:] == station[:-1])
    return np.flatnonzero(marked & ~np.r_[False, joined]), np.flatnonzero(marked & ~np.r_[joined, False]) + 1


def _shared(events: Events, first: int, stop: int, sign: int) -> float:
    """How much of a run's excess the neighbours had too, in wet years or a drought."""
    if not events.annual[first]:
        return 0.0
    witnesses = events.witnesses(events.station[first], events.start_min[first], events.end_min[stop - 1])
    return float(np.clip(sign * np.median(witnesses), 0, _MOST_WEATHER)) if len(witnesses) else 0.0


def _run_fault(events: Events, first: int, stop: int, excess: float, gross: bool) -> Fault:
    rows, factor = events.rows(first, stop), float(np.exp(excess))
    finding = Finding(
        events.typical.stations[events.station[first]],
        Check.OWN_YEARS,
        events.start_min[first],
        events.end_min[stop - 1],
        events.typical.maxima.depth_mm[rows].max(),
        tr("the maxima are {times} those of its other years", times=times_text(factor, name_unit=stop - first > 1)),
        left_out=gross,
        factor=factor,
    )
    return Fault(finding, rows, shortens_record=True)


def _network_years(events: Events) -> Iterator[Fault]:
    """Years in which the whole network has another unit, so that the neighbours confirm each other's fault."""
    dated = np.flatnonzero(~np.isnan(events.start_min))
    by_year = pd.DataFrame({"station": events.station[dated], "excess": events.excess[dated]}).groupby(
        calendar_year(events.start_min[dated].astype(np.int64))
    )
    median = by_year["excess"].median()
    for year in median.index[median.abs() > _WHOLE_NETWORK]:
        members = dated[by_year.indices[year]]
        if len(set(events.station[members])) >= max(3, len(events.typical.stations) / 4):
            for event in members:
                yield _run_fault(events, event, event + 1, median[year], gross=True)


def _undated_groups(events: Events, excess: np.ndarray, sign: int) -> Iterator[Fault]:
    """Without dates, spoiled years show as a group of the highest or lowest ranks that a gap parts from the rest."""
    undated = np.isnan(events.start_min)
    least = GROSS_SCATTERS * events.scatter[events.station] / np.sqrt(2)
    maxima = events.typical.maxima
    for station in np.unique(events.station[undated & (excess > least)]):
        own = events.of_station(station)
        # Each duration is ranked by itself, and so may have its own number of false peaks.
        rows = events.rows(own[undated[own]][0], own[-1] + 1)
        for duration in np.unique(maxima.duration_min[rows]):
            sample = rows[maxima.duration_min[rows] == duration][::sign]
            size = sign * events.row_excess[sample]
            ends = np.flatnonzero((size[:-1] > least[own[0]]) & (size[:-1] - size[1:] > _APART))
            group = sample[: ends[-1] + 1] if len(ends) else sample[:0]
            if len(group) >= (2 if sign > 0 else 1):
                factor = float(np.exp(np.median(events.row_excess[group])))
                for row in group:
                    detail = tr(
                        "{depth:.1f} mm in {duration} min is in a group of peaks that are {times} its others",
                        depth=maxima.depth_mm[row],
                        duration=duration,
                        times=times_text(factor),
                    )
                    finding = replace(finding_at(maxima, row, Check.OWN_YEARS, detail), left_out=True, factor=factor)
                    yield Fault(finding, np.array([row]), shortens_record=True)


def crowded_faults(events: Events) -> Iterator[Fault]:
    """Find the stations whose peaks crowd into a few of their years.

    Either the gauge was dead in the other years, or these are in another unit and have displaced the true peaks. Two
    thirds of the storms, or all, must lie within w of the record's years, which by chance happens with a probability
    of at most years * P(Binomial(n, w / years) >= k). If the station is also 1.5 times as wet as its neighbours, it is
    left out whole, since its true peaks are not in the table.
    """
    typical, maxima = events.typical, events.typical.maxima
    storms = ~events.annual & ~np.isnan(events.start_min)
    wetter = median_of(typical.level - events.around.level)
    for station in np.unique(events.station[storms]):
        rows = typical.rows[station]
        rows = rows[(maxima.rank[rows] > 0) & ~np.isnan(maxima.start_min[rows])]
        rows = rows[maxima.duration_min[rows] == maxima.duration_min[rows].min()]
        years = maxima.years[rows[0]]
        year = np.sort(calendar_year(maxima.start_min[rows[maxima.rank[rows] <= years + 0.5]].astype(np.int64)))
        for count in (len(year), int(np.ceil(2 * len(year) / 3))) if len(year) >= 5 else ():
            spans = year[count - 1 :] - year[: len(year) - count + 1] + 1
            first, span = year[spans.argmin()], spans.min()
            if span < years and years * bdtrc(count - 1, len(year), span / years) < _CROWDED_CHANCE:
                detail = tr(
                    "{count} of its {total} largest peaks are from {first} to {last}, in a record of {years:.0f} years",
                    count=count,
                    total=len(year),
                    first=first,
                    last=first + span - 1,
                    years=years,
                )
                finding = Finding(typical.stations[station], Check.OWN_YEARS, detail=detail)
                yield Fault(replace(finding, left_out=bool(wetter[station] > _CROWDED_LEVEL)), typical.rows[station])
                break
