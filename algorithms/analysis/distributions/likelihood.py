"""Maximum likelihood, kept sound, and the information criteria.

A law with a threshold gains likelihood without limit as the threshold nears the smallest value. So, as in the
atlas's own fit of the GPD, the threshold stays below that value by at least the value's expected excess, and shapes
stay within the law's table. Wakeby's five parameters have no such fit.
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
    """The parameters, as columns, and ln L of ascending samples of any lengths."""
    search = _Search(distribution, samples)
    everyone = np.arange(len(samples))
    with np.errstate(all="ignore"):  # trial points may leave values outside the law
        if distribution is GPD:
            fitted = Parameters(*np.array([fit_likelihood(sample) for sample in samples]).T[..., None])
        else:
            point = search.start()
            for size in (0.1, 0.03):  # a simplex can fold up against a limit; a fresh one goes on
                point = minimise(search.cost, point, size, feedback)
            fitted = search.parameters(point, everyone)[0]
        return fitted, search.log_likelihood(fitted, everyone)


def criteria(log_likelihood: np.ndarray, parameters: int, size: np.ndarray) -> dict[str, np.ndarray]:
    """Akaike's, the same corrected for small samples, Schwarz's, and Hannan and Quinn's."""
    deviance = -2 * log_likelihood
    return {
        "aic": deviance + 2 * parameters,
        "aicc": deviance + 2 * parameters * size / (size - parameters - 1),
        "bic": deviance + parameters * np.log(size),
        "hq": deviance + 2 * parameters * np.log(np.log(size)),
    }


class _Search:
    """A point is the law's mean, log L-scale and L-skewness, the first two relative to the sample's.

    These are nearly independent and of one size for every law, which its own parameters are not.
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
        """The likeliest of the L-moment fit and a few others, since that one may leave a value outside the law."""
        count, everyone = len(self._values), np.arange(len(self._values))
        skewness = (self._third / self._spread)[:, 0]
        trials = np.zeros((6, count, 3))
        trials[..., 2] = [skewness, *(np.full(count, each) for each in (-0.1, 0.02, 0.17, 0.17, 0.35))]
        trials[4, :, 1] = 1
        trials = trials[..., : self._distribution.parameter_count]
        return trials[np.argmin([self.cost(trial, everyone) for trial in trials], axis=0), everyone]

    def parameters(self, points: np.ndarray, which: np.ndarray) -> tuple[Parameters, np.ndarray]:
        """The nearest parameters within the limits, and how far beyond the limits each point is."""
        distribution, unit = self._distribution, self._spread[which]
        mean, spread = self._mean[which] + unit * points[:, :1], unit * np.exp(points[:, 1:2])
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
        parameters, beyond = self.parameters(points, which)
        cost = beyond**2 - self.log_likelihood(parameters, which)
        return np.where(np.isfinite(cost), cost, np.inf)
