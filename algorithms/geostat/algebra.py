"""Dense matrix algebra through scipy's BLAS and LAPACK.

numpy's `@` calls the `cblas_` symbols, which inside some builds of QGIS belong to GSL's slow reference BLAS.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, lapack


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the matrix product of two 2-D arrays."""
    return blas.dgemm(1.0, right.T, left.T).T  # BLAS takes the transposes of C-ordered arrays without a copy


def cholesky(covariance: np.ndarray) -> np.ndarray:
    """Return the lower Cholesky factor. The diagonal is raised a little if rounding has made the matrix indefinite."""
    for share in (0, 1e-6, 1e-4, 1e-2):
        raised = covariance + np.diag(share * np.diag(covariance)) if share else covariance
        factor, failed = lapack.dpotrf(raised.T, lower=1)
        if not failed:
            return factor
    raise np.linalg.LinAlgError("The covariance matrix is not positive definite.")


def solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve the system whose matrix has this Cholesky factor."""
    return lapack.dpotrs(factor, right, lower=1)[0]


def inverse(factor: np.ndarray) -> np.ndarray:
    """Return the inverse of the matrix with this Cholesky factor."""
    lower = lapack.dpotri(factor, lower=1)[0]
    whole = lower + lower.T
    np.fill_diagonal(whole, np.diag(lower))
    return whole
