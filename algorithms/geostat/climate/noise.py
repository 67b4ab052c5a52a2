"""The sampling noise of the stations' statistics, which near stations share because they saw the same storms.

The noise of stations i and j, with n_i and n_j years of which n_ij are the same years, has the covariance

    s_i s_j rho(distance) n_ij / (n_i n_j)

where s^2 is the variance that a single year leaves, and rho the correlation between two stations' years.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.distance import cdist, pdist

from ...frequency.pool import Pool
from ..algebra import product
from ..distances import covariances
from ..network import sample_blocks
from ..variogram import Structure, Variogram

# rho is a sum of these models, by practical range, with weights of 0 or more. So it is always a valid correlation.
_MODELS = (
    *(Structure("exponential", 1000.0 * range_km, 1.0) for range_km in (10, 25, 60, 150, 360, 900, 2700)),
    *(Structure("gaussian", 1000.0 * range_km, 1.0) for range_km in (40, 90, 200)),
)
_MOST_CORRELATION = 0.95  # even two gauges in one garden differ
_LAG_EDGES_M = np.geomspace(2e3, 1e6, 25)
_LAGS_M = np.r_[1e3, np.sqrt(_LAG_EDGES_M[1:] * _LAG_EDGES_M[:-1]), 1.2e6]
_MOST_PAIR_YEARS = 500  # pairs in a lag share their years, so more of them than this add nothing
_PRIOR_PAIR_YEARS = 5  # the weight of `usual_correlation` in each lag; it decides only where pairs are scarce
_CENTRING_STEPS = 3  # m is found by repeating the fit
_FEWEST_DATED_PEAKS = 10  # in a year, for a year without any to count as unobserved


@dataclass(frozen=True)
class Noise:
    xy: np.ndarray  # (station, 2)
    loadings: np.ndarray  # (station, year): s_i / n_i in the years observed, 0 in the others
    correlation: Variogram  # rho, as its covariance

    @classmethod
    def of(cls, xy: np.ndarray, observed: np.ndarray, yearly_variance: np.ndarray, correlation: Variogram) -> Noise:
        """`observed` is (station, year): the share of each year that a station observed."""
        return cls(xy, np.sqrt(observed * yearly_variance[:, None]) / observed.sum(axis=1, keepdims=True), correlation)

    @property
    def variance(self) -> np.ndarray:
        return (self.loadings**2).sum(axis=1)

    def select(self, stations: np.ndarray | slice) -> Noise:
        return replace(self, xy=self.xy[stations], loadings=self.loadings[stations])

    def scaled(self, factor: float) -> Noise:
        """Return the noise with its variance multiplied by `factor`."""
        return replace(self, loadings=self.loadings * factor**0.5)

    def covariance(self, rows: slice = slice(None)) -> np.ndarray:
        """Return these rows of the stations' covariance matrix."""
        shared = covariances(self.correlation, self.xy[rows], self.xy)
        shared[np.arange(len(shared)), np.arange(len(self.xy))[rows]] = 1
        shared *= product(self.loadings[rows], self.loadings.T)
        return shared


def usual_correlation(duration_min: float) -> Variogram:
    """Return a rho for where the data tell none: showers are shared over some 10 km, and a day's rain over 40."""
    local = Structure("exponential", 40_000 * (duration_min / 60) ** 0.35, 0.7)
    return Variogram(0.0, (local, Structure("exponential", 600_000, 0.1)))


def observed_years(pool: Pool, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Tell which years each station observed.

    Returns the share of each year as (station, year), which sums to `years`, and each maximum's column in it, or -1 for
    stations without dates. A station of peaks is taken to have observed evenly, from its first peak to its last or as
    much longer as its record is. A station without dates is taken to have observed the latest years.
    """
    dated = np.bincount(pool.station, pool.calendar_year == 0) == 0
    known = dated[pool.station]
    calendar = np.unique(pool.calendar_year[known])
    if 0 < known.sum() < _FEWEST_DATED_PEAKS * len(calendar):
        calendar = np.arange(calendar[0], calendar[-1] + 1)
    width = max(len(calendar), int(np.ceil(years.max())))
    column = np.where(known, np.searchsorted(calendar, pool.calendar_year) + width - len(calendar), -1)
    starts = np.flatnonzero(pool.below == 0)
    first, last = np.minimum.reduceat(column, starts), np.maximum.reduceat(column, starts)
    span = np.maximum(np.where(dated, last - first + 1, 0), np.ceil(years - 1e-9))
    first = np.where(dated, np.clip((first + last + 1 - span) // 2, 0, width - span), width - span)
    observed = ((np.arange(width) >= first[:, None]) & (np.arange(width) < (first + span)[:, None])).astype(float)
    annual = known & pool.annual[pool.station]
    observed[dated & pool.annual] = 0
    observed[pool.station[annual], column[annual]] = 1
    return observed * (years / observed.sum(axis=1))[:, None], column


def fit_correlation(
    xy: np.ndarray, anomalies: np.ndarray, observed: np.ndarray, usual: Variogram, dated: bool = True
) -> Variogram:
    """Fit rho to how alike the stations' anomalies are, by weighted least squares over distance classes.

    `anomalies` and `observed` are (station, year). Anomalies have a variance of 1, and are 0 in years not observed.
    Years that are `dated` are centred on their station's mean, so two stations' products are expected to sum to
    rho n_ij (1 - 1/n_i - 1/n_j + n_ij / (n_i n_j)). Other anomalies are centred on the network's mean, which turns
    rho into (rho - m) / (1 - m), with m its mean over all pairs.
    """
    products, pair_years = np.zeros((2, len(_LAGS_M)))
    for block in sample_blocks(xy):
        pairs = np.triu_indices(len(block), 1)
        lag = np.searchsorted(_LAG_EDGES_M, cdist(xy[block], xy[block])[pairs])
        common = product(np.sqrt(observed[block]), np.sqrt(observed[block]).T)
        if dated:
            inverse_years = 1 / np.diag(common)
            common *= 1 - np.add.outer(inverse_years, inverse_years) + common * np.outer(inverse_years, inverse_years)
        pair_years += np.bincount(lag, np.maximum(common[pairs], 0), len(_LAGS_M))
        products += np.bincount(lag, product(anomalies[block], anomalies[block].T)[pairs], len(_LAGS_M))
    weights = (1 / (pair_years + _PRIOR_PAIR_YEARS) + 1 / _MOST_PAIR_YEARS) ** -0.5
    models = np.array([Variogram(0.0, (each,)).covariance(_LAGS_M) for each in _MODELS])
    thinned, mean = xy[sample_blocks(xy)[-1]], 0.0
    all_pairs = np.bincount(np.searchsorted(_LAG_EDGES_M, pdist(thinned)), minlength=len(_LAGS_M))
    for _ in range(1 if dated else _CENTRING_STEPS):
        restored = (1 - mean) * products + mean * pair_years + _PRIOR_PAIR_YEARS * usual.covariance(_LAGS_M)
        shares = nnls((models * weights).T, restored / (pair_years + _PRIOR_PAIR_YEARS) * weights)[0]
        shares *= _MOST_CORRELATION / max(shares.sum(), _MOST_CORRELATION)
        mean = float(shares @ models @ all_pairs / max(all_pairs.sum(), 1))
    return Variogram(0.0, tuple(replace(each, sill_mm2=float(share)) for each, share in zip(_MODELS, shares) if share))
