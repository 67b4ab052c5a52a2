"""Daily gauges scaled down to short durations: h(t) = h(1440) (t / 1440)^eta (Menabde et al. 1999)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ..base.units import MINUTES_PER_DAY
from ..frequency.ranks import RankedDepths
from ..frequency.settings import DailySettings

_DONORS = 4
_DONORS_TO_JUDGE = 5  # with fewer, their errors cannot be measured
# The standard error of log depth for each unit of ln(1440 / t): of stated exponents, and the least of borrowed ones.
_STATED_ERROR, _LEAST_ERROR = 0.1, 0.02


def stated_log_ratio(duration_min: float, settings: DailySettings) -> float:
    """ln h(t) / h(1440) for a power law in two branches.

    >>> round(float(np.exp(stated_log_ratio(30, DailySettings()))), 3)
    0.395
    """
    long = settings.long_exponent * np.log(max(duration_min, settings.break_min) / MINUTES_PER_DAY)
    return float(long + settings.short_exponent * np.log(min(duration_min / settings.break_min, 1)))


def scaled_down(
    depths: RankedDepths, xy: np.ndarray, durations_min: Sequence[int], settings: DailySettings, may_lend: np.ndarray
) -> RankedDepths:
    """These durations, with those below a day filled in at every station that has daily maxima only.

    The exponent for a duration comes from the nearest stations that have it and `may_lend`, or else is the stated one.
    """
    rows = [depths.durations_min.index(each) if each in depths.durations_min else -1 for each in durations_min]
    depth_mm = np.concatenate([depths.depth_mm, np.full_like(depths.depth_mm[:1], np.nan)])[rows]
    years = np.concatenate([depths.years, np.zeros_like(depths.years[:1])])[rows]
    error = np.zeros_like(years)
    day = depths.durations_min.index(MINUTES_PER_DAY)
    daily_mm, has_daily = depths.depth_mm[day], depths.years[day] > 0
    for row, duration in enumerate(durations_min):
        takers, lenders = has_daily & (years[row] == 0), has_daily & (years[row] > 0) & may_lend
        if duration >= MINUTES_PER_DAY or not takers.any():
            continue
        reach = np.log(MINUTES_PER_DAY / duration)
        log_ratio, error[row, takers] = np.array([stated_log_ratio(duration, settings)]), _STATED_ERROR * reach
        if lenders.any():
            known = np.log(depth_mm[row][:, lenders].mean(axis=0) / daily_mm[:, lenders].mean(axis=0))
            log_ratio = _borrowed(cdist(xy[takers], xy[lenders]), known)
            if len(known) >= _DONORS_TO_JUDGE:
                missed = known - _borrowed(
                    cdist(xy[lenders], xy[lenders]) + np.diag(np.full(len(known), np.inf)), known
                )
                error[row, takers] = max(np.sqrt(np.mean(missed**2)), _LEAST_ERROR * reach)
        depth_mm[row][:, takers] = daily_mm[:, takers] * np.exp(log_ratio)
        years[row, takers] = depths.years[day, takers]
    return RankedDepths(depths.stations, tuple(durations_min), depth_mm, years, error, depths.origin)


def _borrowed(distance_m: np.ndarray, known: np.ndarray) -> np.ndarray:
    nearest = np.argsort(distance_m, axis=1)[:, :_DONORS]
    weights = 1 / (np.take_along_axis(distance_m, nearest, axis=1) + 1000)
    return (weights * known[nearest]).sum(axis=1) / weights.sum(axis=1)
