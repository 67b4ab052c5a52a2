"""The envelope of the physically possible: h = a D^0.475 mm, with D in hours."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..base.units import WORLD_RECORD_MM
from .table import Maxima

_SLIGHT_MM = 3  # in one hour: no year's heaviest rain outside a desert, but usual for one in inches
_EXPONENT = 0.475
_MOST_EXCESS_SHARE = 0.1


def envelope_mm(duration_min: np.ndarray, hour_depth_mm: float) -> np.ndarray:
    """The envelope whose depth for one hour is `hour_depth_mm`.

    >>> envelope_mm(np.array([60, 1440]), 120).round()
    array([120., 543.])
    """
    return hour_depth_mm * (duration_min / 60) ** _EXPONENT


def warn_of_slight_maxima(maxima: Maxima, feedback: Feedback) -> None:
    """Name the stations that have a year or more of record and never a heavy rain."""
    heavy = maxima.depth_mm >= envelope_mm(maxima.duration_min, _SLIGHT_MM)
    slight = set(maxima.station[(maxima.years >= 1) | (maxima.year > 0)]) - set(maxima.station[heavy])
    if slight:
        feedback.warn(
            tr(
                "Even the largest maxima are slight. Check that the depths are in millimetres. Stations: {stations}.",
                stations=listing(sorted(slight)),
            )
        )


def warn_of_world_records(maxima: Maxima, feedback: Feedback) -> None:
    above = np.flatnonzero(maxima.depth_mm > envelope_mm(maxima.duration_min, WORLD_RECORD_MM))
    if len(above):
        feedback.warn(
            tr(
                "Beyond the world record, so probably a fault or a code for 'no data': {maxima}.",
                maxima=listing(map(maxima.describe, above), 3),
            )
        )


def within_envelope(maxima: Maxima, hour_depth_mm: float, feedback: Feedback) -> Maxima:
    """Leave out the impossible maxima, and those of other durations that the same fault will have swollen.

    The latter are the station's annual maxima of that year, or its peaks that overlap the impossible one.
    """
    warn_of_slight_maxima(maxima, feedback)
    above = maxima.depth_mm > envelope_mm(maxima.duration_min, hour_depth_mm)
    if not above.any():
        return maxima
    advice = tr("If such rain is real in your climate, raise 'Envelope' (ENVELOPE); 422 gives the world records.")
    if above.mean() > _MOST_EXCESS_SHARE:
        raise InputError(
            tr(
                "{share:.0%} of the maxima exceed the envelope of the possible, for instance {example}. Check that "
                "depths are in millimetres and durations in minutes. {advice}",
                share=above.mean(),
                example=maxima.describe(int(above.argmax())),
                advice=advice,
            )
        )
    suspect = above.copy()
    end_min = maxima.start_min + maxima.duration_min
    for row in np.flatnonzero(above):
        overlaps = (maxima.start_min < end_min[row]) & (end_min > maxima.start_min[row])
        same_fault = maxima.year == maxima.year[row] if maxima.year[row] else overlaps
        suspect |= same_fault & (maxima.station == maxima.station[row])
    for station in dict.fromkeys(maxima.station[above]):
        here = maxima.station == station
        feedback.warn(
            tr(
                "Left out as beyond the envelope of the possible: {maxima}. With them went {count} other maxima of "
                "the same year or storm.",
                maxima=listing(map(maxima.describe, np.flatnonzero(above & here))),
                count=int((suspect & ~above & here).sum()),
            )
        )
    feedback.warn(advice)
    return _closing_ranks(maxima, suspect).select(~suspect)


def _closing_ranks(maxima: Maxima, removed: np.ndarray) -> Maxima:
    """A false peak never held a rank: those below it move up."""
    rank = maxima.rank.copy()
    for row in np.flatnonzero(removed & (maxima.rank > 0)):
        sample = (maxima.station == maxima.station[row]) & (maxima.duration_min == maxima.duration_min[row])
        rank[sample & (maxima.rank > maxima.rank[row])] -= 1
    return replace(maxima, rank=rank)
