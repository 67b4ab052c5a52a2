"""Covariates and daily gauges."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest

from rainatlas.algorithms.atlas.atlas_file import depth_map
from rainatlas.algorithms.atlas.build import Sources, build_atlas
from rainatlas.algorithms.atlas.settings import BuildSettings
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.frequency.settings import DailySettings, RankSettings
from rainatlas.algorithms.spatial import raster
from rainatlas.algorithms.spatial.covariate import RasterCovariate
from rainatlas.algorithms.spatial.grid import Grid
from rainatlas.algorithms.spatial.projection import project_points
from rainatlas.benchmarks.planted import build, panda_stations, planted_maxima, true_depth_mm
from support.checks import assert_consistent

STATIONS = panda_stations()
MAXIMA = planted_maxima(STATIONS, (15, 1440), years=20)


def hills(xy, _crs=None):
    return 500 + 400 * np.sin(xy[:, 0] / 9000) * np.cos(xy[:, 1] / 7000)


def test_a_covariate_is_used_only_at_the_duration_that_follows_it():
    def uplift(xy):
        return 1 + hills(xy) / 2000

    by_station = dict(zip(STATIONS.ids, uplift(STATIONS.xy)))
    factor = np.where(MAXIMA.duration_min == 1440, [by_station[each] for each in MAXIMA.station], 1)
    sources, errors = Sources(STATIONS, replace(MAXIMA, depth_mm=MAXIMA.depth_mm * factor)), []
    for covariates in ((), (hills,)):
        atlas, _ = build_atlas(replace(sources, covariates=covariates), BuildSettings(20_000))
        xy = atlas.grid.centres(atlas.cells)
        errors.append(np.abs(depth_map(atlas, 1440, 2) / true_depth_mm(xy, 1440, 2) / uplift(xy) - 1).mean())
    assert atlas.provenance.settings["simulation"]["trend_durations_min"] == [1440]
    assert errors[1] < 0.5 * errors[0]
    assert_consistent(atlas)


@pytest.mark.parametrize("backend", ["rasterio", "gdal"])
def test_a_raster_in_degrees_is_sampled_where_the_stations_are(tmp_path, monkeypatch, backend):
    monkeypatch.setattr(raster, "backend_name", lambda: backend)
    grid = Grid(pyproj.CRS("EPSG:4326").to_wkt(), 10, 53, 0.004, 1500, 4000)  # wide enough to be thinned
    lon, lat = grid.centres(np.arange(1500 * 4000)).T
    raster.write_raster(tmp_path / "dem.tif", grid, ["z"], [(100 * lon + 10 * lat).reshape(grid.shape)], {})
    covariate = RasterCovariate(tmp_path / "dem.tif")
    xy = np.vstack([STATIONS.xy, project_points(np.array([[11.0, 50]]), "EPSG:4326", STATIONS.crs)])
    lon, lat = project_points(xy, STATIONS.crs, "EPSG:4326").T
    found = covariate(xy, STATIONS.crs)
    assert found[lat < 52.95] == pytest.approx((100 * lon + 10 * lat)[lat < 52.95], abs=0.3)
    assert np.isnan(found[lat > 53.05]).all()
    with pytest.raises(InputError, match="no value at these stations"):
        build_atlas(Sources(STATIONS, MAXIMA, covariates=[covariate]))


def width(atlas, duration):
    return np.median(depth_map(atlas, duration, 2, "upper") / depth_map(atlas, duration, 2, "lower"))


def test_daily_gauges_fill_out_a_sparse_network_marked_and_trusted_less():
    recording = STATIONS.ids[::12]
    maxima = MAXIMA.select((MAXIMA.duration_min == 1440) | np.isin(MAXIMA.station, recording))
    sparse = build(STATIONS, maxima, cell_size_m=20_000)
    filled, fields = build_atlas(Sources(STATIONS, maxima), BuildSettings(20_000, RankSettings(daily=DailySettings())))
    truth = true_depth_mm(filled.grid.centres(filled.cells), 15, 2)
    assert np.abs(depth_map(filled, 15, 2) / truth - 1).mean() < np.abs(depth_map(sparse, 15, 2) / truth - 1).mean()
    assert {each.station for each in filled.provenance.stations if not each.derived} == set(recording)
    measured, noise = np.isin(fields.network.stations.ids, recording), fields.network.noise(15)
    assert noise[~measured].min() > noise[measured].max()
    assert width(filled, 15) > width(build(STATIONS, MAXIMA, cell_size_m=20_000), 15)


def test_daily_gauges_alone_follow_the_stated_exponents(log):
    ranks = RankSettings((5, 30, 120, 1440), daily=DailySettings(0.5, 0.25, 30))
    atlas = build(
        STATIONS, MAXIMA.select(MAXIMA.duration_min == 1440), feedback=log.feedback, cell_size_m=40_000, ranks=ranks
    )
    day_mm, typical_mm = (
        depth_map(atlas, 1440, 3),
        np.median(MAXIMA.depth_mm[MAXIMA.duration_min == 1440].reshape(100, -1).mean(axis=1)),
    )
    typical = np.abs(day_mm - typical_mm).argmin()
    ratios = [depth_map(atlas, duration, 3)[typical] / day_mm[typical] for duration in (5, 30, 120)]
    assert ratios == pytest.approx([48**-0.25 * 6**-0.5, 48**-0.25, 12**-0.25], rel=0.01)
    assert width(atlas, 5) > width(atlas, 120) > width(atlas, 1440)
    assert log.warned("100 stations", "derived from daily maxima")


def test_the_day_serves_shorter_durations_without_entering_an_atlas_that_did_not_ask_for_it():
    ranks = RankSettings((15, 60), daily=DailySettings())
    atlas = build(STATIONS, MAXIMA.select(MAXIMA.duration_min == 1440), cell_size_m=60_000, ranks=ranks)
    assert atlas.durations_min == (15, 60)
    assert_consistent(atlas)
