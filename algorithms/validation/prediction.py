"""What an atlas would give, with ever more realisations, at stations that it was not built from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..atlas.cell_fit import finish_curves, fit_ranks
from ..atlas.estimate import climate_model
from ..atlas.settings import BuildSettings
from ..base.feedback import Feedback
from ..frequency.gpd import Gpd
from ..geostat.climate.model import LocalClimate
from ..geostat.kriging import Dual, drift_terms, kriging_matrix, left_out, solvable
from ..geostat.network import Field, Network, declustering_weights
from ..geostat.settings import Conditioning, Kriging
from ..geostat.simulation.fields import ratio_variograms
from ..geostat.simulation.histogram import LocalDistributions, ratio_histograms
from ..geostat.simulation.sequential import statistics
from ..geostat.variogram import Variogram
from ..geostat.variography.fit import complete_variograms
from ..spatial.stations import match_ids

_NEIGHBOURS = 16
_STRATA = 40
_TELLS_NOTHING = 1e7  # a nugget so many times the usual one


def fitted_variograms(
    network: Network, given: Mapping[Field, Variogram] | None, settings: BuildSettings, feedback: Feedback
) -> dict[Field, Variogram]:
    """Return the variograms of a network from which stations were left out, passing over masks that name those."""
    always, never = (
        tuple(match_ids(ids, network.stations.ids))
        for ids in (settings.variograms.always_mask, settings.variograms.never_mask)
    )
    variography = replace(settings.variograms, always_mask=always, never_mask=never)
    return complete_variograms(network, given, variography, feedback)


def predict_curves(
    network: Network,
    variograms: Mapping[Field, Variogram],
    settings: BuildSettings,
    targets: Network,
    feedback: Feedback,
) -> tuple[Gpd, np.ndarray]:
    """Return the estimate's curves at the `targets` as (duration, station), and the standard errors of ln depth.

    The errors are (duration, decade, station).
    """
    durations, ranks, steady = network.depths.durations_min, network.depths.ranks, settings.fit.steady
    model = climate_model(network, variograms if steady else None, feedback)
    climate = model.at(targets.stations.xy, targets.covariates, feedback)
    ranked = [
        climate.ranked_mm(row, ranks) if steady else _kriged_ranks(network, each, variograms, settings, targets)
        for row, each in enumerate(durations)
    ]
    separate = fit_ranks(np.array(ranked).swapaxes(0, 1)[None], settings.fit)
    curves, log_error, _ = finish_curves(Gpd(*(np.repeat(each, 3, axis=0) for each in separate)), climate, durations)
    return Gpd(*(each[0] for each in curves)), log_error


def _kriged_ranks(
    network: Network,
    duration_min: int,
    variograms: Mapping[Field, Variogram],
    settings: BuildSettings,
    targets: Network,
) -> np.ndarray:
    """Each rank kriged alone, as (rank, target)."""
    present, ranked = network.present(duration_min), []
    xy, noise, kriging = network.stations.xy[present], network.noise(duration_min), settings.simulation.kriging
    known, weights = {name: each[present] for name, each in network.covariates.items()}, declustering_weights(xy)
    held = {name: np.clip(targets.covariates[name], each.min(), each.max()) for name, each in known.items()}
    distance, nearest = cKDTree(xy).query(targets.stations.xy)
    for field in network.fields_of(duration_min):
        variogram, depth_mm = variograms[field].normalised, network.depth_mm(field)
        matrix = kriging_matrix(variogram, xy, noise, drift_terms(len(xy), variogram, kriging, known))
        dual = Dual.solve(matrix, depth_mm[None], np.array([depth_mm @ weights]))
        mean = dual.known_mm + variogram.covariance_between(targets.stations.xy, xy) @ dual.weights[:, 0]
        mean += drift_terms(len(mean), variogram, kriging, held) @ dual.coefficients[:, 0]
        in_gauges_cell = (distance == 0) & (settings.simulation.conditioning is Conditioning.CELL)
        ranked.append(np.where(in_gauges_cell, depth_mm[nearest], np.clip(mean, depth_mm.min(), depth_mm.max())))
    return np.array(ranked)


def predict_ratios(
    network: Network, variograms: Mapping[Field, Variogram], at_stations: LocalClimate, xy: np.ndarray
) -> dict[Kriging, np.ndarray]:
    """Return the mean, Q1 and Q3 of the fields' ratios to the estimate, as (statistic, duration, rank, place).

    The quartiles are those of the stations' histogram, scaled to the kriging deviation from the nearest stations.
    """
    depths, relative = network.depths, ratio_variograms(network, variograms)
    found = {kriging: np.ones((3, len(depths.durations_min), depths.ranks, len(xy))) for kriging in Kriging}
    for row, duration in enumerate(depths.durations_min):
        present, fields = network.present(duration), network.fields_of(duration)
        known_xy, noise = network.stations.xy[present], network.noise(duration)
        ratios = depths.depth_mm[row][:, present] / at_stations.select(present).ranked_mm(row, depths.ranks)
        spread = np.array([relative[field].spread_mm for field in fields])
        histograms = ratio_histograms(ratios, np.full(len(noise), 1 / len(noise)), spread)
        quartiles = np.quantile(histograms, [0.25, 0.75], axis=1) - 1
        nearest = cKDTree(known_xy).query(xy, min(_NEIGHBOURS, len(noise)))[1]
        between = np.array(
            [cdist(known_xy[each], np.vstack([known_xy[each], place])) for each, place in zip(nearest, xy)]
        )
        alike = defaultdict(list)
        for rank, field in enumerate(fields):
            alike[relative[field].normalised].append(rank)
        for variogram, ranks in alike.items():
            covariance = variogram.covariance(between)
            matrix = covariance[..., :-1] + solvable(variogram).nugget_mm2 * noise[nearest, None] * np.eye(
                nearest.shape[1]
            )
            right = np.stack([covariance[..., -1], np.ones(nearest.shape)], axis=-1)
            (explained, cross), (_, information) = np.einsum("psa,psb->abp", right, np.linalg.solve(matrix, right))
            for kriging, of_mean in ((Kriging.SIMPLE, 0), (Kriging.ORDINARY, (1 - cross) ** 2 / information)):
                deviation = np.sqrt(np.clip(1 - explained + of_mean, 0, 1))
                found[kriging][1:, row, ranks] = 1 + quartiles[:, ranks, None] * deviation
    return found


def predict_ranks(
    network: Network,
    duration_min: int,
    variograms: Sequence[Variogram],
    folds: Sequence[np.ndarray],
    kriging: Kriging,
    feedback: Feedback,
) -> np.ndarray:
    """Return the mean, Q1 and Q3 of ranks that are kriged alone, as (statistic, rank, station).

    Folds hold positions in the network; all other stations get NaN. The histogram is that of the stations in no
    fold. Each fold is predicted from all other stations.
    """
    out_of_network = np.isin(np.arange(len(network.stations.ids)), np.concatenate(folds))
    present = network.present(duration_min)
    # A left-out station that lacks the duration is still predicted. It enters as a datum that tells nothing.
    stations = np.flatnonzero(present | out_of_network)
    xy, noise = network.stations.xy[stations], np.full(len(stations), _TELLS_NOTHING)
    noise[present[stations]] = network.noise(duration_min)
    outs = [np.flatnonzero(np.isin(stations, fold)) for fold in folds]
    everyone, known = np.concatenate(outs), ~out_of_network[stations]
    depth_mm = np.nan_to_num(network.depths.depth_mm[network.depths.durations_min.index(duration_min)][:, stations])
    known_mm, weights = depth_mm[:, known], declustering_weights(xy[known])
    predicted = np.full((3, len(variograms), len(present)), np.nan)
    alike = defaultdict(list)
    for rank, variogram in enumerate(variograms):
        alike[variogram.normalised].append(rank)
    for normalised, ranks in alike.items():
        feedback.check()
        terms = drift_terms(
            len(xy), normalised, kriging, {name: each[stations] for name, each in network.covariates.items()}
        )
        inverse = np.linalg.inv(kriging_matrix(normalised, xy, noise, terms))
        means, variances = zip(*(left_out(inverse, depth_mm[ranks], known_mm[ranks] @ weights, out) for out in outs))
        deviation = np.sqrt(
            np.maximum(np.concatenate(variances) - solvable(normalised).nugget_mm2 * (noise[everyone] - 1), 1e-12)
        )
        deviation = np.tile(deviation, (len(ranks), 1))
        local = LocalDistributions.build(
            known_mm[ranks], weights, np.array([variograms[rank].spread_mm for rank in ranks]), deviation, _STRATA
        )
        mean = np.repeat(local.bounded(np.hstack(means)[..., None].astype(np.float32)), _STRATA, axis=2)
        draws = local.draw(mean, deviation[..., None] * local.spread_mm, local.first_of(deviation), np.arange(_STRATA))
        predicted[np.ix_(range(3), ranks, stations[everyone])] = statistics(draws.reshape(-1, _STRATA)).reshape(
            3, len(ranks), -1
        )
    return predicted
