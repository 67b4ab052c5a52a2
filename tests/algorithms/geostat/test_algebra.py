"""The calls of BLAS and LAPACK, against numpy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import Cancelled
from rainatlas.algorithms.base.feedback import Feedback
from rainatlas.algorithms.geostat import algebra, blas

SIZES = st.integers(0, 6)
FORMS = st.sampled_from(
    [
        np.ascontiguousarray,
        np.asfortranarray,
        lambda matrix: np.repeat(matrix, 2, axis=1)[:, ::2],
        lambda matrix: matrix[::-1].copy()[::-1],
        lambda matrix: np.pad(matrix, 1)[1:-1, 1:-1],
        lambda matrix: matrix.astype(np.float32),
        lambda matrix: matrix.astype(np.int32),
    ]
)


def covariance(size):
    root = np.random.default_rng(size).normal(size=(size, size + 3))
    return np.einsum("ik,jk->ij", root, root)


@given(SIZES, SIZES, SIZES, FORMS, FORMS)
def test_products_of_any_shape_order_and_type(rows, inner, columns, first_form, second_form):
    random = np.random.default_rng(0)
    left, right = (random.integers(-9, 9, shape).astype(float) for shape in ((rows, inner), (inner, columns)))
    np.testing.assert_array_equal(algebra.product(first_form(left), second_form(right)), left @ right)


@pytest.mark.parametrize("size", [1, 2, 32, 33, 65, 150])
def test_a_factor_made_in_steps_solves_and_inverts(size, monkeypatch):
    monkeypatch.setattr(algebra, "_STEP_OPERATIONS", 1)
    monkeypatch.setattr(algebra, "_COPIED_ROWS", 20)
    matrix, right = covariance(size), np.random.default_rng(1).random((size, 3))
    given_matrix = np.triu(matrix) + np.tril(np.full(matrix.shape, np.nan), -1)
    factor = algebra.cholesky(given_matrix)
    np.testing.assert_allclose(factor, np.linalg.cholesky(matrix), atol=1e-9)
    np.testing.assert_allclose(algebra.solve(factor, right), np.linalg.solve(matrix, right), atol=1e-8)
    np.testing.assert_allclose(algebra.inverse(factor), np.linalg.inv(matrix), atol=1e-8)
    np.testing.assert_array_equal(np.triu(given_matrix), np.triu(matrix))


def test_a_singular_matrix_is_raised_a_little_and_an_indefinite_one_refused():
    factor = algebra.cholesky(np.ones((3, 3)))
    np.testing.assert_allclose(factor @ factor.T, np.ones((3, 3)) + 1e-6 * np.eye(3))
    with pytest.raises(np.linalg.LinAlgError):
        algebra.cholesky(np.array([[1.0, 5], [5, 1]]))


def test_a_cancel_is_heard_between_the_steps(monkeypatch):
    monkeypatch.setattr(algebra, "_STEP_OPERATIONS", 1)
    with pytest.raises(Cancelled):
        algebra.cholesky(covariance(100), Feedback(is_cancelled=iter([False, False, False, True]).__next__))


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: algebra.product(np.ones((2, 3)), np.ones((2, 3))),
        lambda: algebra.solve(np.eye(3, order="F"), np.ones((4, 1))),
        lambda: blas.call("dpotrf", "L", 3, np.eye(3)),
        lambda: blas.call("dpotrf", "L", 3, np.eye(3, dtype=np.float32, order="F")),
    ],
)
def test_a_matrix_that_the_library_would_misread_never_reaches_it(misuse):
    with pytest.raises(ValueError, match=r"shape|Fortran"):
        misuse()


def test_calls_run_on_one_thread_and_leave_the_library_as_it_was(monkeypatch):
    get_threads, set_threads = blas.thread_controls()
    before, during = get_threads(), []
    set_threads(3)
    try:
        if get_threads() != 3:
            pytest.skip("this BLAS has no threads to control")
        monkeypatch.setattr(blas, "_routine", lambda name: lambda *_: during.append(get_threads()))
        algebra.product(np.eye(2), np.eye(2))
        assert (during, get_threads()) == ([1], 3)
    finally:
        set_threads(before)
