"""A gauge's own curves: a GPD for each duration, consistent across durations, with a 90 % interval."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import tr
from ...base.units import STANDARD_FREQUENCIES_YEARS
from ...frequency.durations import raise_to_consistency, reconcile
from ...frequency.gpd import Gpd, from_l_moments, through_decades
from ...frequency.moments import l_moments
from ..distributions.catalogue import DISTRIBUTIONS
from ..samples import StationSample, by_station, named
from ..settings import StationSettings
from .bootstrap import plausible_curves

_INTERVAL = (0.05, 0.95)
# This and the next two are choices, and only decide when to warn. The share by which making the durations consistent
# may move a depth:
_NOTABLE_CHANGE = 0.1
_SHORT_TAIL = -0.3  # a k below this bounds the curve close to the largest rain seen
_MOST_PEAKS_A_YEAR = 5  # with more, ordinary rains shape the curve


@dataclass(frozen=True)
class StationModel:
    """One station's curves. Each parameter of each GPD is (duration,), in the ascending order of the samples."""

    samples: Sequence[StationSample]
    own: Gpd  # each duration fitted by itself
    estimate: Gpd  # the same, made consistent across durations
    lower: Gpd  # the bounds of the 90 % interval
    upper: Gpd

    @property
    def station(self) -> str:
        return self.samples[0].station

    @property
    def durations_min(self) -> tuple[int, ...]:
        return tuple(sample.duration_min for sample in self.samples)

    def depths_mm(self, frequencies_years: Sequence[float]) -> np.ndarray:
        """Return the estimate, the lower bound and the upper bound, as (3, duration, frequency)."""
        estimate, lower, upper = (
            raise_to_consistency(curves.depth_mm(np.array(frequencies_years)[:, None]).T, self.durations_min)
            for curves in (self.estimate, self.lower, self.upper)
        )
        return np.array([estimate, np.minimum(lower, estimate), np.maximum(upper, estimate)])


def fit_stations(
    samples: Sequence[StationSample], settings: StationSettings = StationSettings(), feedback: Feedback = SILENT
) -> list[StationModel]:
    """Fit a model to each station among the samples, and warn of curves that deserve doubt."""
    stations = by_station(_with_all_ranks(samples, feedback))
    models = []
    for done, own in enumerate(stations.values()):
        feedback.progress(done / len(stations))
        models.append(fit_station(own, settings, feedback))
    _warn_of_doubts(models, feedback)
    return models


def fit_station(
    samples: Sequence[StationSample], settings: StationSettings = StationSettings(), feedback: Feedback = SILENT
) -> StationModel:
    """Fit one station's model to its samples, which ascend by duration and have no missing ranks.

    Each duration is fitted by L-moments. The depths at C = 1, 10 and 100 are then made consistent across durations,
    and a GPD is passed through them.
    """
    durations = [sample.duration_min for sample in samples]
    own = _curves(samples)
    estimate = reconcile(own.at_decades(), durations)
    plausible = Gpd(*np.stack([plausible_curves(sample, settings, feedback) for sample in samples], axis=-1))
    lower, upper = _bounds(plausible, durations)
    curves = estimate, np.minimum(lower, estimate), np.maximum(upper, estimate)
    return StationModel(samples, own, *(through_decades(*depths.T) for depths in curves))


def _bounds(plausible: Gpd, durations_min: Sequence[int]) -> list[np.ndarray]:
    """Return the 5 % and 95 % quantiles of the plausible curves at C = 1, 10 and 100, each as (duration, 3).

    A bound is stored as the GPD through these three depths. It is widened until that GPD lies beyond the quantile at
    the standard frequencies between them too.
    """
    decades = plausible.at_decades()
    frequency = np.array(STANDARD_FREQUENCIES_YEARS)[:, None]
    between = through_decades(*np.moveaxis(decades, -1, 0)).depth_mm(frequency[..., None])
    bounds = []
    for share, outermost in zip(_INTERVAL, (np.min, np.max)):
        bound = np.quantile(decades, share, axis=0)
        ratio = np.quantile(between, share, axis=1) / through_decades(*bound.T).depth_mm(frequency)
        bounds.append(reconcile(bound * outermost(ratio, axis=0)[:, None], durations_min))
    return bounds


