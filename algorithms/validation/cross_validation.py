"""Cross-validation in the same years: each station predicted from an atlas that it had no part in.

Folds are dealt into a few rounds. Variograms, masks, the choice of covariates and the relations to daily rain are
estimated anew in each round, from the stations outside it. Each fold is then predicted from the other stations.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..atlas.build import Sources
from ..atlas.cell_fit import INTERVAL_SCORE, SURFACES, finish_curves, fit_ranks
from ..atlas.estimate import climate_model
from ..atlas.settings import BuildSettings
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..base.units import require_frequencies
from ..frequency.gpd import DECADES_YEARS, Gpd
from ..geostat.gauges import Gauges
from ..geostat.network import FEWEST_STATIONS, Field, Network, station_blocks
from ..geostat.settings import Kriging
from ..geostat.variogram import Variogram
from .baselines import BASELINES, predict_baselines
from .folds import OURS, PUBLISHED, deal
from .prediction import fitted_variograms, predict_ranks, predict_ratios

ROUNDS = 5
# Each fold costs a whole model. So where stations are left out one at a time, distant ones go together, in as many
# groups a round as this number divided by the network's samples (stations times durations), and at least two.
_SAMPLES_A_ROUND = 2000


@dataclass(frozen=True)
class Validation:
    """Arrays end in (duration, frequency or rank, station), and are NaN where there is nothing to compare."""

    network: Network
    frequencies_years: tuple[float, ...]
    folds: int
    observed_mm: np.ndarray
    design_mm: dict[str, np.ndarray]  # by method
    bands_mm: np.ndarray  # Q1, Q3, and the 90 % interval widened by the station's own sampling error
    fields_mm: dict[Kriging, np.ndarray]  # the mean, Q1 and Q3 of the ranked fields


def cross_validate(
    sources: Sources,
    settings: BuildSettings = BuildSettings(),
    frequencies_years: Sequence[float] = (2, 5, 10),
    folds: int = 0,
    with_published: bool = False,
    feedback: Feedback = SILENT,
) -> Validation:
    """Compare each method with what the stations observed. `folds` of 0 leaves out one station at a time."""
    require_frequencies(frequencies_years)
    gauges = Gauges.of(sources.stations, sources.maxima, settings.ranks, feedback)
    network = sources.with_covariates(gauges.network(feedback), settings)
    ids, durations = network.stations.ids, network.depths.durations_min
    frequencies = np.array(frequencies_years, dtype=float)
    dealt = deal(ids, folds)
    count = len(dealt)
    rounds = [dealt[first::ROUNDS] for first in range(min(count, ROUNDS))]
    _require_enough(network, rounds)
    used = np.isin(gauges.stations.ids, ids)
    observed = np.array([gauges.records.observed_mm(duration, frequencies)[:, used] for duration in durations])
    methods = {OURS: settings, **({PUBLISHED: settings.as_published()} if with_published else {})}
    design = {name: np.full(observed.shape, np.nan) for name in (*methods, *BASELINES)}
    bands = np.full((4, *observed.shape), np.nan)
    fields = {kriging: np.full((3, *network.depths.depth_mm.shape), np.nan) for kriging in Kriging}
    for done, these in enumerate(rounds):
        part = replace(feedback.step(done, len(rounds)), info=SILENT.info, warn=SILENT.warn)
        out = np.concatenate(these)
        blind = sources.with_covariates(gauges.network(part, np.isin(gauges.stations.ids, ids[out])), settings)
        for number, (name, chosen) in enumerate(methods.items()):
            ranked, depths = _predict(
                blind,
                these if folds or not chosen.fit.steady else _distant_groups(blind, out),
                sources.variograms if name == OURS else None,
                chosen,
                frequencies,
                part.part(0.8 * number / len(methods), 0.8 * (number + 1) / len(methods)),
            )
            design[name][..., out] = depths[0][..., out]
            if name == OURS:
                bands[..., out] = depths[1:][..., out]
                for kriging in Kriging:
                    fields[kriging][..., out] = ranked[kriging][..., out]
        simple = predict_baselines(network.stations.xy, observed.reshape(-1, len(ids)), these, part.part(0.8, 1))
        for name, values in zip(BASELINES, simple):
            design[name][..., out] = values.reshape(observed.shape)[..., out]
    if np.isnan(observed + design[OURS]).all():
        raise InputError(
            tr("No station's record is long enough to show these frequencies. Ask for more frequent rain.")
        )
    return Validation(network, tuple(frequencies_years), count, observed, design, bands, fields)


def _require_enough(network: Network, rounds: list[list[np.ndarray]]) -> None:
    for these in rounds:
        left = np.delete(network.depths.years > 0, np.concatenate(these), axis=1).sum(axis=1)
        if left.min() < FEWEST_STATIONS:
            raise InputError(
                tr(
                    "At {duration} min, fewer than {least} stations remain once some are left out. Add stations, or "
                    "leave out that duration.",
                    duration=network.depths.durations_min[int(left.argmin())],
                    least=FEWEST_STATIONS,
                )
            )


def _distant_groups(network: Network, stations: np.ndarray) -> list[np.ndarray]:
    """Deal the stations into groups whose members lie far apart."""
    samples = sum(network.measured(each).sum() for each in network.depths.durations_min)
    count = min(max(_SAMPLES_A_ROUND // int(samples), 2), len(stations))
    by_place = stations[np.concatenate(station_blocks(network.stations.xy[stations], 1))]
    return [by_place[first::count] for first in range(count)]


def _predict(
    network: Network,
    folds: list[np.ndarray],
    given: Mapping[Field, Variogram] | None,
    settings: BuildSettings,
    frequencies: np.ndarray,
    feedback: Feedback,
) -> tuple[dict[Kriging, np.ndarray], np.ndarray]:
    """The ranked fields by each kind of kriging, and the design depths as (surface, duration, frequency, station)."""
    network = replace(network, weigh_by_years=settings.ranks.weigh_by_years)
    everyone, durations = np.arange(len(network.stations.ids)), network.depths.durations_min
    training = network.select(~np.isin(everyone, np.concatenate(folds)))
    variograms = fitted_variograms(training, given, settings, feedback.part(0, 0.3))
    ranked = {kriging: np.full((3, *network.depths.depth_mm.shape), np.nan) for kriging in Kriging}
    if not settings.fit.steady:
        model = climate_model(training, None, feedback.part(0.3, 0.3))
        for kriging in Kriging:
            for row, each in enumerate(durations):
                of_ranks = [variograms[field] for field in network.fields_of(each)]
                ranked[kriging][:, row] = predict_ranks(network, each, of_ranks, folds, kriging, feedback)
    depths = np.full((len(SURFACES), len(durations), len(frequencies), len(everyone)), np.nan)
    for done, fold in enumerate(folds):
        feedback.progress(0.3 + 0.7 * done / len(folds))
        others, quiet = ~np.isin(everyone, fold), replace(feedback, on_progress=SILENT.on_progress)
        if settings.fit.steady:
            known = network.select(others)
            model = climate_model(known, variograms, quiet)
            everywhere = model.at(network.stations.xy, network.covariates, quiet)
            climate = everywhere.select(fold)
            estimate_mm = np.array([climate.ranked_mm(row, network.depths.ranks) for row in range(len(durations))])
            ratios = predict_ratios(known, variograms, everywhere.select(others), network.stations.xy[fold])
            for kriging in Kriging:
                ranked[kriging][..., fold] = ratios[kriging] * estimate_mm
        else:
            targets = {name: values[fold] for name, values in network.covariates.items()}
            climate = model.at(network.stations.xy[fold], targets, quiet)
        separate = fit_ranks(ranked[settings.simulation.kriging][..., fold].swapaxes(1, 2), settings.fit)
        curves, _, _ = finish_curves(separate, climate, durations)
        own = Gpd(*(each[:, :, None] for each in curves)).depth_mm(frequencies[:, None])
        # The interval is for the true depth, and what a station observed is not that.
        yearly = [np.interp(np.log(frequencies), np.log(DECADES_YEARS), model.yearly_noise(each)) for each in durations]
        noise = INTERVAL_SCORE * np.sqrt(
            np.array(yearly)[..., None] / np.maximum(network.depths.years[:, None, fold], 1)
        )
        for bound, sign in ((own[-2], -1), (own[-1], 1)):
            bound[:] = own[0] * np.exp(sign * np.hypot(np.log(bound / own[0]), noise))
        depths[..., fold] = own
    return ranked, depths
