"""Stations, coordinate systems, boundaries and cells."""

import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, MultiPoint, MultiPolygon, Polygon, box

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.checks.positions import place_stations
from rainatlas.algorithms.spatial.grid import Grid
from rainatlas.algorithms.spatial.overlap import overlap, sound
from rainatlas.algorithms.spatial.projection import metric_crs
from rainatlas.algorithms.spatial.region import make_boundary, make_region, outline
from rainatlas.algorithms.spatial.stations import match_ids, read_stations
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.planted import PANDA, panda_stations

SITES = pd.read_csv(PANDA / "stations.csv")
POLAND = make_boundary("frame", [box(15, 50, 23, 54)], "EPSG:4326")
GRID = Grid("", 0, 50, 10, 5, 6)
SQUARES = [box(x - 5, y - 5, x + 5, y + 5) for x, y in GRID.centres(np.arange(30))]
vertices = st.lists(st.tuples(st.integers(-20, 80), st.integers(-20, 70)), min_size=3, max_size=8, unique=True)


def shares(geometry):
    cells, found = overlap(GRID, sound(geometry))
    return np.bincount(cells, found, minlength=30)


@given(vertices)
def test_polygon_shares_equal_clipping_cell_by_cell(points):
    polygon = sound(Polygon(points))
    if polygon.area > 0:
        assert shares(polygon) == pytest.approx(
            [polygon.intersection(each).area / polygon.area for each in SQUARES], abs=1e-8
        )


@given(vertices)
def test_line_shares_equal_clipping_segment_by_segment(points):
    points = np.array(points) + 0.123
    lengths = np.sum(
        [[LineString(ends).intersection(each).length for each in SQUARES] for ends in zip(points, points[1:])], axis=0
    )
    assert shares(LineString(points)) == pytest.approx(lengths / LineString(points).length, abs=1e-8)


def test_awkward_geometries_are_counted_once():
    assert shares(LineString([(10, 5), (10, 45)])).sum() == pytest.approx(1)
    assert shares(MultiPoint([(5, 45), (5, 45), (15, 45), (-5, 0)]))[:2].tolist() == [0.5, 0.25]
    assert sound(MultiPolygon([box(0, 0, 2, 2), box(1, 0, 3, 2)])).area == 6


@pytest.mark.parametrize(
    ("lon_lat", "preferred", "expected"),
    [
        ([(15, 50), (23, 54)], ["EPSG:4326", "EPSG:3857"], "UTM zone 34N"),
        ([(15, 50), (23, 54)], ["EPSG:2180"], "CS92"),
        ([(179.5, -17), (-179.9, -16)], [], "UTM zone 60S"),
        ([(-9, 40), (30, 60)], [], "Lambert Azimuthal"),
    ],
)
def test_a_metric_crs_is_chosen(lon_lat, preferred, expected):
    assert expected in metric_crs(np.array(lon_lat, dtype=float), "", preferred)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263"])
def test_a_crs_that_does_not_measure_metres_is_refused(crs):
    with pytest.raises(InputError, match="does not measure true metres"):
        place_stations(read_stations(Table("s", SITES)), crs)


def test_projected_distances_are_true():
    xy = place_stations(read_stations(Table("s", SITES))).xy
    true_m = pyproj.Geod(ellps="WGS84").line_length(SITES.lon[:2].tolist(), SITES.lat[:2].tolist())
    assert np.linalg.norm(xy[0] - xy[1]) == pytest.approx(true_m, rel=0.003)


@pytest.mark.parametrize("crs", ["", "EPSG:2180"])
def test_swapped_coordinates_are_refused_with_the_remedy(crs):
    with pytest.raises(InputError, match="only with their two coordinates swapped"):
        place_stations(read_stations(Table("s", SITES.rename(columns={"lon": "lat", "lat": "lon"}))), crs, POLAND)


def test_stations_without_a_place_or_far_astray_are_named(log):
    sites = SITES.copy()
    sites.loc[0, "lon"], sites.loc[1, ["lon", "lat"]] = None, 0
    assert len(place_stations(read_stations(Table("s", sites), feedback=log.feedback), feedback=log.feedback).ids) == 98
    assert log.warned("position: 1.") and log.warned("far from all", ": 2.")


def test_one_id_at_two_places_is_refused():
    with pytest.raises(InputError, match="row 1: '5'.*another position"):
        read_stations(Table("s", SITES[:2].assign(station=5)))


def test_ids_match_by_value_only_without_doubt():
    assert match_ids(["007", "A"], ["A", "7"]) == {"007": 1, "A": 0}
    assert match_ids(["007", "07"], ["7"]) == {}


def test_a_cell_size_meant_as_kilometres_is_refused_with_the_count():
    with pytest.raises(InputError, match=r"5 m would make about \d+,\d{3},\d{3},\d{3} cells"):
        outline(panda_stations(), POLAND, 5)


def test_the_automatic_outline_holds_every_station():
    stations = panda_stations()
    region = make_region(stations, outline(stations, None, 5000), 5000)
    assert np.isin(region.grid.cells_at(stations.xy), region.cells).all()
