import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import genpareto

from rainatlas.algorithms.frequency.durations import interpolate, raise_to_consistency, reconcile
from rainatlas.algorithms.frequency.gpd import Gpd, fit_l_moments, fit_likelihood, through_decades
from rainatlas.benchmarks.planted import PANDA

TABLE = pd.read_csv(PANDA / "table-4-1-intensity.csv", index_col="rank").rename(columns=int)
DEPTHS = TABLE * TABLE.columns * 0.006


@pytest.mark.parametrize(
    ("duration", "k", "sigma", "mu", "at_10", "at_100"),
    [
        (15, 0.365, 2.063, 10.021, 17.5, 34.7),
        (45, 0.359, 2.871, 14.101, 24.4, 47.9),
        (180, -0.362, 10.585, 18.475, 35.0, 42.2),
        (1440, 0.114, 4.380, 30.162, 41.7, 56.7),
    ],
)
def test_figures_for_the_published_station(duration, k, sigma, mu, at_10, at_100):
    gpd = fit_l_moments(DEPTHS[duration].to_numpy())
    assert tuple(gpd) == pytest.approx((mu, sigma, k), abs=0.0011)
    assert gpd.depth_mm(np.array([10, 100])) == pytest.approx([at_10, at_100], abs=0.051)


def test_the_likelihood_fit_is_the_constrained_optimum_for_every_published_duration():
    fitted = fit_likelihood(DEPTHS.to_numpy())
    for sample, mu, sigma, k in zip(DEPTHS.to_numpy().T, *fitted):

        def cost(point, sample=sample, mu=mu):
            return min(-genpareto.logpdf(sample, point[0], mu, point[1]).sum(), 1e9)

        best = minimize(cost, [0.1, sample.std()], method="Nelder-Mead", bounds=[(-0.5, 0.5), (0.01, None)])
        assert cost([k, sigma]) <= best.fun + 1e-3 and abs(k) <= 0.5
    assert fitted.depth_mm(100)[2] < 50  # 15 min, where three free parameters give 92 mm


@pytest.mark.parametrize("fit", [fit_l_moments, fit_likelihood])
def test_planted_parameters_are_recovered_and_a_flat_sample_stays_flat(fit):
    shapes = np.array([-0.3, 0, 0.1, 0.3])
    gpd = fit(np.column_stack([genpareto.rvs(shapes, 10, 4, size=(20_000, 4), random_state=1), np.full(20_000, 7.0)]))
    assert gpd.k == pytest.approx([*shapes, 0], abs=0.03)
    assert gpd.sigma == pytest.approx([4, 4, 4, 4, 0], rel=0.04)
    assert gpd.sigma[-1] == 0 and gpd.depth_mm(100)[-1] == pytest.approx(7)


@given(st.floats(1, 100), st.floats(0.1, 30), st.floats(-0.5, 0.5).map(lambda k: round(k, 3)))
def test_depths_equal_scipy_and_three_of_them_give_the_curve_back(mu, sigma, k):
    frequencies = np.array([1, 10, 100, 3.7])
    depths = Gpd(mu, sigma, k).depth_mm(frequencies)
    assert depths == pytest.approx(genpareto.isf(1 / frequencies, k, mu, sigma))
    assert through_decades(*depths[:3]).depth_mm(frequencies) == pytest.approx(depths)


@given(st.lists(st.floats(1, 200), min_size=6, max_size=6), st.sampled_from([reconcile, raise_to_consistency]))
def test_mended_depths_are_consistent_at_any_duration_and_stay_put(depths, mend):
    durations, asked = [5, 10, 30, 45, 360, 1440], np.geomspace(5, 1440, 50)
    mended = mend(np.array(depths), durations)
    between = interpolate(mended, durations, asked)
    assert (np.diff(between) > -1e-9).all() and (np.diff(between / asked) < 1e-9).all()
    assert mend(mended, durations) == pytest.approx(mended)


def test_interpolation_follows_a_power_law():
    assert interpolate(np.array([10.0, 40]), [10, 160], [10, 40, 160]) == pytest.approx([10, 20, 40])
