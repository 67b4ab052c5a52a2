"""Official design rain from a server on loopback, through the Python interface."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from rainatlas import api
from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.atlas.official import kostra
from rainatlas.algorithms.services import client
from rainatlas.algorithms.services.atlases import FetchRecord
from support.replies import ANN_ARBOR, BERLIN, POZNAN, planted_mm, pmaxtp_cell, pmaxtp_level, pmaxtp_reply, zipped

PLACES = {"pmaxtp": Point(POZNAN), "kostra": Point(BERLIN), "noaa": Point(ANN_ARBOR)}


@pytest.fixture
def fetch(server, tmp_path, monkeypatch, request):
    if "downloaded_once" not in request.node.name:  # fewer tables are quicker
        monkeypatch.setattr(kostra, "DURATIONS_MIN", (5, 15, 60))

    def call(source, places, **more):
        api.fetch_atlas(source, places, tmp_path / "atlas.tif", **{"accept_terms": True, "server": server.url, **more})
        return tmp_path / "atlas.tif"

    return call


def depths(path, places, duration, frequency, **more):
    return api.design_rain(
        path, places, durations_min=[duration], frequencies_years=[frequency], **more
    ).depth_mm.tolist()


@pytest.mark.parametrize(
    ("source", "duration", "frequency", "expected_mm", "credit"),
    [
        ("pmaxtp", 15, 5, 15.87, "Instytut Meteorologii"),
        ("kostra", 60, 100, 48.9, "Deutscher Wetterdienst"),
        ("noaa", 15, 1000, 2.08 * 25.4, "NOAA"),
    ],
)
def test_recorded_replies_give_the_published_depths(
    recorded_server, fetch, source, duration, frequency, expected_mm, credit
):
    path = fetch(source, [PLACES[source]])
    assert depths(path, [PLACES[source]], duration, frequency) == pytest.approx([expected_mm], abs=1e-4)
    assert credit in read_atlas(path).provenance.origin.credit


def test_each_place_gets_its_own_cell_with_one_request_and_none_again(server, fetch):
    places = [Point(xy) for xy in np.random.default_rng(0).uniform([20.95, 52.2], [21.0, 52.24], (40, 2))]
    expected = [planted_mm(15, 5, pmaxtp_level(each.x, each.y)) for each in places]
    assert depths(fetch("pmaxtp", places), places, 15, 5) == pytest.approx(expected)
    asked = [pmaxtp_cell(*map(float, path.split("/")[:-3:-1])) for path in server.asked()]
    assert sorted(asked) == sorted({pmaxtp_cell(each.x, each.y) for each in places})
    fetch("pmaxtp", places[::-1])
    assert len(server.requests) == len(asked)


def test_lines_and_polygons_in_another_crs_are_wholly_covered(server, fetch):
    places = [box(637_000, 487_000, 638_500, 488_200), LineString([(640_000, 480_000), (642_000, 481_500)])]
    table = api.design_rain(fetch("pmaxtp", places, crs="EPSG:2180"), places, crs="EPSG:2180")
    assert table.covered_share.min() > 0.999 and len(server.requests) < 20


def test_requests_for_points_are_spaced(server, fetch, monkeypatch):
    monkeypatch.setattr(client, "POINT_PAUSE_S", 0.1)
    fetch("pmaxtp", [Point(20 + at / 50, 52) for at in range(3)])
    assert np.diff([each.time_s for each in server.requests]).min() >= 0.1


@pytest.mark.parametrize(
    "places",
    [[box(15, 50, 23, 54)], [LineString([(15, 50), (23, 54)])], [Point(16 + at / 50, 52) for at in range(101)]],
)
def test_the_grid_is_never_harvested(server, fetch, places):
    with pytest.raises(api.RainAtlasError, match="at most 100"):
        fetch("pmaxtp", places)
    assert not server.requests


def test_kostra_is_downloaded_once_and_cut_to_the_places(server, fetch):
    atlas = read_atlas(fetch("kostra", [Point(BERLIN)]))
    assert len(atlas.cells) == 1 and len(atlas.durations_min) == len(server.requests) == 22
    east = Point(BERLIN[0] + 0.075, BERLIN[1])  # the next column
    assert depths(fetch("kostra", [PLACES["kostra"], east]), [PLACES["kostra"], east], 60, 100) == pytest.approx(
        [round(planted_mm(60, 100, level), 1) for level in (4.0, 4.1)]
    )
    assert len(server.requests) == 22


def test_missing_tables_of_kostra_are_named_in_the_log_and_the_atlas(server, fetch, tmp_path, caplog):
    server.fail("D00015", "absent")
    assert 15 not in read_atlas(fetch("kostra", [Point(BERLIN)])).durations_min
    (remark,) = FetchRecord.of(read_atlas(tmp_path / "atlas.tif")).remarks
    assert "for 15 min" in remark and remark in caplog.text


@pytest.mark.parametrize(
    ("source", "place", "sent"),
    [
        ("pmaxtp", Point(2.35, 48.86), False),
        ("pmaxtp", Point(14.2, 52), True),
        ("kostra", Point(6, 47.3), True),
        ("noaa", Point(-122.3, 47.6), True),
    ],
)
def test_a_place_outside_the_source(server, fetch, tmp_path, caplog, source, place, sent):
    with pytest.raises(api.RainAtlasError, match="outside the source.*by hand, open https://"):
        fetch(source, [place])
    assert bool(server.requests) == sent and not list(tmp_path.iterdir())
    assert len(read_atlas(fetch(source, [place, PLACES[source], None])).cells) == 1
    assert "left out: row 1, row 3." in caplog.text


@pytest.mark.parametrize("source", PLACES)
@pytest.mark.parametrize("failure", ["html", "layout", "absent", "half"])
def test_a_failure_keeps_the_earlier_atlas_and_does_not_stay_in_the_cache(server, fetch, tmp_path, source, failure):
    (tmp_path / "atlas.tif").write_text("earlier")
    if failure == "half":  # cut short without the transport knowing
        whole = server.body
        server.body = lambda *request: (body := whole(*request))[: len(body) // 2]
    else:
        server.fail("", failure)
    with pytest.raises(api.RainAtlasError, match="by hand, open https://"):
        fetch(source, [PLACES[source]])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    assert not [path for path in client.downloads_folder().rglob("*") if path.is_file()]


def test_one_changed_table_of_kostra_is_the_only_one_fetched_again(server, fetch):
    server.fail("D00060", zipped({"StatRR_KOSTRA-DWD-2020_D00060.csv": "ZELLE;WERT\n1;2\n"}), times=1)
    with pytest.raises(api.RainAtlasError, match="layout has changed.*D00060.csv.zip"):
        fetch("kostra", [Point(BERLIN)])
    fetch("kostra", [Point(BERLIN)])
    assert len(server.requests) == 4


def test_a_reply_for_another_place_is_refused(server, fetch):
    server.fail("", pmaxtp_reply("/52.4/16.9"))
    with pytest.raises(api.RainAtlasError, match="it is for 52.4000, 16.9000"):
        fetch("pmaxtp", [Point(21, 52.2)])
