"""The regional curve and its sampling errors, against scipy's distributions and plain Monte Carlo."""

import lmoments3
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import genextreme, genpareto, norm

from rainatlas.algorithms.frequency.gpd import Gpd, expected_ranks, fit_l_moments
from rainatlas.algorithms.frequency.growth import RegionalMoments, SamplingErrors, shape_posterior
from rainatlas.algorithms.frequency.pool import Pool
from rainatlas.algorithms.frequency.ranks import RankedSample

TRUE = Gpd(np.array(20.0), np.array(6.0), np.array(0.15))


def records(years, count, annual):
    """(record, maximum), ascending. Peaks are the largest of a Poisson stream of ten a year."""
    random = np.random.default_rng(years)
    if annual:
        return np.sort(genextreme.rvs(-0.15, 20, 6, (count, years), random_state=random))
    rates = [random.uniform(0, 10, random.poisson(10 * years)) for _ in range(count)]
    return np.array([20 + 6 * (np.sort(each)[years - 1 :: -1] ** -0.15 - 1) / 0.15 for each in rates])


def pool_of(depths, annual):
    years = depths.shape[1]
    return Pool.of(
        [RankedSample(np.arange(years, 0, -1), each, np.zeros(years, int), years, annual) for each in depths]
    )


@pytest.mark.parametrize("annual", [True, False])
@pytest.mark.parametrize("years", [3, 25])
def test_records_of_any_length_give_the_true_curve_and_expected_logarithms(years, annual):
    pool = pool_of(records(years, 30_000 // years, annual), annual)
    moments = RegionalMoments(pool, np.zeros(len(pool.years)), pool.years)
    frequencies = np.array([1, 10, 100])
    assert moments.curve(moments.shape()).depth_mm(frequencies) == pytest.approx(TRUE.depth_mm(frequencies), rel=0.025)
    winsorised, expected = pool.winsorised(TRUE)
    assert expected.mean() == pytest.approx(np.log(winsorised.depth_mm).mean(), abs=0.006)


def test_a_pools_l_moments_are_those_of_lmoments3():
    pool = pool_of(records(12, 5, False), False)
    found = pool.l_moments(pool.depth_mm, 4)
    expected = [lmoments3.lmom_ratios(each, 4) for each in pool.depth_mm.reshape(5, 12)]
    np.testing.assert_allclose(np.r_[found[:2], found[2:] / found[1]].T, expected)


@pytest.mark.parametrize("annual", [True, False])
def test_sampling_errors_equal_the_scatter_of_many_records(annual):
    logs = np.log(records(30, 3000, annual))
    scale = np.abs(logs[:, :, None] - logs[:, None]).sum(axis=(1, 2)) / (2 * 30 * 29)  # half Gini's mean difference
    spread, errors = scale / scale.mean(), SamplingErrors.of(TRUE, annual)
    level = logs.mean(axis=1) - errors.level_on_spread * spread
    assert (errors.level / 30, errors.spread / 29) == pytest.approx((level.var(), spread.var()), rel=0.12)
    assert abs(np.corrcoef(level, spread)[0, 1]) < 0.08


@pytest.mark.parametrize(("observed", "error"), [(0.3, 0.1), (-0.1, 0.02), (0.11, 0.05)])
def test_the_shapes_posterior_equals_bayes_rule_on_a_grid(observed, error):
    shape = np.linspace(-1, 1, 4001)
    density = (0.7 * norm.pdf(shape, 0.11, 0.06) + 0.3 * norm.pdf(shape, 0.11, 0.2)) * norm.pdf(observed, shape, error)
    mean = np.average(shape, weights=density)
    assert shape_posterior(observed, error**2, 0.11) == pytest.approx(
        (mean, np.average((shape - mean) ** 2, weights=density))
    )


@given(st.floats(-0.45, 0.45), st.integers(5, 60))
def test_expected_ranks_give_their_distribution_back(shape, ranks):
    fitted = fit_l_moments(expected_ranks(Gpd(np.array(20.0), np.array(6.0), np.array(shape)), ranks))
    assert fitted.depth_mm(np.array([1, 100])) == pytest.approx(genpareto.isf([1, 0.01], shape, 20, 6), rel=1e-3)
