"""Dense matrix algebra that lets other threads run, and hears a cancel."""

from __future__ import annotations

import numpy as np

from ..base.feedback import SILENT, Feedback
from .blas import call

_STEP_OPERATIONS = 5e9  # a few tenths of a second
_FEWEST_STEP_ROWS = 32
_COPIED_ROWS = 500


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the matrix product of two 2-D arrays."""
    if left.shape[1] != right.shape[0]:
        raise ValueError(f"Matrices of the shapes {left.shape} and {right.shape} have no product.")
    result = np.zeros((left.shape[0], right.shape[1]))
    # To Fortran a C-ordered array is its own transpose, so this computes right' left'.
    (first_turn, first), (second_turn, second) = _transposed(right), _transposed(left)
    call("dgemm", first_turn, second_turn, *result.shape[::-1], len(right), 1.0, first, second, 0.0, result.T)
    return result


def _transposed(matrix: np.ndarray) -> tuple[str, np.ndarray]:
    """BLAS's flag and a matrix in Fortran's order that together mean the transpose, without a copy if possible."""
    if matrix.flags.f_contiguous:
        return "T", np.asfortranarray(matrix, dtype=float)
    return "N", np.asfortranarray(matrix.T, dtype=float)


def cholesky(covariance: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
    """Return the lower Cholesky factor of a symmetric matrix, of which only the upper triangle is read.

    The diagonal is raised as far as needed if rounding has made the matrix indefinite.
    """
    for share in (0, 1e-6, 1e-4, 1e-2, 1):
        factor = np.zeros(covariance.shape, order="F")
        for start in range(0, len(covariance), _COPIED_ROWS):
            feedback.check()
            rows = slice(start, start + _COPIED_ROWS)
            factor.T[rows, start:] = np.triu(covariance[rows, start:])
        np.fill_diagonal(factor, (1 + share) * np.diag(covariance))
        if _factorise(factor, feedback):
            return factor
    raise np.linalg.LinAlgError("The covariance matrix is not positive definite.")


def _factorise(rest: np.ndarray, feedback: Feedback) -> bool:
    """Work in place, and tell whether that succeeded. A large matrix is taken in steps, with a cancel heard between."""
    while len(rest):
        feedback.check()
        size = min(max(int(_STEP_OPERATIONS / len(rest) ** 2), _FEWEST_STEP_ROWS), len(rest))
        corner, below, rest = rest[:size, :size], rest[size:, :size], rest[size:, size:]
        if call("dpotrf", "L", size, corner):
            return False
        if len(rest):
            call("dtrsm", "R", "L", "T", "N", *below.shape, 1.0, corner, below)
            call("dsyrk", "L", "N", *below.shape, -1.0, below, 1.0, rest)
    return True


def solve(factor: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve the system whose matrix has this Cholesky factor, for each column of `right`."""
    if len(right) != len(factor):
        raise ValueError(f"A system of {len(factor)} equations has no right side of the shape {right.shape}.")
    solved = np.array(right, dtype=float, order="F")
    call("dpotrs", "L", *solved.shape, factor, solved)
    return solved


def inverse(factor: np.ndarray) -> np.ndarray:
    """Return the inverse of the matrix with this Cholesky factor."""
    lower = np.array(factor, order="F")
    call("dpotri", "L", len(lower), lower)
    whole = lower + lower.T
    np.fill_diagonal(whole, np.diag(lower))
    return whole
