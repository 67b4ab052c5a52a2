import numpy as np
import pyproj
import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.spatial.coordinates import read_position
from rainatlas.algorithms.spatial.whereabouts import in_poland, nearest_town, network_in_words

WARSAW = pytest.approx((21.01, 52.23), abs=0.001)


def warsaw_in(crs):
    return [round(each) for each in pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(21.01, 52.23)]


def lon_lat(position):
    return position.lon, position.lat


@pytest.mark.parametrize(
    "text",
    [
        "52.25, 21.5",
        "52,25 21,5",
        "52,25, 21,5",
        "52,25; 21,5",
        "(52.25,21.5)",
        "N 52.25 E 21.5",
        "21.5E 52.25N",
        "52,2500°N, 21,5000°E",
        "52°15′00″N, 21°30'E",
        "21.5,52.25 [EPSG:4326]",
        "52.25N 21.5E [EPSG:4326]",
        "52.25,21.5 []",
    ],
)
def test_coordinates_as_people_write_them(text):
    position = read_position(text, ["EPSG:2180"])
    assert lon_lat(position) == (21.5, 52.25) and not position.doubt and "Warsaw, Poland" in position.words


@pytest.mark.parametrize("text", ["", "Warszawa", "52.25", "52,25,21,5", "52N 21S", "1 2 3", "52°75' 21°", "X 1 N 2"])
def test_what_is_no_pair_of_coordinates_is_refused(text):
    with pytest.raises(InputError, match="Type latitude"):
        read_position(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("637231 486787", "Add its CRS"),
        ("52.23,21.01 [EPSG:2180]", "in degrees and the other in metres"),
        ("637231,486787 [EPSG:4326]", "in degrees and the other in metres"),
        ("95 120", "in either order"),
        ("7500000,5788000 [EPSG:2180]", "in either order"),
    ],
)
def test_impossible_coordinates_are_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_position(text, ["EPSG:4326"])


def test_longitude_first_is_taken_and_said_where_latitude_first_is_a_desert_or_a_sea():
    position = read_position("21.01,52.23")
    assert lon_lat(position) == WARSAW and "other order" in position.doubt
    assert "Oslo" in read_position("10.75, 59.91").doubt
    assert lon_lat(read_position("24.45, 54.38")) == (54.38, 24.45)  # Abu Dhabi


def test_qgiss_own_notation_is_kept_but_doubted():
    position = read_position("52.23,21.01 [EPSG:4326]")
    assert lon_lat(position) == (52.23, 21.01) and "Warsaw" in position.doubt and "52.2300°N" in position.doubt


def test_the_surveyors_order_in_pl_1992():
    east, north = warsaw_in(2180)
    for text in (f"X={north} Y={east}", f"y: {east} m, x: {north} m", f"N {north} E {east}", f"{east},{north}"):
        assert lon_lat(read_position(text, ["EPSG:2180"])) == WARSAW
    assert lon_lat(read_position("X 486 787,0; Y 637 231,0", ["EPSG:2180"])) == WARSAW
    bare = read_position(f"{north} {east}", ["EPSG:2180"])  # both orders lie in Poland
    assert "Warsaw" in bare.doubt and f"N {north} E {east}" in bare.doubt
    near_warsaw = read_position(f"{north} {east}", ["EPSG:2180"], lambda position: position.lon > 20.5)
    assert lon_lat(near_warsaw) == WARSAW and "other order" in near_warsaw.doubt


def test_pl_2000_is_known_by_its_numbers_in_either_order_and_in_any_project():
    east, north = warsaw_in(2178)
    for text in (f"{north} {east}", f"{east} {north}"):
        assert lon_lat(read_position(text, ["EPSG:2178"])) == WARSAW
        found = read_position(text, ["EPSG:3857", "EPSG:2180"], lambda position: in_poland(*lon_lat(position)))
        assert lon_lat(found) == WARSAW and "2000" in found.doubt


def test_x_is_the_easting_in_utm():
    east, north = warsaw_in(32634)
    position = read_position(f"X={east} Y={north}", ["EPSG:32634"])
    assert lon_lat(position) == WARSAW and not position.doubt


def test_a_place_outside_is_refused_with_where_it_fell():
    with pytest.raises(InputError, match="outside the atlas.*Paris"):
        read_position("48.9 2.3", inside=lambda position: False)


def test_the_distance_to_a_town_is_the_geodesic_one():
    town, distance_km = nearest_town(-20, 60)
    assert town == "Reykjavík, Iceland"
    assert distance_km == pytest.approx(pyproj.Geod(ellps="WGS84").inv(-20, 60, -21.94, 64.15)[2] / 1000, rel=0.005)


def test_a_network_is_placed_by_most_of_its_stations():
    assert "Kraków" in network_in_words(np.array([(20, 50), (20.1, 50.1), (19.9, 50), (0, 0), (20, 50.2)]))
    assert "Fiji" in network_in_words(np.array([(179, -18), (-179.5, -17)]))
