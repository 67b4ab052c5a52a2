"""Cross-validation: each station predicted from an atlas that it had no part in.

Folds are dealt into a few rounds. Whatever is estimated from many stations at once (variograms, masks, trends,
histograms, exponents, the interval's model) is estimated anew in each round, from the stations outside it. Within
a round, each fold is then kriged from all other stations, and steadied by their curves.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..atlas.build import Sources
from ..atlas.cell_fit import INTERVAL_SCORE, SURFACES, Curves, fit_ranks
from ..atlas.settings import BuildSettings
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..base.units import require_frequencies
from ..frequency.gpd import DECADES_YEARS, Gpd
from ..geostat.drift import with_covariate
from ..geostat.gauges import Gauges
from ..geostat.network import FEWEST_STATIONS, Network
from ..geostat.settings import Kriging
from ..geostat.uncertainty import Uncertainty
from ..geostat.variography.fit import fit_variograms
from ..spatial.stations import match_ids
from .baselines import BASELINES, predict_baselines
from .prediction import predict_ranks

OURS, PUBLISHED = "rainatlas", "published"
ROUNDS = 5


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
    """`folds` are dealt in the order of the stations' ids; 0 leaves out one station at a time."""
    require_frequencies(frequencies_years)
    gauges = Gauges.of(sources.stations, sources.maxima, settings.ranks, feedback)
    network = gauges.network(feedback)
    network = network if sources.covariate is None else with_covariate(network, sources.covariate)
    ids, durations, frequencies = (
        network.stations.ids,
        network.depths.durations_min,
        np.array(frequencies_years, dtype=float),
    )
    order = np.array(sorted(range(len(ids)), key=lambda station: (len(ids[station]), ids[station])))
    count = min(folds or len(ids), len(ids))
    dealt = [order[fold::count] for fold in range(count)]
    rounds = [dealt[first::ROUNDS] for first in range(min(count, ROUNDS))]
    _require_enough(network, rounds)
    used = np.isin(gauges.stations.ids, ids)
    observed = np.array([gauges.records.observed_mm(duration, frequencies)[:, used] for duration in durations])
    methods = {OURS: settings, **({PUBLISHED: settings.as_published()} if with_published else {})}
    design = {name: np.full(observed.shape, np.nan) for name in (*methods, *BASELINES)}
    bands = np.full((4, *observed.shape), np.nan)
    fields = {kriging: np.full((3, *network.depths.depth_mm.shape), np.nan) for kriging in Kriging}
    for done, these in enumerate(rounds):
        part = replace(feedback.part(done / len(rounds), (done + 1) / len(rounds)), info=SILENT.info, warn=SILENT.warn)
        out = np.concatenate(these)
        blind = replace(gauges.network(part, np.isin(gauges.stations.ids, ids[out])), covariate=network.covariate)
        for number, (name, chosen) in enumerate(methods.items()):
            ranked, depths = _predict(
                blind,
                these,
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


def _predict(
    network: Network, folds: list[np.ndarray], settings: BuildSettings, frequencies: np.ndarray, feedback: Feedback
) -> tuple[dict[Kriging, np.ndarray], np.ndarray]:
    """The ranked fields by each kind of kriging, and the design depths as (surface, duration, frequency, station)."""
    network = replace(network, weigh_by_years=settings.ranks.weigh_by_years)
    everyone, durations = np.arange(len(network.stations.ids)), network.depths.durations_min
    training = network.select(~np.isin(everyone, np.concatenate(folds)))
    always, never = (
        tuple(match_ids(ids, training.stations.ids))
        for ids in (settings.variograms.always_mask, settings.variograms.never_mask)
    )
    fitted = fit_variograms(
        training, replace(settings.variograms, always_mask=always, never_mask=never), feedback.part(0, 0.6)
    )
    ranked = {
        kriging: np.stack(
            [
                predict_ranks(
                    network,
                    each,
                    [fitted[field].variogram for field in network.fields_of(each)],
                    folds,
                    kriging,
                    feedback,
                )
                for each in durations
            ],
            axis=1,
        )
        for kriging in Kriging
    }
    uncertainty = Uncertainty(training, {field[0] for field, each in fitted.items() if each.variogram.trend}, feedback)
    depths = np.full((len(SURFACES), len(durations), len(frequencies), len(everyone)), np.nan)
    for fold in folds:
        feedback.check()
        regions = network.select(~np.isin(everyone, fold)).regions if settings.fit.steady else None
        summary = ranked[settings.simulation.kriging][..., fold].swapaxes(1, 2)
        curves, _ = Curves(durations, regions, uncertainty).finish(
            fit_ranks(summary, settings.fit), network.stations.xy[fold]
        )
        depths[..., fold] = Gpd(*(each[:, :, None] for each in curves)).depth_mm(frequencies[:, None])
    # The interval is for the true depth, and what a station observed is not that.
    noise = np.array([np.interp(np.log(frequencies), np.log(DECADES_YEARS), each) for each in uncertainty.yearly_noise])
    own = INTERVAL_SCORE * np.sqrt(noise[..., None] / np.maximum(network.depths.years[:, None], 1))
    for bound, sign in ((depths[-2], -1), (depths[-1], 1)):
        bound[:] = depths[0] * np.exp(sign * np.hypot(np.log(bound / depths[0]), own))
    return ranked, depths
