"""L-moments of samples and of distributions (Hosking 1990)."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from scipy.special import comb, eval_sh_legendre, ndtr

ORDERS = 5


@functools.lru_cache(maxsize=256)
def _weights(size: int) -> np.ndarray:
    """Of the ascending values in each L-moment: the probability-weighted moments, combined."""
    order = np.arange(ORDERS)
    weighted = comb(np.arange(size), order[:, None]) / comb(size - 1, order[:, None]) / size
    r, k = order[:, None], order
    return np.asarray(((-1.0) ** (r - k) * comb(r, k) * comb(r + k, k)) @ weighted)


def sample_l_moments(ascending: np.ndarray) -> np.ndarray:
    """The first five, on the first axis, of the samples along the last axis. Needs five values or more.

    >>> sample_l_moments(np.arange(1.0, 7))[:2].round(4).tolist()
    [3.5, 1.1667]
    """
    return np.einsum("rn,...n->r...", _weights(ascending.shape[-1]), ascending)


def distribution_l_moments(distribution: Any, *shapes: np.ndarray) -> np.ndarray:
    """The first four of a scipy distribution, for each shape: its quantiles against shifted Legendre polynomials.

    Integrating over normal scores reaches far into the tails with few points.
    """
    score = np.linspace(-7.5, 7.5, 151)
    probability, weight = ndtr(score), np.exp(-0.5 * score**2)
    quantile = distribution.ppf(probability, *(shape[:, None] for shape in shapes))
    polynomials = eval_sh_legendre(np.arange(4)[:, None], probability)
    return np.einsum("rn,...n->r...", polynomials * weight / weight.sum(), quantile)
