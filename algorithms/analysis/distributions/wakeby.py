"""The Wakeby distribution, which scipy lacks. It is the sum of two generalized Pareto quantile functions:

    x(F) = location + scale_2 (1 - (1 - F)^shape_2) / shape_2 + scale ((1 - F)^-shape - 1) / shape

Hosking writes xi, alpha, beta, gamma and delta for location, scale_2, shape_2, scale and shape.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...frequency.gpd import from_l_moments, growth
from .distribution import Parameters

_FURTHEST = 16.0  # the largest -ln(1 - F) that the bisection finds: 1 - F is then 1e-7
_HALVINGS = 20  # which find -ln(1 - F) to within 2e-5


class Wakeby:
    key = "wakeby"
    parameter_count = 5

    def fit(self, moments: np.ndarray) -> Parameters:
        """Solve for the parameters from five L-moments (Hosking and Wallis 1997).

        Where no Wakeby distribution has them, the result is the GPD that has the first three.
        """
        l1, l2, l3, l4, l5 = moments
        n1, n2, n3 = 3 * l2 - 25 * l3 + 32 * l4, -3 * l2 + 5 * l3 + 8 * l4, 3 * l2 + 5 * l3 + 2 * l4
        c1 = 7 * l2 - 85 * l3 + 203 * l4 - 125 * l5
        c2, c3 = -7 * l2 + 25 * l3 + 7 * l4 - 25 * l5, 7 * l2 + 5 * l3 - 7 * l4 - 5 * l5
        with np.errstate(all="ignore"):  # beta and -delta are the roots of a quadratic, which may have none
            square = n2 * c3 - n3 * c2
            middle = (n3 * c1 - n1 * c3) / (2 * square)
            half_width = np.sqrt(middle**2 - (n1 * c2 - n2 * c1) / square)
            beta = middle + half_width
            delta = half_width - middle
            alpha = (1 + beta) * (2 + beta) * (3 + beta) * ((1 + delta) * l2 - (3 - delta) * l3) / (8 * half_width)
            gamma = (1 - delta) * (2 - delta) * (3 - delta) * ((3 + beta) * l3 - (1 - beta) * l2) / (8 * half_width)
            xi = l1 - alpha / (1 + beta) - gamma / (1 - delta)
            sound = np.isfinite(xi) & (delta < 1) & (gamma >= 0) & (alpha + gamma >= 0)
        gpd = Parameters(*from_l_moments(l1, l2, l3 / l2), 0.0, 0.0)
        wakeby = Parameters(xi, gamma, delta, alpha, beta)
        return Parameters(*(np.where(sound, own, fallback) for own, fallback in zip(wakeby, gpd)))

    def cdf(self, depth_mm: np.ndarray, parameters: Parameters) -> np.ndarray:
        """Find F by bisection, since only the quantile function has a closed form."""
        reduced = np.zeros(np.broadcast(depth_mm, parameters.location).shape)
        for step in _FURTHEST / 2 ** np.arange(1, _HALVINGS + 1):
            reduced += step * (_depth_mm(reduced + step, parameters) <= depth_mm)
        return -np.expm1(-reduced)

    def quantile(self, probability: Any, parameters: Parameters) -> np.ndarray:
        return _depth_mm(-np.log1p(-probability), parameters)

    def draw(self, parameters: Parameters, size: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
        return _depth_mm(rng.exponential(size=size), parameters)


def _depth_mm(reduced: np.ndarray, parameters: Parameters) -> np.ndarray:
    """Evaluate the quantile function at `reduced` = -ln(1 - F)."""
    location, scale, shape, scale_2, shape_2 = parameters
    return location + scale_2 * growth(reduced, -shape_2) + scale * growth(reduced, shape)
