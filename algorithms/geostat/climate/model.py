"""The design depths that a network's records imply at any place, with their standard errors.

For each duration, in the terms of `frequency.growth`, level and spread are kriged as signals behind the stations'
sampling noise. The regional curve's shape is pooled with neighbouring durations. Then

    ln h(C) = level + ln q(C) + spread (ln q(C) - pivot)
    var ln h(C) = var(level) + var(spread) (ln q(C) - pivot)^2 + the variance that the curve's own shape leaves
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.feedback import SILENT, Feedback
from ...base.units import MINUTES_PER_DAY
from ...frequency.durations import closeness
from ...frequency.gpd import DECADES_YEARS, expected_ranks, through_decades
from ...frequency.growth import RegionalMoments, shape_posterior, usual_shape
from ...frequency.pool import log_depth
from ..network import MEAN_RAINFALL, Field, Network, extent_m
from ..variogram import Variogram
from .level import LevelMap, LevelModel
from .likelihood import Prior, fit_signal
from .order import fit_durations
from .statistics import StationStatistics, statistics_of
from .surface import Observations, Surface
from .trend import GUIDE, Terms, guide_of, is_derived, mean_rainfall_map, raster_terms

# The spread is known to vary little, and a few great storms can mimic a pattern in it. So its prior is firm: a regional
# standard deviation of 5 %, and half that locally. Chosen on the unseen years of Norway and Poland.
_SPREAD_SILL = 0.05**2
_SPREAD_LOG_DEVIATIONS = (0.8, 0.4, 0.8, 0.4, 0.4)
_NOISE_ROWS = 250


@dataclass(frozen=True)
class LocalClimate:
    """The model's answer at some places. Arrays are (duration, decade, place), for C = 1, 10 and 100."""

    depth_mm: np.ndarray
    log_error: np.ndarray  # the standard error of ln depth
    # By (row of the duration, rank): a factor as (place,), for the fields whose variograms differ from the others'.
    factors: Mapping[tuple[int, int], np.ndarray]

    def ranked_mm(self, row: int, ranks: int) -> np.ndarray:
        """Return the depths to be expected at the common ranks of one duration, as (rank, place)."""
        ranked = expected_ranks(through_decades(*self.depth_mm[row].astype(float)), ranks)
        for rank in range(1, ranks + 1):
            ranked[rank - 1] *= self.factors.get((row, rank), 1)
        return ranked

    @classmethod
    def joined(cls, parts: Sequence[LocalClimate]) -> LocalClimate:
        """Return the answers at several groups of places as one."""
        return cls(
            np.concatenate([each.depth_mm for each in parts], axis=-1),
            np.concatenate([each.log_error for each in parts], axis=-1),
            {field: np.concatenate([each.factors[field] for each in parts]) for field in parts[0].factors},
        )

    def select(self, places: np.ndarray | slice) -> LocalClimate:
        factors = {field: factor[places] for field, factor in self.factors.items()}
        return LocalClimate(self.depth_mm[..., places], self.log_error[..., places], factors)


