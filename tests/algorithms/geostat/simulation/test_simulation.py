"""The simulation, against gstools and against what it is given."""

from dataclasses import replace

import gstools
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import skew
from scipy.stats.mstats import mquantiles

from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.geostat.settings import Conditioning, Kriging, SimulationSettings
from rainatlas.algorithms.geostat.simulation.path import earlier_neighbours, levels, random_path
from rainatlas.algorithms.geostat.simulation.plan import Layout, make_plan
from rainatlas.algorithms.geostat.simulation.sequential import Group, realise, statistics, summarise
from rainatlas.algorithms.geostat.variogram import Anisotropy, Structure, Variogram
from rainatlas.algorithms.spatial.grid import Grid

GRID = Grid("", 0, 300_000, 5000, 60, 60)
CELLS = np.arange(3600)
CENTRES = GRID.centres(CELLS)
XY = np.random.default_rng(0).random((100, 2)) * 300_000
RANGE_M = 60_000


def planted(nugget_share, log_spread=0.3, xy=XY):
    """Skewed depths, and their variogram for us and for gstools."""
    unit = gstools.Spherical(dim=2, var=1 - nugget_share, nugget=nugget_share, len_scale=RANGE_M)
    depth = 10 + 20 * np.exp(log_spread * gstools.SRF(unit, seed=3)(xy.T))
    nugget, sill = depth.var() * nugget_share, depth.var() * (1 - nugget_share)
    return (
        depth,
        Variogram(nugget, (Structure("spherical", RANGE_M, sill),)),
        gstools.Spherical(dim=2, var=sill, nugget=nugget, len_scale=RANGE_M),
    )


def simulate(xy, depth, variogram, noise=None, covariates=(), **choices):
    layout = Layout(
        GRID,
        CELLS,
        xy,
        np.ones(len(xy)) if noise is None else noise,
        SimulationSettings(**choices),
        variogram.anisotropy,
        *covariates,
    )
    (field,) = realise(make_plan(layout), [Group.of(layout, depth[None], [variogram])])
    return field, layout


@pytest.mark.parametrize("kriging", Kriging)
@pytest.mark.parametrize("nugget_share", [0, 0.3, 0.7])
def test_mean_and_variance_agree_with_gstools_kriging(kriging, nugget_share):
    depth, variogram, model = planted(nugget_share)
    field, plan = simulate(XY, depth, variogram, realisations=400, kriging=kriging)
    if kriging is Kriging.SIMPLE:
        peer = gstools.krige.Simple(model, XY.T, depth, mean=plan.station_weights @ depth, exact=True)
    else:
        peer = gstools.krige.Ordinary(model, XY.T, depth, exact=True)
    mean, variance = peer(CENTRES.T)
    standard_errors = (field.mean(axis=1) - mean) / np.sqrt(variance / 400)
    assert np.mean(np.abs(standard_errors) < 2) > 0.99
    ratio = field.var(axis=1) / variance  # 200 opposed pairs put its standard error at 0.1
    assert ratio.mean() == pytest.approx(1, abs=0.05) and np.mean(np.abs(ratio - 1) < 0.25) > 0.95


def test_short_records_count_as_gstools_counts_larger_measurement_errors():
    depth, variogram, model = planted(0.4)
    noise = np.random.default_rng(1).choice([0.5, 1, 3], len(XY))
    field, plan = simulate(XY, depth, variogram, noise)
    mean, variance = gstools.krige.Simple(
        model, XY.T, depth, mean=plan.station_weights @ depth, cond_err=model.nugget * noise
    )(CENTRES.T)
    assert np.abs((field.mean(axis=1) - mean) / np.sqrt(variance)).max() < 0.1


