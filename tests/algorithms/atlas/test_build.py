"""Whole atlases from synthetic networks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.atlas.atlas_file import depth_map
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.parallel import Workers
from rainatlas.algorithms.frequency.settings import FitMethod, FitSettings
from rainatlas.algorithms.geostat.network import BLOCK_STATIONS
from rainatlas.algorithms.geostat.settings import (
    Conditioning,
    Kriging,
    SimulationSettings,
    VariogramFit,
    VariogramSettings,
)
from rainatlas.algorithms.maxima.table import read_maxima
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.planted import PANDA, build, panda_stations, planted_frame, planted_maxima, true_depth_mm
from rainatlas.benchmarks.stormy import Climate
from support.checks import assert_consistent

STATIONS = panda_stations()


def maxima_of(frame):
    return read_maxima(Table("maxima", frame.reset_index(drop=True)))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_error_against_the_truth_at_ungauged_places(seed):
    atlas = build(STATIONS, planted_maxima(STATIONS, (15, 120, 1440), seed=seed), cell_size_m=15_000)
    ungauged = ~np.isin(atlas.cells, atlas.grid.cells_at(STATIONS.xy))
    xy = atlas.grid.centres(atlas.cells)
    for frequency, most in ((10, 0.05), (100, 0.06)):
        errors = [
            depth_map(atlas, each, frequency) / true_depth_mm(xy, each, frequency) - 1 for each in atlas.durations_min
        ]
        assert np.abs(errors)[:, ungauged].mean() <= most


def test_two_seeds_agree_within_two_percent_on_the_5_km_grid():
    maxima = planted_maxima(STATIONS, (60,))
    first, second = (
        depth_map(build(STATIONS, maxima, simulation=SimulationSettings(seed=seed)), 60, 100) for seed in (1, 2)
    )
    assert 0 < np.quantile(np.abs(first / second - 1), 0.95) < 0.02


@pytest.mark.parametrize("fitted_side_by_side", [False, True])
def test_the_same_seed_gives_the_same_atlas_on_any_number_of_threads(fitted_side_by_side):
    stations, maxima, cell_size_m = STATIONS, planted_maxima(STATIONS, (15, 60), years=10), 10_000
    if fitted_side_by_side:
        stations, maxima = Climate(stations=BLOCK_STATIONS + 10, years=(10, 10), durations_min=(15, 60)).network()
        cell_size_m = 40_000
    one, many = (build(stations, maxima, cell_size_m=cell_size_m, workers=Workers(threads)) for threads in (1, 5))
    for name, surface in one.surfaces.items():
        np.testing.assert_array_equal(surface, many.surfaces[name])


@settings(max_examples=15)
@given(
    st.integers(3, 25),
    st.integers(0, 1000),
    st.sampled_from(FitMethod),
    st.booleans(),
    st.sampled_from(Kriging),
    st.sampled_from(Conditioning),
    st.sampled_from(VariogramFit),
)
def test_every_cell_is_consistent_however_wild_the_maxima(count, seed, method, steady, kriging, conditioning, fit):
    random = np.random.default_rng(seed)
    stations = STATIONS.select(random.permutation(100)[:count])
    frame = planted_frame(stations, (5, 10, 60), years=random.integers(10, 20, count), seed=seed)
    maxima = maxima_of(frame[(frame.station != stations.ids[0]) | (frame.duration_min != 10)])
    factors = random.uniform(0.2, 1, 3)[np.searchsorted((5, 10, 60), maxima.duration_min)]
    simulation = SimulationSettings(12, seed, kriging, conditioning)
    atlas = build(
        stations,
        replace(maxima, depth_mm=maxima.depth_mm * factors),
        fit=FitSettings(method, steady),
        cell_size_m=50_000,
        simulation=simulation,
        variograms=VariogramSettings(fit),
    )
    assert_consistent(atlas)


def everywhere(depths, duration):
    return pd.DataFrame(
        [
            (station, duration, depth, rank + 1, len(depths))
            for station in STATIONS.ids[:12]
            for rank, depth in enumerate(depths)
        ],
        columns=["station", "duration_min", "depth_mm", "rank", "years"],
    )


def test_the_published_station_everywhere_gives_its_figures_everywhere(log):
    table = pd.read_csv(PANDA / "table-4-1-intensity.csv")
    maxima = maxima_of(everywhere(table["15"] * 0.09, 15))
    # Twelve copies of one record are one record, and cannot show so heavy a tail against what is known of tails.
    steadied = build(STATIONS, maxima, cell_size_m=50_000)
    assert (depth_map(steadied, 15, 100) < 34.7).all() and (depth_map(steadied, 15, 100, "upper") > 34.7).all()
    atlas = build(STATIONS, maxima, fit=FitSettings(steady=False), cell_size_m=50_000)
    assert depth_map(atlas, 15, 10) == pytest.approx(17.5, abs=0.05) and depth_map(atlas, 15, 100) == pytest.approx(
        34.7, abs=0.05
    )
    crossing = pd.concat([everywhere(table[str(each)] * each * 0.006, each) for each in (45, 180)])
    mended = build(
        STATIONS, maxima_of(crossing), fit=FitSettings(steady=False), feedback=log.feedback, cell_size_m=50_000
    )
    assert depth_map(mended, 180, 100) == pytest.approx(np.sqrt(47.9 * 42.2), abs=0.1)
    assert any("curves were moved" in line for line in log.infos)


def test_samples_of_one_repeated_depth_are_named_and_make_no_atlas(log):
    with pytest.raises(InputError, match="there are 0"):
        build(STATIONS, maxima_of(everywhere([20.0] * 10, 60)), feedback=log.feedback, cell_size_m=50_000)
    assert log.warned("12 stations", "all equal")


def test_one_stuck_station_and_twins_do_not_stop_the_run():
    frame = planted_frame(STATIONS, (60,), years=10)
    frame.loc[frame.station == "1", "depth_mm"] = 20.0
    xy = STATIONS.xy.copy()
    xy[1:4] = xy[4]
    assert_consistent(build(replace(STATIONS, xy=xy), maxima_of(frame), cell_size_m=30_000))


@pytest.mark.parametrize(
    ("duration", "frequency", "message"),
    [(10, 5, "15 to 360 min"), (361, 5, "15 to 360 min"), (60, 0.5, "1 to 100 years"), (60, 101, "1 to 100 years")],
)
def test_nothing_is_extrapolated(small_atlas, duration, frequency, message):
    with pytest.raises(InputError, match=message):
        depth_map(small_atlas, duration, frequency)


@pytest.mark.parametrize("factor", [1, 0.1])
def test_a_duration_in_another_unit_is_named(log, factor):
    frame = planted_frame(STATIONS, (15, 60, 1440))
    frame.loc[frame.duration_min == 60, "depth_mm"] *= factor
    build(STATIONS, maxima_of(frame), feedback=log.feedback, cell_size_m=50_000)
    assert bool(log.warned("contradict", "15, 60 min")) == (factor != 1)
