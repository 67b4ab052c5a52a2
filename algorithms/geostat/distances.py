"""Distances in classes, so that a covariance is computed once for each class and then looked up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .variogram import Variogram

_FEW_DISTANCES = 30_000  # fewer are computed faster than a table of the classes is


@dataclass(frozen=True)
class DistanceClasses:
    """Classes of equal width in the square root of distance, and so finest at short distances.

    The number `count` itself is no class, and stands for an absent neighbour.
    """

    longest_m: float
    count: int = 1 << 14

    @property
    def distances_m(self) -> np.ndarray:
        return self.longest_m * np.linspace(0, 1, self.count) ** 2

    def of(self, distance_m: np.ndarray) -> np.ndarray:
        """Return the class of each distance."""
        return (np.sqrt(distance_m / self.longest_m) * (self.count - 1) + 0.5).astype(np.uint16)


def covariances(variogram: Variogram, distance_m: np.ndarray) -> np.ndarray:
    """Return `variogram.covariance(distance_m)`, looked up by class where the distances are many."""
    if distance_m.size <= _FEW_DISTANCES:
        return variogram.covariance(distance_m)
    classes = DistanceClasses(float(distance_m.max()) + 1)
    return variogram.covariance(classes.distances_m).take(classes.of(distance_m), mode="wrap")
