"""One variogram shape for all ranks of a duration: that of the climate's signal, without the storms of the record.

A single ranked field is too noisy to show its own range, and the storms that near stations share look like climate in
it. So the variogram is fitted to the stations' levels, with their sampling noise known, and scaled to each rank.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.feedback import SILENT, Feedback
from ...base.text import listing, tr
from ...base.units import MINUTES_PER_DAY
from ..climate.level import LevelMap, LevelModel, field_variogram
from ..climate.likelihood import Prior, error_in_other_years, fit_signal, parameters_of, signal_of
from ..climate.model import typical_ranks
from ..climate.order import fit_durations
from ..climate.surface import Observations, Surface
from ..climate.trend import GUIDE, Terms, Trend, guide_of, is_derived
from ..network import Field, Network, covariate_label
from ..variogram import Variogram
from .outliers import nearest_others, winsorised

LEAST_GAIN = 0.01  # the share of the error that a covariate must remove to be worth its risk
_LEAST_SLOPE_SCORE = 2.0  # and the standard errors by which its slope must differ from 0
# A handful of stations can agree by chance. So the prior counts 4 more, whose levels differ by a usual 15 %.
_USUAL_STATIONS, _USUAL_VARIANCE = 4, 0.15**2
_POOLING_WIDTH = 0.5  # the standard deviation, in ln duration, of the weights with which durations share parameters


@dataclass(frozen=True)
class Masks:
    """(station,) of the whole network: those left out of a duration's fit, and those pulled in to their neighbours."""

    dropped: np.ndarray
    winsorised: np.ndarray


