"""What the simulation would give, on average, at stations that are left out of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..base.feedback import Feedback
from ..geostat.kriging import drift_terms, kriging_matrix, left_out, solvable
from ..geostat.network import Network, declustering_weights
from ..geostat.settings import Kriging
from ..geostat.simulation.histogram import LocalLaws
from ..geostat.simulation.sequential import statistics
from ..geostat.variogram import Variogram

_STRATA = 40
_TELLS_NOTHING = 1e7


def predict_ranks(
    network: Network,
    duration_min: int,
    variograms: Sequence[Variogram],
    folds: Sequence[np.ndarray],
    kriging: Kriging,
    feedback: Feedback,
) -> np.ndarray:
    """The mean, Q1 and Q3 as (statistic, rank, station) at the stations of each fold, given all other stations.

    Folds hold positions in the network; all other stations get NaN. The histogram is that of the stations in no
    fold. Means and quartiles are those that ever more realisations would tend to.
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
        alike[variogram.unit].append(rank)
    for unit, ranks in alike.items():
        feedback.check()
        terms = drift_terms(len(xy), unit, kriging, None if network.covariate is None else network.covariate[stations])
        inverse = np.linalg.inv(kriging_matrix(unit, xy, noise, terms))
        means, variances = zip(*(left_out(inverse, depth_mm[ranks], known_mm[ranks] @ weights, out) for out in outs))
        deviation = np.sqrt(
            np.maximum(np.concatenate(variances) - solvable(unit).nugget_mm2 * (noise[everyone] - 1), 1e-12)
        )
        laws = LocalLaws.build(
            known_mm[ranks], weights, np.array([variograms[rank].spread_mm for rank in ranks]), deviation, _STRATA
        )
        mean = np.repeat(laws.bounded(np.hstack(means).T[..., None].astype(np.float32)), _STRATA, axis=2)
        draws = laws.draw(mean, deviation[:, None, None] * laws.spread_mm, laws.first_of(deviation), np.arange(_STRATA))
        predicted[np.ix_(range(3), ranks, stations[everyone])] = (
            statistics(draws.reshape(-1, _STRATA)).reshape(3, -1, len(ranks)).swapaxes(1, 2)
        )
    return predicted
