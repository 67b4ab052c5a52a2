"""Sample L-moments (Hosking 1990)."""

from __future__ import annotations

import functools

import numpy as np
from scipy.special import comb


def l_moments(ascending: np.ndarray, orders: int = 3) -> np.ndarray:
    """Compute the first L-moments of samples that ascend along the first axis: (n, ...) gives (orders, ...).

    With x_i the i-th smallest of n >= `orders` values, counted from 0, and C the binomial coefficient:

        b_k       = mean over i of x_i C(i, k) / C(n - 1, k)
        l_(r + 1) = sum over k of (-1)^(r - k) C(r, k) C(r + k, k) b_k

    So l1 = b0 is the mean, l2 = 2 b1 - b0 the L-scale, and l3 = 6 b2 - 6 b1 + b0. The L-skewness is l3 / l2.

    >>> l_moments(np.arange(1.0, 7), 2).round(4).tolist()
    [3.5, 1.1667]
    """
    return np.einsum("rn,n...->r...", _weights(len(ascending), orders), ascending)


def l_moment_weights(below: np.ndarray, size: np.ndarray | int, orders: int) -> np.ndarray:
    """Return `size` times the weight, in each L-moment, of values with `below` smaller ones: (order, value).

    The weights of an order above the sample's size mean nothing.
    """
    k = np.arange(orders)
    r = k[:, None]
    in_b = comb(below, r) / np.maximum(comb(size - 1, r), 1)
    return np.einsum("rk,kn->rn", (-1.0) ** (r - k) * comb(r, k) * comb(r + k, k), in_b)


@functools.lru_cache(maxsize=256)
def _weights(size: int, orders: int) -> np.ndarray:
    return l_moment_weights(np.arange(size), size, orders) / size
