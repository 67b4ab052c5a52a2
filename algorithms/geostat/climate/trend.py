"""What a duration's level may follow: raster covariates, mean rainfall, and a duration that more stations measured."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.feedback import Feedback
from ...base.units import MINUTES_PER_DAY
from ..daily import usual_slope
from ..network import FEWEST_STATIONS, MEAN_RAINFALL, Network
from ..variogram import Structure, Variogram
from .likelihood import Prior, fit_amplitude, fit_signal
from .noise import Noise
from .statistics import statistics_of
from .surface import Observations, Surface

GUIDE = "guide"
_GUIDE_STATIONS = 1.25  # a guide has at least this many times the stations; with the same ones it adds nothing
_GUIDE_SLOPE_DEVIATION = 0.15  # about `usual_slope`: twice its differences between Germany, Norway and Canada
_LEAST_DEPTH_SHARE = 0.3  # of the mean: the lowest that a straight line in a raster may put a station
_TREND_DOUBT = 0.5  # the standard error of a trend followed beyond the stations, as a share of the change that it gives
# A year's total differs from the mean by about 17 %, and alike over hundreds of kilometres (Polish daily gauges).
_TOTAL_VARIANCE = 0.17**2
_TOTAL_CORRELATION = Variogram(0.0, (Structure("exponential", 900_000, 0.85),))

# Each term's values at some places, and their variances, which are 0 unless the term is itself a kriged map.
Terms = Mapping[str, tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Trend:
    """Terms as they enter the kriging of log depth. Arrays are (term,).

    Depth is taken to be linear in a raster's value x, as 1 + b (x - centre). So the raster's term is the logarithm of
    that, divided by b. A kriged map is a logarithm already, and has b = 0.
    """

    names: tuple[str, ...]
    centre: np.ndarray
    bend: np.ndarray  # b, by least squares
    lowest: np.ndarray  # a raster's range among the stations; without limit for a kriged map
    highest: np.ndarray
    prior_slope: np.ndarray
    prior_precision: np.ndarray

    @classmethod
    def of(cls, network: Network, duration_min: int, covariates: Sequence[str], at_stations: Terms) -> Trend:
        """Return the trend in these covariates and, if it has one, in the duration's guide."""
        guide = guide_of(network, duration_min)
        rows: list[tuple[float, ...]] = []
        names = (*covariates, *([] if guide is None else [GUIDE]))
        for name in names:
            values = at_stations[name][0][network.measured(duration_min)]
            weak = values.var() + 1e-12  # a prior that only keeps two copies of one covariate solvable
            if name in network.covariates:
                bend = _bend(values - values.mean(), np.exp(statistics_of(network, duration_min).level))
                rows.append((values.mean(), bend, values.min(), values.max(), 0, weak))
            elif name == GUIDE and guide is not None:
                ratio = usual_slope(duration_min) / usual_slope(guide)
                rows.append((values.mean(), 0, -np.inf, np.inf, min(ratio, 1 / ratio), _GUIDE_SLOPE_DEVIATION**-2))
            else:
                rows.append((values.mean(), 0, -np.inf, np.inf, 0, weak))
        return cls(names, *np.reshape(rows, (-1, 6)).T)

    def observations(self, network: Network, duration_min: int, at_stations: Terms) -> Observations:
        """Return the stations' levels, less the trend that is expected before any data."""
        statistics = statistics_of(network, duration_min)
        terms = self.terms(at_stations, len(network.stations.ids))[network.measured(duration_min)]
        values = statistics.level - self.expected(terms)
        return Observations(values, statistics.level_noise, terms, np.r_[0, self.prior_precision])

    def terms(self, known: Terms, count: int) -> np.ndarray:
        """Return the constant and the terms, held within the stations' range, as (place, 1 + term)."""
        held = np.clip(self._columns(known, 0, count), self.lowest, self.highest) - self.centre
        bend = np.where(self.bend == 0, 1e-12, self.bend)
        return np.column_stack([np.ones(count), np.log1p(bend * held) / bend])

    def expected(self, terms: np.ndarray) -> np.ndarray:
        return np.einsum("pt,t->p", terms[:, 1:], self.prior_slope)

    def beyond(self, known: Terms, count: int, surface: Surface) -> tuple[np.ndarray, np.ndarray]:
        """Return what kriging with `terms` leaves out of the level's mean and variance, each as (place,).

        Beyond the stations' range a trend goes on linearly in depth, for at most as far again as that range is
        wide. The errors of terms that are kriged maps add to the variance.
        """
        values, slopes = self._columns(known, 0, count), surface.coefficients[1:] + self.prior_slope
        held, width = np.clip(values, self.lowest, self.highest), self.highest - self.lowest
        steepness = 1 / (1 + self.bend * (held - self.centre))  # of each term, at the end of the range
        excess = (values - held) * steepness
        followed = np.einsum("pt,t->p", np.clip(values - held, -width, width) * steepness, slopes)
        whole = np.einsum("pt,t->p", excess, slopes)
        variance = (_TREND_DOUBT * np.log1p(np.abs(whole))) ** 2
        variance += np.log1p(np.linalg.norm(excess * surface.coefficient_errors[1:], axis=1)) ** 2
        variance += np.einsum("pt,t->p", self._columns(known, 1, count), slopes**2)
        return np.sign(followed) * np.log1p(np.abs(followed)), variance

    def _columns(self, known: Terms, which: int, count: int) -> np.ndarray:
        return np.reshape([known[name][which] for name in self.names], (len(self.names), count)).T


