"""The power spectrum, P ~ f^-beta (Licznar 2009, section 5.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.units import MINUTES_PER_DAY
from ..series.whole_days import WholeDays
from .lines import fit_line, log

_SEGMENT_DAYS = 8  # the longest box in Licznar's analysis
_BINS_PER_DECADE = 10  # This and the next two are choices: he does not say how his spectra were smoothed.
_LEAST_BINS = 3  # on each side of a break
_LEAST_BEND = 0.1  # between the two slopes; less is no break


@dataclass(frozen=True)
class Spectrum:
    period_min: np.ndarray  # descending
    power: np.ndarray
    beta: float  # this and the next three: over periods of up to a day
    beta_short: float
    beta_long: float
    break_min: float


def spectrum(days: WholeDays, eta: float = 1) -> Spectrum:
    """Estimate the power spectrum of depth^eta, divided by its mean, and fit its slopes.

    The periodograms of 8-day segments are averaged, and then averaged again in logarithmic bins of frequency.
    Missing days add nothing to the periodograms, and nothing to the count that they are divided by.
    """
    values = days.depth_mm**eta
    _, segment = np.unique(days.number // _SEGMENT_DAYS, return_inverse=True)
    segments = np.zeros((segment[-1] + 1, _SEGMENT_DAYS, values.shape[1]))
    segments[segment, days.number % _SEGMENT_DAYS] = values / values.mean() - 1
    length = segments[0].size
    power = np.zeros(length // 2)
    for each in segments:
        power += np.abs(np.fft.rfft(each.ravel())[1:]) ** 2
    power *= 2 / length**2 * _SEGMENT_DAYS / len(days)
    harmonic = np.arange(1, len(power) + 1)
    # The last harmonic has no twin, so it has half the density of its neighbours.
    harmonic = harmonic[:-1]
    power = power[:-1]
    _, group, size = np.unique(
        np.floor(_BINS_PER_DECADE * np.log10(harmonic) + 1e-9), return_inverse=True, return_counts=True
    )
    period_min = _SEGMENT_DAYS * MINUTES_PER_DAY / np.exp(np.bincount(group, np.log(harmonic)) / size)
    power = np.bincount(group, power) / size
    fitted = (period_min <= MINUTES_PER_DAY) & (power > 0)
    x, y = np.log(period_min[fitted]), log(power[fitted])
    return Spectrum(period_min, power, fit_line(x, y).slope, *_bend(x, y))


def _bend(x: np.ndarray, y: np.ndarray) -> tuple[float, float, float]:
    """Fit two joined lines to ln power against ln period; return the short and long slopes and the break in minutes.

    All are NaN if the slopes hardly differ, or if the best break is at an end of the range.
    """
    if len(x) < 2 * _LEAST_BINS:
        return np.nan, np.nan, np.nan
    fits = []
    knots = np.linspace(x[-_LEAST_BINS], x[_LEAST_BINS - 1], 80)
    for knot in knots:
        terms = np.column_stack([np.minimum(x - knot, 0), np.maximum(x - knot, 0), np.ones(len(x))])
        solution = np.linalg.lstsq(terms, y, rcond=None)[0]
        fits.append((float(np.sum((terms @ solution - y) ** 2)), float(solution[0]), float(solution[1]), knot))
    _, short, long, knot = min(fits)
    if abs(short - long) < _LEAST_BEND or not knots[0] < knot < knots[-1]:
        return np.nan, np.nan, np.nan
    return short, long, float(np.exp(knot))
