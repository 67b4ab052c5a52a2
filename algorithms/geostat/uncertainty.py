"""How far an atlas's depth may be from the true one, through short records and through interpolation.

The log of a design depth is a level (the mean of the ranks) plus a growth with frequency. For each, the stations'
values are a smooth unknown signal plus sampling noise. The noise's size follows from the record lengths; its
correlation, where gauges share storms, shows in how alike near stations' growths are. The error at a place is the
signal's posterior variance there, plus the square of what the atlas's growth differs from the posterior mean.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial.distance import cdist
from scipy.special import logsumexp, softmax

from ..base.feedback import SILENT, Feedback
from ..frequency.durations import closeness
from ..frequency.gpd import DECADES_YEARS, Gpd
from ..frequency.growth import Growth, growth_of
from .network import Network, station_blocks

_SIGNAL_RANGES = (0.05, 0.12, 0.3, 0.75)  # as shares of the network's extent
_STORM_RANGES = (0.0, 0.015, 0.04, 0.1, 0.25)
_UNSHARED_NOISE = 0.1  # even at one place
_BLOCK_STATIONS = 300
# Every pairing of a signal variance with a multiple of the expected noise. Beyond 1, the excess is real
# variation between close places, and so counts as error.
_LEVEL_GRID = np.array(list(itertools.product(np.geomspace(0.01, 0.8, 14) ** 2, (0.5, 0.7, 1, 1.4, 2, 3, 5, 8, 14)))).T
_GROWTH_GRID = np.array(list(itertools.product(np.geomspace(0.01, 0.2, 8) ** 2, (0.5, 0.7, 1, 1.4)))).T
_DISAGREEMENT = 0.6  # the weight of that square, set on synthetic networks: the posterior mean errs too
_DERIVED_NEIGHBOURS = 8


def _signal(distance: np.ndarray) -> np.ndarray:
    """Matérn 3/2, with distance in ranges."""
    return (1 + distance) * np.exp(-distance)


@dataclass(frozen=True)
class _Basis:
    """Coordinates in which the noise is white and the signal's covariance diagonal."""

    xy: np.ndarray
    range_m: float
    rotation: np.ndarray
    signal: np.ndarray
    log_determinant: float

    @classmethod
    def of(cls, xy: np.ndarray, years: np.ndarray, range_m: float, storm_m: float) -> _Basis:
        distance = cdist(xy, xy)
        shared = (
            (1 - _UNSHARED_NOISE) * np.exp(-distance / storm_m) + _UNSHARED_NOISE * np.eye(len(xy))
            if storm_m
            else np.eye(len(xy))
        )
        root = np.linalg.cholesky(shared / np.sqrt(np.outer(years, years)))
        whitening = solve_triangular(root, np.eye(len(xy)), lower=True)
        signal, vectors = np.linalg.eigh(whitening @ _signal(distance / range_m) @ whitening.T)
        return cls(xy, range_m, vectors.T @ whitening, np.maximum(signal, 0), 2 * float(np.log(np.diag(root)).sum()))

    def precision(self, grid: np.ndarray, noise: float) -> np.ndarray:
        return 1 / (np.outer(grid[0], self.signal) + noise * grid[1][:, None])

    def log_likelihood(self, values: np.ndarray, grid: np.ndarray, noise: float) -> np.ndarray:
        precision, data, ones = self.precision(grid, noise), self.rotation @ values, self.rotation.sum(axis=1)
        information = precision @ ones**2
        squares = precision @ data**2 - (precision @ (data * ones)) ** 2 / information
        return -(squares - np.log(precision).sum(axis=1) + np.log(information) + self.log_determinant) / 2

    def posterior(
        self, values: np.ndarray, grid: np.ndarray, noise: float, weights: np.ndarray, xy: np.ndarray
    ) -> np.ndarray:
        """The signal's mean and variance at these places, averaged over the grid, as (2, place)."""
        likely = weights > 1e-3 * weights.max()
        grid, weights = grid[:, likely], weights[likely] / weights[likely].sum()
        precision, data, ones = self.precision(grid, noise), self.rotation @ values, self.rotation.sum(axis=1)
        information = precision @ ones**2
        level = precision @ (data * ones) / information
        to_data = _signal(cdist(xy, self.xy) / self.range_m) @ self.rotation.T
        gain = grid[0][:, None] * precision
        mean = level + to_data @ (gain * (data - np.outer(level, ones))).T
        variance = grid[0] * (1 - to_data**2 @ gain.T) + (1 - to_data @ (gain * ones).T) ** 2 / information
        return np.array([mean @ weights, variance @ weights + mean**2 @ weights - (mean @ weights) ** 2])


@dataclass(frozen=True)
class _Surface:
    """One quantity's fitted signal. Large networks are cut into blocks, and the surest block speaks for a place."""

    bases: list[_Basis]
    values: list[np.ndarray]
    grid: np.ndarray
    noise: float  # the variance that one year of record leaves
    weights: np.ndarray

    def at(self, xy: np.ndarray) -> np.ndarray:
        found = np.array(
            [
                basis.posterior(values, self.grid, self.noise, self.weights, xy)
                for basis, values in zip(self.bases, self.values)
            ]
        )
        return found[found[:, 1].argmin(axis=0), :, np.arange(len(xy))].T