def _curves(samples: Sequence[StationSample]) -> Gpd:
    """Fit each sample by L-moments, and return the parameters of h(C) = mu + sigma (C^k - 1) / k as (duration,).

    For peaks that come r times a year, the fitted (mu', sigma', k) give mu = mu' + sigma' (r^k - 1) / k and sigma =
    sigma' r^k. Annual maxima follow the GEV distribution, whose three parameters are mu, sigma and k.
    """
    mean, scale, third = np.array([l_moments(sample.depth_mm[::-1]) for sample in samples]).T
    peaks = from_l_moments(mean, scale, third / scale)
    rate = np.array([len(sample) / sample.years for sample in samples])
    location, spread, shape, *_ = DISTRIBUTIONS["gev"].fit(np.array([mean, scale, third]))
    annual = [sample.annual for sample in samples]
    return Gpd(
        *np.where(annual, [location, spread, -shape], [peaks.depth_mm(rate), peaks.sigma * rate**peaks.k, peaks.k])
    )


def _warn_of_doubts(models: Sequence[StationModel], feedback: Feedback) -> None:
    samples = [sample for model in models for sample in model.samples]
    k = np.concatenate([model.estimate.k for model in models])
    moved = np.concatenate([model.estimate.at_decades() / model.own.at_decades() - 1 for model in models])
    change = np.abs(moved).max(axis=1)
    if disagreeing := named(compress(samples, change > _NOTABLE_CHANGE)):
        feedback.warn(
            tr(
                "The durations disagree at {samples}: depths were moved by up to {most:.0%} so that depth never "
                "falls and intensity never rises with duration. Check the largest maxima there.",
                samples=disagreeing,
                most=change.max(),
            )
        )
    if bounded := named(compress(samples, k < _SHORT_TAIL)):
        feedback.warn(
            tr(
                "The curve levels off near the largest rain seen (k below {k:g}) at: {samples}. That is usually the "
                "chance of a short record, and makes rare rains too low. Consider designing on the upper bound there.",
                k=_SHORT_TAIL,
                samples=bounded,
            )
        )
    if crowded := named(sample for sample in samples if len(sample) > _MOST_PEAKS_A_YEAR * sample.years):
        feedback.warn(
            tr(
                "With over {count} peaks a year, ordinary rains shape the curve and its interval is too narrow: "
                "{samples}. Extract 1 to 3 peaks a year.",
                count=_MOST_PEAKS_A_YEAR,
                samples=crowded,
            )
        )


def _with_all_ranks(samples: Sequence[StationSample], feedback: Feedback) -> list[StationSample]:
    """Fill missing ranks by interpolation in log rank, and leave out samples that lack rank 1 or most ranks."""
    headless = [sample for sample in samples if sample.rank[0] > 1 or sample.rank[-1] > 2 * len(sample)]
    message = tr("Left out, lacking the largest peak (rank 1) or most ranks: {samples}.", samples=named(headless))
    if len(headless) == len(samples):
        raise InputError(message)
    if headless:
        feedback.warn(message)
    unusable = set(map(id, headless))
    samples = [sample for sample in samples if id(sample) not in unusable]
    holed = [sample for sample in samples if sample.rank[-1] > len(sample)]
    if holed:
        feedback.warn(tr("Missing ranks were interpolated between their neighbours: {samples}.", samples=named(holed)))
    return [_filled(sample) if sample.rank[-1] > len(sample) else sample for sample in samples]


def _filled(sample: StationSample) -> StationSample:
    rank = np.arange(1, sample.rank[-1] + 1)
    depth_mm = np.interp(np.log(rank), np.log(sample.rank), sample.depth_mm)
    return replace(sample, depth_mm=depth_mm, rank=rank, year=np.zeros_like(rank), start_min=np.full(len(rank), np.nan))
