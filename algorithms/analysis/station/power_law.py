"""The two-branch power law I = A / t^n, fitted to the observed intensities as in PANDa (equation 4.12).

All frequencies share each branch's n, so their lines cannot cross. The long branch is fitted first, and the short
one is made to meet it at the break.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.units import Quantity
from ..samples import StationSample

FREQUENCIES_YEARS = (1, 2, 5, 10)
_BREAKS_MIN = (15, 60)  # the range of the breaks in PANDa
_FEWEST_LONG = 3  # a choice: the durations needed on the long branch, the break included
# how far in ln C the ranked maxima are extended: the smallest of N peaks in N years stands for C = 1, though it is a
# little rarer
_REACH = 0.2


@dataclass(frozen=True)
class PowerLaw:
    """I = A / t^n, with I in l/(s ha) and t in minutes. Without a break, both branches are the same."""

    frequencies_years: tuple[int, ...]
    break_min: int | None
    a_short: np.ndarray  # by frequency
    n_short: float
    a_long: np.ndarray
    n_long: float

    def intensity_l_s_ha(self, durations_min: Sequence[float]) -> np.ndarray:
        """Return the intensities as (duration, frequency)."""
        t = np.array(durations_min, dtype=float)[:, None]
        return np.where(t < (self.break_min or 0), self.a_short / t**self.n_short, self.a_long / t**self.n_long)


def observed_depths_mm(samples: Sequence[StationSample], frequencies_years: Sequence[float]) -> np.ndarray:
    """Interpolate the ranked maxima in ln C, as (duration, frequency); NaN where the record does not reach C."""
    asked = np.log(frequencies_years)
    rows = []
    for sample in samples:
        known = sample.log_frequency[::-1]
        reached = (asked >= known[0] - _REACH) & (asked <= known[-1] + _REACH)
        rows.append(np.where(reached, np.interp(asked, known, sample.depth_mm[::-1]), np.nan))
    return np.array(rows)


def power_law_of(samples: Sequence[StationSample]) -> PowerLaw | None:
    """Fit a station's power law at the frequencies that all its durations have observed.

    The result is None if there is no such frequency, or only one duration.
    """
    durations = np.array([sample.duration_min for sample in samples])
    intensity = Quantity.INTENSITY_L_S_HA.of(observed_depths_mm(samples, FREQUENCIES_YEARS), durations[:, None])
    observed = np.isfinite(intensity).all(axis=0)
    if len(samples) < 2 or not observed.any():
        return None
    return fit_power_law(durations, tuple(np.array(FREQUENCIES_YEARS)[observed].tolist()), intensity[:, observed])


def fit_power_law(durations_min: np.ndarray, frequencies_years: tuple[int, ...], intensity: np.ndarray) -> PowerLaw:
    """Fit intensities, given as (duration, frequency), by least squares in logarithms.

    The break is the duration from 15 to 60 min that leaves the least error.
    """
    inner = durations_min[1 : len(durations_min) - _FEWEST_LONG + 1]
    breaks = [int(each) for each in inner if _BREAKS_MIN[0] <= each <= _BREAKS_MIN[1]]
    laws = [_with_break(durations_min, frequencies_years, np.log(intensity), each) for each in breaks or [0]]
    return min(laws, key=lambda law: np.sum(np.log(law.intensity_l_s_ha(durations_min.tolist()) / intensity) ** 2))


def _with_break(
    durations_min: np.ndarray, frequencies_years: tuple[int, ...], log_intensity: np.ndarray, break_min: int
) -> PowerLaw:
    log_t = np.log(durations_min)
    long = durations_min >= break_min
    n_long = -float(np.polyfit(log_t[long], log_intensity[long].mean(axis=1), 1)[0])
    a_long = np.exp((log_intensity + n_long * log_t[:, None])[long].mean(axis=0))
    if not break_min:
        return PowerLaw(frequencies_years, None, a_long, n_long, a_long, n_long)
    at_break = a_long / break_min**n_long
    before = np.log(break_min) - log_t[~long]
    n_short = float(before @ (log_intensity[~long] - np.log(at_break)).mean(axis=1) / (before @ before))
    return PowerLaw(frequencies_years, break_min, at_break * break_min**n_short, n_short, a_long, n_long)
