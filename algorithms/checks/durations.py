"""Durations that contradict each other.

The heaviest rain of a longer duration is at least that of a shorter one, and at most that of as many shorter windows
as it takes to cover it:  h(D1) <= h(D2) <= ceil(D2 / D1) h(D1).  A breach is the log of the factor by which a pair of
adjacent durations misses one of these bounds.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..base.text import tr
from .events import Events
from .extremes import finding_at
from .findings import Check, Finding, times_text
from .levels import MEDIAN_ERROR, NetworkDoubt
from .typical import Fault, Surroundings, Typical, median_of

# Gaps, and durations taken from different instruments, make small breaches: up to 1.3 in Canada's official tables.
_SLIGHT = np.log(1.1)  # between two medians
_DOUBTFUL = np.log(1.5)  # between two maxima
_GROSS = np.log(2)
_FAR_OFF = np.log(5)  # from what is expected, for one of a pair to be the culprit; a slipped decimal point is 10
_STANDARD_ERRORS = 5
_USUAL_EXPONENT = 0.3  # of depth on duration, where no neighbour tells


def _breach(shorter: np.ndarray, longer: np.ndarray, shorter_min: np.ndarray, longer_min: np.ndarray) -> np.ndarray:
    return np.asarray(np.maximum(shorter - longer, longer - shorter - np.log(np.ceil(longer_min / shorter_min))))


def _sample_pairs(typical: Typical) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Every pair of a station's adjacent durations: the station, the two durations' indices, and the breach."""
    station, duration = np.nonzero(~np.isnan(typical.level))
    pair = np.flatnonzero(station[1:] == station[:-1])
    station, shorter, longer = station[pair], duration[pair], duration[pair + 1]
    minutes = typical.durations_min
    breach = _breach(typical.level[station, shorter], typical.level[station, longer], minutes[shorter], minutes[longer])
    return station, shorter, longer, breach


def _error(typical: Typical, scatter: np.ndarray) -> np.ndarray:
    """The standard error of the difference of two of a station's medians, if they were of different storms."""
    return np.asarray(MEDIAN_ERROR * np.fmax(scatter, 0.2) * np.sqrt(2 / typical.years))


def network_durations(typical: Typical) -> NetworkDoubt | None:
    """Tell if two durations contradict each other at most stations, as intensities or mislabelled columns do."""
    station, shorter, longer, breach = _sample_pairs(typical)
    pair, error = shorter * len(typical.durations_min) + longer, _error(typical, typical.scatter)[station]
    for rows in (np.flatnonzero(pair == each) for each in np.unique(pair[breach > _SLIGHT])):
        enough = len(rows) >= len(typical.stations) / 2
        if enough and np.median(breach[rows]) > _SLIGHT + 3 * np.median(error[rows]) / np.sqrt(len(rows)):
            first, second = shorter[rows[0]], longer[rows[0]]
            text = tr(
                "The durations contradict each other: the typical maximum is {pair}. Check that the table holds "
                "depths in millimetres, not intensities, and durations in minutes.",
                pair=_pair_text(
                    np.exp(np.median(typical.median[station[rows]][:, [first, second]], axis=0)),
                    typical.durations_min[[first, second]],
                ),
            )
            return NetworkDoubt(Check.DURATIONS, text, gross=True)
    return None


def duration_faults(typical: Typical, around: Surroundings) -> Iterator[Fault]:
    """Find the durations at which a station's whole sample is wrong.

    Either it is 5 times off the neighbours' while the station's other durations are not. Or its median breaches a
    bound, and the pair's ratio is 5 standard errors off the neighbours'; then the one that is further off the
    neighbours is wrong, and the other too if it is half as far. A station with such a fault also loses the durations
    that are 1.5 times off, since columns are swapped in pairs.
    """
    off = typical.level - around.level
    shape = typical.level - _USUAL_EXPONENT * np.log(typical.durations_min)
    off = np.where(np.isnan(off).all(axis=1, keepdims=True), shape - median_of(shape)[:, None], off)
    alone = np.abs(off - median_of(off)[:, None]) > np.log(3)
    wrong = (np.abs(off) > _FAR_OFF + 1 / typical.years[:, None]) & alone
    station, shorter, longer, breach = _sample_pairs(typical)
    first, second = off[station, shorter], off[station, longer]
    clear = (breach > _SLIGHT) & (np.abs(first - second) > _STANDARD_ERRORS * _error(typical, around.scatter)[station])
    for duration, own, other in ((shorter, first, second), (longer, second, first)):
        culprit = clear & (np.abs(own) >= np.abs(other) / 2)
        wrong[station[culprit], duration[culprit]] = True
    wrong |= wrong.any(axis=1, keepdims=True) & (np.abs(off) > _DOUBTFUL)
    for one, duration in zip(*np.nonzero(wrong)):
        factor, rows = float(np.exp(off[one, duration])), typical.rows[one]
        duration_min = int(typical.durations_min[duration])
        detail = tr(
            "its maxima of {duration} min are {times} those expected, and do not fit its other durations",
            duration=duration_min,
            times=times_text(factor),
        )
        finding = Finding(
            typical.stations[one],
            Check.DURATIONS,
            detail=detail,
            left_out=True,
            duration_min=duration_min,
            factor=factor,
        )
        yield Fault(finding, rows[typical.duration[rows] == duration])


def pair_faults(events: Events, judged: np.ndarray) -> Iterator[Fault]:
    """Find, among the `judged` maxima, those of one year, or the largest peaks, that contradict the next duration's.

    A maximum is left out if the breach is over 2 and it is itself 5 times off what is expected. Of the lesser breaches,
    where it cannot be told which maximum is wrong, each station's worst is named. Peaks below the first are not
    compared, because two short ones can merge into one long one.
    """
    typical, maxima = events.typical, events.typical.maxima
    rows = np.flatnonzero(judged & (maxima.rank <= 1))
    rows = rows[np.lexsort((typical.duration[rows], maxima.year[rows], typical.station[rows]))]
    same = (np.diff(typical.station[rows]) == 0) & (np.diff(maxima.year[rows]) == 0)
    pairs = np.column_stack([rows[:-1], rows[1:]])[same]
    log_depth, minutes = np.log(maxima.depth_mm * maxima.step_factor)[pairs], maxima.duration_min[pairs]
    breach = _breach(log_depth[:, 0], log_depth[:, 1], minutes[:, 0], minutes[:, 1])
    doubted = set()
    for index in sorted(np.flatnonzero(breach > _DOUBTFUL), key=lambda each: -breach[each]):
        pair = pairs[index]
        row = pair[np.abs(events.row_excess[pair]).argmax()]
        gross = bool(breach[index] > _GROSS and abs(events.row_excess[row]) > _FAR_OFF)
        if not gross:
            if typical.station[row] in doubted:
                continue
            doubted.add(typical.station[row])
        finding = finding_at(
            maxima, row, Check.DURATIONS, _pair_text(maxima.depth_mm[pair], minutes[index]), alone=True
        )
        yield Fault(replace(finding, left_out=gross, factor=float(np.exp(events.row_excess[row]))), np.array([row]))


def _pair_text(depth_mm: np.ndarray, duration_min: np.ndarray) -> str:
    return tr(
        "{first:.1f} mm in {shorter} min, but {second:.1f} mm in {longer} min",
        first=depth_mm[0],
        shorter=duration_min[0],
        second=depth_mm[1],
        longer=duration_min[1],
    )
