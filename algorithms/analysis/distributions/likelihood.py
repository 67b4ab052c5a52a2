"""Constrained maximum likelihood, and the information criteria.

The likelihood of a distribution with a threshold can grow without limit as the threshold nears the smallest value.
So the threshold is kept at or below min - (mean - min) / (n - 1), as in the atlas's own fit of the GPD, and the
shape within its tabulated range. Wakeby's distribution has no such fit.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.feedback import SILENT, Feedback
from ...frequency.gpd import fit_likelihood
from .catalogue import GPD
from .distribution import Parameters, ScipyDistribution
from .moments import sample_l_moments
from .simplex import minimise


def fit_by_likelihood(
    distribution: ScipyDistribution, samples: Sequence[np.ndarray], feedback: Feedback = SILENT
) -> tuple[Parameters, np.ndarray]:
    """Fit ascending samples of any lengths; return the parameters, each as (sample, 1), and ln L as (sample,)."""
    search = _Search(distribution, samples)
    everyone = np.arange(len(samples))
    with np.errstate(all="ignore"):  # trial points may leave values outside the distribution's range
        if distribution is GPD:
            fitted = Parameters(*np.array([fit_likelihood(sample) for sample in samples]).T[..., None])
        else:
            point = search.start()
            for size in (0.1, 0.03):  # a simplex can fold up against a limit; a fresh one goes on
                point = minimise(search.cost, point, size, feedback)
            fitted = search.parameters(point, everyone)[0]
        return fitted, search.log_likelihood(fitted, everyone)


def criteria(log_likelihood: np.ndarray, parameters: int, size: np.ndarray) -> dict[str, np.ndarray]:
    """Compute the information criteria of fits with p parameters to n values. The smallest is the best.

    AIC  = -2 ln L + 2 p                     BIC = -2 ln L + p ln n
    AICc = -2 ln L + 2 p n / (n - p - 1)     HQ  = -2 ln L + 2 p ln ln n
    """
    deviance = -2 * log_likelihood
    return {
        "aic": deviance + 2 * parameters,
        "aicc": deviance + 2 * parameters * size / (size - parameters - 1),
        "bic": deviance + parameters * np.log(size),
        "hq": deviance + 2 * parameters * np.log(np.log(size)),
    }


class _Search:
    """The likelihood of many samples, as a function of the points that the simplex search tries.

    A point is (mean, log L-scale, L-skewness) of the distribution, the first two relative to the sample's. Unlike a
    distribution's own parameters, these are nearly independent and all of one size. Points are (problem, axis), and
    `which` gives the sample of each.
    """

    def __init__(self, distribution: ScipyDistribution, samples: Sequence[np.ndarray]) -> None:
        self._distribution = distribution
        sizes = np.array([len(sample) for sample in samples])[:, None]
        self._present = np.arange(sizes.max()) < sizes
        self._values = np.array([np.pad(sample, (0, sizes.max() - len(sample)), "edge") for sample in samples])
        self._mean, self._spread, self._third = np.array([sample_l_moments(each)[:3] for each in samples]).T[..., None]
        ends = self._values[:, [0, -1]]
        self._nearest_thresholds = ends + (ends - self._mean) / (sizes - 1)

    def start(self) -> np.ndarray:
        """Choose the likeliest of six starting points, since the L-moment fit may give some value no density.

        The others have an L-skewness from -0.1 to 0.35; 0.17 is Gumbel's, and is also tried with a wider scale.
        """
        count = len(self._values)
        everyone = np.arange(len(self._values))
        skewness = (self._third / self._spread)[:, 0]
        trials = np.zeros((6, count, 3))
        trials[..., 2] = [skewness, *(np.full(count, each) for each in (-0.1, 0.02, 0.17, 0.17, 0.35))]
        trials[4, :, 1] = 1
        trials = trials[..., : self._distribution.parameter_count]
        return trials[np.argmin([self.cost(trial, everyone) for trial in trials], axis=0), everyone]

    def parameters(self, points: np.ndarray, which: np.ndarray) -> tuple[Parameters, np.ndarray]:
        """Return the nearest parameters within the constraints, and how far beyond them each point lies."""
        distribution = self._distribution
        unit = self._spread[which]
        mean = self._mean[which] + unit * points[:, :1]
        spread = unit * np.exp(points[:, 1:2])
        skewness = points[:, 2:] if distribution.parameter_count == 3 else np.zeros_like(mean)
        fitted = distribution.fit(np.array([mean, spread, skewness * spread]))
        beyond = (
            np.abs(skewness - distribution.held(skewness)) if distribution.parameter_count == 3 else np.zeros_like(mean)
        )
        if distribution.has_threshold:
            below, above = self._nearest_thresholds[which].T[..., None]
            location = np.where(
                fitted.scale > 0, np.minimum(fitted.location, below), np.maximum(fitted.location, above)
            )
            beyond += np.abs(location - fitted.location) / unit
            fitted = fitted._replace(location=location)
        return fitted, beyond[:, 0]

    def log_likelihood(self, parameters: Parameters, which: np.ndarray) -> np.ndarray:
        return np.sum(
            self._distribution.log_density(self._values[which], parameters), axis=1, where=self._present[which]
        )

    def cost(self, points: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Return -ln L, plus a penalty that leads a point beyond the constraints back to them."""
        parameters, beyond = self.parameters(points, which)
        cost = beyond**2 - self.log_likelihood(parameters, which)
        return np.where(np.isfinite(cost), cost, np.inf)
