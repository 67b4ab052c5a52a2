"""What one duration's maxima say before any map is made: each station's level and spread, and their noise."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...frequency.growth import RegionalMoments, SamplingErrors, usual_shape
from ...frequency.pool import Pool, expectation, log_depth, peak_nodes
from ...frequency.ranks import usual_length
from ...frequency.settings import FULL_RECORD_YEARS
from ..network import Network
from ..variogram import Variogram
from ..variography.outliers import nearest_others, robust_deviation
from .noise import Noise, fit_correlation, observed_years, usual_correlation

_TRUSTED_SCORE = 2.0  # standard deviations from its neighbours, within which 95 % of sound records lie
_ORDINARY_PAIR_SCORE = 3.5  # as for masking
_MOST_DISPERSION = 2.0  # years may differ more than independent storms would make them, but not without limit
# The stations' tails understate how far storms reach, since higher moments are less alike than the storms themselves.
# This factor on the ranges was chosen so that the interval holds in synthetic networks of storm cells.
_UNDATED_REACH = 1.4
# The ranks' noise in theory weighs as much as this many stations, and is corrected within these factors: both choices.
_THEORY_STATIONS, _NOISE_CORRECTION_LIMITS = 10, (0.05, 3.0)


@dataclass(frozen=True)
class StationStatistics:
    """The terms are those of `frequency.growth`. Arrays are (station,), for the stations that measured the duration."""

    pool: Pool
    xy: np.ndarray
    observed: np.ndarray  # (station, year): the share of each year observed
    level: np.ndarray
    spread: np.ndarray
    level_noise: Noise
    spread_noise: Noise
    pivot: float
    errors: SamplingErrors  # of the commoner kind of record: peaks or annual maxima
    # (rank,): a typical station's depths at the common ranks, and their sampling variance relative to their square.
    rank_mm: np.ndarray
    rank_noise: np.ndarray

    @classmethod
    def of(cls, network: Network, duration_min: int) -> StationStatistics:
        """Estimate level and spread from the first two L-moments of log depth, which one storm cannot rule."""
        measured = network.measured(duration_min)
        whole = Pool.of(network.samples_of(duration_min))
        xy = network.stations.xy[measured]
        years = network.depths.years[network.depths.durations_min.index(duration_min), measured]
        regional = RegionalMoments(whole, whole.l_moments(np.log(whole.depth_mm), 1)[0], years)
        # Halfway to the usual shape: a tail that came out light by chance must not make the noise look small.
        curve = regional.curve((regional.shape() + usual_shape(duration_min)) / 2)
        pool, expected_logs = whole.winsorised(curve)
        moments, expected = pool.l_moments(np.log(pool.depth_mm), 4), pool.l_moments(expected_logs, 4)
        by_kind = {kind: SamplingErrors.of(curve, bool(kind)) for kind in np.unique(pool.annual)}
        errors = [by_kind[kind] for kind in pool.annual]
        slope = np.array([each.level_on_spread for each in errors])
        spread = moments[1] / expected[1] - 1
        level = moments[0] - expected[0] - slope * spread
        # A station with fewer peaks than years knows its frequent rain only as well as their number allows.
        sparseness = np.maximum(pool.years / (pool.count + 0.5), 1)
        level_variance = sparseness * [each.level for each in errors]
        spread_variance = sparseness * [each.spread for each in errors] * pool.count / (pool.count - 1)

        observed, column = observed_years(pool, years)
        usual = usual_correlation(duration_min)
        if np.mean(column >= 0) > 0.5:
            of_spread = pool.influence(2) / expected[1][pool.station]
            of_level = pool.influence(1) - slope[pool.station] * of_spread
            dispersion, level_rho = _from_years(pool, xy, of_level, level_variance, observed, column, usual)
            _, spread_rho = _from_years(pool, xy, of_spread, spread_variance, observed, column, usual)
        else:
            dispersion = 1.0
            level_rho = spread_rho = _from_tails(pool, xy, (moments - expected)[1:] / expected[1], usual)
        if not network.weigh_by_years:
            observed = np.full((len(xy), 1), network.usual_years(duration_min))

        ranks = network.depths.ranks
        ranked = np.exp(log_depth(curve, peak_nodes(tuple(range(1, ranks + 1))) + np.log(ranks)))
        rank_mm = expectation(ranked)
        rank_noise = (expectation(ranked**2) / rank_mm**2 - 1) * dispersion * ranks / network.usual_years(duration_min)
        level_variance = dispersion * level_variance
        level_variance *= _distrust(xy, level, level_variance / observed.sum(axis=1), years)
        level_noise = Noise.of(xy, observed, level_variance, level_rho)
        return cls(
            pool=whole,
            xy=xy,
            observed=observed,
            level=level,
            spread=spread,
            level_noise=level_noise,
            spread_noise=Noise.of(xy, observed, spread_variance, spread_rho),
            pivot=float(np.average(expected[0] - slope, weights=years)),
            errors=by_kind[np.average(pool.annual, weights=years) > 0.5],
            rank_mm=rank_mm * np.exp(np.average(level, weights=years)),
            rank_noise=_as_measured(rank_noise, network, duration_min, level, level_noise),
        )


def statistics_of(network: Network, duration_min: int) -> StationStatistics:
    """Return `StationStatistics.of`, computed once for each network and duration."""
    if duration_min not in network.computed:
        network.computed[duration_min] = StationStatistics.of(network, duration_min)
    return network.computed[duration_min]


def _distrust(xy: np.ndarray, level: np.ndarray, variance: np.ndarray, years: np.ndarray) -> np.ndarray:
    """A factor on the noise of each short record that contradicts its neighbours, which soon grows large.

    A few years far from the neighbours are more often a fault, or part-years, than a climate of their own. Short means
    under 10 years, and under three quarters of the usual length.
    """
    residuals = level - np.median(level[nearest_others(xy)], axis=1)
    full = years + 0.5 >= min(FULL_RECORD_YEARS, 0.75 * usual_length(years))
    scores = np.abs(residuals) / np.sqrt(variance + robust_deviation(residuals) ** 2)
    return np.where(full, 1, np.maximum(scores / _TRUSTED_SCORE, 1) ** 4)


def _as_measured(
    rank_noise: np.ndarray, network: Network, duration_min: int, level: np.ndarray, noise: Noise
) -> np.ndarray:
    """Each rank's expected sampling variance, corrected by how much nearest neighbours differ at that rank.

    Neighbours' levels and their depths of one rank differ by the same climate, so the rest of the difference is noise.
    The correction is a parabola over the ranks, and counts for less in a small network.
    """
    row, measured = network.depths.durations_min.index(duration_min), network.measured(duration_min)
    log_mm, years = np.log(network.depths.depth_mm[row][:, measured]), network.depths.years[row, measured]
    other = nearest_others(noise.xy)[:, 0]
    unshared = 1 - noise.correlation.covariance(np.hypot(*(noise.xy - noise.xy[other]).T))
    expected = unshared * network.usual_years(duration_min) * (1 / years + 1 / years[other])
    ordinary = np.abs(level - level[other]) <= _ORDINARY_PAIR_SCORE * robust_deviation(level - level[other]) + 1e-9
    weights = (ordinary + 1e-9) * (1 / years + 1 / years[other]) ** -2
    whole = np.einsum("rs,s->r", (log_mm - log_mm[:, other]) ** 2, weights)
    climate = weights @ ((level - level[other]) ** 2 - unshared * (noise.variance + noise.variance[other]))
    ratio = (whole - max(climate, 0)) / (expected @ weights) / rank_noise
    ranks = np.arange(len(ratio))
    smooth = np.clip(np.polyval(np.polyfit(ranks, ratio, 2), ranks), *_NOISE_CORRECTION_LIMITS)
    return rank_noise * smooth ** (len(years) / (len(years) + _THEORY_STATIONS))


def _from_years(
    pool: Pool,
    xy: np.ndarray,
    influence: np.ndarray,
    variance: np.ndarray,
    observed: np.ndarray,
    column: np.ndarray,
    usual: Variogram,
) -> tuple[float, Variogram]:
    """From each year's influence on a statistic: its variance as a multiple of the expected one, and its rho."""
    known = column >= 0
    yearly = np.zeros(observed.shape)
    np.add.at(yearly, (pool.station[known], column[known]), influence[known])
    dated = np.unique(pool.station[known])
    yearly, observed = yearly[dated] / np.sqrt(variance[dated, None]), observed[dated]
    years = observed.sum(axis=1)
    anomalies = yearly - observed * (yearly.sum(axis=1) / years)[:, None]
    dispersion = max((anomalies**2).sum() / np.maximum(years - 1, 1).sum(), 1e-12)
    correlation = fit_correlation(xy[dated], anomalies / dispersion**0.5, observed, usual)
    return float(np.clip(dispersion, 1, _MOST_DISPERSION)), correlation


def _from_tails(pool: Pool, xy: np.ndarray, residuals: np.ndarray, usual: Variogram) -> Variogram:
    """Without dates, the residuals of the L-moments of orders 2 to 4 stand in for years: they are mostly noise."""
    weights = np.sqrt(np.maximum(pool.count - np.arange(1, 4)[:, None], 0))
    anomalies = (residuals - residuals.mean(axis=1, keepdims=True)) * weights
    anomalies /= np.sqrt((anomalies**2).mean(axis=1, keepdims=True)) + 1e-12
    measured = fit_correlation(xy, anomalies.T, np.ones(anomalies.T.shape), usual, dated=False)
    return Variogram(0.0, tuple(replace(each, range_m=_UNDATED_REACH * each.range_m) for each in measured.structures))
