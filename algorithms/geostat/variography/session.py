"""A network's variograms for interactive work: mask a station or edit a model, and see the effect at once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.feedback import SILENT, Feedback
from ..climate.level import LevelModel
from ..climate.likelihood import error_in_other_years
from ..climate.statistics import statistics_of
from ..climate.trend import is_derived
from ..drift import detrended, leave_one_out_error
from ..network import Field, Network, declustering_weights
from ..settings import VariogramFit, VariogramSettings
from ..variogram import Variogram
from .fit import Masked, duration_masks, empirical_variogram, find_masks, fit_field, fit_variograms, pooled_fit
from .least_squares import Empirical, Lags
from .outliers import BY_USER


@dataclass(frozen=True)
class FieldView:
    """Arrays are (station,), for the stations that have the field's duration."""

    ids: np.ndarray
    xy: np.ndarray
    depth_mm: np.ndarray
    masked: np.ndarray


class VariogramSession:
    """`automatic` holds the fit without the user's masks, and `variograms` the present one."""

    def __init__(
        self,
        network: Network,
        settings: VariogramSettings = VariogramSettings(),
        feedback: Feedback = SILENT,
    ) -> None:
        self.network = network
        self._settings = settings
        self._lags: dict[int, Lags] = {}
        self._found = find_masks(network, settings, feedback)
        self._shares_shape = settings.fit is VariogramFit.POOLED
        if self._shares_shape:
            self._pooled = pooled_fit(network, self._found, settings, feedback)
            by_duration = map(self._pooled.variograms, network.depths.durations_min)
            self.automatic = {field: each for variograms in by_duration for field, each in variograms.items()}
        else:
            self.automatic = {field: each.variogram for field, each in fit_variograms(network, settings).items()}
        self._masks = dict(self._found)
        self.variograms = dict(self.automatic)

    def field(self, field: Field) -> FieldView:
        present = self.network.present(field[0])
        masked = np.isin(np.flatnonzero(present), list(self._masks[field]))
        stations = self.network.stations
        return FieldView(stations.ids[present], stations.xy[present], self._source(field).depth_mm(field), masked)

    def empirical(self, field: Field) -> Empirical:
        return empirical_variogram(self._source(field), self._lags_of(field[0]), field, list(self._masks[field]))

    def model_curve(self, field: Field, distance_m: np.ndarray, variogram: Variogram | None = None) -> np.ndarray:
        """Return the semivariances that the data should show under this variogram, or else the present one."""
        return expected_semivariance(self.network, field, variogram or self.variograms[field], distance_m)

    def set_masks(self, masks: Mapping[Field, Mapping[str, bool]]) -> dict[Field, Variogram]:
        """Replace the user's masks of the durations named, and return those durations' variograms, fitted again.

        For each field, True masks a station and False unmasks it. Ids that are not in the network are passed over.
        """
        network, changed = self.network, {}
        for duration in dict.fromkeys(duration for duration, _ in masks):
            fields = network.fields_of(duration)
            own = {field: self._with_choices(field, masks.get(field, {})) for field in fields}
            if all(own[field] == self._found[field] for field in fields) or is_derived(network, duration):
                changed.update({field: self.automatic[field] for field in fields})
            elif self._shares_shape:
                changed.update(self._pooled.refitted(duration, duration_masks(network, duration, own)))
            else:
                changed.update({field: self._fitted_alone(field, own[field]) for field in fields})
            self._masks.update(own)
        self.variograms.update(changed)
        return changed

    def error_percent(self, field: Field, variogram: Variogram) -> float:
        """Return the leave-one-out error under this variogram, or NaN for a duration derived from daily maxima.

        It is the root mean square error of a station's level, as expected in years that the record does not hold.
        """
        duration, rank = field
        if is_derived(self.network, duration):
            return float("nan")
        if not self._shares_shape:
            return 100 * leave_one_out_error(self.network, duration, self.network.depth_mm(field), variogram)
        statistics = statistics_of(self.network, duration)
        model = LevelModel.of(variogram, statistics.rank_mm[rank - 1], statistics.rank_noise[rank - 1])
        data = self._pooled.observations(duration, variogram.covariates)
        return 100 * error_in_other_years(data, model.signal, model.noise_share)

    def _with_choices(self, field: Field, choices: Mapping[str, bool]) -> Masked:
        ids, present = self.network.stations.ids, self.network.present(field[0])
        kept = {station: why for station, why in self._found[field].items() if choices.get(ids[station], True)}
        return {**kept, **{int(station): BY_USER for station in np.flatnonzero(present) if choices.get(ids[station])}}

    def _fitted_alone(self, field: Field, masked: Masked) -> Variogram:
        if masked == self._found[field]:
            return self.automatic[field]
        lags = self._lags_of(field[0])
        fitted = fit_field(self._source(field), lags, field, list(masked), declustering_weights(lags.xy))
        return replace(fitted, covariates=self.automatic[field].covariates)

    def _source(self, field: Field) -> Network:
        return detrended(self.network, self.automatic[field].covariates)

    def _lags_of(self, duration_min: int) -> Lags:
        if duration_min not in self._lags:
            xy = self.network.stations.xy[self.network.present(duration_min)]
            self._lags[duration_min] = Lags(xy, self._settings.lags)
        return self._lags[duration_min]


def expected_semivariance(network: Network, field: Field, variogram: Variogram, distance_m: np.ndarray) -> np.ndarray:
    """Return a variogram's semivariance, less the part of its sampling noise that storms make stations share."""
    semivariance = variogram.semivariance(distance_m / variogram.anisotropy.ratio**0.5)
    if not variogram.sampling_mm2 or is_derived(network, field[0]):
        return semivariance
    shared = statistics_of(network, field[0]).level_noise.correlation.covariance(distance_m)
    return semivariance - min(variogram.sampling_mm2, variogram.nugget_mm2) * shared
