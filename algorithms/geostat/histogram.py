"""The stations' histogram, and the local laws that direct sequential simulation draws from.

A local law is z = F^-1(Phi(y)), with F the histogram and y normal. The mean and deviation of y are found in a
table so that z has the kriged mean and variance (Soares 2001; Oz et al. 2003). F's tails end at the smallest and
the largest station value.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr, ndtri

_MEAN_CLASSES = 48
_DEVIATION_CLASSES = 16
_NORMAL_MEANS = np.linspace(-1, 1, 25)
_NORMAL_DEVIATIONS = np.array([0.02, 0.08, 0.2, 0.35, 0.5, 0.7, 0.9, 1.1, 1.4, 2.0, 3.5])
_SCORES = np.linspace(-4, 4, 2049)
_LEVELS = ndtr(_SCORES)
_TRIAL_STRATA = 40


def declustering_weights(xy: np.ndarray) -> np.ndarray:
    """Weights that sum to 1: a station counts less the more stations lie within the network's mean spacing."""
    # The area of the rectangle over which evenly spread stations would have this scatter.
    spreads = np.sqrt(12 * np.maximum(np.linalg.eigvalsh(np.cov(xy.T, bias=True)), 0))
    spacing_m = max(np.sqrt(spreads.prod() / len(xy)), spreads.max() / len(xy), 1.0)
    weights = 1 / np.exp(-cdist(xy, xy, "sqeuclidean") / spacing_m**2).sum(axis=1)
    return weights / weights.sum()


def normal_strata(count: int) -> np.ndarray:
    """The middles of `count` equally likely slices of the standard normal, scaled to variance 1."""
    middles = ndtri((np.arange(count) + 0.5) / count)
    return middles / middles.std()


@dataclass(frozen=True)
class LocalLaws:
    """Draws of mean 0 and deviation 1, by class of the kriged mean, class of the kriged deviation, and stratum.

    Near the histogram's ends, where no law can be as wide as asked, the deviation is less than 1.
    """

    shapes: np.ndarray  # (deviation class, mean class, stratum)
    lowest_mm: float
    highest_mm: float
    deviations_mm: np.ndarray  # of the classes

    @classmethod
    def build(cls, depth_mm: np.ndarray, weights: np.ndarray, deviation_mm: np.ndarray, strata: int) -> LocalLaws:
        """The laws for a histogram, to serve the given kriging deviations."""
        order = np.argsort(depth_mm, kind="stable")
        quantiles = np.interp(_LEVELS, np.cumsum(weights[order]) - weights[order] / 2, depth_mm[order])
        lowest, highest = float(depth_mm.min()), float(depth_mm.max())
        widest = float(deviation_mm.max())
        deviations = np.geomspace(np.clip(deviation_mm.min(), widest / 50, widest / 1.1), widest, _DEVIATION_CLASSES)
        means = lowest + (highest - lowest) * ((np.arange(_MEAN_CLASSES) + 0.5) / _MEAN_CLASSES) ** 2
        normal_mean, normal_deviation = _normal_parameters(quantiles, means, deviations)
        draws = _depths(quantiles, normal_mean, normal_deviation, strata)
        draws -= draws.mean(axis=2, keepdims=True)
        reached = np.sqrt(np.einsum("dms,dms->dm", draws, draws) / strata)
        # Scaling makes up for the table's coarseness, but must not blow up a law that is pinned to an end.
        draws /= np.maximum(reached, 0.8 * deviations[:, None])[:, :, None]
        return cls(draws.astype(np.float32), lowest, highest, deviations)

    def offsets(self, deviation_mm: np.ndarray) -> np.ndarray:
        """Where the laws for these deviations begin in the flattened table."""
        classes = np.searchsorted(np.sqrt(self.deviations_mm[1:] * self.deviations_mm[:-1]), deviation_mm)
        return classes * self.shapes[0].size

    def draw(self, mean_mm: np.ndarray, deviation_mm: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """Depths with these means and deviations. `positions` are `offsets` plus the strata."""
        # Classes are narrowest at the dry end, where most of a skewed histogram lies.
        place = (mean_mm - np.float32(self.lowest_mm)) * np.float32(
            _MEAN_CLASSES**2 / (self.highest_mm - self.lowest_mm)
        )
        np.maximum(place, np.float32(0), out=place)
        np.minimum(place, np.float32(_MEAN_CLASSES**2 - 1), out=place)
        index = np.sqrt(place, out=place).astype(np.int32)
        index *= self.shapes.shape[2]
        index += positions
        depth = self.shapes.take(index, mode="wrap")
        depth *= deviation_mm
        depth += mean_mm
        np.maximum(depth, np.float32(self.lowest_mm), out=depth)
        return np.minimum(depth, np.float32(self.highest_mm), out=depth)


def _depths(quantiles: np.ndarray, normal_mean: np.ndarray, normal_deviation: np.ndarray, strata: int) -> np.ndarray:
    scores = normal_mean[..., None] + normal_deviation[..., None] * normal_strata(strata)
    index = (scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]) + 0.5
    return quantiles.take(index.astype(np.intp), mode="clip")


def _normal_parameters(
    quantiles: np.ndarray, means: np.ndarray, deviations: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and deviation of y that give z each deviation (rows) and mean (columns), or come nearest."""
    trial_means = _NORMAL_MEANS * (3 + 1.5 * _NORMAL_DEVIATIONS[:, None])
    trials = _depths(quantiles, trial_means, _NORMAL_DEVIATIONS[:, None], _TRIAL_STRATA)
    curves = list(zip(trials.mean(axis=2), trial_means, trials.std(axis=2)))
    normal_mean = np.array([np.interp(means, reached, tried) for reached, tried, _ in curves])
    width = np.maximum.accumulate([np.interp(means, reached, widths) for reached, _, widths in curves], axis=0)
    below = np.clip((width[None] <= deviations[:, None, None]).sum(axis=1) - 1, 0, len(width) - 2)
    column = np.arange(len(means))
    share = np.clip(
        (deviations[:, None] - width[below, column]) / (np.diff(width, axis=0)[below, column] + 1e-12), 0, 1
    )
    return (
        normal_mean[below, column] + share * np.diff(normal_mean, axis=0)[below, column],
        _NORMAL_DEVIATIONS[below] + share * np.diff(_NORMAL_DEVIATIONS)[below],
    )
