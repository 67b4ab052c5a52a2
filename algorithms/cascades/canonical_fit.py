"""Canonical cascades from the scaling of moments: M_n(q), the sum of depth^q at level n, goes as 2^(n tau(q)).

The book fits tau(q) = (beta - 1)(q - 1) + sigma2 ln(2) (q^2 - q) / 2. That is the law of the cells as the cascade
makes them, but a record gives only sums of the finest cells, in which all later halvings leave their noise. Here
the expected moments of those sums are matched instead: beta to tau(0), and sigma2 to tau(2).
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

MOST_BETA, MOST_SIGMA2, MOST_R_MAX_MM = 1.0, 2.0, 1e6
_LEAST_TOTAL_MM = 0.4  # smaller totals are mostly the cut-off ends of a neighbour's rain
_BINS, _LEAST_IN_BIN = 10, 10
_LEVEL = np.arange(LEVELS + 1.0)


def observed_tau(blocks_mm: np.ndarray, orders: Sequence[float]) -> np.ndarray:
    moments = []
    for level in range(LEVELS + 1):
        cells = blocks_mm.reshape(len(blocks_mm) * 2**level, -1).sum(axis=1)
        wet = cells[cells > 0]
        moments.append([np.sum(wet**order) for order in orders])
    return np.array([_slope(column) for column in np.transpose(moments)])


def _slope(moments: np.ndarray) -> float:
    return fit_line(_LEVEL, np.log2(moments)).slope


def _expected_tau0(beta: float) -> float:
    """A cell is seen wet if any of its descendants is."""
    survival = [1.0]
    for _ in range(LEVELS):
        survival.append(1 - (1 - 2**-beta * survival[-1]) ** 2)
    return _slope(2 ** ((1 - beta) * _LEVEL) * survival[::-1])


def _second_moments(beta: np.ndarray, sigma2: float) -> np.ndarray:
    """The expected M_n(2) of a block of 1 mm, as (level, beta).

    A cell's sum is its depth times Z, and each further halving makes E[Z^2] = (E[W^2] E[Z^2] + 1) / 2.
    """
    growth = 2 ** (beta + sigma2 * np.log(2)) / 2
    noise = [np.ones(len(beta))]
    for _ in range(LEVELS):
        noise.append(growth * noise[-1] + 0.5)
    return growth ** _LEVEL[:, None] * noise[::-1]


def _expected_tau2(model: Canonical | Forced, total_mm: np.ndarray) -> float:
    # A block's sum is its forcing times Z. Squares favour a large Z: E[Z^2]^1.5 on average, if Z is lognormal.
    forcing_mm = total_mm / _second_moments(model.beta_of(total_mm), model.sigma2)[0] ** 1.5
    moments = _second_moments(model.beta_of(forcing_mm), model.sigma2)
    return _slope(moments / moments[0] @ total_mm**2)


def _solve(expected: Callable[[float], float], observed: float, most: float) -> float:
    """The value from 0 to `most` that gives what was observed, or the end that comes nearest."""
    low, high = expected(0) - observed, expected(most) - observed
    if low * high >= 0:
        return 0.0 if abs(low) <= abs(high) else most
    return float(brentq(lambda value: expected(value) - observed, 0, most))


def _beta(blocks_mm: np.ndarray) -> float:
    return _solve(_expected_tau0, observed_tau(blocks_mm, [0])[0], MOST_BETA)


def _sigma2(blocks_mm: np.ndarray, model: Canonical | Forced) -> float:
    total_mm, observed = blocks_mm.sum(axis=1), observed_tau(blocks_mm, [2])[0]
    return _solve(lambda sigma2: _expected_tau2(replace(model, sigma2=sigma2), total_mm), observed, MOST_SIGMA2)


def fit_canonical(blocks_mm: np.ndarray) -> Canonical:
    beta = _beta(blocks_mm)
    return Canonical(beta, _sigma2(blocks_mm, Canonical(beta, 0)))


@dataclass(frozen=True)
class Forcing:
    """Beta in bins of the blocks' totals."""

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
