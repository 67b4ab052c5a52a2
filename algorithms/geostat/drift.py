"""Covariates, such as elevation: their values at stations and cells, and a linear trend in them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..maxima.table import Maxima
from .kriging import drift_terms, kriging_matrix
from .network import Network, declustering_weights, raster_name
from .settings import Kriging
from .variogram import Variogram

Covariate = Callable[[np.ndarray, str], np.ndarray]  # its values at points in a CRS; NaN where it has none

_MOST_MISSING_SHARE = 0.1  # of the cells; coasts and borders leave a few
_FEWEST_TOTALS = 6  # so that three remain in every fold of a cross-validation


def with_covariates(network: Network, covariates: Sequence[Covariate]) -> Network:
    """Return the network with each covariate's value at its stations."""
    known = {}
    for position, covariate in enumerate(covariates):
        values = known[raster_name(position)] = covariate(network.stations.xy, network.stations.crs)
        if np.isnan(values).any():
            raise InputError(
                tr(
                    "Covariate {number} has no value at these stations: {stations}.",
                    number=position + 1,
                    stations=listing(network.stations.ids[np.isnan(values)]),
                )
            )
        if np.ptp(values) == 0:
            raise InputError(
                tr("Covariate {number} is the same at every station, so it can explain nothing.", number=position + 1)
            )
    return replace(network, covariates=known)


def with_mean_rainfall(network: Network, maxima: Maxima) -> Network:
    """Return the network with its stations' mean yearly totals."""
    totals = pd.Series(maxima.yearly_total_mm, index=maxima.station, dtype=float).groupby(level=0).mean()
    total_mm = totals.reindex(network.stations.ids).to_numpy()
    known = int((~np.isnan(total_mm) & network.measured(network.measured_durations_min[0])).sum())
    if known < _FEWEST_TOTALS:
        raise InputError(
            tr(
                "Mean rainfall (MEAN_RAINFALL) needs the yearly totals of at least {least} stations, and {count} have "
                "one. Give series that cover whole years, or a maxima table with the column yearly_total_mm, which "
                "'Extract maxima' adds on request.",
                least=_FEWEST_TOTALS,
                count=known,
            )
        )
    return replace(network, yearly_total_mm=total_mm)


def covariates_at_cells(
    covariates: Sequence[Covariate], xy: np.ndarray, crs: str, feedback: Feedback
) -> dict[str, np.ndarray]:
    """Return each covariate's values at the cells, by name. A few cells without one take that of the nearest cell."""
    known = {}
    for position, covariate in enumerate(covariates):
        values = known[raster_name(position)] = covariate(xy, crs)
        missing = np.isnan(values)
        if missing.mean() > _MOST_MISSING_SHARE:
            raise InputError(
                tr(
                    "Covariate {number} has no value in {share:.0%} of the cells. It must cover the atlas.",
                    number=position + 1,
                    share=missing.mean(),
                )
            )
        if missing.any():
            feedback.warn(
                tr(
                    "Covariate {number} has no value in {count} cells, which take that of the nearest cell.",
                    number=position + 1,
                    count=int(missing.sum()),
                )
            )
            values[missing] = values[~missing][cKDTree(xy[~missing]).query(xy[missing])[1]]
    return known


def detrended(network: Network, names: Sequence[str]) -> Network:
    """Return the network with each field's least-squares trend in these rasters taken out, and its mean kept."""
    columns = [network.covariates[name] for name in names if name in network.covariates]
    if not columns:
        return network
    depth_mm = network.depths.depth_mm.copy()
    for fields, duration in zip(depth_mm, network.depths.durations_min):
        present = network.present(duration)
        centred = np.column_stack([each[present] - each[present].mean() for each in columns])
        fields[:, present] -= (centred @ np.linalg.lstsq(centred, fields[:, present].T, rcond=None)[0]).T
    return replace(network, depths=replace(network.depths, depth_mm=depth_mm))


def leave_one_out_error(network: Network, duration_min: int, depth_mm: np.ndarray, variogram: Variogram) -> float:
    """Return the mean absolute relative error of kriging each of these depths from the other stations' alone."""
    present = network.present(duration_min)
    xy, covariates = network.stations.xy[present], {name: each[present] for name, each in network.covariates.items()}
    terms = drift_terms(len(xy), variogram, Kriging.SIMPLE, covariates)
    inverse = np.linalg.inv(kriging_matrix(variogram.normalised, xy, network.noise(duration_min), terms))
    inverse = inverse[: len(xy), : len(xy)]
    residuals = inverse @ (depth_mm - declustering_weights(xy) @ depth_mm) / np.diag(inverse)  # Dubrule 1983
    return float(np.mean(np.abs(residuals) / depth_mm))
