"""The signal's variogram and amplitude, fitted by restricted likelihood with the noise known.

With P of `Observations.projection`, -2 ln L = y' P y + ln |K| + ln |F|. Its slope in any parameter t of K is
sum((P - P y y' P) * dK/dt) (Patterson and Thompson 1971). Large networks are fitted in blocks taken as independent.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...base.feedback import SILENT, Feedback
from ..algebra import cholesky, inverse, product
from ..distances import DistanceClasses, covariances
from ..network import BLOCK_STATIONS, extent_m, sample_blocks, station_blocks
from ..variogram import Anisotropy, Structure, Variogram, correlation
from .surface import Amplitude, Observations

_MODELS = ("gaussian", "exponential")  # a smooth regional pattern, and a rough local one
# A range shorter than a few gaps between stations cannot be told from a nugget, and draws a spike at each station. So
# ranges span at least this many median spacings and this share of the extent, unless the prior's own is less.
_LEAST_RANGE_SPACINGS, _LEAST_RANGE_SHARE = 5, 0.12
_CLASSES, _DENSE_CLASSES = 2048, 8192  # of distance; near stations need finer ones
_MOST_ITERATIONS = 15
# Twice the log likelihood that anisotropy must gain: chance gains that much from two parameters once in 100 times.
_ANISOTROPY_COST = 9.2
_ANISOTROPIES = tuple(Anisotropy(float(azimuth), ratio) for azimuth in range(0, 180, 30) for ratio in (0.6, 0.35))
# The amplitude's prior deviation in logarithms, and its weights' practical range as a share of the network's extent.
# Both were chosen on the unseen years of Norway and Poland.
_AMPLITUDE_DEVIATION, _AMPLITUDE_RANGE = 0.3, 0.3
_MOST_SCORE = 3.0  # in standard deviations: one odd gauge is not a mountain range


@dataclass(frozen=True)
class Prior:
    """Log-normal priors on the regional sill and range, the local sill and range, and the nugget, in that order."""

    medians: tuple[float, ...]
    log_deviations: tuple[float, ...]

    @classmethod
    def vague(cls, variance: float, xy: np.ndarray, nugget_share: float = 0.02) -> Prior:
        """Return a prior that only matters to small networks. `variance` is that of the stations' values."""
        extent = extent_m(xy)
        return cls(
            (0.3 * variance, 0.7 * extent, 0.1 * variance, 0.18 * extent, nugget_share * variance),
            (1.5, 1, 1.5, 1, 1.5),
        )


def signal_of(parameters: np.ndarray, anisotropy: Anisotropy = Anisotropy()) -> Variogram:
    """Return the variogram with the five parameters of `Prior`, rounded so that last digits cannot change an atlas."""
    *sills_and_ranges, nugget = (float(f"{each:.4g}") for each in parameters)
    structures = tuple(map(Structure, _MODELS, sills_and_ranges[1::2], sills_and_ranges[::2]))
    return Variogram(nugget, structures, anisotropy=anisotropy)


def parameters_of(signal: Variogram) -> np.ndarray:
    """Return the five parameters of a variogram from `signal_of`."""
    return np.array(
        [*(value for each in signal.structures for value in (each.sill_mm2, each.range_m)), signal.nugget_mm2]
    )


