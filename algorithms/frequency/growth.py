"""The regional growth curve q(C), and how much of the stations' differences from it chance alone would make.

A place's depth h at the frequency C is described by two numbers, its level and its spread:

    ln h(C) = level + ln q(C) + spread (ln q(C) - pivot)

With a spread of 0 this is the index-flood model of Hosking and Wallis (1997). The pivot is chosen so that the sampling
errors of a station's level and spread are uncorrelated.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from .gpd import DECADES_YEARS, SHAPE_LIMIT, Gpd, growth
from .moments import l_moments
from .pool import Pool, expectation, log_depth

_TRIALS, _TRIAL_YEARS = 4000, 20  # the variances found from them are good to about 3 %
_LEAST_L_CV = 0.005  # keeps the curve of nearly equal maxima from being flat
# What is known of the shape k before any data: two normal distributions about `usual_shape`, as (weight, deviation).
# The wide one lets a large network overrule the narrow one. Chosen on synthetic networks, Norway and Poland.
_SHAPE_PRIOR = np.array([[0.7, 0.06], [0.3, 0.2]])


def usual_shape(duration_min: float) -> float:
    """Return the shape k to expect of rain of this duration.

    Long daily records give a narrow range all over the world (Papalexiou and Koutsoyiannis 2013), near 0.11. The
    shortest rains have lighter tails: about 0.03 up to 10 minutes, in both Norway and Canada.
    """
    return float(np.interp(np.log(duration_min), np.log([10, 60]), [0.03, 0.11]))


class RegionalMoments:
    """The weighted mean of the stations' first three L-moments, each station's depths divided by exp(its level)."""

    def __init__(self, pool: Pool, level: np.ndarray, weights: np.ndarray) -> None:
        self._pool = pool
        self._weights = weights / weights.sum()
        self.observed = self._mean(pool.depth_mm / np.exp(level)[pool.station])

    def shape(self) -> float:
        """Return the shape k, within its limits, at which the expected L-skewness equals the observed one."""

        def excess(shape: float) -> float:
            _, second, third = self._expected(shape)
            return float(third / second - self.observed[2] / max(self.observed[1], 1e-12))

        if excess(-SHAPE_LIMIT) >= 0:
            return -SHAPE_LIMIT
        if excess(SHAPE_LIMIT) <= 0:
            return SHAPE_LIMIT
        return float(brentq(excess, -SHAPE_LIMIT, SHAPE_LIMIT, xtol=1e-4))

    def curve(self, shape: float, correction: np.ndarray | float = 0.0) -> Gpd:
        """Return the curve of this shape that expects the observed mean and L-scale, plus `correction` to them."""
        mean, scale, _ = self.observed + correction
        first, second, _ = self._expected(shape)
        sigma = max(scale, _LEAST_L_CV * mean) / second
        return Gpd(np.array(max(mean - sigma * first, 0.1 * mean)), np.array(sigma), np.array(shape))

    def _expected(self, shape: float) -> np.ndarray:
        return self._mean(expectation(growth(self._pool.log_frequency, shape)))

    def _mean(self, values: np.ndarray) -> np.ndarray:
        return np.einsum("os,s->o", self._pool.l_moments(values), self._weights)


def shape_posterior(observed: float, variance: float, mean: float) -> tuple[float, float]:
    """Return the mean and variance of the shape k, given an estimate with this variance and the prior's `mean`."""
    weight, deviation = _SHAPE_PRIOR.T
    total = deviation**2 + variance
    weight = weight * np.exp(-0.5 * (observed - mean) ** 2 / total) / np.sqrt(total)
    means = mean + (observed - mean) * deviation**2 / total
    posterior = float(np.average(means, weights=weight))
    return posterior, float(np.average(variance * deviation**2 / total + (means - posterior) ** 2, weights=weight))


@dataclass(frozen=True)
class SamplingErrors:
    """The sampling errors of one station's statistics. Each variance is multiplied by the years of record."""

    level_on_spread: float  # how much the error of the mean log depth follows that of the spread
    level: float
    spread: float
    shape: float
    moments_on_shape: np.ndarray  # (3,): how much the errors of the L-moments follow that of the shape
    # (decade,): the variance of ln q(C) that level and spread leave, as the part that the shape explains and the rest.
    by_shape: np.ndarray
    unexplained: np.ndarray

    @classmethod
    def of(cls, curve: Gpd, annual: bool) -> SamplingErrors:
        """Measure them on seeded trial records drawn from this curve. The fit by L-moments is linearised about it."""
        log_frequency = _trial_log_frequencies(annual)
        log_mean, log_scale = l_moments(log_depth(curve, log_frequency), 2)
        spread = log_scale / log_scale.mean() - 1
        level_on_spread = np.cov(log_mean, spread)[0, 1] / spread.var(ddof=1)
        level = log_mean - log_mean.mean() - level_on_spread * spread

        def moments(parameters: np.ndarray) -> np.ndarray:
            return np.array(l_moments(Gpd(*parameters).depth_mm(np.exp(log_frequency))))

        def log_decades(parameters: np.ndarray) -> np.ndarray:
            return np.log(Gpd(*parameters).depth_mm(DECADES_YEARS))

        true = np.array(curve, dtype=float)
        drawn, step = moments(true), 1e-5
        slopes = np.array([(moments(each) - drawn).mean(axis=1) for each in true + step * np.eye(3)]).T / step
        drawn = drawn - drawn.mean(axis=1, keepdims=True)
        parameters = np.linalg.solve(slopes, drawn)
        decades = np.array([log_decades(each) - log_decades(true) for each in true + step * np.eye(3)]).T / step
        shape, errors = parameters[2], np.einsum("dp,pt->dt", decades, parameters)
        parts = np.einsum("dt,tp->dp", errors, np.linalg.qr(np.column_stack([level, spread, shape]))[0]) ** 2 / _TRIALS
        return cls(
            level_on_spread=float(level_on_spread),
            level=_TRIAL_YEARS * float(level.var()),
            spread=(_TRIAL_YEARS - 1) * float(spread.var()),
            shape=_TRIAL_YEARS * float(shape.var()),
            moments_on_shape=(drawn * shape).mean(axis=1) / shape.var(),
            by_shape=_TRIAL_YEARS * parts[:, 2],
            unexplained=_TRIAL_YEARS * np.maximum(errors.var(axis=1) - parts.sum(axis=1), 0),
        )


@functools.cache
def _trial_log_frequencies(annual: bool) -> np.ndarray:
    """ln C as (maximum, trial), ascending. 1 / C is exponential for annual maxima, and gamma for peaks."""
    draws = np.random.default_rng(0).exponential(size=(_TRIAL_YEARS, _TRIALS))
    return np.sort(-np.log(draws if annual else np.cumsum(draws, axis=0) / _TRIAL_YEARS), axis=0)
