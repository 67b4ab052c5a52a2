"""What a user would do without this plugin: interpolate the gauges' own design depths."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ..base.feedback import Feedback
from ..geostat.kriging import kriging_matrix, left_out
from ..geostat.network import FEWEST_STATIONS
from ..geostat.variography.likelihood import Sample, fit_apart

BASELINES = ("nearest", "inverse_distance", "kriging")


def predict_baselines(
    xy: np.ndarray, observed_mm: np.ndarray, folds: Sequence[np.ndarray], feedback: Feedback
) -> np.ndarray:
    """Each baseline's depths at the stations of each fold, given all other stations; NaN elsewhere.

    `observed_mm` is (quantity, station) with NaN where unknown, and the result (baseline, quantity, station).
    The ordinary kriging's variograms are fitted by likelihood to the stations in no fold.
    """
    predicted = np.full((len(BASELINES), *observed_mm.shape), np.nan)
    known = ~np.isnan(observed_mm)
    training = known & ~np.isin(np.arange(len(xy)), np.concatenate(folds))
    rows = np.flatnonzero(training.sum(axis=1) >= FEWEST_STATIONS)
    samples = [
        Sample(1, xy[training[row]], np.ones(training[row].sum()), observed_mm[row, training[row]][None])
        for row in rows
    ]
    for row, (variogram,) in zip(rows, fit_apart(samples, feedback) if samples else []):
        feedback.check()
        stations, values = np.flatnonzero(known[row]), observed_mm[row, known[row]]
        inverse = np.linalg.inv(
            kriging_matrix(variogram.unit, xy[stations], np.ones(len(stations)), np.ones((len(stations), 1)))
        )
        for fold in folds:
            out = np.isin(stations, fold)
            distance = cdist(xy[stations[out]], xy[stations[~out]])
            weights = 1 / (distance + 1) ** 2
            kriged, _ = left_out(inverse, values[None], np.zeros(1), np.flatnonzero(out))
            predicted[:, row, stations[out]] = (
                values[~out][distance.argmin(axis=1)],
                weights @ values[~out] / weights.sum(axis=1),
                kriged[0],
            )
    return predicted
