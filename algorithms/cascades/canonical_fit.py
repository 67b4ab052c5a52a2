"""Fitting of canonical cascades to the scaling of moments.

M_n(q), the sum of depth^q over the wet cells after n halvings, grows as 2^(n tau(q)). Licznar (2009, equations 6.25
to 6.31) fits tau(q) = (beta - 1)(q - 1) + sigma2 ln(2) (q^2 - q) / 2. That holds for the cells as the cascade makes
them. A record gives only sums of the finest cells, in which all later halvings leave their noise. So here the
expected moments of those sums are matched instead: beta to tau(0), and sigma2 to tau(2).

`blocks_mm` is always (block, step): wet blocks of 256 steps of 5 min.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from ..base.errors import InputError
from ..base.text import tr
from ..scaling.lines import Line, fit_line
from .model import Canonical, Forced
from .settings import LEVELS

MOST_BETA = 1.0  # at this beta a wet parent has one wet half on average; above it, all rain dies out
MOST_SIGMA2 = 2.0  # a choice, like the next: far beyond the published fits
MOST_R_MAX_MM = 1e6
_LEAST_TOTAL_MM = 0.4  # Licznar's limit for sigma2; smaller totals are mostly the ends of a neighbouring block's rain
_BINS = 10  # a choice, like the next
_LEAST_IN_BIN = 10
_LEVEL = np.arange(LEVELS + 1.0)


def observed_tau(blocks_mm: np.ndarray, orders: Sequence[float]) -> np.ndarray:
    """Estimate tau(q) for each order q, as the slope of log2 M_n(q) against the level n."""
    moments = []
    for level in range(LEVELS + 1):
        cells = blocks_mm.reshape(len(blocks_mm) * 2**level, -1).sum(axis=1)
        wet = cells[cells > 0]
        moments.append([np.sum(wet**order) for order in orders])
    return np.array([_slope(column) for column in np.transpose(moments)])


def _slope(moments: np.ndarray) -> float:
    return fit_line(_LEVEL, np.log2(moments)).slope


def _expected_tau0(beta: float) -> float:
    """Return the tau(0) that a record would show, in which a cell is wet only if one of its finest cells is.

    The chance of that, j halvings above the finest, is s_j = 1 - (1 - 2^-beta s_(j-1))^2, with s_0 = 1.
    """
    survival = [1.0]
    for _ in range(LEVELS):
        survival.append(1 - (1 - 2**-beta * survival[-1]) ** 2)
    return _slope(2 ** ((1 - beta) * _LEVEL) * survival[::-1])


def _second_moments(beta: np.ndarray, sigma2: float) -> np.ndarray:
    """Return the expected M_n(2) of a block of 1 mm, as (level, beta).

    A cell's sum is its depth times a factor Z, and each further halving makes E[Z^2] = (E[W^2] E[Z^2] + 1) / 2.
    """
    growth = 2 ** (beta + sigma2 * np.log(2)) / 2
    noise = [np.ones(len(beta))]
    for _ in range(LEVELS):
        noise.append(growth * noise[-1] + 0.5)
    return growth ** _LEVEL[:, None] * noise[::-1]


def _expected_tau2(model: Canonical | Forced, total_mm: np.ndarray) -> float:
    """Return the tau(2) that a record of blocks with these totals would show."""
    # A block's sum is its forcing times Z. Squares favour a large Z: E[Z^2]^1.5 on average, if Z is lognormal.
    forcing_mm = total_mm / _second_moments(model.beta_of(total_mm), model.sigma2)[0] ** 1.5
    moments = _second_moments(model.beta_of(forcing_mm), model.sigma2)
    return _slope(moments / moments[0] @ total_mm**2)


def _solve(expected: Callable[[float], float], observed: float, most: float) -> float:
    """Find the value from 0 to `most` that gives what was observed, or the end that comes nearest."""
    low, high = expected(0) - observed, expected(most) - observed
    if low * high >= 0:
        return 0.0 if abs(low) <= abs(high) else most
    return float(brentq(lambda value: expected(value) - observed, 0, most))


def _beta(blocks_mm: np.ndarray) -> float:
    return _solve(_expected_tau0, observed_tau(blocks_mm, [0])[0], MOST_BETA)


def _sigma2(blocks_mm: np.ndarray, model: Canonical | Forced) -> float:
    total_mm = blocks_mm.sum(axis=1)
    observed = observed_tau(blocks_mm, [2])[0]
    return _solve(lambda sigma2: _expected_tau2(replace(model, sigma2=sigma2), total_mm), observed, MOST_SIGMA2)


def fit_canonical(blocks_mm: np.ndarray) -> Canonical:
    """Fit the beta-lognormal cascade: beta from tau(0), then sigma2 from tau(2)."""
    beta = _beta(blocks_mm)
    return Canonical(beta, _sigma2(blocks_mm, Canonical(beta, 0)))


@dataclass(frozen=True)
class Forcing:
    """Beta, estimated apart in bins of the blocks' totals. Both arrays are (bin,)."""

    total_mm: np.ndarray
    beta: np.ndarray

    @classmethod
    def of(cls, blocks_mm: np.ndarray) -> Forcing:
        total_mm = blocks_mm.sum(axis=1)
        order = np.argsort(total_mm, kind="stable")
        order = order[total_mm[order] >= _LEAST_TOTAL_MM]
        count = min(len(order) // _LEAST_IN_BIN, _BINS)
        bins = np.array_split(order, count) if count else []
        return cls(
            np.array([np.exp(np.log(total_mm[each]).mean()) for each in bins]),
            np.array([_beta(blocks_mm[each]) for each in bins]),
        )

    @property
    def line(self) -> Line:
        return fit_line(np.log(self.total_mm), self.beta)


def fit_forced(blocks_mm: np.ndarray) -> Forced:
    """Fit beta = slope ln(total / r_max) to the bins, then sigma2 (Licznar 2009, equations 6.32 to 6.34)."""
    slope, intercept, _ = Forcing.of(blocks_mm).line
    if not (-1 <= slope < 0 and 0 < intercept / -slope < np.log(MOST_R_MAX_MM)):
        raise InputError(
            tr(
                "The record shows no large-scale forcing: its wetter days do not have clearly fewer dry steps. "
                "Choose another generator."
            )
        )
    r_max_mm = float(np.exp(intercept / -slope))
    return Forced(slope, r_max_mm, _sigma2(blocks_mm, Forced(slope, r_max_mm, 0)))
