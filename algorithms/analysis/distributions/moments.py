"""The L-moments by which candidate distributions are fitted (Hosking 1990)."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import eval_sh_legendre, ndtr

from ...frequency.moments import l_moments

_ORDERS = 5  # as many as Wakeby's distribution has parameters


def sample_l_moments(ascending: np.ndarray) -> np.ndarray:
    """Compute five L-moments of samples that ascend along the last axis: (..., n) gives (5, ...)."""
    return l_moments(np.moveaxis(ascending, -1, 0), _ORDERS)


def distribution_l_moments(distribution: Any, *shapes: np.ndarray) -> np.ndarray:
    """Integrate the first four L-moments of a scipy distribution, as (4, shape), or (4,) if it has no shape.

    l_(r + 1) is the integral over F of x(F) P_r(F), where P_r is the shifted Legendre polynomial. The points are
    evenly spaced normal scores, so that few of them reach far into both tails.
    """
    score = np.linspace(-7.5, 7.5, 151)
    probability = ndtr(score)
    weight = np.exp(-0.5 * score**2)
    quantile = distribution.ppf(probability, *(shape[:, None] for shape in shapes))
    polynomials = eval_sh_legendre(np.arange(4)[:, None], probability)
    return np.einsum("rn,...n->r...", polynomials * weight / weight.sum(), quantile)
