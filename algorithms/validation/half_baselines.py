"""The baselines of the test on unseen years, each built on one half of the years."""

from __future__ import annotations

import numpy as np

from ..base.feedback import Feedback
from ..frequency.ranks import RankedSample, Records
from ..geostat.network import BLOCK_STATIONS, FEWEST_STATIONS, Network
from . import national
from .baselines import BASELINES, Interpolation, from_neighbours
from .folds import LEFT_OUT, USED

REFERENCE = "kriging"
METHODS = (*BASELINES, "kostra", "noaa")
BASELINE_YEARS = 5  # in a half: a shorter record's own three-parameter fit would only handicap the baselines


def predict_from_halves(
    network: Network, records: Records, folds: list[np.ndarray], frequencies: np.ndarray, feedback: Feedback
) -> dict[tuple[str, str], np.ndarray]:
    """Return each baseline's depths as (duration, frequency, station), by method and by USED or LEFT_OUT.

    Their variograms are fitted anew without each fold, except in a network so large that one fold hardly moves them.
    """
    xy, durations, everyone = network.stations.xy, network.depths.durations_min, np.arange(len(network.stations.ids))
    found = {
        (name, where): np.full((len(durations), len(frequencies), len(xy)), np.nan)
        for name in METHODS
        for where in (USED, LEFT_OUT)
    }
    cases = [(USED, everyone, np.full(len(xy), True)), *((LEFT_OUT, each, ~np.isin(everyone, each)) for each in folds)]

    def kriged(values: np.ndarray) -> dict[str, np.ndarray]:
        kriging, without = Interpolation(xy, values, np.full(len(xy), True), feedback), np.full(len(xy), np.nan)
        for fold in folds:
            refitted = len(xy) <= BLOCK_STATIONS
            own = Interpolation(xy, values, ~np.isin(everyone, fold), feedback) if refitted else kriging
            without[fold] = own.without(fold)
        return {USED: kriging.at(everyone), LEFT_OUT: without}

    by_station: list[dict[int, RankedSample]] = [{} for _ in xy]
    for row, duration in enumerate(durations):
        feedback.progress(row / len(durations))
        samples = [records.samples.get(duration, {}).get(each) for each in network.stations.ids]
        known = np.array([each is not None and each.years + 0.5 >= BASELINE_YEARS for each in samples])
        if min((known & kept).sum() for _, _, kept in cases) < FEWEST_STATIONS:
            continue
        long = [each for each, is_known in zip(samples, known) if is_known and each is not None]
        moments, years = np.full((3, len(xy)), np.nan), np.zeros(len(xy))
        moments[:, known], years[known] = national.annual_l_moments(long), [each.years for each in long]
        for station, sample in zip(np.flatnonzero(known), long):
            by_station[station][duration] = sample
        own = national.curve_of(moments[0], moments[0] * moments[1], moments[2]).depth_mm(frequencies[:, None])
        index = kriged(np.log(moments[0]))
        for column, values in enumerate(own):
            for where, depths in kriged(values).items():
                found[REFERENCE, where][row, column] = depths
        for where, targets, kept in cases:
            nearby = np.array([from_neighbours(xy, values, targets, kept) for values in own])
            found["nearest", where][row][:, targets] = nearby[:, 0]
            found["inverse_distance", where][row][:, targets] = nearby[:, 1]
            lend = known & kept
            l_cv, skewness = national.regional_ratios(xy[lend], moments[1:, lend], years[lend], xy[targets])
            mean = np.exp(index[where][targets])
            curves = national.curve_of(mean, mean * l_cv, skewness)
            found["noaa", where][row][:, targets] = curves.depth_mm(frequencies[:, None])
    fewest = min(2, max(map(len, by_station)))  # durations, for a station to tell how depth grows with duration
    parameters = np.array(
        [national.kostra_parameters(each) if len(each) >= max(fewest, 1) else np.full(4, np.nan) for each in by_station]
    )
    if min((~np.isnan(parameters[:, 0]) & kept).sum() for _, _, kept in cases) >= FEWEST_STATIONS:
        mapped = [kriged(values) for values in parameters.T]
        for where in (USED, LEFT_OUT):
            places = np.array([each[where] for each in mapped])
            found["kostra", where] = national.kostra_depths(places, durations, frequencies)
    return found
