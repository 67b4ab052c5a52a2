"""A covariate, such as elevation, as a trend: taken out before fitting variograms, and kept only where it helps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import listing, tr
from .kriging import drift_terms, kriging_matrix
from .network import Network, declustering_weights
from .settings import Kriging
from .variogram import Variogram

Covariate = Callable[[np.ndarray, str], np.ndarray]  # its values at points in a CRS; NaN where it has none

_MOST_MISSING_SHARE = 0.1


def with_covariate(network: Network, covariate: Covariate) -> Network:
    values = covariate(network.stations.xy, network.stations.crs)
    if np.isnan(values).any():
        raise InputError(
            tr(
                "The covariate has no value at these stations: {stations}.",
                stations=listing(network.stations.ids[np.isnan(values)]),
            )
        )
    if np.ptp(values) == 0:
        raise InputError(tr("The covariate is the same at every station, so it can explain nothing."))
    return replace(network, covariate=values)


def covariate_at_cells(network: Network, covariate: Covariate, xy: np.ndarray, feedback: Feedback) -> np.ndarray:
    """Held within the stations' range: nothing is known of rain above the highest gauge."""
    values = covariate(xy, network.stations.crs)
    missing = np.isnan(values)
    if missing.mean() > _MOST_MISSING_SHARE:
        raise InputError(
            tr("The covariate has no value in {share:.0%} of the cells. It must cover the atlas.", share=missing.mean())
        )
    if missing.any():
        feedback.warn(
            tr(
                "The covariate has no value in {count} cells, which take that of the nearest cell.",
                count=int(missing.sum()),
            )
        )
        values[missing] = values[~missing][cKDTree(xy[~missing]).query(xy[missing])[1]]
    known = np.asarray(network.covariate)
    return np.clip(values, known.min(), known.max())


def detrended(network: Network) -> Network:
    """The network with each field's least-squares slope on the covariate taken out, and its mean kept."""
    depth_mm = network.depths.depth_mm.copy()
    for fields, duration in zip(depth_mm, network.depths.durations_min):
        present = network.present(duration)
        centred = np.asarray(network.covariate)[present] - np.asarray(network.covariate)[present].mean()
        fields[:, present] -= np.outer(fields[:, present] @ centred / (centred @ centred + 1e-12), centred)
    return replace(network, depths=replace(network.depths, depth_mm=depth_mm))


def leave_one_out_error(network: Network, duration_min: int, variogram: Variogram) -> float:
    """The mean absolute relative error of kriging each station's mean over the ranks from the other stations."""
    present = network.present(duration_min)
    xy, depth_mm = (
        network.stations.xy[present],
        np.mean([network.depth_mm(field) for field in network.fields_of(duration_min)], axis=0),
    )
    terms = drift_terms(
        len(xy), variogram, Kriging.SIMPLE, None if network.covariate is None else network.covariate[present]
    )
    inverse = np.linalg.inv(kriging_matrix(variogram.unit, xy, network.noise(duration_min), terms))[
        : len(xy), : len(xy)
    ]
    return float(
        np.mean(np.abs(inverse @ (depth_mm - declustering_weights(xy) @ depth_mm) / np.diag(inverse)) / depth_mm)
    )