class _Duration:
    """One measured duration's maps and curve."""

    def __init__(
        self, network: Network, duration_min: int, models: list[LevelModel], at_stations: Terms, feedback: Feedback
    ) -> None:
        self.statistics = statistics = statistics_of(network, duration_min)
        # The interval rests on the commonest model, and always on the whole sampling noise.
        main = replace(Counter(models).most_common(1)[0][0], noise_share=1.0)
        self.level = LevelMap(network, duration_min, main, at_stations, feedback)
        feedback.progress(0.45)
        self.other_ranks = {
            LevelMap(network, duration_min, each, at_stations, feedback, self.level.amplitude): [
                rank for rank, own in enumerate(models, 1) if own == each
            ]
            for each in dict.fromkeys(models)
            if each != main
        }
        self.spread = _spread_map(statistics, main.signal, feedback.part(0.45, 0.6))
        feedback.progress(0.9)
        weights = 1 / statistics.spread_noise.variance  # about the years of record, as Hosking and Wallis weigh
        weights /= weights.sum()
        self._mean_spread = float(weights @ self.spread.at_stations(feedback))
        self._moments = RegionalMoments(statistics.pool, self.level.at_measuring_stations(feedback), weights)
        self._usual_shape = usual_shape(duration_min)
        self.own_shape = self._moments.shape()
        variance_of_mean = 0.0
        for start in range(0, len(weights), _NOISE_ROWS):
            feedback.check()
            rows = slice(start, start + _NOISE_ROWS)
            variance_of_mean += np.einsum("r,rs,s->", weights[rows], statistics.spread_noise.covariance(rows), weights)
        # The network is worth this many years of one station, given the storms that its stations share.
        self._independent_years = statistics.errors.spread / variance_of_mean
        self.shape_variance = statistics.errors.shape / self._independent_years

    def settle_curve(self, pooled_shape: float) -> None:
        """Fix the curve. The storms that made the shape come out too heavy also swelled the mean and the L-scale."""
        errors = self.statistics.errors
        shape, variance = shape_posterior(pooled_shape, self.shape_variance, self._usual_shape)
        self.curve = self._moments.curve(shape, errors.moments_on_shape * (shape - self.own_shape))
        self._curve_variance = (
            errors.by_shape * variance / self.shape_variance + errors.unexplained
        ) / self._independent_years

    def growth_at(self, xy: np.ndarray, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and variance of ln h(C) - level, each as (decade, place)."""
        spread, variance = self.spread.at(xy, np.ones((len(xy), 1)), feedback)
        curve = log_depth(self.curve, np.log(DECADES_YEARS))[:, None]
        arm = curve - self.statistics.pivot
        return curve + (spread - self._mean_spread) * arm, variance * arm**2 + self._curve_variance[:, None]


class ClimateModel:
    """The model of a network, given the variograms of its ranked fields."""

    def __init__(
        self, network: Network, variograms: Mapping[Field, Variogram], feedback: Feedback = SILENT, threads: int = 1
    ) -> None:
        self._network = network

        def fit(duration: int, at_stations: Terms, feedback: Feedback) -> _Duration:
            statistics = statistics_of(network, duration)
            fields = zip(network.fields_of(duration), statistics.rank_mm, statistics.rank_noise)
            models = [LevelModel.of(variograms[field], typical_mm, noise) for field, typical_mm, noise in fields]
            return _Duration(network, duration, models, at_stations, feedback)

        self._durations = fit_durations(network, fit, lambda _, fitted: fitted.level, threads, feedback)
        fits = list(self._durations.values())
        weights = closeness(list(self._durations)) / [each.shape_variance for each in fits]
        for each, own in zip(fits, weights):
            each.settle_curve(float(np.average([other.own_shape for other in fits], weights=own)))

    def at(self, xy: np.ndarray, covariates: Mapping[str, np.ndarray], feedback: Feedback = SILENT) -> LocalClimate:
        """`covariates` holds each raster covariate's values at the places."""
        network, durations = self._network, self._network.depths.durations_min
        terms = raster_terms(covariates)
        if network.yearly_total_mm is not None:
            terms[MEAN_RAINFALL] = mean_rainfall_map(network, feedback).at(
                xy, np.ones((len(xy), 1)), feedback.part(0, 0)
            )
        levels: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        growths, factors = {}, {}
        for done, (duration, fitted) in enumerate(self._durations.items()):
            feedback.progress(done / len(self._durations))
            guide = guide_of(network, duration)
            known = terms if guide is None else {**terms, GUIDE: levels[guide]}
            part = feedback.step(done, len(self._durations))
            levels[duration] = fitted.level.at(xy, known, part.part(0, 0.6))
            growths[duration] = fitted.growth_at(xy, part.part(0.6, 1))
            for other, ranks in fitted.other_ranks.items():
                factor = np.exp(other.mean(xy, known, feedback) - levels[duration][0]).astype(np.float32)
                factors.update({(durations.index(duration), rank): factor for rank in ranks})
        depth_mm, log_error = np.empty((2, len(durations), len(DECADES_YEARS), len(xy)), dtype=np.float32)
        for row, duration in enumerate(durations):
            if is_derived(network, duration):
                level, variance = self._derived_level(duration, *levels[MINUTES_PER_DAY])
                growth, growth_variance = growths[MINUTES_PER_DAY]
            else:
                level, variance = levels[duration]
                growth, growth_variance = growths[duration]
            depth_mm[row], log_error[row] = np.exp(level + growth), np.sqrt(variance + growth_variance)
        return LocalClimate(depth_mm, log_error, factors)

    def yearly_noise(self, duration_min: int) -> np.ndarray:
        """Return the sampling variance of one station's own ln h(C), times its years, as (decade,)."""
        fitted = self._durations.get(duration_min) or self._durations[MINUTES_PER_DAY]
        errors, arm = fitted.statistics.errors, log_depth(fitted.curve, np.log(DECADES_YEARS)) - fitted.statistics.pivot
        return errors.level + errors.spread * arm**2 + errors.by_shape + errors.unexplained

    def _derived_level(self, duration_min: int, day: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The level of a duration that takes the day's curve and spread."""
        relation, curve = self._network.daily_relations[duration_min], self._durations[MINUTES_PER_DAY].curve
        ratio = relation.ratio(np.exp(day) * curve.mean_mm)
        return day + np.log(ratio), relation.slope**2 * variance + relation.error**2


def typical_ranks(network: Network, duration_min: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a typical station's depths at the common ranks, and their relative sampling variances, as (rank,)."""
    if not is_derived(network, duration_min):
        statistics = statistics_of(network, duration_min)
        return statistics.rank_mm, statistics.rank_noise
    day_mm, noise = typical_ranks(network, MINUTES_PER_DAY)
    return day_mm * network.daily_relations[duration_min].ratio(day_mm.mean()), noise


def _spread_map(statistics: StationStatistics, level: Variogram, feedback: Feedback) -> Surface:
    """The spread is not expected to vary more than the level does."""
    data, extent = Observations.level(statistics.spread, statistics.spread_noise), extent_m(statistics.xy)
    sill = min(_SPREAD_SILL, level.sill_mm2 - level.nugget_mm2 + 1e-9)
    prior = Prior((sill, 0.7 * extent, sill / 4, 0.18 * extent, sill / 20), _SPREAD_LOG_DEVIATIONS)
    return Surface(data, fit_signal(data, prior, feedback=feedback), None, feedback)
