"""How right and how fast the analyses of gauges are, on synthetic records. The tests use the same records.

Run: bash -c '. scripts/environment.sh; $PYTHON -m rainatlas.benchmarks.gauges'
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from ..algorithms.analysis.distributions.comparison import compare_distributions
from ..algorithms.analysis.distributions.ranking import overall, rank_distributions
from ..algorithms.analysis.samples import StationSample
from ..algorithms.analysis.settings import StationSettings
from ..algorithms.analysis.station.model import fit_station
from ..algorithms.analysis.trends.statistics import change_between, mann_kendall
from ..algorithms.base.units import STANDARD_DURATIONS_MIN, STANDARD_FREQUENCIES_YEARS

# Each law's quantile function, none of them the product's.
TRUE_DISTRIBUTIONS = {
    "gpd": stats.genpareto(0.1, 10, 3.5).ppf,
    "gev": stats.genextreme(-0.2, 12, 3.5).ppf,
    "gumbel": stats.gumbel_r(12, 3.5).ppf,
    "pearson3": stats.gamma(1.8, 8, 3).ppf,
    "lognormal": stats.lognorm(0.6, 6, 6).ppf,
    "weibull": stats.weibull_min(1.5, 8, 7).ppf,
    "genlogistic": lambda below: 4 + 9 * (below / (1 - below)) ** 0.28,
    "wakeby": lambda below: 5 + 6 * (1 - (1 - below) ** 5) + 12.5 * ((1 - below) ** -0.2 - 1),
}
_STORMS_A_YEAR = 60


def sample_of(depth_mm: Any, station: str = "a", duration_min: int = 15, annual: bool = False) -> StationSample:
    """As many years as depths."""
    rank = np.arange(1, len(depth_mm) + 1)
    year = (1980 + rank) * annual
    return StationSample(
        station, duration_min, np.sort(depth_mm)[::-1], len(rank), rank, year, np.full(len(rank), np.nan)
    )


def network_of(distribution: str, stations: int, durations: int, seed: int = 0) -> list[StationSample]:
    """Independent samples of 30 depths, rounded to 0.1 mm."""
    depths = TRUE_DISTRIBUTIONS[distribution](np.random.default_rng(seed).random((stations, durations, 30))).round(1)
    return [
        sample_of(depth, str(station), duration)
        for station, own in enumerate(depths)
        for duration, depth in zip(STANDARD_DURATIONS_MIN, own)
    ]


def true_depth_mm(duration_min: Any, frequency_years: Any, k: float) -> Any:
    return 10 * (duration_min / 15) ** 0.28 * (1 + 0.35 * (frequency_years**k - 1) / k)


def gauge_of(durations_min: Sequence[int], years: int, k: float, annual: bool, seed: int) -> list[StationSample]:
    """The maxima of storms whose depths are the more alike the closer their durations are."""
    apart = np.abs(np.subtract.outer(np.log(durations_min), np.log(durations_min)))
    scores = np.random.default_rng(seed).standard_normal((len(durations_min), years * _STORMS_A_YEAR))
    frequency = 1 / (_STORMS_A_YEAR * stats.norm.cdf(np.linalg.cholesky(np.exp(-apart / 4)) @ scores))
    chosen = frequency.reshape(-1, years, _STORMS_A_YEAR).max(axis=2) if annual else np.sort(frequency)[:, -years:]
    return [
        sample_of(true_depth_mm(duration, each, k), str(seed), duration, annual)
        for duration, each in zip(durations_min, chosen)
    ]


def interval_misses(durations_min: Sequence[int], years: int, k: float, annual: bool, gauges: int) -> np.ndarray:
    """By frequency: the shares of true depths below and above the interval, and the estimate's mean error and bias."""
    truth = true_depth_mm(np.array(durations_min)[:, None], np.array(STANDARD_FREQUENCIES_YEARS), k)
    models = (
        fit_station(gauge_of(durations_min, years, k, annual, seed), StationSettings(300)) for seed in range(gauges)
    )
    estimate, lower, upper = np.stack([model.depths_mm(STANDARD_FREQUENCIES_YEARS) for model in models], axis=1)
    error = estimate / truth - 1
    return np.asarray(np.mean([truth < lower, truth > upper, np.abs(error), error], axis=(1, 2)))


def false_alarms(records: int, correlation: float = 0) -> dict[str, float]:
    """At the 5 % level, in steady 30-year records with this lag-1 correlation."""
    lags = np.abs(np.subtract.outer(np.arange(30), np.arange(30)))
    scores = np.random.default_rng(0).standard_normal((records, 30)) @ np.linalg.cholesky(correlation**lags).T
    p_values = []
    for depth in TRUE_DISTRIBUTIONS["gev"](stats.norm.cdf(scores)).round(1):
        trend = mann_kendall(np.arange(30), depth)
        even, uneven = (change_between(depth[:before], depth[before:])[2:] for before in (15, 5))
        p_values.append([trend.p_plain, trend.p_corrected, *even, *uneven])
    names = "plain", "corrected", "welch", "mann_whitney", "welch_uneven", "mann_whitney_uneven"
    return dict(zip(names, (np.array(p_values) <= 0.05).mean(axis=0).tolist()))


def main() -> None:
    for annual in (False, True):
        for years, k in ((15, 0.1), (30, 0.1), (30, -0.1), (30, 0.25)):
            print(f"annual {annual}, {years} years, k {k}: below, above, error, bias at {STANDARD_FREQUENCIES_YEARS}")
            print(interval_misses(STANDARD_DURATIONS_MIN, years, k, annual, 200).round(3))
    for correlation in (0, 0.5):
        print(f"false alarms at correlation {correlation}: {false_alarms(4000, correlation)}")
    for distribution in TRUE_DISTRIBUTIONS:
        samples, start = network_of(distribution, 100, 16), time.process_time()
        ranking = overall(rank_distributions(compare_distributions(samples), 0.05)).drop(
            columns=["station", "duration_min"]
        )
        print(
            f"true {distribution}, {time.process_time() - start:.0f} s CPU\n{ranking.round(3).to_string(index=False)}"
        )


if __name__ == "__main__":
    main()
