"""What a user would do without this plugin: interpolate the gauges' own design depths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..base.feedback import SILENT, Feedback
from ..geostat.algebra import product
from ..geostat.climate.likelihood import Prior, fit_signal
from ..geostat.climate.noise import Noise
from ..geostat.climate.surface import Observations
from ..geostat.kriging import kriging_matrix, left_out
from ..geostat.network import FEWEST_STATIONS
from ..geostat.variogram import Variogram

BASELINES = ("nearest", "inverse_distance", "kriging")
_USUAL_NUGGET_SHARE = 0.4  # the prior's median; the likelihood overrules it from some twenty stations on


class Interpolation:
    """Ordinary kriging of one quantity, with a variogram fitted by likelihood to the stations that `training` marks.

    `values` is (station,), NaN where unknown. As is usual, errors are taken as independent: they are the nugget.
    """

    def __init__(self, xy: np.ndarray, values: np.ndarray, training: np.ndarray, feedback: Feedback) -> None:
        self._xy = xy
        self._known = np.flatnonzero(~np.isnan(values))
        self._values = values[self._known]
        fitted = training & ~np.isnan(values)
        data = Observations.level(values[fitted], Noise(xy[fitted], np.zeros((fitted.sum(), 1)), Variogram(1.0)))
        prior = Prior.vague(data.values.var() + 1e-12, data.xy, _USUAL_NUGGET_SHARE)
        self._variogram = fit_signal(data, prior, feedback=replace(feedback, on_progress=SILENT.on_progress)).normalised
        ones = np.ones(len(self._known))
        self._inverse = np.linalg.inv(kriging_matrix(self._variogram, xy[self._known], ones, ones[:, None]))

    def at(self, stations: np.ndarray) -> np.ndarray:
        """Return the smooth surface at these stations, given all values."""
        weights = product(self._inverse[:, :-1], self._values[:, None])[:, 0]
        between = self._variogram.covariance_between(self._xy[stations], self._xy[self._known])
        return np.einsum("ps,s->p", between, weights[:-1]) + weights[-1]

    def without(self, stations: np.ndarray) -> np.ndarray:
        """Return the surface at these stations, given the other stations' values; NaN where they have none."""
        out, found = np.flatnonzero(np.isin(self._known, stations)), np.full(len(self._xy), np.nan)
        found[self._known[out]] = left_out(self._inverse, self._values[None], np.zeros(1), out)[0][0]
        return found[stations]


def from_neighbours(xy: np.ndarray, values: np.ndarray, targets: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return the nearest known station's value and the mean weighted by 1 / distance², as (2, target)."""
    known = known & ~np.isnan(values)
    distance = cdist(xy[targets], xy[known])
    weights = 1 / (distance + 1) ** 2
    mean = np.einsum("ts,s->t", weights, values[known]) / weights.sum(axis=1)
    return np.array([values[known][distance.argmin(axis=1)], mean])


def predict_baselines(
    xy: np.ndarray, observed_mm: np.ndarray, folds: Sequence[np.ndarray], feedback: Feedback
) -> np.ndarray:
    """Return each baseline's depths at the stations of each fold, given all other stations; NaN elsewhere.

    `observed_mm` is (quantity, station) with NaN where unknown, and the result (baseline, quantity, station).
    The kriging's variograms are fitted to the stations in no fold.
    """
    predicted, everyone = np.full((len(BASELINES), *observed_mm.shape), np.nan), np.arange(len(xy))
    training = ~np.isin(everyone, np.concatenate(folds))
    for row, values in enumerate(observed_mm):
        if (training & ~np.isnan(values)).sum() >= FEWEST_STATIONS:
            kriging = Interpolation(xy, values, training, feedback)
            for fold in folds:
                feedback.check()
                out = fold[~np.isnan(values[fold])]
                if len(out):
                    nearby = from_neighbours(xy, values, out, ~np.isin(everyone, fold))
                    predicted[:, row, out] = [*nearby, kriging.without(out)]
    return predicted