def guide_of(network: Network, duration_min: int) -> int | None:
    """Return the nearest duration that clearly more stations measured, if there is one.

    Durations of a day or more guide shorter ones only if daily gauges were asked for.
    """
    if is_derived(network, duration_min):
        return MINUTES_PER_DAY
    counts = {each: network.measured(each).sum() for each in network.depths.durations_min}
    candidates = [
        each
        for each in network.measured_durations_min
        if counts[each] >= _GUIDE_STATIONS * counts[duration_min]
        and (each < MINUTES_PER_DAY or duration_min >= MINUTES_PER_DAY or duration_min in network.daily_relations)
    ]
    return min(candidates, key=lambda each: abs(np.log(each / duration_min)), default=None)


def is_derived(network: Network, duration_min: int) -> bool:
    """Tell whether too few stations measured a duration for it to have a model of its own."""
    return bool(network.measured(duration_min).sum() < FEWEST_STATIONS)


def raster_terms(values: Mapping[str, np.ndarray]) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Return the raster covariates' values at some places as terms."""
    return {name: (each, np.zeros(len(each))) for name, each in values.items()}


def _bend(centred: np.ndarray, depth: np.ndarray) -> float:
    slope = centred @ depth / (centred @ centred + 1e-12) / depth.mean()
    return float(slope / max(1, np.max(-slope * centred) / (1 - _LEAST_DEPTH_SHARE)))


def mean_rainfall_map(network: Network, feedback: Feedback) -> Surface:
    """Krige the logarithm of the stations' mean yearly totals, which even a few years tell well."""
    if MEAN_RAINFALL not in network.computed:
        duration = network.measured_durations_min[0]
        statistics = statistics_of(network, duration)
        totals = np.log(np.asarray(network.yearly_total_mm)[network.measured(duration)])
        known = np.flatnonzero(~np.isnan(totals))
        noise = Noise.of(statistics.xy, statistics.observed, np.full(len(totals), _TOTAL_VARIANCE), _TOTAL_CORRELATION)
        data = Observations.level(totals, noise).select(known)
        signal = fit_signal(data, Prior.vague(data.values.var() + 1e-4, data.xy), feedback=feedback.part(0, 0))
        network.computed[MEAN_RAINFALL] = Surface(data, signal, fit_amplitude(data, signal, feedback), feedback)
    return network.computed[MEAN_RAINFALL]


def station_terms(network: Network, feedback: Feedback) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Return every covariate as a term at all the network's stations."""
    terms, xy = raster_terms(network.covariates), network.stations.xy
    if network.yearly_total_mm is not None:
        mapped = mean_rainfall_map(network, feedback).mean(xy, np.ones((len(xy), 1)), feedback)
        terms[MEAN_RAINFALL] = mapped, np.zeros(len(xy))
    return terms
