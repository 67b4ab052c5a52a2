"""Tests of whether a record stays the same in time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import stats


class Trend(NamedTuple):
    """The result of the Mann-Kendall test."""

    s: int  # the sum of sign(x_j - x_i) over all pairs i < j
    variance: float  # of S, allowing for ties
    factor: float  # Hamed and Rao's, on that variance, for autocorrelation
    slope: float  # Sen's, per unit of time

    def score(self, factor: float = 1) -> float:
        """Return z = (S - sign S) / sqrt(factor var S)."""
        return float((self.s - np.sign(self.s)) / np.sqrt(factor * self.variance)) if self.s else 0.0

    @property
    def p_plain(self) -> float:
        return float(2 * stats.norm.sf(abs(self.score())))

    @property
    def p_corrected(self) -> float:
        """The two-sided p-value, allowing for autocorrelation.

        The factor may only widen the variance: in short records one below 1 is chance, and raises false alarms.
        """
        return float(2 * stats.norm.sf(abs(self.score(max(self.factor, 1)))))


def mann_kendall(time: np.ndarray, values: np.ndarray) -> Trend:
    """Test n values, in the order of their distinct times, for a trend (Mann 1945).

    var S = (n (n - 1) (2 n + 5) - sum of t (t - 1) (2 t + 5)) / 18, where t is the size of each group of ties. The
    slope is the median of the slopes between all pairs (Sen 1968).

    >>> trend = mann_kendall(np.arange(12), np.array([12, 15, 11, 18, 15, 22, 19, 15, 27, 22, 31, 41]))
    >>> trend.s, trend.variance, round(trend.slope, 4), round(trend.p_plain, 5)
    (46, 208.0, 1.8875, 0.00181)
    """
    size = len(values)
    values = np.round(values, 6)  # sums of the same rain in another order are still ties
    earlier, later = np.triu_indices(size, 1)
    rise = values[later] - values[earlier]
    ties = np.unique(values, return_counts=True)[1]
    variance = (size * (size - 1) * (2 * size + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    slope = float(np.median(rise / (time[later] - time[earlier])))
    return Trend(int(np.sign(rise).sum()), float(variance), _variance_factor(values - slope * (time - time[0])), slope)


def _variance_factor(detrended: np.ndarray) -> float:
    """Compute the factor by which autocorrelation widens var S (Hamed and Rao 1998).

        f = 1 + 2 sum over lags i of (n - i) (n - i - 1) (n - i - 2) rho_i / (n (n - 1) (n - 2))

    rho_i is the autocorrelation of the ranks, and counts only where it is significant at 5 %.
    """
    size = len(detrended)
    ranks = stats.rankdata(np.round(detrended, 6)) - (size + 1) / 2
    correlation = np.correlate(ranks, ranks, "full")[size:] / max(ranks @ ranks, 1e-12)
    correlation[np.abs(correlation) <= 1.96 / np.sqrt(size)] = 0
    pairs = size - np.arange(1.0, size)
    return float(1 + 2 * np.sum(pairs * (pairs - 1) * (pairs - 2) * correlation) / (size * (size - 1) * (size - 2)))


class Change(NamedTuple):
    welch_t: float  # of the earlier mean less the later
    welch_df: float
    welch_p: float
    rank_p: float  # Mann and Whitney's, which keeps its level for skewed maxima in parts of unequal length


def _mann_whitney_p(first: np.ndarray, second: np.ndarray) -> float:
    """Two-sided, by the normal approximation with corrections for ties and continuity.

    scipy's own test cannot be asked for this in the same way on all supported versions.
    """
    ranks, pairs = stats.rankdata(np.r_[first, second]), len(first) * len(second)
    u = ranks[: len(first)].sum() - len(first) * (len(first) + 1) / 2
    variance = stats.tiecorrect(ranks) * pairs * (len(ranks) + 1) / 12
    return min(2 * float(stats.norm.sf((abs(u - pairs / 2) - 0.5) / np.sqrt(variance))), 1.0) if variance else 1.0


def change_between(before: np.ndarray, after: np.ndarray) -> Change:
    """Test for a step between two parts of a record, by Welch's t-test and by Mann and Whitney's test.

    With v = variance / n of each part, t = (mean_1 - mean_2) / sqrt(v_1 + v_2), and it has (v_1 + v_2)^2 / sum(v^2 /
    (n - 1)) degrees of freedom.
    """
    rank_p = _mann_whitney_p(np.round(before, 6), np.round(after, 6))
    sizes = np.array([len(before), len(after)])
    variances = np.array([before.var(ddof=1), after.var(ddof=1)]) / sizes
    if variances.sum() < 1e-18:
        return Change(np.nan, np.nan, np.nan, rank_p)
    t = float((before.mean() - after.mean()) / np.sqrt(variances.sum()))
    freedom = float(variances.sum() ** 2 / np.sum(variances**2 / (sizes - 1)))
    return Change(t, freedom, float(2 * stats.t.sf(abs(t), freedom)), rank_p)


def q_values(p_values: np.ndarray) -> np.ndarray:
    """Adjust p-values for the false discovery rate (Benjamini and Hochberg 1995). NaN is passed over.

    For m ascending p-values, q_i is the least m p_j / j over j >= i. Of the tests with q up to some level, no more
    than that share are expected to be false discoveries.

    >>> q_values(np.array([0.04, np.nan, 0.01, 0.03])).round(3).tolist()
    [0.04, nan, 0.03, 0.04]
    """
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    scaled = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    q = np.full(len(p_values), np.nan)
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q
