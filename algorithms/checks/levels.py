"""Whole records that are too wet or too dry: a network, or some of its stations, in the wrong unit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..base.text import listing, tr
from .findings import Check, Finding, times_text
from .typical import Fault, Surroundings, Typical, at, median_of

# Round bounds on the depth that is exceeded once in two years, from the driest to the wettest inhabited climates.
_BOUND_DURATIONS_MIN = (1, 10, 60, 1440, 43_200, 527_040)
_DRIEST_MM = (0.3, 1.4, 2.6, 7.5, 12, 20)
_WETTEST_MM = (8, 36, 100, 290, 2000, 12_000)
_RARELY_DRIER, _RARELY_WETTER = 1.8, 1.3  # within these factors of the bounds, a climate is possible but rare

# The long records of Norway, the steepest of the three real networks, differ from their neighbours' median by up
# to 2.2 times. The slightest slip of a unit, hundredths of an inch, is 3.9 times.
_GRADUAL = np.log(2)  # neighbours this alike belong to one climate
_GROSS = np.log(2.7)
_DOUBTFUL = np.log(1.6)
_ALIKE = np.log(1.4)  # one neighbour this alike lifts the doubt, short of the gross factor
_NEAR_M = 100_000  # beyond this, the allowed factor grows as the cube root of the distance: 5.8 at 1,000 km
_MOST_FAULTY_SHARE = 0.2  # with more, the data need mending rather than trimming
MEDIAN_ERROR = 1.25  # the standard error of a median, in standard errors of a mean


class NetworkDoubt(NamedTuple):
    """Something that is wrong with all the maxima together."""

    check: Check
    text: str
    gross: bool


def network_unit(typical: Typical) -> NetworkDoubt | None:
    """Hold the network's typical depths against those of the world's climates, at half of the durations or more."""
    judged = typical.level[typical.long_records & (typical.years >= 1)]
    if not len(judged):
        return None
    level = median_of(judged.T)
    driest, wettest = (
        np.interp(np.log(typical.durations_min), np.log(_BOUND_DURATIONS_MIN), np.log(bounds))
        for bounds in (_DRIEST_MM, _WETTEST_MM)
    )
    for beyond, rare, advice in (
        (driest - level, _RARELY_DRIER, tr("They may be in centimetres or inches.")),
        (level - wettest, _RARELY_WETTER, tr("They may be in tenths of a millimetre, or the durations in hours.")),
    ):
        shown = int(np.argsort(beyond)[np.isfinite(beyond).sum() // 2])
        if beyond[shown] > -np.log(rare):
            text = tr(
                "The typical maximum is {depth:.1f} mm in {duration} min, which hardly any climate has. Check the "
                "unit: depths must be in millimetres. {advice}",
                depth=np.exp(level[shown]),
                duration=typical.durations_min[shown],
                advice=advice,
            )
            return NetworkDoubt(Check.UNIT, text, gross=bool(beyond[shown] > 0))
    return None


def station_steps(typical: Typical) -> np.ndarray:
    """Find the stations that a step, and not a slope, parts from the rest of the network.

    A climate changes gradually, so a wet mountain is linked to the lowland through its neighbours. A wrong unit
    makes a step, also where a whole district has it. Neighbours within a factor of 2 are therefore joined into
    groups. The largest group is taken as sound, and it takes in every group whose stations nearest to it differ from
    their sound neighbours by less than

        2.7 * exp(1 / years) * max(1, distance / 100 km)^(1/3),

    where the second factor allows for the chance in a short record. Returns (station,): the log of the factor by
    which each of the other stations is off, and 0 for the sound ones.
    """
    count = len(typical.stations)
    steps = np.zeros(count)
    if count < 3:
        return steps
    neighbours = typical.nearest(typical.long_records)[0]
    first, column = np.nonzero(np.abs(_differences(typical, neighbours)) < _GRADUAL)
    links = coo_matrix((np.ones(len(first)), (first, neighbours[first, column])), shape=(count, count))
    group = connected_components(links, directed=False)[1]
    sound = group == np.bincount(group, typical.long_records + 1e-6).argmax()
    while not sound.all():
        neighbours, distance_m = typical.nearest(sound & typical.long_records)
        steps = np.nan_to_num(median_of(_differences(typical, neighbours)))
        allowed = _GROSS + 1 / typical.years + np.log(np.maximum(distance_m[:, 0] / _NEAR_M, 1)) / 3
        before = sound.sum()
        for members in (np.flatnonzero(group == each) for each in np.unique(group[~sound])):
            border = members[np.argsort(distance_m[members, 0], kind="stable")[:5]]
            sound[members] = np.median(np.abs(steps[border]) - allowed[border]) < 0
        if sound.sum() == before:
            break
    return np.where(sound, 0, steps)


def _differences(typical: Typical, neighbours: np.ndarray) -> np.ndarray:
    """Each station's level over each neighbour's, as the median over the durations that they share, if any."""
    anomaly = typical.anomaly
    shared = median_of(anomaly[:, None] - at(anomaly, neighbours))
    overall = median_of(anomaly)
    return np.where(np.isnan(shared), overall[:, None] - at(overall, neighbours), shared)


def mixed_units(typical: Typical, steps: np.ndarray) -> NetworkDoubt | None:
    """Tell if so many stations are off that too little would be left, or the others might be the wrong ones."""
    off = (steps != 0) & typical.long_records
    if off.sum() <= max(1, _MOST_FAULTY_SHARE * typical.long_records.sum()):
        return None
    text = tr(
        "The stations do not share one unit: {count} of {total} have {times} the depths of the others ({stations}). "
        "Bring all depths to millimetres.",
        count=int(off.sum()),
        total=int(typical.long_records.sum()),
        times=times_text(np.exp(np.sort(steps[off])[off.sum() // 2])),
        stations=listing(typical.stations[off], 5),
    )
    return NetworkDoubt(Check.UNIT, text, gross=True)


def level_faults(typical: Typical, steps: np.ndarray, around: Surroundings) -> Iterator[Fault]:
    """Name the stations beyond a step, and doubt those that differ clearly from every neighbour.

    Clearly is by a factor of 1.6 and by four standard errors of the station's median. Stations without a position
    may lie in other climates, so their factor is squared.
    """
    differences = _differences(typical, around.neighbours)
    step = median_of(differences)
    error = MEDIAN_ERROR * np.maximum(around.scatter, 0.25) / np.sqrt(typical.years)
    least = _DOUBTFUL * np.where(np.isnan(typical.xy[:, 0]), 2, 1)
    doubtful = (
        (np.abs(step) > np.maximum(least, 4 * error))
        & ~((np.abs(differences) < _ALIKE).any(axis=1) & (np.abs(step) < _GROSS))
        & ((around.neighbours >= 0).sum(axis=1) >= 2)
        & (typical.years >= 2.5)
    )
    for station in np.flatnonzero((steps != 0) | doubtful):
        factor = float(np.exp(steps[station] or step[station]))
        finding = Finding(
            typical.stations[station],
            Check.STATION_LEVEL,
            detail=tr("its maxima are {times} those of the stations around it", times=times_text(factor)),
            left_out=bool(steps[station]),
            factor=factor,
        )
        yield Fault(finding, typical.rows[station])
