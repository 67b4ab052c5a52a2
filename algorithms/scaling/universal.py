"""The universal multifractal model of a conserved field (Licznar 2009, equations 4.61 to 4.65)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

_HIGHEST_ORDER = 1000  # the end of the search for q_D


@dataclass(frozen=True)
class Universal:
    """The model's two parameters: the index of multifractality alpha, and the codimension of the mean C1."""

    alpha: float
    c1: float

    def k(self, order: Any) -> Any:
        """K(q) = C1 (q^alpha - q) / (alpha - 1), for q > 0, in a form that holds at alpha = 1 too.

        >>> round(float(Universal(0.69, 0.34).k(2)), 4)
        0.4241
        """
        return self.c1 * order * np.log(order) * exprel((self.alpha - 1) * np.log(order))

    def codimension(self, singularity: Any) -> Any:
        """c(gamma) = C1 (gamma / (C1 a') + 1 / alpha)^a', with 1 / alpha + 1 / a' = 1; NaN beyond its range."""
        excess = np.asarray(singularity) / self.c1 - 1
        if abs(self.alpha - 1) < 1e-9:
            return self.c1 * np.exp(excess)
        base = 1 + excess * (self.alpha - 1) / self.alpha
        return self.c1 * np.where(base > 0, base, np.nan) ** (self.alpha / (self.alpha - 1))

    def divergence_order(self, dimension: float) -> float:
        """q_D, which solves K(q) = D (q - 1); NaN if no q above 1 does."""

        def excess(order: float) -> float:
            return float(self.k(order) / (order - 1) - dimension)

        if not excess(1 + 1e-6) < 0 < excess(_HIGHEST_ORDER):
            return np.nan
        return float(brentq(excess, 1 + 1e-6, _HIGHEST_ORDER))

    def sampling_order(self, sampling_dimension: float) -> float:
        """q_s = ((D + D_s) / C1)^(1 / alpha): the highest order that a sample of this size can tell."""
        return float((sampling_dimension / self.c1) ** (1 / self.alpha)) if self.alpha > 0.05 else np.nan


def c1_from(k: float, order: float, alpha: float) -> float:
    """Solve K(q) = C1 (q^alpha - q) / (alpha - 1) for C1."""
    return float(k / Universal(alpha, 1).k(order))


def non_conservation(beta: float, k2: float) -> float:
    """Return H = (beta - 1 + K(2)) / 2, which is 0 for a conserved field. beta is the spectral slope."""
    return (beta - 1 + k2) / 2
