"""Empirical variograms, and the model that fits a single one best.

Sills enter a model linearly. So every choice of one or two shapes and ranges from a fixed list is solved by
weighted least squares, those with a negative sill are dropped, and the best of the rest wins. Unlike a
search from starting values, this cannot collapse into a poor local optimum.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist, squareform

from ..variogram import MODELS, Structure, Variogram, correlation, load_gstools

_RANGES = 12
_FEWEST_PAIRS = 8  # in a lag; thinner lags are joined to the next
_PAIRS_FOR_HALF_REACH = 200  # smaller networks need all their pairs, not only the nearer half
_LEAST_NUGGET_SHARE = 0.1


@dataclass(frozen=True)
class Empirical:
    lag_m: np.ndarray
    semivariance_mm2: np.ndarray
    pairs: np.ndarray


class Lags:
    """Distance classes scaled to one network, narrowest near the origin, where the model matters most."""

    def __init__(self, xy: np.ndarray, count: int) -> None:
        self.xy = xy
        distances = pdist(xy)
        self._distances = squareform(distances)
        reach = max(distances.max() * (0.5 if len(distances) >= _PAIRS_FOR_HALF_REACH else 1.001), 1.0)
        edges, ascending = [0.0], np.sort(distances)
        for edge in reach * np.linspace(0, 1, count + 1)[1:] ** 1.5:
            if np.searchsorted(ascending, edge) - np.searchsorted(ascending, edges[-1]) >= _FEWEST_PAIRS:
                edges.append(edge)
        self.edges_m = np.array(edges if len(edges) > 1 else [0.0, reach])
        pairs = np.histogram(distances, self.edges_m)[0]
        self.lag_m = np.histogram(distances, self.edges_m, weights=distances)[0] / np.maximum(pairs, 1)
        spacing = np.median(np.partition(self._distances, 1, axis=1)[:, 1])
        # A range shorter than the gaps between stations cannot be told from a nugget, and draws a spike at each.
        self.ranges_m = np.geomspace(min(max(3 * spacing, reach / 10), reach), 3 * reach, _RANGES).round()
        self.shapes = np.array(
            [1 - correlation(model, self.lag_m / range_m) for model in MODELS for range_m in self.ranges_m]
        )

    def estimate(self, depth_mm: np.ndarray, keep: np.ndarray) -> Empirical:
        _, semivariance, pairs = load_gstools().vario_estimate(
            self.xy[keep].T, depth_mm[keep], self.edges_m, return_counts=True
        )
        return Empirical(self.lag_m, np.where(pairs > 0, semivariance, np.nan), pairs)


def directional(lags: Lags, depth_mm: np.ndarray, azimuths_deg: Sequence[float]) -> np.ndarray:
    """The semivariances within 22.5 degrees of each azimuth, as (azimuth, lag); NaN where pairs are too few."""
    directions = np.column_stack([np.sin(np.radians(azimuths_deg)), np.cos(np.radians(azimuths_deg))])
    _, semivariance, pairs = load_gstools().vario_estimate(
        lags.xy.T, depth_mm, lags.edges_m, direction=directions, return_counts=True
    )
    return np.where(pairs >= _FEWEST_PAIRS, semivariance, np.nan)


def fit_variogram(lags: Lags, empirical: Empirical, variance_mm2: float) -> Variogram:
    """The model with the lowest Bayesian information criterion. `variance_mm2` serves when lags are too few."""
    used = empirical.pairs > 0
    observed = empirical.semivariance_mm2[used]
    if used.sum() < 2 or not observed.any():
        return Variogram(variance_mm2)
    level = np.average(observed, weights=empirical.pairs[used])
    weights = empirical.pairs[used] / np.maximum(empirical.lag_m[used], lags.edges_m[1] / 2)
    weights = weights / weights.sum()
    # Each structure carries a least nugget: a ranked maximum is never free of sampling noise.
    columns = np.vstack([np.ones(used.sum()), _LEAST_NUGGET_SHARE + (1 - _LEAST_NUGGET_SHARE) * lags.shapes[:, used]])
    target = observed / level
    products, projections = (columns * weights) @ columns.T, (columns * weights) @ target
    best = (np.inf, np.array([0]), np.array([1.0]))
    for parameters, choices in _choices(len(lags.shapes)):
        if parameters < used.sum():
            system = products[choices[:, :, None], choices[:, None, :]] + 1e-10 * np.eye(choices.shape[1])
            sills = np.linalg.solve(system, projections[choices][:, :, None])[:, :, 0]
            error = np.where(
                (sills > 0).all(axis=1), weights @ target**2 - (sills * projections[choices]).sum(axis=1), np.inf
            )
            winner = int(error.argmin())
            criterion = used.sum() * np.log(max(error[winner], 1e-8)) + parameters * np.log(used.sum())
            if criterion < best[0]:
                best = (criterion, choices[winner], sills[winner])
    return _model(lags, best[1], best[2] * level)


def _choices(shapes: int) -> list[tuple[int, np.ndarray]]:
    """Each family of models: its number of parameters, and its members as columns, 0 being the nugget."""
    single = np.arange(1, shapes + 1)[:, None]
    double = np.column_stack(np.triu_indices(shapes, 1)) + 1
    with_nugget = [np.pad(columns, ((0, 0), (1, 0))) for columns in (single, double)]
    return [(1, np.array([[0]])), (3, single), (3, with_nugget[0]), (5, double), (5, with_nugget[1])]


def _model(lags: Lags, columns: np.ndarray, sills: np.ndarray) -> Variogram:
    structures = [
        Structure(
            MODELS[(column - 1) // _RANGES],
            float(lags.ranges_m[(column - 1) % _RANGES]),
            float(sill * (1 - _LEAST_NUGGET_SHARE)),
        )
        for column, sill in zip(columns, sills)
        if column
    ]
    nugget = float(sills.sum()) - sum(structure.sill_mm2 for structure in structures)
    return Variogram(nugget, tuple(sorted(structures, key=lambda structure: structure.range_m)))
