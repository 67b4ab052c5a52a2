"""The generalized Pareto distribution (GPD) of peaks that come once a year on average.

The depth exceeded once in C years is h(C) = mu + sigma (C^k - 1) / k, or mu + sigma ln C at k = 0.
A positive k is a heavy tail, as in scipy; Hosking's k has the opposite sign.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from .moments import l_moments

# Above k = 0.5 the variance is infinite; below -0.5 the tail ends almost at the largest value seen.
SHAPE_LIMIT = 0.5
DECADES_YEARS = np.array([1.0, 10.0, 100.0])
_FLAT = 1e-6  # spread, relative to the mean, below which a sample is one value repeated


class Gpd(NamedTuple):
    """Parameters, as arrays of one shape."""

    mu: np.ndarray
    sigma: np.ndarray
    k: np.ndarray

    def depth_mm(self, frequency_years: Any) -> np.ndarray:
        """Return the depth exceeded once in so many years.

        >>> float(Gpd(np.array(10.021), np.array(2.063), np.array(0.365)).depth_mm(100).round(1))
        34.7
        """
        return self.mu + self.sigma * growth(np.log(frequency_years), self.k)

    def at_decades(self, axis: int = -1) -> np.ndarray:
        """The depths at C = 1, 10 and 100 along a new axis. A wildly spread sample can put the threshold below 0."""
        depths = Gpd(*(parameter[..., None] for parameter in self)).depth_mm(DECADES_YEARS)
        return np.moveaxis(np.maximum(depths, np.abs(depths[..., 1:2]) / 20), -1, axis)

    @property
    def mean_mm(self) -> np.ndarray:
        return self.mu + self.sigma / np.maximum(1 - self.k, 0.05)


def growth(log_frequency: Any, k: Any) -> np.ndarray:
    """(C^k - 1) / k, which tends to ln C as k tends to 0."""
    safe_k = np.where(np.abs(k) < 1e-12, 1e-12, k)
    return np.expm1(safe_k * log_frequency) / safe_k


def expected_ranks(gpd: Gpd, ranks: int) -> np.ndarray:
    """Return the expected depths of `ranks` peaks, largest first, as (rank, …). `fit_l_moments` gives the GPD back.

    For rank r of n, the expected C^k is Gamma(n + 1) Gamma(r - k) / (Gamma(r) Gamma(n + 1 - k)).
    """
    k = np.clip(np.where(np.abs(gpd.k) < 1e-5, 1e-5, gpd.k), -SHAPE_LIMIT, SHAPE_LIMIT)
    first = np.exp(gammaln(ranks + 1) + gammaln(1 - k) - gammaln(ranks + 1 - k))
    powers = np.cumprod([first, *(1 - k / rank for rank in range(1, ranks))], axis=0)
    return gpd.mu + gpd.sigma * (powers - 1) / k


def shape_from_l_skewness(l_skewness: Any) -> np.ndarray:
    """Return k = (3 t - 1) / (1 + t) for the L-skewness t, within the limits (Hosking and Wallis 1997)."""
    skewness = np.maximum(l_skewness, -0.99)
    return np.clip((3 * skewness - 1) / (1 + skewness), -SHAPE_LIMIT, SHAPE_LIMIT)


def fit_l_moments(samples: np.ndarray) -> Gpd:
    """Fit every sample along the first axis. A sample of equal values gets sigma = k = 0: that depth at every C.

    Where the shape meets its limit, the mean and the L-scale are still matched.
    """
    mean, scale, third = l_moments(np.sort(samples, axis=0).astype(float))
    return from_l_moments(mean, scale, third / np.where(scale > 0, scale, 1))


def from_l_moments(mean: np.ndarray, scale: np.ndarray, skewness: np.ndarray) -> Gpd:
    """Return the GPD of a mean l1 and an L-scale l2: mu = l1 - (2 - k) l2 and sigma = (1 - k) (2 - k) l2."""
    flat = scale <= _FLAT * np.abs(mean)
    k = np.where(flat, 0, shape_from_l_skewness(skewness))
    scale = np.where(flat, 0, scale)
    return Gpd(mean - (2 - k) * scale, (1 - k) * (2 - k) * scale, k)


def fit_likelihood(samples: np.ndarray) -> Gpd:
    """Maximum likelihood with the shape within its limits and the threshold fixed, which is what makes it sound.

    With a free threshold the likelihood has no maximum. Here it lies below the smallest value by that value's
    expected excess. For theta = k / sigma the best k is mean(ln(1 + theta x)) (Grimshaw 1993), which leaves
    a search in one dimension.
    """
    samples = np.asarray(samples, dtype=float)
    smallest, mean = samples.min(axis=0), samples.mean(axis=0)
    flat = mean - smallest <= _FLAT * np.abs(mean)
    mu = smallest - (mean - smallest) / (len(samples) - 1)
    largest = np.where(flat, 1, samples.max(axis=0) - mu)
    excess = np.where(flat, 1, (samples - mu) / largest)

    def profile(position: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        theta = np.expm1(np.where(np.abs(position) < 1e-9, 1e-9, position))  # any position gives theta > -1
        free_k = np.log1p(theta * excess).mean(axis=0)
        k = np.clip(free_k, -SHAPE_LIMIT, SHAPE_LIMIT)
        return -np.log(k / theta) - (1 + 1 / k) * free_k, k / theta, k

    trials = np.linspace(-6, 8, 15)
    best = trials[np.argmax([profile(np.full(mu.shape, trial))[0] for trial in trials], axis=0)]
    for half_width in 0.5 ** np.arange(1, 12):
        around = np.array([best, best - half_width, best + half_width])
        best = np.choose(np.argmax([profile(position)[0] for position in around], axis=0), around)
    _, sigma, k = profile(best)
    return Gpd(np.where(flat, mean, mu), np.where(flat, 0, sigma * largest), np.where(flat, 0, k))


def through_decades(at_1: np.ndarray, at_10: np.ndarray, at_100: np.ndarray) -> Gpd:
    """The GPD with these depths at C = 1, 10 and 100, from 10^k = (h100 - h10) / (h10 - h1).

    The depths at 1 and 100 years are met exactly, even where k has to be held within -1 and 1.
    """
    tiny = _FLAT * np.abs(at_1) + 1e-12
    k = np.clip(np.log10(np.maximum(at_100 - at_10, tiny) / np.maximum(at_10 - at_1, tiny)), -1, 1)
    return Gpd(at_1, np.maximum(at_100 - at_1, 0) / growth(np.log(100), k), k)
