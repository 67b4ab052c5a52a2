import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import maximum_filter1d

from rainatlas.algorithms.atlas.demo_series import synthetic_series
from rainatlas.benchmarks.planted import PANDA

DURATIONS = np.array([5, 15, 60, 180, 360, 720, 1440, 4320])


def two_year_depths(series, years):
    """The depth that separate storms reach years / 2 times, by running sums over the wet minutes."""
    total, depths = np.r_[0, series.depth_mm.cumsum()], []
    for duration in DURATIONS:
        sums = total[np.searchsorted(series.start_min, series.start_min + duration)] - total[:-1]
        daily = pd.Series(sums).groupby(series.start_min // 1440).max()
        daily = daily.reindex(range(daily.index[0], daily.index[-1] + 1), fill_value=0).to_numpy()
        depths.append(np.sort(daily[daily == maximum_filter1d(daily, 7)])[-years // 2])
    return np.array(depths)


def test_the_demos_curve_is_like_that_of_a_polish_gauge():
    """The gauge is the one that the demo was tuned to: the test guards the shape, and proves no skill."""
    table = pd.read_csv(PANDA / "table-4-1-intensity.csv", index_col="rank")
    polish = table.loc[15, DURATIONS.astype(str)].to_numpy() * DURATIONS * 0.006
    series = synthetic_series("a", 19, 52, 100, 100, np.random.default_rng(1))
    demo = two_year_depths(series, 100)
    assert demo == pytest.approx(polish, rel=0.25)
    assert demo[4] / demo[2] == pytest.approx(polish[4] / polish[2], rel=0.15)
    assert 450 < series.depth_mm.sum() / 100 < 700
