"""The stations' histogram, and the local distributions that direct sequential simulation draws from.

A local distribution is z = F^-1(Phi(y)), with F the histogram and y normal. The mean and deviation of y are found in a
table so that z has the kriged mean and variance (Soares 2001; Oz et al. 2003). F's tails end at the smallest and
the largest station value.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

_MEAN_CLASSES = 48
_DEVIATION_CLASSES = 16
_NORMAL_MEANS = np.linspace(-1, 1, 25)
_NORMAL_DEVIATIONS = np.array([0.02, 0.08, 0.2, 0.35, 0.5, 0.7, 0.9, 1.1, 1.4, 2.0, 3.5])
_SCORES = np.linspace(-4, 4, 2049)
_LEVELS = ndtr(_SCORES)
_TRIAL_STRATA = 40


@functools.cache
def normal_strata(count: int) -> np.ndarray:
    """The middles of `count` equally likely slices of the standard normal, scaled to variance 1."""
    middles = ndtri((np.arange(count) + 0.5) / count)
    return middles / middles.std()


@dataclass(frozen=True)
class LocalDistributions:
    """For several fields: draws of mean 0 and deviation 1, by class of the kriged deviation and mean, and stratum.

    Near a histogram's ends, where no distribution can be as wide as asked, the deviation is less than 1.
    """

    shapes: np.ndarray  # (deviation class, mean class, stratum): the classes of one field after another
    deviations: list[np.ndarray]  # of each field's classes, in spreads
    spread_mm: np.ndarray  # these three are (field, 1, 1)
    lowest_mm: np.ndarray
    highest_mm: np.ndarray

    @classmethod
    def build(
        cls, depth_mm: np.ndarray, weights: np.ndarray, spread_mm: np.ndarray, deviation: np.ndarray, strata: int
    ) -> LocalDistributions:
        """The distributions for histograms given as (field, station).

        They serve the normalised kriging deviations `deviation`, as (field, node).
        """
        deviations = [_deviation_classes(each) for each in deviation]
        shapes = [
            _shapes(depths, weights, classes * spread, strata)
            for depths, classes, spread in zip(depth_mm, deviations, spread_mm)
        ]
        ends = (end(depth_mm, axis=1)[:, None, None].astype(np.float32) for end in (np.min, np.max))
        return cls(np.concatenate(shapes).astype(np.float32), deviations, spread_mm[:, None, None], *ends)

    def first_of(self, deviation: np.ndarray) -> np.ndarray:
        """Where the distributions for these normalised deviations begin in the flattened table, as (field, node, 1)."""
        starts = np.cumsum([0, *map(len, self.deviations)])
        classes = [
            start + np.searchsorted(np.sqrt(own[1:] * own[:-1]), asked)
            for start, own, asked in zip(starts, self.deviations, deviation)
        ]
        return (np.array(classes) * self.shapes[0].size)[..., None].astype(np.int32)

    def bounded(self, depth_mm: np.ndarray) -> np.ndarray:
        np.maximum(depth_mm, self.lowest_mm, out=depth_mm)
        return np.minimum(depth_mm, self.highest_mm, out=depth_mm)

    def draw(
        self, mean_mm: np.ndarray, deviation_mm: np.ndarray, first_distribution: np.ndarray, strata: np.ndarray
    ) -> np.ndarray:
        """Depths with these means and deviations, as (field, node, realisation)."""
        # Classes are narrowest at the dry end, where most of a skewed histogram lies.
        place = mean_mm - self.lowest_mm
        place *= _MEAN_CLASSES**2 / (self.highest_mm - self.lowest_mm + 1e-9)
        np.maximum(place, np.float32(0), out=place)
        np.minimum(place, np.float32(_MEAN_CLASSES**2 - 1), out=place)
        index = np.sqrt(place, out=place).astype(np.int32)
        index *= self.shapes.shape[-1]
        index += first_distribution
        index += strata
        depth = self.shapes.take(index, mode="wrap", out=place)
        depth *= deviation_mm
        depth += mean_mm
        return self.bounded(depth)


def _deviation_classes(deviation: np.ndarray) -> np.ndarray:
    widest = float(deviation.max())
    narrowest = float(np.clip(deviation.min(), widest / 50, widest / 1.1))
    return np.geomspace(narrowest, widest, min(int(np.log(widest / narrowest) / np.log(1.08)) + 2, _DEVIATION_CLASSES))


def _shapes(depth_mm: np.ndarray, weights: np.ndarray, deviations_mm: np.ndarray, strata: int) -> np.ndarray:
    order = np.argsort(depth_mm, kind="stable")
    quantiles = np.interp(_LEVELS, np.cumsum(weights[order]) - weights[order] / 2, depth_mm[order])
    means = depth_mm.min() + np.ptp(depth_mm) * ((np.arange(_MEAN_CLASSES) + 0.5) / _MEAN_CLASSES) ** 2
    draws = _depths(quantiles, *_normal_parameters(quantiles, means, deviations_mm), strata)
    draws -= draws.mean(axis=2, keepdims=True)
    reached = np.sqrt(np.einsum("dms,dms->dm", draws, draws) / strata)
    # Scaling makes up for the table's coarseness, but must not blow up a distribution that is pinned to an end.
    return draws / np.maximum(reached, 0.8 * deviations_mm[:, None] + 1e-9)[:, :, None]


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


def ratio_histograms(ratios: np.ndarray, weights: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Return the stations' ratios to the estimate, as (field, station), rescaled to a mean of 1 and this spread.

    The stations lend the histogram its shape only: their own ratios are too near 1, since the estimate follows them.
    """
    departures = ratios - np.einsum("fs,s->f", ratios, weights)[:, None]
    deviation = np.sqrt(np.einsum("fs,s->f", departures**2, weights))
    # The second limit keeps the driest ratio above a tenth.
    stretch = np.minimum(spread / (deviation + 1e-6), 0.9 / (1e-9 - departures.min(axis=1)))
    return 1 + departures * stretch[:, None]
