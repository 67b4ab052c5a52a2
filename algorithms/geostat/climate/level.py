"""The map of one duration's level, and the variograms of the ranked fields that stand for it.

A ranked field's variogram is the level's, times the square of that rank's typical depth. Its nugget also holds the
sampling variance of that rank in a record of the usual length. So the variogram table defines the maps.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.feedback import Feedback
from ..network import Network
from ..variogram import Variogram
from .likelihood import fit_amplitude
from .surface import Amplitude, Observations, Surface
from .trend import Terms, Trend

_LEAST_NOISE_SHARE = 1e-3  # with no nugget at all, twin stations would make the kriging unsolvable
_LEAST_NUGGET = 1e-7
# Kriging takes the variogram as known. Having fitted p parameters to n stations adds about p / n to the variance, as in
# any regression.
_FITTED_PARAMETERS = 5


@dataclass(frozen=True)
class LevelModel:
    signal: Variogram  # of log depth
    noise_share: float = 1.0  # below 1 where a nugget was set to less than the sampling variance

    @classmethod
    def of(cls, variogram: Variogram, typical_mm: float, rank_noise: float) -> LevelModel:
        """Return the model for which a ranked field's variogram stands: the inverse of `field_variogram`.

        The typical depth and relative sampling variance are the network's. They serve unless the variogram has its own.
        """
        relative = variogram.scaled((variogram.typical_mm or typical_mm) ** -2)
        sampling = relative.sampling_mm2 or rank_noise
        signal = Variogram(
            nugget_mm2=_rounded(max(relative.nugget_mm2 - sampling, _LEAST_NUGGET)),
            structures=tuple(replace(each, sill_mm2=_rounded(each.sill_mm2)) for each in relative.structures),
            anisotropy=variogram.anisotropy,
            covariates=variogram.covariates,
        )
        return cls(signal, _rounded(np.clip(relative.nugget_mm2 / sampling, _LEAST_NOISE_SHARE, 1)))

    def seen_in(self, data: Observations) -> Observations:
        return replace(data, noise=data.noise.scaled(self.noise_share))


def field_variogram(signal: Variogram, typical_mm: float, rank_noise: float) -> Variogram:
    """Return the variogram of a ranked field in mm², given that of the level."""
    noise = float(rank_noise)
    relative = replace(signal, nugget_mm2=signal.nugget_mm2 + noise, typical_mm=1.0, sampling_mm2=noise)
    return relative.scaled(float(typical_mm) ** 2)


class LevelMap:
    """`at_stations` holds the terms at all the network's stations. The amplitude is fitted unless it is given."""

    def __init__(
        self,
        network: Network,
        duration_min: int,
        model: LevelModel,
        at_stations: Terms,
        feedback: Feedback,
        amplitude: Amplitude | None = None,
    ) -> None:
        self._trend = Trend.of(network, duration_min, model.signal.covariates, at_stations)
        data = self._trend.observations(network, duration_min, at_stations)
        self.amplitude = amplitude or fit_amplitude(data, model.signal, feedback)
        self._surface = Surface(model.seen_in(data), model.signal, self.amplitude, feedback)

    def at_measuring_stations(self, feedback: Feedback) -> np.ndarray:
        return self._surface.at_stations(feedback) + self._trend.expected(self._surface.data.terms)

    def mean(self, xy: np.ndarray, known: Terms, feedback: Feedback) -> np.ndarray:
        terms = self._trend.terms(known, len(xy))
        further, _ = self._trend.beyond(known, len(xy), self._surface)
        return self._surface.mean(xy, terms, feedback) + self._trend.expected(terms) + further

    def at(self, xy: np.ndarray, known: Terms, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
        """Return the level's mean and variance at these places."""
        terms = self._trend.terms(known, len(xy))
        mean, variance = self._surface.at(xy, terms, feedback)
        further, further_variance = self._trend.beyond(known, len(xy), self._surface)
        variance *= 1 + _FITTED_PARAMETERS / len(self._surface.data.xy)
        return mean + self._trend.expected(terms) + further, variance + further_variance


def _rounded(value: float) -> float:
    """To four digits, so that the ranks of one duration come to the very same model."""
    return float(f"{value:.4g}")
