"""Distances in classes, so that a covariance is computed once for each class and then looked up."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from .variogram import Structure, Variogram

_FEW_PAIRS = 15_000  # fewer are computed faster than a table of the classes is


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


_CLASSES = DistanceClasses(4_000_000, 1 << 15)  # a class is 40 m wide at 100 km


def covariances(variogram: Variogram, first_xy: np.ndarray, second_xy: np.ndarray) -> np.ndarray:
    """Return `variogram.covariance_between` the points, looked up by class where the pairs are many."""
    if len(first_xy) * len(second_xy) <= _FEW_PAIRS:
        return variogram.covariance_between(first_xy, second_xy)
    # In these units the square root of a distance is its class. Working in place saves half the time.
    per_metre = (_CLASSES.count - 1) ** 2 / _CLASSES.longest_m
    found = cdist(*(variogram.anisotropy.stretched(xy) * per_metre for xy in (first_xy, second_xy)))
    np.sqrt(found, out=found)
    return _table(variogram.structures).take(found.astype(np.intp), mode="clip", out=found)


@functools.lru_cache(maxsize=16)
def _table(structures: tuple[Structure, ...]) -> np.ndarray:
    """The covariance halfway between each class and the next."""
    return Variogram(0.0, structures).covariance(
        (_CLASSES.distances_m + np.r_[_CLASSES.distances_m[1:], _CLASSES.longest_m]) / 2
    )