class _Likelihood:
    def __init__(self, data: Observations, prior: Prior, anisotropy: Anisotropy, feedback: Feedback) -> None:
        self.centre = np.log(prior.medians)
        self.deviation = np.array(prior.log_deviations)
        self._feedback = feedback
        self._calls = 0
        spacing_m = float(np.median(cKDTree(data.xy).query(data.xy, 2)[0][:, 1]))
        self._least_range_m = min(
            max(_LEAST_RANGE_SPACINGS * spacing_m, _LEAST_RANGE_SHARE * extent_m(data.xy)), prior.medians[3]
        )
        xy = anisotropy.stretched(data.xy)
        classes = DistanceClasses(
            float(np.hypot(*np.ptp(xy, axis=0))) + 1, _CLASSES if len(xy) <= BLOCK_STATIONS else _DENSE_CLASSES
        )
        self._distances_m = classes.distances_m
        self._blocks = [
            (part, part.noise.covariance(), classes.of(cdist(xy[block], xy[block])).astype(np.intp))
            for block in sample_blocks(data.xy)
            for part in [data.select(block)]
        ]

    def __call__(self, logs: np.ndarray) -> tuple[float, np.ndarray]:
        """Return minus the log posterior, and its slopes in the logarithms of the parameters."""
        self._feedback.progress(min(self._calls / _MOST_ITERATIONS, 1))
        self._calls += 1
        parameters, step = np.exp(logs), 1e-4
        slopes = []  # of the covariance in each distance class
        for model, sill, range_m in zip(_MODELS, parameters[::2], parameters[1::2]):
            here, longer = (sill * correlation(model, self._distances_m / (range_m * each)) for each in (1, 1 + step))
            slopes += [here, (longer - here) / step]
        cost, by_class, on_diagonal = (
            float((((logs - self.centre) / self.deviation) ** 2).sum()),
            np.zeros(len(slopes[0])),
            0,
        )
        for data, noise, classes in self._blocks:
            self._feedback.check()
            covariance = (slopes[0] + slopes[2]).take(classes, mode="wrap") + noise
            covariance[np.diag_indices(len(noise))] += parameters[4]
            projection, log_determinant = data.projection(covariance)
            weights = np.einsum("st,t->s", projection, data.values)
            cost += float(weights @ data.values) + log_determinant
            projection -= np.outer(weights, weights)
            by_class += np.bincount(classes.ravel(), projection.ravel(), len(by_class))
            on_diagonal += np.trace(projection)
        gradient = np.r_[np.einsum("pc,c->p", slopes, by_class), parameters[4] * on_diagonal]
        return cost / 2, gradient / 2 + (logs - self.centre) / self.deviation**2

    def best(self, start: np.ndarray) -> tuple[np.ndarray, float]:
        lowest = self.centre - 4 * self.deviation
        lowest[1::2] = np.maximum(lowest[1::2], np.log(self._least_range_m))
        bounds = list(zip(lowest, self.centre + 4 * self.deviation))
        options = {"maxiter": _MOST_ITERATIONS, "gtol": 0.1}
        found = minimize(self, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return found.x, float(found.fun)


def fit_signal(data: Observations, prior: Prior, anisotropy: bool = False, feedback: Feedback = SILENT) -> Variogram:
    """Return the most probable variogram of the signal. With `anisotropy`, one whose ranges may depend on direction."""
    logs, cost = _Likelihood(data, prior, Anisotropy(), feedback).best(np.log(prior.medians))
    if anisotropy:
        feedback = feedback.part(1, 1)

        def start(each: Anisotropy) -> np.ndarray:  # ranges that enclose the same area
            return logs - np.log(each.ratio) * np.array([0, 0.5, 0, 0.5, 0])

        turned = min(_ANISOTROPIES, key=lambda each: _Likelihood(data, prior, each, feedback)(start(each))[0])
        turned_logs, turned_cost = _Likelihood(data, prior, turned, feedback).best(start(turned))
        if 2 * (cost - turned_cost) > _ANISOTROPY_COST:
            return signal_of(np.exp(turned_logs), turned)
    return signal_of(np.exp(logs))


def fit_amplitude(data: Observations, signal: Variogram, feedback: Feedback = SILENT) -> Amplitude:
    """Fit the signal's local amplitude a by two steps of Fisher scoring on a locally weighted likelihood.

    With r the residuals from the trend and w = K^-1 r, station i's score for ln a is w_i (S w)_i - (K^-1 S)_ii, and its
    information is 2 ((K^-1 S)^2)_ii.
    """
    blocks = [
        (block, data.noise.select(block).covariance(), _signal_matrix(signal, data.xy[block]))
        for block in station_blocks(data.xy, BLOCK_STATIONS)
    ]
    weights = Variogram(0.0, (Structure("gaussian", _AMPLITUDE_RANGE * extent_m(data.xy), 1.0),))
    # The weights reach far, so in a large network small groups of stations can act from their centres.
    groups = station_blocks(data.xy, -(-len(data.xy) // BLOCK_STATIONS))
    centres = np.array([data.xy[each].mean(axis=0) for each in groups])
    order, starts = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])
    scale = np.ones(len(data.xy))
    for _ in range(2):
        feedback.check()
        signals = [unit * np.outer(scale[block], scale[block]) for block, _, unit in blocks]
        precisions = [inverse(cholesky(each + noise, feedback)) for each, (_, noise, _) in zip(signals, blocks)]
        of_terms = np.empty(data.terms.shape)
        for (block, _, _), precision in zip(blocks, precisions):
            of_terms[block] = product(precision, data.terms[block])
        trend = np.linalg.solve(of_terms.T @ data.terms + np.diag(data.prior_precision), of_terms.T @ data.values)
        score, information = np.empty((2, len(data.xy)))
        for (block, _, _), covariance, precision in zip(blocks, signals, precisions):
            feedback.check()
            solved = np.einsum("st,t->s", precision, (data.values - data.terms @ trend)[block])
            solved = np.clip(solved, *np.multiply.outer([-_MOST_SCORE, _MOST_SCORE], np.sqrt(np.diag(precision))))
            share = product(precision, covariance)
            score[block] = solved * np.einsum("st,t->s", covariance, solved) - np.diag(share)
            information[block] = np.maximum(2 * np.einsum("st,ts->s", share, share), 0)
        sums = (np.add.reduceat(each[order], starts) for each in (score + information * np.log(scale), information))
        amplitude = Amplitude(centres, next(sums), next(sums), weights, _AMPLITUDE_DEVIATION**-2)
        scale = amplitude.at(data.xy)
    return amplitude


def error_in_other_years(data: Observations, signal: Variogram, noise_share: float = 1.0) -> float:
    """Return the root mean square error expected at a left-out station, against its value in years not in the record.

    Leaving station i out gives the residual (P y)_i / P_ii (Dubrule 1983). That flatters, since the other stations
    share its noise. Twice the covariance of its noise with the prediction, N_ii - (P N)_ii / P_ii, is added to the
    square (Efron 2004). Stations are weighted by the inverse of their noise.

    The kriging assumes only `noise_share` of the noise.
    """
    squares = np.empty(len(data.xy))
    for block in station_blocks(data.xy, BLOCK_STATIONS):
        part = data.select(block)
        noise = part.noise.covariance()
        projection, _ = part.projection(_signal_matrix(signal, part.xy) + noise_share * noise)
        own = np.maximum(np.diag(projection), 1e-12)
        shared = np.diag(noise) - np.einsum("st,st->s", projection, noise) / own
        squares[block] = (np.einsum("st,t->s", projection, part.values) / own) ** 2 + 2 * shared
    return float(np.sqrt(max(np.average(squares, weights=1 / data.noise.variance), 0)))


def _signal_matrix(signal: Variogram, xy: np.ndarray) -> np.ndarray:
    return covariances(signal, xy, xy) + signal.nugget_mm2 * np.eye(len(xy))