@pytest.mark.parametrize(("nugget_share", "log_spread"), [(0, 0.3), (0.3, 0.3), (0.3, 0.7), (0.8, 0.7)])
def test_realisations_reproduce_the_histogram_and_the_variogram(nugget_share, log_spread):
    depth, variogram, _ = planted(nugget_share, log_spread)
    field, _ = simulate(XY, depth, variogram)
    levels_ = [0.1, 0.25, 0.5, 0.75, 0.9]
    assert np.quantile(field, levels_) == pytest.approx(np.quantile(depth, levels_), abs=0.3 * depth.std())
    assert field.std() == pytest.approx(depth.std(), rel=0.08)
    assert skew(field.ravel()) > 0.4 * skew(depth) > 0  # a Gaussian simulation in millimetres would have none
    assert depth.min() - 1e-4 <= field.min() and field.max() <= depth.max() + 1e-4
    pictures = field.reshape(60, 60, -1)
    for lag in (1, 2, 4, 8, 16):
        found = (
            np.mean((pictures[lag:] - pictures[:-lag]) ** 2) + np.mean((pictures[:, lag:] - pictures[:, :-lag]) ** 2)
        ) / 4
        assert found == pytest.approx(variogram.semivariance(np.array(lag * 5000.0)), rel=0.12)


def test_without_a_nugget_every_realisation_honours_the_gauges():
    cells = np.unique(GRID.cells_at(XY))
    depth, variogram, _ = planted(0, xy=CENTRES[cells])
    field, _ = simulate(CENTRES[cells], depth, variogram)
    assert np.abs(field[cells] - depth[:, None]).max() < 0.03 * depth.std()


def test_a_gauges_cell_takes_its_value_only_when_asked():
    depth, variogram, _ = planted(0.5)
    cells = GRID.cells_at(XY)
    in_cell = np.array([depth[cells == cell].mean() for cell in cells])
    published, _ = simulate(XY, depth, variogram, conditioning=Conditioning.CELL)
    assert published[cells] == pytest.approx(np.tile(in_cell[:, None], 100), rel=1e-6)
    filtered, _ = simulate(XY, depth, variogram)
    assert filtered[cells].mean(axis=1).std() < 0.8 * depth.std()


@pytest.mark.parametrize("kriging", Kriging)
@pytest.mark.parametrize("conditioning", Conditioning)
@pytest.mark.parametrize("model", ["gaussian", "spherical"])
@pytest.mark.parametrize("apart_m", [0, 100])
def test_twin_stations_without_a_nugget_give_finite_depths_in_range(apart_m, model, conditioning, kriging):
    xy, depth = np.vstack([XY[:20], XY[:5] + apart_m]), np.random.default_rng(2).uniform(20, 40, 25)
    field, _ = simulate(
        xy,
        depth,
        Variogram(0, (Structure(model, 100_000, 30),)),
        realisations=11,
        kriging=kriging,
        conditioning=conditioning,
    )
    assert depth.min() - 1e-4 <= field.min() and field.max() <= depth.max() + 1e-4


def test_equal_stations_give_a_flat_field():
    assert (simulate(XY, np.full(100, 12.5), planted(0.3)[1])[0] == 12.5).all()


def test_a_cluster_does_not_drag_the_mean():
    xy = np.vstack([XY[:30], XY[0] + np.random.default_rng(1).random((30, 2)) * 3000])
    field, _ = simulate(xy, np.r_[np.linspace(19, 21, 30), np.full(30, 40)], Variogram(10))
    assert field.mean() < 21.5


def test_the_variance_factor_widens_the_realisations():
    depth = planted(1 - 1e-9)[0]
    assert simulate(XY, depth, Variogram(depth.var() / 2, (), 2))[0].var() == pytest.approx(depth.var(), rel=0.05)


def test_summary_equals_hazens_quantiles():
    field = np.random.default_rng(0).random((3000, 37), dtype=np.float32)
    expected = [field.mean(axis=1), *mquantiles(field, [0.25, 0.75], alphap=0.5, betap=0.5, axis=1).T]
    np.testing.assert_allclose(statistics(field), expected, rtol=1e-5)


@settings(max_examples=20)
@given(st.integers(1, 400), st.integers(1, 16))
def test_neighbours_and_levels_against_brute_force(points, count):
    xy = np.random.default_rng(points).random((points, 2))
    found, distance = earlier_neighbours(xy, count, SILENT), cdist(xy, xy)
    level = levels(found, SILENT)
    for point, neighbours in enumerate(found):
        assert neighbours[neighbours >= 0].tolist() == np.argsort(distance[point, :point])[:count].tolist()
        assert level[point] == 1 + max(level[neighbours[neighbours >= 0]], default=0)


