"""The whole days of a series, with a word about all that they leave out."""

from __future__ import annotations

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from .record import Series, format_time
from .whole_days import WholeDays, whole_days

_WETTEST_DAY_MM = 2000  # above the world record


def usable_days(series: Series, step_min: int, least_wet_days: int, feedback: Feedback) -> WholeDays:
    """Return the whole days, and warn of the rain that they leave out.

    Refuse too few wet days, or an impossible one.
    """
    days = whole_days(series, step_min)
    total_mm = days.total_mm
    if (total_mm > _WETTEST_DAY_MM).any():
        raise InputError(
            tr(
                "Station {station}: the day from {time} has {depth:.0f} mm, more than has ever fallen in a day. "
                "Correct it or leave it empty.",
                station=series.station,
                time=format_time(days.start_min[total_mm.argmax()]),
                depth=total_mm.max(),
            )
        )
    lost_mm = float(np.sum(series.depth_mm) - total_mm.sum())
    if lost_mm >= 0.05:
        feedback.warn(
            tr(
                "Station {station}: days with a gap, or with a step that does not divide {step} min, count as gaps. "
                "They hold {depth:.1f} mm.",
                station=series.station,
                step=step_min,
                depth=lost_mm,
            )
        )
    require_wet_days(days, least_wet_days)
    return days


def require_wet_days(days: WholeDays, least: int) -> None:
    if days.wet_days < least:
        raise InputError(
            tr(
                "Station {station} has too few wet days without a gap: {count}, of at least {least}.",
                station=days.station,
                count=days.wet_days,
                least=least,
            )
        )
