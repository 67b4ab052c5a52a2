"""All stations' maxima of one duration, side by side, with their L-moments."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtr

from .gpd import Gpd
from .moments import l_moment_weights
from .ranks import RankedSample

# Gauss-Hermite quadrature over a maximum's normal score gives the expected value of any function of it.
_SCORES, _SCORE_WEIGHTS = np.polynomial.hermite_e.hermegauss(12)
_SCORE_WEIGHTS = _SCORE_WEIGHTS / _SCORE_WEIGHTS.sum()
# An annual maximum further below its station's median, in standard deviations of log depth, is raised to there.
# About 1 in 500 sound ones is that low; most are the maxima of part-years, which say nothing of heavy rain.
_LOWEST_SCORE = 2.5
_RAREST_RECORDS, _RAREST_YEARS = 4, 40  # chosen on the unseen years of Norway and Poland
_FEWEST_MAXIMA = 3  # for three L-moments
_LEAST_DEPTH_SHARE = 0.15  # of the threshold: keeps logarithms finite where a wide curve falls below zero


@dataclass(frozen=True)
class Pool:
    """The first three arrays are (maximum,), by station and ascending within each. The others are (station,)."""

    station: np.ndarray
    depth_mm: np.ndarray
    calendar_year: np.ndarray  # 0 where unknown
    count: np.ndarray
    years: np.ndarray
    annual: np.ndarray
    log_frequency: np.ndarray  # (maximum, node): ln C at the nodes of the quadrature

    @classmethod
    def of(cls, samples: Sequence[RankedSample]) -> Pool:
        """Pool the samples. Peaks more frequent than once a year are left out, as in the rest of the atlas."""
        kept = [max(int((each.rank <= each.years + 0.5).sum()), _FEWEST_MAXIMA) for each in samples]
        station = np.repeat(np.arange(len(samples)), kept)
        annual = np.array([each.annual for each in samples])
        log_depth = np.log(np.concatenate([each.depth_mm[-count:] for each, count in zip(samples, kept)]))
        median = log_depth[np.cumsum(kept) - np.array(kept) // 2 - 1][station]
        lowest = np.where(annual[station], median - _LOWEST_SCORE * np.std(log_depth - median), -np.inf)
        return cls(
            station=station,
            depth_mm=np.exp(np.maximum(log_depth, lowest)),
            calendar_year=np.concatenate([each.calendar_year[-count:] for each, count in zip(samples, kept)]),
            count=np.array(kept),
            years=np.array([each.years for each in samples], dtype=float),
            annual=annual,
            log_frequency=np.vstack(
                [
                    _annual_nodes(count) if each.annual else peak_nodes(tuple(each.rank[-count:])) + np.log(each.years)
                    for each, count in zip(samples, kept)
                ]
            ),
        )

    @functools.cached_property
    def below(self) -> np.ndarray:
        """How many of its station's maxima are smaller than each maximum."""
        return np.arange(len(self.station)) - (np.cumsum(self.count) - self.count)[self.station]

    @functools.cached_property
    def _weights(self) -> np.ndarray:
        count = self.count[self.station]
        return l_moment_weights(self.below, count, 4) / count

    def l_moments(self, values: np.ndarray, orders: int = 3) -> np.ndarray:
        """Return each station's sample L-moments, as (order, station), of values that ascend like the depths."""
        return np.array([np.bincount(self.station, weights * values) for weights in self._weights[:orders]])

    def winsorised(self, curve: Gpd) -> tuple[Pool, np.ndarray]:
        """Return the pool with its rarest depths lowered, and the logarithm to expect of each under this curve.

        A storm far rarer than its record is long says that such storms occur in the region, but not that its station is
        wetter than the next. It is lowered to the depth of a C of four times the record's length, on the curve
        through the station's median.
        """
        at_nodes = log_depth(curve, self.log_frequency)
        highest = log_depth(curve, np.log(np.maximum(_RAREST_RECORDS * self.years, _RAREST_YEARS)))[self.station]
        middle = (np.cumsum(self.count) - self.count // 2 - 1)[self.station]
        limit_mm = self.depth_mm[middle] * np.exp(highest - expectation(at_nodes)[middle])
        return replace(self, depth_mm=np.minimum(self.depth_mm, limit_mm)), expectation(
            np.minimum(at_nodes, highest[:, None])
        )

    def influence(self, order: int) -> np.ndarray:
        """Return how far each maximum moves the first or second L-moment of its station's log depths.

        The influence of z on an L-statistic with the weight function J is the integral of J(F(u)) du up to z, here from
        the station's smallest value (Hampel 1974). J is 1 for the mean, and 2 F - 1 for the L-scale.
        """
        steps = np.where(self.below > 0, np.diff(np.log(self.depth_mm), prepend=0), 0)
        running = np.cumsum(steps if order == 1 else steps * (2 * self.below / self.count[self.station] - 1))
        return running - running[self.below == 0][self.station]


def log_depth(curve: Gpd, log_frequency: np.ndarray) -> np.ndarray:
    """Return the logarithm of a curve's depth at these values of ln C."""
    return np.log(np.maximum(curve.depth_mm(np.exp(log_frequency)), _LEAST_DEPTH_SHARE * np.abs(curve.mu)))


def expectation(at_nodes: np.ndarray) -> np.ndarray:
    """Return the expected value of a function of maxima, given as (…, node) at the nodes of the quadrature."""
    return np.einsum("...n,n->...", at_nodes, _SCORE_WEIGHTS)


@functools.lru_cache(maxsize=512)
def peak_nodes(ranks: tuple[int, ...]) -> np.ndarray:
    """Return ln(C / years) of the peaks of these ranks, as (rank, node).

    Peaks arrive as a Poisson process, so years / C of the peak of rank r has a gamma distribution of shape r.
    """
    return -np.log(gammaincinv(np.array(ranks)[:, None], ndtr(_SCORES)))


@functools.lru_cache(maxsize=512)
def _annual_nodes(count: int) -> np.ndarray:
    """ln C of `count` ascending annual maxima. Their probabilities exp(-1 / C) have beta distributions."""
    position = np.arange(1, count + 1)[:, None]
    return -np.log(-np.log1p(-betaincinv(count + 1 - position, position, ndtr(_SCORES))))