def test_a_trend_agrees_with_gstools_external_drift():
    depth, variogram, model = planted(0.3)
    at_stations, at_cells = (np.sin(xy[:, 0] / 9000) for xy in (XY, CENTRES))
    depth = depth + 4 * at_stations
    field, _ = simulate(
        XY,
        depth,
        replace(variogram, covariates=("z",)),
        covariates=({"z": at_stations}, {"z": at_cells}),
        realisations=400,
    )
    mean, variance = gstools.krige.ExtDrift(model, XY.T, depth, at_stations, exact=True)(CENTRES.T, ext_drift=at_cells)
    assert np.mean(np.abs(field.mean(axis=1) - mean) / np.sqrt(variance / 400) < 2) > 0.99
    assert np.mean(field.var(axis=1) / variance) == pytest.approx(1, abs=0.05)


def test_anisotropy_agrees_with_gstools():
    depth, variogram, model = planted(0.3)
    model.anis, model.angles = 0.4, np.radians(90 - 30)
    field, layout = simulate(XY, depth, replace(variogram, anisotropy=Anisotropy(30, 0.4)))
    mean, variance = gstools.krige.Simple(model, XY.T, depth, mean=layout.station_weights @ depth, exact=True)(
        CENTRES.T
    )
    assert np.abs((field.mean(axis=1) - mean) / np.sqrt(variance)).max() < 0.1
    assert np.mean(field.var(axis=1) / variance) == pytest.approx(1, abs=0.05)


def test_fields_simulated_together_are_those_simulated_alone():
    depth, variogram, _ = planted(0.3)
    alone, layout = simulate(XY, 2 * depth, variogram.scaled(4))
    together = summarise(
        make_plan(layout), [Group.of(layout, np.array([depth, 2 * depth]), [variogram, variogram.scaled(4)])]
    )
    np.testing.assert_allclose(together[:, 1], statistics(alone), rtol=0.01)
    np.testing.assert_allclose(together[:, 1], 2 * together[:, 0], rtol=0.01)


def test_groups_with_other_variograms_and_trends_do_not_touch_each_others_draws():
    depth, variogram, _ = planted(0.3)
    terms = [{"raster1": xy[:, 0], "raster2": xy[:, 1] ** 2 / 1e5} for xy in (XY, CENTRES)]
    layout = Layout(GRID, CELLS, XY, np.ones(100), SimulationSettings(20), Anisotropy(), *terms)
    groups = [
        Group.of(layout, depth[None], [replace(variogram, covariates=("raster1", "raster2"))]),
        Group.of(layout, depth[None, ::-1], [planted(0.7)[1]]),
        Group.of_ratios(layout, np.array([depth, depth]) / 30, [variogram.scaled(1e-3)] * 2, np.zeros((2, 0))),
    ]
    plan = make_plan(layout)
    alone = np.concatenate([summarise(plan, [group]) for group in groups], axis=1)
    np.testing.assert_array_equal(summarise(plan, groups), alone)


def test_the_path_visits_coarse_sub_grids_first():
    path = random_path(GRID, CELLS, np.random.default_rng(0))
    spacings = [max(s for s in (1, 2, 4, 8, 16, 32) if cell // 60 % s == cell % 60 % s == 0) for cell in path]
    assert sorted(path) == list(CELLS) and spacings == sorted(spacings, reverse=True)
    assert abs(np.corrcoef(path[-2000:], np.arange(2000))[0, 1]) < 0.1


@pytest.mark.parametrize("kriging", Kriging)
def test_ratios_have_a_mean_of_one_and_the_variance_that_gstools_krigs(kriging):
    depth, variogram, model = planted(0.6)
    layout = Layout(GRID, CELLS, XY, np.ones(100), SimulationSettings(400, kriging=kriging))
    group = Group.of_ratios(layout, depth[None] / 30, [variogram.scaled(30**-2)], np.zeros((1, 0)))
    (field,) = realise(make_plan(layout), [group])
    _, variance = gstools.krige.Krige(model, XY.T, depth, unbiased=kriging is Kriging.ORDINARY, exact=True)(CENTRES.T)
    assert field.mean(axis=1) == pytest.approx(1, abs=0.01)
    assert np.mean(field.var(axis=1) * 30**2 / variance) == pytest.approx(1, abs=0.05)
