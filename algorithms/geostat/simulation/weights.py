"""Each node's kriging weights on the nodes simulated before it."""

from __future__ import annotations

import numpy as np

from ...base.feedback import Feedback
from ..kriging import solvable
from ..variogram import Variogram
from .plan import Plan


def sequence_weights(
    plan: Plan, normalised: Variogram, covariances: np.ndarray, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Return the weights as (node, neighbouring node), and each node's deviation given those and the stations.

    `covariances` are those of the normalised variogram, by distance class.
    """
    nugget = solvable(normalised).nugget_mm2
    structured = normalised.sill_mm2 - normalised.nugget_mm2
    nodes, count = plan.neighbours.shape
    # Single precision is twice as fast, and is enough where a nugget keeps the systems well conditioned.
    precision = np.float32 if nugget * min(plan.data_noise.min(), 1) > 0.01 else np.float64
    table, of_data = covariances.astype(precision), (structured + nugget * plan.data_noise).astype(precision)
    weights, explained = np.empty((nodes, count), dtype=np.float32), np.empty(nodes)
    for block, classes in zip(plan.blocks, plan.pair_classes):
        feedback.check()
        diagonals = [*[precision(structured + nugget)] * count, *of_data[plan.nearest_data[block].T]]
        solved, explained[block] = _solve(
            diagonals, table.take(classes, mode="wrap"), nugget * min(plan.data_noise.min(), 1)
        )
        weights[block] = solved[:count].T
    # A nugget added for solvability is taken off again: a node on a station must then take its value.
    variance = normalised.sill_mm2 - explained - (nugget - normalised.nugget_mm2)
    return weights, np.sqrt(np.maximum(variance, max(normalised.nugget_mm2, 1e-12)))


def _solve(diagonals: list, pairs: np.ndarray, least_pivot: float) -> tuple[np.ndarray, np.ndarray]:
    """The weights of many small systems and the variance they explain, by one Cholesky factorisation across all.

    `pairs` is (pair, system). LAPACK, called once a system, would spend most of its time on the call.
    """
    size = len(diagonals)
    factor = np.empty((size, size + 1, pairs.shape[1]), dtype=pairs.dtype)  # (column, row, system); the node is last
    start = 0
    for column in range(size):
        entries = factor[column, column:]
        entries[0], entries[1:] = diagonals[column], pairs[start : start + size - column]
        start += size - column
        if column:
            entries -= np.einsum("crs,cs->rs", factor[:column, column:], factor[:column, column])
        np.maximum(entries[0], float(least_pivot), out=entries[0])
        entries /= np.sqrt(entries[0])
    right = factor[:, size].copy()
    explained = np.einsum("cs,cs->s", right, right)
    for row in range(size - 1, -1, -1):
        right[row] -= np.einsum("rs,rs->s", factor[row, row + 1 : size], right[row + 1 :])
        right[row] /= factor[row, row]
    return right, explained
