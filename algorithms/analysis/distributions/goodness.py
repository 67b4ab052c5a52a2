"""Tests of fit whose p-values allow for the fitted parameters, by a parametric bootstrap.

The published tables of these tests assume a distribution known in advance, and pass almost any that was fitted to
the sample. Here samples are drawn from the fitted distribution, rounded as the gauge rounds, and each is fitted and
tested in turn.
"""

from __future__ import annotations

import numpy as np

from ...base.feedback import SILENT, Feedback
from .distribution import Distribution
from .moments import sample_l_moments

TESTS = ("ks", "chi2", "ad")  # Kolmogorov, chi-square, Anderson-Darling
_VALUES_AT_ONCE = 50_000  # bounds the memory
_OUTSIDE = 0.01  # a choice: the least tail probability that enters A2, in units of 1/n


def statistics(probability: np.ndarray) -> np.ndarray:
    """Compute the Kolmogorov, chi-square and Anderson-Darling statistics, as (3, ...).

    `probability` is (..., n): the fitted distribution function F at the ascending values, i = 1 to n.

        D    = max(i / n - F_i, F_i - (i - 1) / n)
        chi2 = sum over m classes of (count - n / m)^2 / (n / m)
        A2   = -n - mean((2 i - 1) (ln F_i + ln(1 - F_(n + 1 - i))))

    The classes are equally likely and expect five values each, but there are 4 to 20 of them.
    """
    size = probability.shape[-1]
    order = np.arange(1, size + 1)
    kolmogorov = np.maximum(order / size - probability, probability - (order - 1) / size).max(axis=-1)
    classes = int(np.clip(size // 5, 4, 20))
    place = np.minimum((probability * classes).astype(int), classes - 1)
    counts = np.array([(place == each).sum(axis=-1) for each in range(classes)])
    chi_square = (counts**2).sum(axis=0) * classes / size - size
    # An L-moment fit may end short of the smallest or the largest value, which would make A2 infinite.
    inside = np.clip(probability, _OUTSIDE / size, 1 - _OUTSIDE / size)
    anderson = -size - ((2 * order - 1) * np.log(inside * (1 - inside[..., ::-1]))).mean(axis=-1)
    return np.array([kolmogorov, chi_square, anderson])


def resolution_mm(ascending: np.ndarray) -> float:
    """Return the gauge's resolution if the sample has ties and all its depths lie on one grid; otherwise 0.

    >>> round(resolution_mm(np.array([1.2, 1.2, 1.6, 2.2])), 6)
    0.2
    """
    gaps = np.diff(ascending)
    distinct = gaps[gaps > 1e-9]
    if 2 <= len(distinct) < len(gaps):
        for step in distinct.min() / np.arange(1, 4):
            if np.allclose(distinct / step, np.round(distinct / step), atol=0.02):
                return float(step)
    return 0.0


def goodness_of_fit(
    distribution: Distribution,
    ascending: np.ndarray,
    resamples: int,
    rng: np.random.Generator,
    feedback: Feedback = SILENT,
) -> dict[str, float]:
    """Test the L-moment fit to one ascending sample; return each statistic, its p-value, and `l_moment_z`.

    p = (1 + resamples with a larger statistic) / (1 + resamples), where an equal statistic counts half.
    """
    parameters = distribution.fit(sample_l_moments(ascending))
    step_mm = resolution_mm(ascending)
    measured = [_measures(distribution, ascending[None])]
    block = max(_VALUES_AT_ONCE // len(ascending), 1)
    for done in range(0, resamples, block):
        feedback.check()
        drawn = np.sort(distribution.draw(parameters, (min(block, resamples - done), len(ascending)), rng))
        if step_mm:
            drawn = ascending[0] + np.round((drawn - ascending[0]) / step_mm) * step_mm
        measured.append(_measures(distribution, drawn[drawn[:, -1] > drawn[:, 0]]))
    tested, moments = np.split(np.concatenate(measured, axis=1), [len(TESTS)])
    results = {}
    for test, values in zip(TESTS, tested):
        worse = np.where(np.abs(values[1:] - values[0]) < 1e-9, 0.5, values[1:] > values[0])
        results.update({test: values[0], f"{test}_p": (1 + worse.sum()) / len(values)})
    return {**results, "l_moment_z": _next_ratio_score(moments, distribution.parameter_count)}


def _measures(distribution: Distribution, ascending: np.ndarray) -> np.ndarray:
    """Fit each row of (sample, n) by itself; return its three statistics and five L-moments, as (8, sample)."""
    moments = sample_l_moments(ascending)
    with np.errstate(over="ignore", divide="ignore"):  # far in a tail
        return np.concatenate([statistics(distribution.cdf(ascending, distribution.fit(moments[..., None]))), moments])


def _next_ratio_score(moments: np.ndarray, fitted: int) -> float:
    """Return the z-score of the first L-moment ratio that a fit of `fitted` parameters leaves free.

    That ratio is the L-skewness for two parameters, and the L-kurtosis for three. `moments` is (order, sample), with
    the observed sample first and the resamples after it. The L-kurtosis is compared with that of resamples of the
    same L-skewness, by quadratic regression. One sample says little, but the score has a sign, so it adds up over a
    network where p-values do not.
    """
    if fitted >= len(moments):
        return np.nan
    ratios = moments / moments[1]
    known = np.vander(ratios[2], 3 if fitted == 3 else 1)
    residual = ratios[fitted] - known @ np.linalg.lstsq(known[1:], ratios[fitted, 1:], rcond=None)[0]
    return float(residual[0] / max(residual[1:].std(), 1e-9))
