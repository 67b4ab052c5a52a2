"""What the climate model must get right, each against a planted truth."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lmoments3 import distr
from scipy.stats import genextreme
from shapely.geometry import Point, box

from rainatlas import api
from rainatlas.algorithms.atlas.atlas_file import depth_map, read_atlas, write_atlas
from rainatlas.algorithms.atlas.build import Sources, build_atlas
from rainatlas.algorithms.atlas.cell_fit import finish_curves
from rainatlas.algorithms.atlas.estimate import climate_model
from rainatlas.algorithms.atlas.settings import BuildSettings
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.frequency import growth
from rainatlas.algorithms.frequency.gpd import Gpd, through_decades
from rainatlas.algorithms.frequency.settings import DailySettings, RankSettings
from rainatlas.algorithms.geostat.climate.model import LocalClimate
from rainatlas.algorithms.geostat.settings import SimulationSettings
from rainatlas.algorithms.geostat.variography.fit import fit_variograms
from rainatlas.algorithms.spatial.region import Boundary
from rainatlas.benchmarks.stormy import Climate

MOUNTAIN = Path(__file__).parents[2] / "fixtures" / "mountain"
PLACES = 200_000 + 500_000 * np.random.default_rng(9).random((300, 2))
DAILY = BuildSettings(ranks=RankSettings((15, 1440), daily=DailySettings()))


def climate_at(stations, maxima, settings=BuildSettings(), places=PLACES, **named):
    network = Sources(stations, maxima).network(settings, **named)
    return climate_model(network, None).at(places, {})


def times(maxima, stations, factor):
    return replace(maxima, depth_mm=maxima.depth_mm * pd.Series(factor, stations.ids)[maxima.station].to_numpy())


def log_error(found, climate, row=0, decade=1):
    truth = climate.truth(PLACES, climate.durations_min[row]).depth_mm(10.0**decade)
    return np.log(found.depth_mm[row, decade] / truth)


def test_one_storm_that_many_gauges_shared_leaves_no_patch():
    climate = Climate(stations=200, years=(12, 12), range_m=400_000)
    stations, maxima = climate.network()
    centre = np.array([[450e3, 450e3]])
    struck = stations.ids[np.hypot(*(stations.xy - centre).T) < 70_000]
    storm = replace(
        maxima, depth_mm=np.where(np.isin(maxima.station, struck) & (maxima.year == 1955), 75, maxima.depth_mm)
    )
    before, after = (climate_at(stations, each, places=centre).depth_mm[0, 2, 0] for each in (maxima, storm))
    assert 1.4 * before < 75 and after < 1.25 * before


def test_the_mean_of_the_realisations_is_the_estimate_and_its_interval_the_models():
    stations, maxima = Climate(stations=40).network()
    atlas, _ = build_atlas(Sources(stations, maxima), BuildSettings(40_000))
    model = climate_at(stations, maxima, places=atlas.grid.centres(atlas.cells))
    depths = {name: each[0] for name, each in atlas.depths_mm([60], [1, 10, 100]).items()}
    np.testing.assert_allclose(depths["mean"], model.depth_mm[0], rtol=0.01)
    np.testing.assert_allclose(np.log(depths["upper"] / depths["lower"]), 2 * 1.645 * model.log_error[0], rtol=0.03)


def test_an_estimate_that_is_not_the_models_gets_a_wider_interval():
    model = LocalClimate(np.array([[[10.0], [20], [40]]]), np.full((1, 3, 1), 0.03), {})
    separate = through_decades(*np.broadcast_to(np.exp(0.04) * model.depth_mm[0, :, None, None], (3, 3, 1, 1)))
    curves, _, _ = finish_curves(separate, model, (60,))
    mean, *_, upper = Gpd(*curves).depth_mm(100).ravel()
    assert upper / mean == pytest.approx(np.exp(1.645 * 0.05), rel=1e-4)


def test_short_records_count_and_lower_the_error_without_bias():
    errors = []
    for seed in range(3):
        climate = Climate(stations=220, years=(20, 20), range_m=100_000, seed=seed)
        stations, maxima = climate.network()
        first = 1951 + maxima.station.astype(int) % 16
        maxima = maxima.select((maxima.station.astype(int) < 30) | ((maxima.year >= first) & (maxima.year < first + 4)))
        errors.append(
            [
                log_error(climate_at(stations, maxima, BuildSettings(ranks=RankSettings(least_years=each))), climate)
                for each in (0, 10)
            ]
        )
    with_short, without = np.swapaxes(errors, 0, 1)
    assert np.abs(with_short).mean() < 0.9 * np.abs(without).mean() and abs(with_short.mean()) < 0.03


def test_neighbouring_durations_share_their_tail_and_their_variogram():
    stations, light = Climate(stations=40, shape=-0.05, range_m=80_000).network()
    _, heavy = Climate(stations=40, shape=0.3, range_m=400_000).network()

    def beside(other_min):
        both = {
            name: np.r_[value, getattr(heavy, name)]
            for name, value in vars(light).items()
            if isinstance(value, np.ndarray)
        }
        maxima = replace(light, **{**both, "duration_min": np.repeat([60, other_min], len(light))})
        network = Sources(stations, maxima).network(BuildSettings())
        shape = through_decades(*climate_model(network, None).at(PLACES, {}).depth_mm[0].astype(float)).k.mean()
        return shape, fit_variograms(network)[60, 1].variogram.structures[0].range_m

    (near_shape, near_range), (far_shape, far_range) = beside(65), beside(4320)
    assert near_shape > far_shape + 0.02 and near_range > 1.2 * far_range


def test_the_summit_follows_the_trend_and_is_marked(tmp_path, caplog):
    """The truth at height z is 59.3 (1 + 0.0006 z) mm, and the summit is 1,649 m high."""
    path = tmp_path / "atlas.tif"
    api.build_atlas(
        MOUNTAIN / "stations.csv",
        MOUNTAIN / "maxima.csv",
        path,
        crs="EPSG:2180",
        covariate=MOUNTAIN / "dem.tif",
        realisations=20,
    )
    caplog.clear()
    rain = api.design_rain(
        path, [Point(501_000, 400_000), Point(560_000, 350_000)], crs="EPSG:2180", frequencies_years=[10]
    )
    summit, lowland = rain.itertuples()
    assert summit.depth_mm == pytest.approx(118, rel=0.15) and summit.lower_mm < 118 < summit.upper_mm
    assert summit.upper_mm / summit.lower_mm > lowland.upper_mm / lowland.lower_mm
    assert summit.note == "beyond covariates" and pd.isna(lowland.note) and "only extrapolated" in caplog.text


def test_cells_far_from_every_gauge_are_marked_and_less_sure(tmp_path, log):
    stations, maxima = Climate(stations=60).network()
    boundary = Boundary("with an island", box(2e5, 2e5, 7e5, 7e5).union(box(4e5, 1.6e6, 5e5, 1.7e6)), stations.crs)
    built, _ = build_atlas(
        Sources(stations, maxima, boundary),
        BuildSettings(50_000, simulation=SimulationSettings(20)),
        feedback=log.feedback,
    )
    write_atlas(tmp_path / "atlas.tif", built)
    atlas = read_atlas(tmp_path / "atlas.tif")
    island = atlas.grid.centres(atlas.cells)[:, 1] > 1e6
    width = depth_map(atlas, 60, 2, "upper") / depth_map(atlas, 60, 2, "lower")
    assert (
        atlas.cautions[island].all()
        and atlas.cautions[~island].mean() < 0.05
        and width[island].min() > np.quantile(width[~island], 0.95)
    )
    assert log.warned("far from every gauge")


def test_of_several_covariates_those_that_matter_are_kept(log):
    def wave(period_m, axis):
        return lambda xy, _=None: np.sin(xy[:, axis] / period_m)

    first, useless, third = wave(7000, 0), wave(5000, 1), wave(3000, 1)
    stations, maxima = Climate(stations=120).network()
    maxima = times(maxima, stations, np.exp(0.2 * first(stations.xy) - 0.12 * third(stations.xy)))
    network = Sources(stations, maxima, covariates=[first, useless, third]).network(BuildSettings())
    assert fit_variograms(network, feedback=log.feedback)[60, 1].variogram.covariates == ("raster1", "raster3")
    assert "covariate 1, covariate 3 lowered the error" in log.infos[0]


def test_mean_rainfall_sharpens_the_map_of_short_records():
    climate = Climate(stations=150, years=(10, 10), range_m=100_000)
    stations, maxima = climate.network()
    totals = pd.Series(40 * climate.truth(stations.xy, 60).mu, stations.ids)[maxima.station].to_numpy()
    settings = BuildSettings(ranks=RankSettings(mean_rainfall=True))
    with pytest.raises(InputError, match="yearly_total_mm"):
        climate_at(stations, maxima, settings)
    helped, plain = (
        np.abs(log_error(climate_at(stations, replace(maxima, yearly_total_mm=totals), each), climate)).mean()
        for each in (settings, BuildSettings())
    )
    assert helped < 0.9 * plain


def showers_and_days(seed, slope, level=1.0):
    """Days of about 48 mm, and 15 minutes whose log depth has this slope on theirs. Returns the truth at PLACES too."""
    climate = Climate(stations=120, range_m=120_000, durations_min=(15, 1440), seed=seed)
    stations, maxima = climate.network()
    _, other_years = replace(climate, storm_m=10_000).network()

    def factor(xy):
        return level * (climate.truth(xy, 60).mu / 14) ** (slope - 1)

    showers = times(other_years, stations, factor(stations.xy)).depth_mm
    maxima = replace(maxima, depth_mm=np.where(maxima.duration_min == 15, showers, maxima.depth_mm))
    return stations, maxima, climate.truth(PLACES, 15).depth_mm(10) * factor(PLACES)


@pytest.mark.parametrize(("slope", "level", "recording"), [(0.4, 1, 25), (0.0, 0.6, 25), (1.0, 1, 4)])
def test_daily_gauges_do_not_make_short_durations_worse(slope, level, recording):
    errors = []
    for seed in range(3):
        stations, maxima, truth = showers_and_days(seed, slope, level)
        maxima = maxima.select((maxima.duration_min == 1440) | (maxima.station.astype(int) < recording))
        found = (climate_at(stations, maxima, each).depth_mm[0, 1] for each in (DAILY, BuildSettings()))
        errors.append([np.abs(np.log(each / truth)).mean() for each in found])
    helped, alone = np.mean(errors, axis=0)
    assert helped < (alone + 0.015 if slope == 0 else alone)


def test_without_recording_gauges_showers_follow_central_europe_and_say_how_loosely(log):
    stations, maxima, _ = showers_and_days(0, 0.4)
    days = maxima.select(maxima.duration_min == 1440)
    found = climate_at(stations, days, DAILY, feedback=log.feedback)
    assert np.polyfit(*np.log(found.depth_mm[::-1, 0]), 1)[0] == pytest.approx(0.39, abs=0.02)
    # KOSTRA's own 15 minutes scatter by 8 % about the relation, whatever the day's error is.
    assert (found.log_error[0] > 0.08).all() and (found.log_error[0] < 0.2).all() and not log.warned("unlike")
    wet = climate_at(stations, replace(days, depth_mm=2.5 * days.depth_mm), DAILY, feedback=log.feedback)
    assert log.warned("15 min", "unlike", "average 1") and (wet.log_error[0] > 2 * found.log_error[0]).all()


def test_a_short_record_that_contradicts_its_neighbours_digs_no_hole():
    stations, maxima = Climate(stations=80, range_m=80_000).network()
    maxima = maxima.select((maxima.station != "5") | (maxima.year < 1956))
    dry = replace(maxima, depth_mm=np.where(maxima.station == "5", 0.35, 1) * maxima.depth_mm)
    sound, faulty = (climate_at(stations, each, places=stations.xy[[5]]).depth_mm[0, 1, 0] for each in (maxima, dry))
    assert faulty > 0.9 * sound


def test_a_spread_that_varies_much_is_followed():
    stations, maxima = Climate(stations=150, years=(40, 40), range_m=1e7, storm_m=0).network()
    east = pd.Series(stations.xy[:, 0] > 450e3, stations.ids)[maxima.station].to_numpy()
    typical_mm = np.median(maxima.depth_mm)
    maxima = replace(maxima, depth_mm=typical_mm * (maxima.depth_mm / typical_mm) ** np.where(east, 1.25, 0.8))
    depth_mm = climate_at(stations, maxima, places=np.array([[250e3, 450e3], [650e3, 450e3]])).depth_mm[0]
    true_growth = np.log(1 + 0.33 * (100**0.1 - 1) / 0.1)
    assert np.log(depth_mm[2] / depth_mm[0]) / true_growth == pytest.approx([0.8, 1.25], abs=0.1)


def test_copies_of_one_record_are_as_unsure_as_a_fit_to_that_record(monkeypatch):
    monkeypatch.setattr(growth, "_SHAPE_PRIOR", np.array([[1.0, 100.0]]))  # nothing is known of the tail beforehand
    stations, maxima = Climate(stations=8, years=(40, 40)).network()
    stations = replace(stations, xy=np.tile(stations.xy[0], (8, 1)))
    record = genextreme.ppf((np.arange(40) + 0.5) / 40, -0.11, 20, 6)
    found = climate_at(stations, replace(maxima, depth_mm=np.tile(record, 8)), places=stations.xy[:1])
    records = genextreme.rvs(-0.11, 20, 6, (500, 40), random_state=0)
    fits = [distr.gev.ppf(np.exp(-0.01), **distr.gev.lmom_fit(each)) for each in records]
    assert found.log_error[0, 2, 0] == pytest.approx(np.log(fits).std(), rel=0.12)
