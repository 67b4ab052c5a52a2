"""Kriging from all stations at once: the expected depth anywhere, and at stations that are left out.

All of it works with a variogram's `unit`, so one solution serves every field that shares it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .settings import Kriging
from .variogram import Variogram

# The least nugget, as a share of each structure's sill. It keeps the systems solvable when two stations
# share a place, or when a Gaussian model makes near points all but identical.
_LEAST_NUGGET = {"spherical": 1e-5, "exponential": 1e-5, "gaussian": 2e-3}


def solvable(unit: Variogram) -> Variogram:
    least = sum(_LEAST_NUGGET[each.model] * each.sill_mm2 for each in unit.structures)
    return replace(unit, nugget_mm2=max(unit.nugget_mm2, least))


def drift_terms(count: int, unit: Variogram, kriging: Kriging, covariate: np.ndarray | None) -> np.ndarray:
    """What the unknown part of the mean is made of, as (point, term): nothing for simple kriging, a constant for
    ordinary kriging, and a constant and the covariate for either with a trend."""
    if unit.trend and covariate is not None:
        return np.column_stack([np.ones(count), covariate])
    return np.ones((count, int(kriging is Kriging.ORDINARY)))


def kriging_matrix(unit: Variogram, xy: np.ndarray, noise: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """The covariances of the data, bordered by the drift terms."""
    covariance = unit.covariance_between(xy, xy) + np.diag(solvable(unit).nugget_mm2 * noise)
    # The tiny corner keeps the matrix regular when the covariate is the same at every station.
    return np.block([[covariance, terms], [terms.T, -1e-10 * np.eye(terms.shape[1])]])


@dataclass(frozen=True)
class Dual:
    """Kriging in its dual form: the expected depth is `known_mm + terms @ coefficients + covariances @ weights`."""

    known_mm: np.ndarray  # (field,)
    coefficients: np.ndarray  # (term, field)
    weights: np.ndarray  # (datum, field)
    # One standard error in each of the mean's independent directions moves these two by:
    coefficient_errors: np.ndarray  # (term, direction)
    weight_errors: np.ndarray  # (datum, direction)

    @classmethod
    def solve(cls, matrix: np.ndarray, data_mm: np.ndarray, known_mm: np.ndarray) -> Dual:
        """`data_mm` is (field, datum). `known_mm` is the mean that simple kriging takes as given."""
        count, terms = data_mm.shape[1], len(matrix) - data_mm.shape[1]
        right = np.zeros((len(matrix), len(data_mm) + terms))
        right[:count, : len(data_mm)], right[count:, len(data_mm) :] = data_mm.T - known_mm, np.eye(terms)
        solved, responses = np.hsplit(np.linalg.solve(matrix, right), [len(data_mm)])
        variances, directions = np.linalg.eigh(-responses[count:])
        errors = -responses @ directions / np.sqrt(np.maximum(variances, 1e-30))
        return cls(known_mm, solved[count:], solved[:count], errors[count:], errors[:count])


def left_out(
    inverse: np.ndarray, data_mm: np.ndarray, known_mm: np.ndarray, out: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The depths of the data `out` as the others predict them, (field, datum), and their unit kriging variances.

    `inverse` is that of the matrix with all data in it (Dubrule 1983). The depths left out do not enter.
    """
    others = np.delete(np.arange(data_mm.shape[1]), out)
    covariance = np.linalg.inv(inverse[np.ix_(out, out)])
    weights = -covariance @ inverse[np.ix_(out, others)]
    return known_mm[:, None] + (data_mm[:, others] - known_mm[:, None]) @ weights.T, np.diag(covariance)
