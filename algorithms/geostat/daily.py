"""Depths of durations shorter than a day, derived from daily maxima.

Where days are wetter, showers are only a little heavier. With h a station's mean depth over the ranks,

    ln h(t) = ln(ratio h0) + slope ln(h(1440) / h0)

where h0 is a reference day and the slope falls from 1 at a day to about 0.4 at an hour. Ratio and slope start from
Central Europe's, and are updated by Bayesian regression on whatever recording gauges there are.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY
from ..frequency.gpd import fit_l_moments
from ..frequency.ranks import RankedDepths
from ..frequency.settings import DailySettings

# From the cells of DWD's KOSTRA-2010R. The mean over the ranks is about the depth of C = 3.
_CENTRAL_EUROPE_DAY_MM = 48.0  # their geometric mean
_CENTRAL_EUROPE_DAYS_MM = (36.0, 68.0)  # from the driest cells to the 95th percentile
_CENTRAL_EUROPE_GROWTH = (1.6, 2.9)  # the day of C = 100 over that of C = 2, with a margin for short records
_HOUR_SLOPE = 0.39  # at an hour and less; from there to a day it is linear in ln duration
_CENTRAL_EUROPE = np.array([[5.0, 45.5], [25.0, 55.5]])  # longitude and latitude of two corners
# Standard deviations of ln h(t), for each unit of ln(1440 / t).
_SCATTER = 0.018  # of KOSTRA's cells about the relation
_RATIO_DOUBT = 0.022  # between KOSTRA's ratios and the PANDa book's
# In another climate, for each unit by which the slope is below 1. Southern Norway's hour lies 0.45 below the relation.
_FOREIGN_RATIO_DOUBT = 0.6
_SLOPE_DOUBT = 0.15
_YEARLY_NOISE = 0.1  # the sampling variance of ln(h(t) / h(1440)) at one station, times its years
_FEWEST_TO_JUDGE = 5  # recording gauges, for their own scatter to be measured


@dataclass(frozen=True)
class DailyRelation:
    reference_mm: float
    log_ratio: float
    slope: float
    error: float  # the standard error of a derived ln h(t)

    def ratio(self, day_mm: Any) -> np.ndarray:
        """Return h(t) / h(1440) for stations whose mean daily depth over the ranks is `day_mm`."""
        return np.exp(self.log_ratio + (self.slope - 1) * np.log(day_mm / self.reference_mm))


def usual_slope(duration_min: float) -> float:
    """Return the slope of ln h(t) on ln h(1440) across Central Europe.

    >>> [round(usual_slope(each), 2) for each in (15, 360, 2880)]
    [0.39, 0.73, 1.0]
    """
    return float(np.interp(np.log(duration_min), np.log([60, MINUTES_PER_DAY]), [_HOUR_SLOPE, 1]))


def stated_log_ratio(duration_min: float, settings: DailySettings) -> float:
    """Return ln(h(t) / h(1440)) of a power law in two branches (Menabde et al. 1999).

    >>> round(float(np.exp(stated_log_ratio(30, DailySettings()))), 3)
    0.395
    """
    long = settings.long_exponent * np.log(max(duration_min, settings.break_min) / MINUTES_PER_DAY)
    return float(long + settings.short_exponent * np.log(min(duration_min / settings.break_min, 1)))


def scaled_down(
    depths: RankedDepths,
    lon_lat: np.ndarray,
    durations_min: Sequence[int],
    settings: DailySettings,
    may_lend: np.ndarray,
    feedback: Feedback,
) -> tuple[RankedDepths, dict[int, DailyRelation]]:
    """Return the depths of these durations, with those below a day filled in where a station has daily maxima only.

    The relations, which come second, are learnt from the stations that `may_lend` marks. Exponents other than the
    default ones are taken to describe this network's typical station rather than Central Europe's.
    """
    rows = [depths.durations_min.index(each) if each in depths.durations_min else -1 for each in durations_min]
    depth_mm = np.concatenate([depths.depth_mm, np.full_like(depths.depth_mm[:1], np.nan)])[rows]
    years = np.concatenate([depths.years, np.zeros_like(depths.years[:1])])[rows]
    error, relations, unaided = np.zeros_like(years), {}, []
    day = depths.durations_min.index(MINUTES_PER_DAY)
    day_mm, has_day = depths.depth_mm[day].mean(axis=0), depths.years[day] > 0
    stated, known = settings != DailySettings(), has_day & may_lend
    reference_mm = float(np.median(day_mm[known])) if stated else _CENTRAL_EUROPE_DAY_MM
    foreign = [] if stated else _unlike_central_europe(depths.depth_mm[day][:, known], lon_lat[known])
    for row, duration in enumerate(durations_min):
        takers, lenders = has_day & (years[row] == 0), known & (years[row] > 0)
        if duration >= MINUTES_PER_DAY or not takers.any():
            continue
        reach = np.log(MINUTES_PER_DAY / duration)
        # The doubt of the ratio is wide wherever gauges can speak for themselves.
        wide = foreign or lenders.any()
        doubt = _FOREIGN_RATIO_DOUBT * (1 - usual_slope(duration)) if wide else _RATIO_DOUBT * reach
        prior = DailyRelation(reference_mm, stated_log_ratio(duration, settings), usual_slope(duration), doubt)
        relation = relations[duration] = _updated(
            prior, _SCATTER * reach, day_mm[lenders], depth_mm[row][:, lenders].mean(axis=0), years[row, lenders]
        )
        depth_mm[row][:, takers] = depths.depth_mm[day][:, takers] * relation.ratio(day_mm[takers])
        years[row, takers], error[row, takers] = depths.years[day, takers], relation.error
        unaided += [] if lenders.any() else [duration]
    if foreign and unaided:
        feedback.warn(
            tr(
                "The depths of {durations} min follow Central Europe's relation to daily rain, but this climate is "
                "unlike that: {reasons}. They may be wrong by half, and their interval is wide. Add recording gauges, "
                "or state the exponents of your region (SHORT_EXPONENT, LONG_EXPONENT).",
                durations=listing(unaided),
                reasons="; ".join(foreign),
            )
        )
    filled = replace(depths, durations_min=tuple(durations_min), depth_mm=depth_mm, years=years, scaling_error=error)
    return filled, relations


def _updated(
    prior: DailyRelation, scatter: float, day_mm: np.ndarray, short_mm: np.ndarray, years: np.ndarray
) -> DailyRelation:
    """The relation after seeing these recording gauges, of which there may be none."""
    terms = np.column_stack([np.ones(len(day_mm)), np.log(day_mm / prior.reference_mm)])
    residuals, noise = np.log(short_mm / day_mm / prior.ratio(day_mm)), _YEARLY_NOISE / years
    weighted = terms.T / (scatter**2 + noise)
    covariance = np.linalg.inv(weighted @ terms + np.diag([prior.error**-2, _SLOPE_DOUBT**-2]))
    change = covariance @ weighted @ residuals
    if len(day_mm) >= _FEWEST_TO_JUDGE:
        scatter = max(scatter, np.sqrt(max(np.mean((residuals - terms @ change) ** 2 - noise), 0)))
    middle = terms.mean(axis=0) if len(day_mm) else np.array([1.0, 0.0])
    return DailyRelation(
        reference_mm=prior.reference_mm,
        log_ratio=float(prior.log_ratio + change[0]),
        slope=float(np.clip(prior.slope + change[1], 0.05, 1.2)),
        error=float(np.sqrt(scatter**2 + middle @ covariance @ middle)),
    )


def _unlike_central_europe(day_mm: np.ndarray, lon_lat: np.ndarray) -> list[str]:
    """The ways in which a network differs from Central Europe, in words. `day_mm` is (rank, station)."""
    reasons, typical_mm = [], float(np.median(day_mm.mean(axis=0)))
    if not _CENTRAL_EUROPE_DAYS_MM[0] <= typical_mm <= _CENTRAL_EUROPE_DAYS_MM[1]:
        reasons.append(
            tr(
                "a typical gauge's heaviest days average {depth:.0f} mm, not {least:.0f} to {most:.0f}",
                depth=typical_mm,
                least=_CENTRAL_EUROPE_DAYS_MM[0],
                most=_CENTRAL_EUROPE_DAYS_MM[1],
            )
        )
    common, rare = fit_l_moments((day_mm / day_mm.mean(axis=0)).mean(axis=1)).depth_mm(np.array([2, 100]))
    if not _CENTRAL_EUROPE_GROWTH[0] <= rare / common <= _CENTRAL_EUROPE_GROWTH[1]:
        reasons.append(tr("the 100-year day is {ratio:.1f} times the 2-year day, not about 2.1", ratio=rare / common))
    if ((lon_lat < _CENTRAL_EUROPE[0]) | (lon_lat > _CENTRAL_EUROPE[1])).any(axis=1).mean() > 0.5:
        reasons.append(tr("most gauges lie outside Central Europe"))
    return reasons
