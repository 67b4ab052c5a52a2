"""The test on unseen years, and the national methods that stand beside the atlas in it."""

from dataclasses import replace

import numpy as np
import pytest
from lmoments3 import distr
from scipy.stats import genextreme

from rainatlas.algorithms.atlas.build import Sources, build_atlas
from rainatlas.algorithms.atlas.settings import BuildSettings
from rainatlas.algorithms.frequency.ranks import RankedSample
from rainatlas.algorithms.frequency.settings import RankSettings
from rainatlas.algorithms.spatial.grid import positions_in
from rainatlas.algorithms.validation import national
from rainatlas.algorithms.validation.folds import LEFT_OUT, OURS, USED
from rainatlas.algorithms.validation.unseen import unseen_years
from rainatlas.benchmarks.networks import canada, norway, with_ranks
from rainatlas.benchmarks.stormy import Climate
from support.real_data import real

STATIONS, MAXIMA = Climate(stations=40, years=(20, 24), storm_m=60_000).network()


@pytest.fixture(scope="module")
def unseen():
    return unseen_years(Sources(STATIONS, MAXIMA), BuildSettings())


def annual(depths):
    return RankedSample(np.arange(len(depths), 0, -1), np.sort(depths), np.zeros(len(depths)), len(depths), True)


def test_the_loss_equals_a_loop_over_the_table(unseen):
    ids, losses = list(unseen.network.stations.ids), {}
    for method in (OURS, "kriging"):
        losses[method] = 0
        for station, year, depth in zip(MAXIMA.station, MAXIMA.year, MAXIMA.depth_mm):
            design = unseen.design_mm[method, LEFT_OUT][1 - year % 2, 0, 2, ids.index(station)]
            losses[method] += (
                np.exp(-0.1) * (depth - design) if depth > design else (1 - np.exp(-0.1)) * (design - depth)
            )
    table = unseen.by_duration().set_index(["method", "where", "frequency_years"]).relative_loss
    assert table[OURS, LEFT_OUT, 10] == pytest.approx(losses[OURS] / losses["kriging"])
    scores = unseen.scores().set_index(["method", "where"]).relative_loss
    assert scores[OURS, USED] < scores["kriging", USED] < scores["nearest", USED]


def test_a_half_is_the_atlas_built_on_its_years(unseen):
    even = Sources(STATIONS, MAXIMA.select(MAXIMA.year % 2 == 0))
    atlas, _ = build_atlas(even, BuildSettings(8000, RankSettings(ranks=10)))
    cells = positions_in(atlas.cells, atlas.grid.cells_at(unseen.network.stations.xy))
    built = atlas.depths_mm([60], [2, 5, 10, 20, 100], cells)["mean"]
    assert np.abs(unseen.design_mm[OURS, USED][0] / built - 1).mean() < 0.01


def test_neither_the_scored_years_nor_a_left_out_station_enter(unseen):
    changed = (MAXIMA.year % 2 == 1) | (MAXIMA.station == "7")
    other = unseen_years(
        Sources(STATIONS, replace(MAXIMA, depth_mm=MAXIMA.depth_mm ** np.where(changed, 1.05, 1))), BuildSettings()
    )
    station = list(unseen.network.stations.ids).index("7")
    before, after = (each.design_mm[OURS, LEFT_OUT][0] for each in (unseen, other))
    np.testing.assert_allclose(after[..., station], before[..., station])
    assert np.abs(after / before - 1).max() > 1e-3


def test_dated_peaks_are_split_by_their_start_and_undated_ones_are_not(log):
    stations, peaks = Climate(stations=25, years=(24, 24), storms="cells").network()
    assert unseen_years(Sources(stations, peaks), BuildSettings(), feedback=log.feedback) is None
    assert "with a year or a start" in log.infos[-1]
    starts = np.random.default_rng(0).uniform(0, 24 * 525_960, len(peaks)).round()
    found = unseen_years(Sources(stations, replace(peaks, start_min=starts)), BuildSettings())
    truth = Climate().truth(found.network.stations.xy, 60).depth_mm(5)
    for method in (OURS, "noaa", "kostra"):
        assert np.mean(found.design_mm[method, USED][:, 0, 1] / truth) == pytest.approx(1, abs=0.06)


def test_a_gauges_own_curve_is_that_of_lmoments3():
    depths = genextreme.rvs(-0.15, 20, 6, 40, random_state=0)
    mean, l_cv, skewness = national.annual_l_moments([annual(depths)])
    expected = distr.gev.ppf(np.exp(-1 / 50), **distr.gev.lmom_fit(depths))
    assert national.curve_of(mean, mean * l_cv, skewness).depth_mm(50) == pytest.approx(expected, rel=0.005)


def test_kostras_model_is_recovered():
    scaled, durations = genextreme.rvs(-0.1, 16, 5, (4, 400), random_state=0), np.array([5, 30, 240, 1440])
    factors = durations / 60 / (durations / 60 + 0.1) ** 0.74
    parameters = national.kostra_parameters(
        {each: annual(row) for each, row in zip(durations, scaled * factors[:, None])}
    )
    found = national.kostra_depths(parameters[:, None], durations, np.array([20.0]))
    assert found.ravel() == pytest.approx(genextreme.ppf(np.exp(-1 / 20), -0.1, 16, 5) * factors, rel=0.05)


@pytest.mark.parametrize(("network", "durations"), [(norway, (10, 60, 1440)), (canada, (60,))])
def test_on_real_gauges_the_atlas_beats_kriging_and_its_halves_agree(network, durations):
    found = unseen_years(*with_ranks(network(real(network.__name__).parent), durations_min=durations))
    scores = found.scores().set_index(["method", "where"]).relative_loss
    assert scores[OURS, USED] < 1 and scores[OURS, LEFT_OUT] < 1
    assert found.halves_differ_percent < found.halves_differ("kriging") and found.halves_agree_percent >= 86
