"""Real gauges, through qgis_process and the plugin as installed from its zip."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import uniform_filter

from rainatlas.algorithms.atlas.atlas_file import depth_map, read_atlas
from rainatlas.algorithms.spatial.projection import project_points
from support.checks import assert_consistent
from support.real_data import real


def depth_at(atlas, lon, lat, duration, frequency):
    cell = atlas.grid.cells_at(project_points(np.array([[lon, lat]]), "EPSG:4326", atlas.grid.crs))
    return atlas.grid.spread(atlas.cells, depth_map(atlas, duration, frequency)).ravel()[cell[0]]


def assert_smooth(atlas, duration):
    """No speckle, and no spike at a gauge: each cell is close to the mean of the nine around it."""
    picture = atlas.grid.spread(atlas.cells, depth_map(atlas, duration, 10))
    with np.errstate(invalid="ignore", divide="ignore"):
        inner = uniform_filter(np.isfinite(picture).astype(float), 3) > 0.99
        roughness = np.abs(picture / uniform_filter(np.nan_to_num(picture), 3) - 1)[inner]
    assert np.median(roughness) < 0.005 and roughness.max() < 0.06


def test_southern_norway_from_annual_maxima(tmp_path, qgis_process):
    stations = pd.read_csv(real("norway/stations.csv"))
    stations[stations.y < 7_100_000].to_csv(tmp_path / "south.csv", index=False)
    log = qgis_process.run(
        "buildatlas",
        STATIONS=tmp_path / "south.csv",
        CRS="EPSG:25833",
        MAXIMA=real("norway/annual-maxima.csv"),
        DURATIONS="10,60,360,1440",
        OUTPUT=tmp_path / "atlas.tif",
    )
    assert all(f"station {station}, 2015" in log for station in (26500, 26580, 26590))
    atlas = read_atlas(tmp_path / "atlas.tif")
    assert_consistent(atlas)
    assert_smooth(atlas, 10)
    assert_smooth(atlas, 1440)
    bergen, oslo, hamar = (5.33, 60.39), (10.72, 59.94), (11.07, 60.8)
    assert depth_at(atlas, *bergen, 1440, 10) > 1.6 * depth_at(atlas, *hamar, 1440, 10)
    assert depth_at(atlas, *oslo, 10, 10) > depth_at(atlas, *bergen, 10, 10)


@pytest.mark.slow
def test_poland_from_daily_series_to_a_catchment(tmp_path, qgis_process):
    maxima, atlas_path = tmp_path / "maxima.csv", tmp_path / "atlas.tif"
    qgis_process.run("extractmaxima", FILES=real("poland/daily-wide.csv.gz"), OUTPUT=maxima)
    known = pd.read_csv(maxima).query("station == 249180020 and rank <= 3").groupby("duration_min").depth_mm.agg(list)
    assert (known[1440], known[4320]) == ([77.8, 73.0, 51.1], [117.1, 105.4, 86.0])
    qgis_process.run(
        "buildatlas",
        STATIONS=real("poland/stations.csv"),
        MAXIMA=maxima,
        BOUNDARY=real("poland/border.geojson"),
        OUTPUT=atlas_path,
    )
    atlas = read_atlas(atlas_path)
    assert atlas.durations_min == (1440, 2880, 4320) and len(atlas.cells) == pytest.approx(12_900, abs=50)
    assert_consistent(atlas)
    assert_smooth(atlas, 1440)
    tatras, poznan = (19.98, 49.27), (16.9, 52.4)
    assert depth_at(atlas, *tatras, 4320, 10) > 1.7 * depth_at(atlas, *poznan, 4320, 10)
    qgis_process.run(
        "designrain",
        ATLAS=atlas_path,
        INPUT=real("poland/border.geojson"),
        FREQUENCIES="10",
        OUTPUT=tmp_path / "rain.csv",
    )
    rain = pd.read_csv(tmp_path / "rain.csv")
    assert (
        rain.depth_mm[0] == pytest.approx(depth_map(atlas, 1440, 10).mean(), rel=0.01) and rain.covered_share[0] > 0.999
    )


def test_a_refusal_ends_qgis_process_with_its_message(tmp_path, qgis_process, small_atlas_path):
    done = qgis_process.attempt(
        "designmap", ATLAS=small_atlas_path, DURATION=5, FREQUENCY=2, OUTPUT=tmp_path / "map.tif"
    )
    assert done.returncode != 0 and "15 to 360 min" in done.stderr and "Traceback" not in done.stderr
    assert not list(tmp_path.iterdir())
