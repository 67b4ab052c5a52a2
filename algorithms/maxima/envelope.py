"""The envelope of the physically possible: h = a D^0.475 mm, with D in hours."""

from __future__ import annotations

import numpy as np

from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..base.units import WORLD_RECORD_MM
from .table import Maxima

_SLIGHT_MM = 3  # in one hour: no year's heaviest rain outside a desert, but usual for one in inches
_EXPONENT = 0.475  # of the world records (Licznar and Zaleski 2020, eq. 4.4)


def envelope_mm(duration_min: np.ndarray, hour_depth_mm: float) -> np.ndarray:
    """Return the depths of the envelope whose depth for one hour is `hour_depth_mm`.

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
    """Name the maxima above the envelope of the world records."""
    above = np.flatnonzero(maxima.depth_mm > envelope_mm(maxima.duration_min, WORLD_RECORD_MM))
    if len(above):
        feedback.warn(
            tr(
                "Beyond the world record, so probably a fault or a code for 'no data': {maxima}.",
                maxima=listing(map(maxima.describe, above), 3),
            )
        )
