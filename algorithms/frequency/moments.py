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


@functools.lru_cache(maxsize=256)
def _weights(size: int, orders: int) -> np.ndarray:
    """Return the weight of each ascending value in each L-moment, as (order, value)."""
    k = np.arange(orders)
    r = k[:, None]
    in_b = comb(np.arange(size), r) / comb(size - 1, r) / size
    return np.asarray(((-1.0) ** (r - k) * comb(r, k) * comb(r + k, k)) @ in_b)
