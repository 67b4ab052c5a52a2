"""Kriging from all stations at once: the expected depth anywhere, and at stations that are left out.

All of it works with a normalised variogram, whose sill is 1, so one solution serves every field that shares it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .settings import Kriging
from .variogram import Variogram

# The least nugget, as a share of each structure's sill. It keeps the systems solvable when two stations
# share a place, or when a Gaussian model makes near points all but identical.
_LEAST_NUGGET = {"spherical": 1e-5, "exponential": 1e-5, "gaussian": 2e-3}


def solvable(normalised: Variogram) -> Variogram:
    """Return the variogram with its nugget raised, if need be, to the least that keeps kriging solvable."""
    least = sum(_LEAST_NUGGET[each.model] * each.sill_mm2 for each in normalised.structures)
    return replace(normalised, nugget_mm2=max(normalised.nugget_mm2, least))


def drift_terms(count: int, variogram: Variogram, kriging: Kriging, covariates: Mapping[str, np.ndarray]) -> np.ndarray:
    """Return the terms of the unknown part of the mean, as (point, term).

    Simple kriging has none, and ordinary kriging a constant. With a trend, both have a constant and its covariates.
    """
    columns = [covariates[name] for name in variogram.covariates if name in covariates]
    return (
        np.column_stack([np.ones(count), *columns]) if columns else np.ones((count, int(kriging is Kriging.ORDINARY)))
    )


def kriging_matrix(normalised: Variogram, xy: np.ndarray, noise: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """The covariances of the data, bordered by the drift terms."""
    covariance = normalised.covariance_between(xy, xy) + np.diag(solvable(normalised).nugget_mm2 * noise)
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
    def constant(cls, known_mm: np.ndarray) -> Dual:
        """Return the kriging of fields whose expected value is known everywhere."""
        nothing = np.zeros((0, len(known_mm)))
        return cls(known_mm, nothing, nothing, np.zeros((0, 0)), np.zeros((0, 0)))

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
    """The depths of the data `out` as the others predict them, (field, datum), and their normalised kriging variances.

    `inverse` is that of the matrix with all data in it (Dubrule 1983). The depths left out do not enter.
    """
    others = np.delete(np.arange(data_mm.shape[1]), out)
    covariance = np.linalg.inv(inverse[np.ix_(out, out)])
    weights = -covariance @ inverse[np.ix_(out, others)]
    return known_mm[:, None] + (data_mm[:, others] - known_mm[:, None]) @ weights.T, np.diag(covariance)
