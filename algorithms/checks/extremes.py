"""Single storms and years that are impossible, or far beyond those of their station and its neighbours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.text import tr
from ..maxima.envelope import envelope_mm
from ..maxima.table import Maxima
from .events import Events, periods_of
from .findings import Check, Finding, times_text
from .typical import Fault, Typical

# The limits were set with the real networks in view, whose heaviest sound storms they leave a margin. Over the usual
# maximum, those reach 4.5 times as a median over the durations, 3.1 at every duration, and 7.5 at a single one.
GROSS_SCATTERS = 5.5  # 6.1 times the usual maximum, where the scatter is 0.33
_AT_EVERY_DURATION = 0.8  # as a share of that limit, in logs: 4.3 times
_AT_ONE_DURATION = np.log(2.2)  # beyond that limit: 13 times
_WIDE_SPAN = 24  # the longest over the shortest duration, for "every duration" to mean anything
_JUMP = np.log(4)  # between the excesses of adjacent durations; a real storm's change smoothly
_SWOLLEN = np.log(3)
_BENEFIT_OF_DOUBT = np.log(1.5)
_HEAVY = np.log(2.2)  # at a neighbour
_UPPER_QUANTILE = 1.645  # the 95th percentile of the standard normal distribution


def envelope_faults(typical: Typical, hour_limit_mm: float) -> Iterator[Fault]:
    """Find the maxima above the envelope, each with the other maxima that the same fault will have swollen.

    Those are the station's annual maxima of that year, or its peaks that overlap the impossible one.
    """
    maxima = typical.maxima
    limit_mm = envelope_mm(maxima.duration_min, hour_limit_mm)
    above = np.flatnonzero(maxima.depth_mm > limit_mm)
    if not len(above):
        return
    start, end = periods_of(maxima)
    named = np.zeros(len(maxima), dtype=bool)
    for row in above[np.argsort(-(maxima.depth_mm / limit_mm)[above], kind="stable")]:
        if named[row]:
            continue
        own = typical.rows[typical.station[row]]
        overlaps = (start[own] < end[row]) & (end[own] > start[row])
        rows = own[(maxima.year[own] == maxima.year[row] if maxima.year[row] else overlaps) | (own == row)]
        named[rows[maxima.depth_mm[rows] > limit_mm[rows]]] = True
        detail = tr(
            "{depth:.1f} mm in {duration} min; the envelope is {limit:.0f} mm",
            depth=maxima.depth_mm[row],
            duration=maxima.duration_min[row],
            limit=limit_mm[row],
        )
        yield Fault(replace(finding_at(maxima, row, Check.ENVELOPE, detail), left_out=True), rows)


def finding_at(maxima: Maxima, row: int, check: Check, detail: str, alone: bool = False) -> Finding:
    """Make a finding on the period of one maximum. It names the duration if it is about that maximum `alone`."""
    ((start,), (end,)) = periods_of(maxima.select(np.array([row])))
    duration_min = int(maxima.duration_min[row]) if alone or np.isnan(start) else 0
    return Finding(maxima.station[row], check, start, end, maxima.depth_mm[row], detail, duration_min=duration_min)


def storm_faults(events: Events, neighbour_factor: float) -> Iterator[Fault]:
    """Find the events that are far wetter than their station's others, and than its neighbours'.

    An event is doubtful if a maximum is `neighbour_factor` times the 95th percentile of the maxima both there and
    around. It is left out if the neighbours contradict it (`_limit`) and so do its own durations (`_false_rows`).
    """
    typical = events.typical
    scatter = events.scatter[events.station]
    largest = np.fmax.reduce(events.by_duration, axis=1)
    doubtful = np.log(neighbour_factor) + _UPPER_QUANTILE * scatter
    for event in np.flatnonzero(largest > np.minimum(doubtful, _AT_EVERY_DURATION * GROSS_SCATTERS * scatter)):
        rows, station = events.rows(event), events.station[event]
        wetter_around = np.fmax(events.around.level[station] - typical.level[station], 0)[typical.duration[rows]]
        beyond_both = np.minimum(events.row_excess[rows], typical.excess[rows] - wetter_around)
        witnesses = events.witnesses(station, events.start_min[event], events.end_min[event])
        false = _false_rows(events, event, _limit(events, event, witnesses))
        check = Check.NEIGHBOURS if (events.around.neighbours[station] >= 0).any() else Check.OWN_YEARS
        if len(false):
            alone = len(false) == 1 < len(rows)
            for part in false[:, None] if np.isnan(events.start_min[event]) else [false]:
                finding = _storm_finding(events, part[events.row_excess[part].argmax()], check, alone)
                if len(part) > 1:
                    finding = replace(finding, start_min=events.start_min[event], end_min=events.end_min[event])
                yield Fault(replace(finding, left_out=True), part)
        elif beyond_both.max() > doubtful[event]:
            worst = beyond_both.argmax()
            yield Fault(_storm_finding(events, rows[worst], check, alone=False), rows[worst : worst + 1])


def _limit(events: Events, event: int, witnesses: np.ndarray) -> float:
    """The excess that the neighbours contradict.

    It is higher by what most of them had at the time. It is 1.5 times higher still if fewer than two observed, or if
    one had half as much. A neighbour that is itself beyond the limit, unlike most, proves nothing, since faults
    can be shared.
    """
    limit = GROSS_SCATTERS * events.scatter[events.station[event]]
    if len(witnesses) < 2:
        return float(limit + _BENEFIT_OF_DOUBT)
    if not np.isnan(events.start_min[event]):
        limit += max(np.sort(witnesses)[(len(witnesses) - 1) // 2], 0)
    confirming = (witnesses >= max(_HEAVY, events.excess[event] - np.log(2))) & (witnesses < limit)
    return float(limit + _BENEFIT_OF_DOUBT * confirming.any())


def _false_rows(events: Events, event: int, limit: float) -> np.ndarray:
    """The event's maxima that are false, given the `limit` of an excess.

    A real storm is extreme over a band of durations and fades towards the others. So all are false if most durations
    are beyond the limit, if every one is near it, or if one is far beyond. If one is beyond it while the next duration
    shows nothing of the kind, only the swollen ones are.
    """
    rows = events.rows(event)
    sampled = ~np.isnan(events.typical.median[events.station[event]])
    excess, durations = events.by_duration[event, sampled], events.typical.durations_min[sampled]
    if not events.annual[event] and not np.isnan(events.start_min[event]):
        excess = np.nan_to_num(excess)  # a storm that is no peak of a duration was ordinary there
    excess, durations = excess[~np.isnan(excess)], durations[~np.isnan(excess)]
    everywhere = durations[-1] >= _WIDE_SPAN * durations[0] and excess.min() > _AT_EVERY_DURATION * limit
    if np.median(excess) > limit and excess.min() > np.log(2) or everywhere:
        return rows
    jumps = (np.abs(np.diff(excess)) > _JUMP) & (np.maximum(excess[1:], excess[:-1]) > limit)
    if jumps.any():
        return rows[events.row_excess[rows] > _SWOLLEN]
    return rows if np.median(excess) > limit or excess.max() > limit + _AT_ONE_DURATION else rows[:0]


def _storm_finding(events: Events, row: int, check: Check, alone: bool) -> Finding:
    maxima, factor = events.typical.maxima, float(np.exp(events.row_excess[row]))
    detail = tr(
        "{depth:.1f} mm in {duration} min is {times} the usual maximum there",
        depth=maxima.depth_mm[row],
        duration=maxima.duration_min[row],
        times=times_text(factor, name_unit=False),
    )
    return replace(finding_at(maxima, row, check, detail, alone), factor=factor)
