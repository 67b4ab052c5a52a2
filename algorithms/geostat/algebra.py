"""Dense matrix algebra through scipy's BLAS and LAPACK.

numpy's `@` calls the `cblas_` symbols, which inside some builds of QGIS belong to GSL's slow reference BLAS.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, lapack

from ..base.feedback import SILENT, Feedback

_LARGEST_AT_ONCE, _STEP = 2000, 700  # rows; either takes a few tenths of a second


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the matrix product of two 2-D arrays."""
    return blas.dgemm(1.0, right.T, left.T).T  # BLAS takes the transposes of C-ordered arrays without a copy


def cholesky(covariance: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
    """Return the lower Cholesky factor of a symmetric matrix, of which only the upper triangle is read.

    The diagonal is raised as far as needed if rounding has made the matrix indefinite.
    """
    for share in (0, 1e-6, 1e-4, 1e-2, 1):
        raised = covariance + np.diag(share * np.diag(covariance)) if share else covariance
        factor = _factor(raised.T, feedback)
        if factor is not None:
            return factor
    raise np.linalg.LinAlgError("The covariance matrix is not positive definite.")


def _factor(matrix: np.ndarray, feedback: Feedback) -> np.ndarray | None:
    """A large matrix is taken in steps, between which a cancel can be heard."""
    feedback.check()
    if len(matrix) <= _LARGEST_AT_ONCE:
        factor, failed = lapack.dpotrf(matrix, lower=1)
        return None if failed else factor
    whole, rest = np.zeros(matrix.shape, order="F"), matrix
    for start in range(0, len(matrix), _STEP):
        corner = _factor(rest[:_STEP, :_STEP], feedback)
        if corner is None:
            return None
        stop = start + len(corner)
        whole[start:stop, start:stop] = corner
        if stop < len(matrix):
            whole[stop:, start:stop] = below = blas.dtrsm(1.0, corner, rest[_STEP:, :_STEP], side=1, lower=1, trans_a=1)
            rest = blas.dsyrk(-1.0, below, beta=1.0, c=rest[_STEP:, _STEP:], lower=1)
    return whole


def solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve the system whose matrix has this Cholesky factor."""
    return lapack.dpotrs(factor, right, lower=1)[0]


def inverse(factor: np.ndarray) -> np.ndarray:
    """Return the inverse of the matrix with this Cholesky factor."""
    lower = lapack.dpotri(factor, lower=1)[0]
    whole = lower + lower.T
    np.fill_diagonal(whole, np.diag(lower))
    return whole
