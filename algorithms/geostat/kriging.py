"""The kriging of one field: its mean from all stations, and each node's weights on its neighbours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist, squareform

from ..base.feedback import Feedback
from .plan import Plan
from .settings import Kriging
from .variogram import Variogram

# The least nugget, as a share of each structure's sill. It keeps the systems solvable when two stations
# share a place, or when a Gaussian model makes near points all but identical.
_LEAST_NUGGET = {"spherical": 1e-5, "exponential": 1e-5, "gaussian": 2e-3}


@dataclass(frozen=True)
class Kriged:
    mean_mm: np.ndarray  # (node,) given the stations alone
    # Ordinary kriging does not know the field's mean. This is how far each node moves with one standard error of it.
    drift_mm: np.ndarray | None
    weights: np.ndarray  # (node, neighbouring node)
    deviation_mm: np.ndarray  # (node,) given the field's mean, the stations and the nodes before it


def krige(plan: Plan, data_mm: np.ndarray, mean_mm: float, variogram: Variogram, feedback: Feedback) -> Kriged:
    """`mean_mm` is the known mean of simple kriging; ordinary kriging estimates its own."""
    nugget = max(variogram.nugget_mm2, sum(_LEAST_NUGGET[each.model] * each.sill_mm2 for each in variogram.structures))
    added = nugget - variogram.nugget_mm2
    sill = variogram.sill_mm2 + added
    correlations = np.r_[variogram.covariance(plan.ruler.distances_m) / sill, 0]
    diagonal = 1 + nugget / sill * (plan.data_noise - 1)
    system = squareform(variogram.covariance(pdist(plan.data_xy)) / sill) + np.diag(diagonal)
    for_data, for_ones = np.linalg.solve(system, np.column_stack([data_mm, np.ones(len(data_mm))])).T
    nodes, cell_neighbours = plan.neighbours.shape
    drift = np.empty(nodes) if plan.settings.kriging is Kriging.ORDINARY else None
    if drift is not None:
        mean_mm = for_data.sum() / for_ones.sum()
    dual = for_data - mean_mm * for_ones
    mean, variance = np.empty((2, nodes))
    weights = np.empty((nodes, cell_neighbours), dtype=np.float32)
    for number, block in enumerate(plan.blocks):
        feedback.check()
        to_data = correlations.take(plan.classes_to_data(number), mode="wrap")
        mean[block] = mean_mm + np.einsum("nd,d->n", to_data, dual)
        if drift is not None:
            drift[block] = (1 - np.einsum("nd,d->n", to_data, for_ones)) * np.sqrt(
                sill * variogram.variance_factor / for_ones.sum()
            )
        diagonals = [*[np.ones(1)] * cell_neighbours, *diagonal[plan.nearest_data[block].T]]
        pairs = correlations.take(plan.pair_classes[number], mode="wrap")
        solved, variance[block] = _solve(diagonals, pairs, nugget / sill * min(plan.data_noise.min(), 1))
        weights[block] = solved[:cell_neighbours].T
    # The added nugget, of the node and of a station on it, is taken off again: such a node must take its value.
    variance = np.maximum(variance * sill - 2 * added, max(variogram.nugget_mm2, 1e-12 * sill))
    return Kriged(mean, drift, weights, np.sqrt(variance * variogram.variance_factor))


def _solve(diagonals: list[np.ndarray], pairs: np.ndarray, least_pivot: float) -> tuple[np.ndarray, np.ndarray]:
    """The weights and variances of many small systems, by a Cholesky factorisation that runs across all of them.

    `pairs` is (pair, system). LAPACK, called once a system, would spend most of its time on the call.
    """
    size = len(diagonals)
    factor = np.empty((size, size + 1, pairs.shape[1]))  # (column, row, system); the last row is the node's
    start = 0
    for column in range(size):
        entries = factor[column, column:]
        entries[0], entries[1:] = diagonals[column], pairs[start : start + size - column]
        start += size - column
        if column:
            entries -= np.einsum("crs,cs->rs", factor[:column, column:], factor[:column, column])
        np.maximum(entries[0], least_pivot, out=entries[0])
        entries *= 1 / np.sqrt(entries[0])
    right = factor[:, size].copy()
    variance = 1 - np.einsum("cs,cs->s", right, right)
    for row in range(size - 1, -1, -1):
        right[row] -= np.einsum("rs,rs->s", factor[row, row + 1 : size], right[row + 1 :])
        right[row] /= factor[row, row]
    return right, variance