@dataclass(frozen=True)
class _Duration:
    growth: Growth
    level: _Surface
    anomaly: _Surface  # of the growth to 100 years
    local_variance: float
    xy: np.ndarray
    scaling_error: np.ndarray

    def log_error(self, xy: np.ndarray, estimate: Gpd) -> np.ndarray:
        (_, of_level), (anomaly, of_anomaly) = self.level.at(xy), self.anomaly.at(xy)
        share = self.growth.share_of_century[:, None]
        own = estimate.depth_mm(DECADES_YEARS[:, None]) / estimate.mean_mm / self.growth.curve[:, None] - 1
        along = self.growth.along_century[:, None]
        together = self.growth.correlation[:, None] * share * np.sqrt(of_level * of_anomaly)
        variance = (
            of_level
            + self.local_variance
            + share**2 * of_anomaly
            + together
            + _DISAGREEMENT * (own - along * anomaly) ** 2
        )
        return np.sqrt(variance + self._derived(xy) ** 2)

    def _derived(self, xy: np.ndarray) -> np.ndarray:
        """The error of scaled-down daily maxima is common to near stations, so it does not average out."""
        if not self.scaling_error.any():
            return np.zeros(len(xy))
        distance = cdist(xy, self.xy) + 1000
        nearest = np.argsort(distance, axis=1)[:, :_DERIVED_NEIGHBOURS]
        weights = 1 / np.take_along_axis(distance, nearest, axis=1)
        return (weights * self.scaling_error[nearest]).sum(axis=1) / weights.sum(axis=1)


class Uncertainty:
    """The error model of a network. `trended` are the durations whose level follows the covariate."""

    def __init__(self, network: Network, trended: Collection[int] = (), feedback: Feedback = SILENT) -> None:
        durations = network.depths.durations_min
        growths = [
            growth_of(network.depths.depth_mm[row][:, network.present(each)], network.years(each))
            for row, each in enumerate(durations)
        ]
        cache: dict[bytes, list[list[list[_Basis]]]] = {}
        candidates = [
            cache.get(key) or cache.setdefault(key, _bases(network, each, feedback))
            for each in durations
            for key in [network.years(each).tobytes() + network.present(each).tobytes()]
        ]
        blocks = [station_blocks(network.stations.xy[network.present(each)], _BLOCK_STATIONS) for each in durations]
        of_growth = np.array(
            [
                _evidence(bases, split, growth.anomaly, _GROWTH_GRID, growth.century_noise)
                for bases, split, growth in zip(candidates, blocks, growths)
            ]
        )
        storm_evidence = closeness(durations) @ logsumexp(of_growth, axis=(2, 3))
        self._durations = []
        for row, (duration, growth) in enumerate(zip(durations, growths)):
            feedback.check()
            present, level = network.present(duration), growth.level
            if duration in trended and network.covariate is not None:
                level = level - np.polyfit(network.covariate[present], level, 1)[0] * network.covariate[present]
            of_level = _evidence(candidates[row], blocks[row], level, _LEVEL_GRID, growth.level_noise)
            storm = int(softmax(storm_evidence[row]) @ np.arange(len(_STORM_RANGES)) + 0.5)
            # Levels rest on the common storms, which are shared more widely than the rare ones behind the growth.
            wider = min(storm + 1, len(_STORM_RANGES) - 1) if storm else 0
            surfaces = [
                _likeliest(
                    candidates[row][wider], blocks[row], level, _LEVEL_GRID, growth.level_noise, of_level[wider]
                ),
                _likeliest(
                    candidates[row][storm],
                    blocks[row],
                    growth.anomaly,
                    _GROWTH_GRID,
                    growth.century_noise,
                    of_growth[row, storm],
                ),
            ]
            local = (
                surfaces[0].weights
                @ np.maximum(_LEVEL_GRID[1] - 1, 0)
                * growth.level_noise
                / np.median(network.years(duration))
            )
            self._durations.append(
                _Duration(
                    growth,
                    surfaces[0],
                    surfaces[1],
                    float(local),
                    network.stations.xy[present],
                    network.depths.scaling_error[row, present],
                )
            )

    def log_error(self, xy: np.ndarray, estimate: Gpd) -> np.ndarray:
        """The standard error of log depth as (duration, decade, place), for an estimate given as (duration, place)."""
        return np.array([each.log_error(xy, Gpd(*parameters)) for each, *parameters in zip(self._durations, *estimate)])

    @property
    def yearly_noise(self) -> np.ndarray:
        """The variance of one station's own log depth, times its years, as (duration, decade)."""
        return np.array([each.growth.depth_noise for each in self._durations])


def _bases(network: Network, duration_min: int, feedback: Feedback) -> list[list[list[_Basis]]]:
    """As (storm range, signal range, block)."""
    xy, years = network.stations.xy[network.present(duration_min)], network.years(duration_min)
    blocks = station_blocks(xy, _BLOCK_STATIONS)
    extent = max(float(np.hypot(*np.ptp(xy[blocks[0]], axis=0))), 20_000)

    def basis(block: np.ndarray, reach: float, storm: float) -> _Basis:
        feedback.check()
        return _Basis.of(xy[block], years[block], reach * extent / 2, storm * extent)

    return [[[basis(block, reach, storm) for block in blocks] for reach in _SIGNAL_RANGES] for storm in _STORM_RANGES]


def _evidence(
    bases: list[list[list[_Basis]]], blocks: list[np.ndarray], values: np.ndarray, grid: np.ndarray, noise: float
) -> np.ndarray:
    """The log likelihood as (storm range, signal range, point of the grid)."""
    return np.array(
        [
            [
                sum(basis.log_likelihood(values[block], grid, noise) for basis, block in zip(split, blocks))
                for split in by_range
            ]
            for by_range in bases
        ]
    )


def _likeliest(
    bases: list[list[_Basis]],
    blocks: list[np.ndarray],
    values: np.ndarray,
    grid: np.ndarray,
    noise: float,
    evidence: np.ndarray,
) -> _Surface:
    best = int(logsumexp(evidence, axis=1).argmax())
    return _Surface(bases[best], [values[block] for block in blocks], grid, noise, softmax(evidence[best]))
