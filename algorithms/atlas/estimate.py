"""The climate model's estimate for an atlas's cells, on which the simulation and the 90 % interval rest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..base.feedback import SILENT, Feedback
from ..base.parallel import side_by_side
from ..base.text import tr
from ..geostat.climate.model import ClimateModel, LocalClimate
from ..geostat.network import Field, Network, station_blocks
from ..geostat.settings import VariogramSettings
from ..geostat.variogram import Variogram
from ..geostat.variography.fit import fit_variograms
from .cautions import Caution

# A cell is far from the gauges at three times their median spacing, which an even network leaves hardly anywhere.
_FAR_SPACINGS = 3
_FAR_LIMITS_M = (50_000, 150_000)
_PLACES_AT_ONCE = 2500
_COVARIATE_MARGIN = 0.05  # of the gauges' range; so slight an excess is no extrapolation to speak of


@dataclass(frozen=True)
class Estimate:
    climate: LocalClimate  # at the cells
    cautions: np.ndarray  # (cell,): the sum of its `Caution` flags
    in_fields: bool  # the fields were simulated about it, rather than kriged rank by rank


def climate_model(
    network: Network, variograms: Mapping[Field, Variogram] | None, feedback: Feedback = SILENT, threads: int = 1
) -> ClimateModel:
    """Return the model with these variograms or, for fields that are kriged rank by rank, with the default fit's."""
    if variograms is None:
        network = network if network.weigh_by_years else replace(network, weigh_by_years=True)
        quiet = replace(feedback.part(0, 0.5), info=SILENT.info)
        fitted = fit_variograms(network, VariogramSettings(), quiet, threads)
        variograms, feedback = {field: each.variogram for field, each in fitted.items()}, feedback.part(0.5, 1)
    return ClimateModel(network, variograms, feedback, threads)


def climate_at(
    model: ClimateModel, xy: np.ndarray, covariates: Mapping[str, np.ndarray], threads: int, feedback: Feedback
) -> LocalClimate:
    """Return the model's answer at many places. They are taken in compact groups, which do not depend on `threads`."""

    def answer(places: np.ndarray, feedback: Feedback) -> LocalClimate:
        return model.at(xy[places], {name: values[places] for name, values in covariates.items()}, feedback)

    groups = station_blocks(xy, _PLACES_AT_ONCE)
    parts = side_by_side(answer, groups, threads, feedback)
    return LocalClimate.joined(parts).select(np.argsort(np.concatenate(groups)))


def estimate_from_ranks(network: Network, xy: np.ndarray, feedback: Feedback) -> Estimate:
    """Return the estimate for a fields file that holds none, from the stations' ranked depths that it does hold.

    Depths derived from daily maxima count as measured, and their error is added to every cell's.
    """
    derived = network.depths.scaling_error
    network = replace(network, depths=replace(network.depths, scaling_error=np.zeros_like(derived)))
    climate = climate_at(climate_model(network, None, feedback), xy, {}, 0, feedback)
    log_error = np.hypot(climate.log_error, np.median(derived, axis=1)[:, None, None])
    return Estimate(replace(climate, log_error=log_error), cautions_at(network, {}, xy, {}, feedback), in_fields=False)


def cautions_at(
    network: Network,
    variograms: Mapping[Field, Variogram],
    xy: np.ndarray,
    covariates: Mapping[str, np.ndarray],
    feedback: Feedback,
) -> np.ndarray:
    """Mark the places that are far from the gauges of any duration, or beyond their values of a covariate in use."""
    far, beyond = np.full((2, len(xy)), False)
    for present in np.unique(network.depths.years > 0, axis=0):
        tree = cKDTree(network.stations.xy[present])
        reach_m = np.clip(_FAR_SPACINGS * np.median(tree.query(tree.data, 2)[0][:, 1]), *_FAR_LIMITS_M)
        far |= tree.query(xy)[0] > reach_m
    for duration, name in {(field[0], name) for field, each in variograms.items() for name in each.covariates}:
        if name in covariates and network.measured(duration).any():
            known = network.covariates[name][network.measured(duration)]
            margin = _COVARIATE_MARGIN * np.ptp(known)
            beyond |= (covariates[name] < known.min() - margin) | (covariates[name] > known.max() + margin)
    for marked, caution in ((far, Caution.FAR_FROM_GAUGES), (beyond, Caution.BEYOND_COVARIATES)):
        if marked.any():
            feedback.warn(
                tr(
                    "{count} of {total} cells are {reason}. Their depths are extrapolated, and the atlas marks them.",
                    count=int(marked.sum()),
                    total=len(xy),
                    reason=caution.words,
                )
            )
    return (far * Caution.FAR_FROM_GAUGES.value + beyond * Caution.BEYOND_COVARIATES.value).astype(np.uint8)