class PooledFit:
    """The level's variogram for every duration of a network."""

    def __init__(
        self, network: Network, masks: Mapping[int, Masks], anisotropy: bool, feedback: Feedback, threads: int = 1
    ) -> None:
        self._network = network
        self._anisotropy = anisotropy
        self._terms: dict[int, Terms] = {}
        self._guides = {each: guide_of(network, each) for each in network.measured_durations_min}

        def fit(duration: int, at_stations: Terms, feedback: Feedback) -> Variogram:
            self._terms[duration] = at_stations
            offered = [name for name in at_stations if name != GUIDE]
            return self._with_covariates(duration, masks[duration], offered, feedback)

        def level_map(duration: int, signal: Variogram) -> LevelMap:
            return LevelMap(network, duration, LevelModel(signal), self._terms[duration], feedback)

        self._signals = fit_durations(network, fit, level_map, threads, feedback)

    def variograms(self, duration_min: int) -> dict[Field, Variogram]:
        """Return the variograms of a duration's ranked fields."""
        if not is_derived(self._network, duration_min):
            return self._of_ranks(duration_min, self._pooled(duration_min, self._signals))
        relation = self._network.daily_relations[duration_min]
        day = self._pooled(MINUTES_PER_DAY, self._signals).scaled(relation.slope**2)
        return self._of_ranks(duration_min, replace(day, nugget_mm2=day.nugget_mm2 + relation.error**2))

    def refitted(self, duration_min: int, masks: Masks) -> dict[Field, Variogram]:
        """Return the same for other masks, with the covariates that the duration has. Nothing else changes."""
        covariates = self._signals[duration_min].covariates
        signal = self._fit(self._masked(duration_min, covariates, masks), covariates, SILENT)
        return self._of_ranks(duration_min, self._pooled(duration_min, {**self._signals, duration_min: signal}))

    def _of_ranks(self, duration_min: int, signal: Variogram) -> dict[Field, Variogram]:
        fields = zip(self._network.fields_of(duration_min), *typical_ranks(self._network, duration_min))
        return {field: field_variogram(signal, typical_mm, noise) for field, typical_mm, noise in fields}

    def observations(self, duration_min: int, covariates: Sequence[str]) -> Observations:
        """Return the levels of the stations that measured a duration, with these covariates as terms."""
        known = self._terms[duration_min]
        trend = Trend.of(self._network, duration_min, covariates, known)
        return trend.observations(self._network, duration_min, known)

    def _pooled(self, duration_min: int, signals: Mapping[int, Variogram]) -> Variogram:
        """The parameters' geometric mean over the neighbouring durations that have the same trend and anisotropy."""

        def kind(duration: int) -> tuple[object, ...]:
            signal = signals[duration]
            return signal.covariates, signal.anisotropy, self._guides[duration]

        alike, own = [each for each in signals if kind(each) == kind(duration_min)], signals[duration_min]
        weights = np.exp(-0.5 * (np.log(np.array(alike) / duration_min) / _POOLING_WIDTH) ** 2)
        logs = np.average([np.log(parameters_of(signals[each])) for each in alike], axis=0, weights=weights)
        return replace(signal_of(np.exp(logs), own.anisotropy), covariates=own.covariates)

    def _with_covariates(self, duration_min: int, masks: Masks, offered: list[str], feedback: Feedback) -> Variogram:
        """Add covariates one at a time, the best first, for as long as one lowers the error in other years."""
        signal = self._fit(self._masked(duration_min, (), masks), (), feedback)
        if not offered:
            return signal
        feedback = feedback.part(1, 1)
        without = error = error_in_other_years(self.observations(duration_min, ()), signal)
        while trials := [(*signal.covariates, name) for name in offered if name not in signal.covariates]:
            fits = [self._fit(self._masked(duration_min, names, masks), names, feedback) for names in trials]
            errors = [error_in_other_years(self.observations(duration_min, each.covariates), each) for each in fits]
            best = fits[int(np.argmin(errors))]
            if min(errors) > (1 - LEAST_GAIN) * error or not self._slope_is_clear(duration_min, best, feedback):
                break
            signal, error = best, min(errors)
        if signal.covariates:
            feedback.info(
                tr(
                    "{duration} min: {covariates} lowered the error expected at a left-out gauge in other years from "
                    "{without:.1%} to {error:.1%}, and is used.",
                    duration=duration_min,
                    covariates=listing(map(covariate_label, signal.covariates)),
                    without=without,
                    error=error,
                )
            )
        else:
            feedback.info(
                tr(
                    "{duration} min: no covariate clearly lowers the error expected at a left-out gauge in other "
                    "years, {without:.1%}, and none is used.",
                    duration=duration_min,
                    without=without,
                )
            )
        return signal

    def _slope_is_clear(self, duration_min: int, signal: Variogram, feedback: Feedback) -> bool:
        surface = Surface(self.observations(duration_min, signal.covariates), signal, None, feedback)
        last = len(signal.covariates)
        return bool(abs(surface.coefficients[last]) > _LEAST_SLOPE_SCORE * surface.coefficient_errors[last])

    def _masked(self, duration_min: int, covariates: Sequence[str], masks: Masks) -> Observations:
        """The levels after masking, which looks at their residuals from a least-squares trend."""
        measured = self._network.measured(duration_min)
        data = self.observations(duration_min, covariates).select(np.flatnonzero(~masks.dropped[measured]))
        normal = data.terms.T @ data.terms + np.diag(data.prior_precision) * _USUAL_VARIANCE
        trend = data.terms @ np.linalg.solve(normal, data.terms.T @ data.values)
        pulled_in = masks.winsorised[measured & ~masks.dropped]
        residuals = winsorised(data.values - trend, nearest_others(data.xy), pulled_in, data.noise.variance)
        return replace(data, values=trend + residuals)

    def _fit(self, data: Observations, covariates: Sequence[str], feedback: Feedback) -> Variogram:
        residuals = data.values - data.terms @ np.linalg.lstsq(data.terms, data.values, rcond=None)[0]
        variance = (residuals @ residuals + _USUAL_STATIONS * _USUAL_VARIANCE) / (len(residuals) + _USUAL_STATIONS)
        signal = fit_signal(data, Prior.vague(variance, data.xy), self._anisotropy, feedback)
        return replace(signal, covariates=tuple(covariates))
