"""The gauges of an area from a server on loopback, through the Python interface."""

import gzip
import io
import json
import logging
import zipfile

import pytest
from shapely.geometry import box, mapping

from rainatlas import api
from rainatlas.algorithms.series.reading.read import read_series, series_files
from rainatlas.algorithms.services.client import downloads_folder
from support import replies
from support.real_data import real
from support.replies import daily_mm, zipped

SILESIA, HESSE = box(19.1, 50.0, 19.75, 50.55), box(8.9, 49.9, 9.1, 50.05)
CASES = {
    "imgw-daily": (SILESIA, 2000, 2000),
    "imgw-10min": (SILESIA, 2020, 2020),
    "dwd-10min": (HESSE, 2019, 2020),
    "dwd-hourly": (HESSE, 2019, 2020),
}


@pytest.fixture
def fetch(server, tmp_path):
    def call(source, area=None, **more):
        usual, first, last = CASES[source]
        (tmp_path / "area.geojson").write_text(json.dumps(mapping(area or usual)))
        values = {"accept_terms": True, "server": server.url, "first_year": first, "last_year": last, **more}
        return api.fetch_gauges(source, tmp_path / "area.geojson", tmp_path / "series", **values)

    return call


def totals(tmp_path):
    return {each.station: round(each.depth_mm.sum(), 1) for each in read_series(series_files(tmp_path / "series"))}


def test_imgws_three_daily_networks_give_the_planted_rain_and_nothing_else(server, fetch, tmp_path, caplog):
    caplog.set_level(logging.INFO, "rainatlas")
    stations = fetch("imgw-daily", last_year=2001)
    near = [*replies.POLISH_GAUGES[:5], replies.CLIMATE_GAUGE, replies.SYNOPTIC_GAUGE]  # the fifth is in the margin
    assert [tuple(row) for row in stations[["station", "name", "lon", "lat"]].values] == near
    years = {replies.CLIMATE_GAUGE[0]: [2001], replies.SYNOPTIC_GAUGE[0]: [2000]}
    assert totals(tmp_path) == {
        code: round(sum(sum(daily_mm(code, year).values()) for year in years.get(code, [2000, 2001])), 1)
        for code, *_ in near
    }
    assert not any(b"-17.3" in gzip.decompress(path.read_bytes()) for path in (tmp_path / "series").iterdir())
    assert "250199990 ŹRÓDŁO" in caplog.text and "OBCY" not in caplog.text and "Instytut" in stations.credit[0]
    size_kb = sum(len(server.replies[path]) for path in server.asked("zip$")) / 1000
    said_kb, count = (int(word) for word in caplog.text.split("about ")[1].split()[0:4:3])
    assert count == len(server.asked("zip$")) == 26 and said_kb == pytest.approx(size_kb, rel=0.1)


def test_the_margin_and_the_users_own_positions(server, fetch, tmp_path):
    assert "250190050" not in fetch("imgw-daily", margin_km=10).station.tolist()  # it lies 10.7 km off
    (tmp_path / "own.csv").write_text("station,lon,lat\n250199990,19.3,50.2\n")
    stations = fetch("imgw-daily", margin_km=11, positions=tmp_path / "own.csv")
    assert {"250190050", "250199990"} <= set(stations.station) == set(totals(tmp_path))
    assert len(server.asked("zip$")) == len(set(server.asked("zip$")))


def test_imgws_second_list_stands_in_for_a_first_without_positions(server, fetch):
    server.replies[replies.IMGW_STATIONS] = "1;250190010;ŁĄKA;Wisła (2)\n".encode("cp1250")
    with pytest.raises(api.RainAtlasError, match="kody_stacji.csv"):
        fetch("imgw-daily")
    rows = [
        {"kod_stacji": code, "nazwa_stacji": "A", "lon": lon, "lat": "50.2"}
        for code, lon in (("250199990", "19.3"), ("1", None))
    ]
    server.replies["/api/data/meteo"] = json.dumps(rows).encode()
    assert fetch("imgw-daily").station.tolist() == ["250199990"]


@pytest.mark.parametrize("listed", [True, False])
def test_imgws_ten_minutes(server, fetch, tmp_path, listed):
    if not listed:
        server.fail("getFilesList", "absent")
    fetch("imgw-10min")
    assert totals(tmp_path) == {code: 6.5 + 7.5 for code, *_ in replies.POLISH_GAUGES[:5]}
    for path in downloads_folder().rglob("Meteo_*"):
        assert [name[:7] for name in zipfile.ZipFile(path).namelist()] == ["B00608S"]
    fetch("imgw-10min")
    assert len(server.asked("06.zip")) == len(server.asked("07.ZIP")) == 1


@pytest.mark.parametrize("source", ["dwd-10min", "dwd-hourly"])
def test_dwd_is_asked_only_for_the_areas_gauges_and_a_year_ends_at_midnight(server, fetch, tmp_path, caplog, source):
    assert fetch(source).name.tolist() == ["Musterdorf am Bach", "Grünau"]
    assert totals(tmp_path) == {"71": 10, "72": 10} and "They are: 99." in caplog.text
    for year, total in ((2019, 7.5), (2020, 2.5)):
        fetch(source, first_year=year, last_year=year)
        assert totals(tmp_path) == {"71": total, "72": total}
    assert len(server.asked("zip$")) == 2


def test_recorded_files_give_what_they_give_when_downloaded_by_hand(recorded_server, fetch, tmp_path):
    stations = fetch("dwd-hourly", box(7.87, 51.10, 7.89, 51.12), first_year=2004, last_year=2022)
    assert stations.name.tolist() == ["Attendorn-Neulisternohl"]
    by_hand = real("services/stundenwerte_RR_00216_20041001_20211231_hist.zip")
    assert api.extract_maxima(tmp_path / "series", durations_min=[60]).equals(
        api.extract_maxima(by_hand, durations_min=[60])
    )


def test_a_stopped_fetch_leaves_nothing_and_resumes(server, fetch, tmp_path):
    def stop(share):
        if share > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch("imgw-daily", first_year=1996, progress=stop)
    assert 0 < len(server.asked("zip$")) < 6 and not (tmp_path / "series").exists()
    shares = []
    fetch("imgw-daily", first_year=1996, progress=shares.append)
    assert len(server.asked("zip$")) == 6 and shares == sorted(shares) and shares[-1] == 1


def test_a_revised_file_is_fetched_anew(server, fetch):
    fetch("imgw-daily")
    server.date = "2026-03-01"
    fetch("imgw-daily")
    assert len(server.asked("2000_o.zip")) == 2


def test_a_second_fetch_replaces_the_first_and_no_other_file(fetch, tmp_path, caplog):
    fetch("imgw-daily", first_year=1999)
    (tmp_path / "series" / "imgw-daily_mine.csv.gz").write_text("mine")
    fetch("imgw-daily")
    assert sorted(path.name for path in (tmp_path / "series").iterdir()) == [
        f"imgw-daily_{name}.csv.gz" for name in ("1996_2000_550_s", "2000_o", "mine")
    ]
    assert "other files too" in caplog.text


@pytest.mark.parametrize("where", ["(?i)zip$", r"\.(csv|txt)$", "/$|List$"])
@pytest.mark.parametrize(
    ("source", "failure"),
    [*zip(CASES, ["html", "html", "empty", "cut"]), ("imgw-daily", "layout"), ("dwd-hourly", "layout")],
)
def test_a_failure_leaves_nothing(server, fetch, tmp_path, source, where, failure):
    server.fail(where, failure)
    if (source, where) == ("imgw-10min", "/$|List$"):  # its names can be computed
        server.fail("(?i)zip$", "absent")
    with pytest.raises(api.RainAtlasError, match="by hand, open https://"):
        fetch(source)
    assert not (tmp_path / "series").exists()


@pytest.mark.parametrize(
    ("source", "member", "content"),
    [
        ("imgw-daily", "o_d_2000.csv", "250190010;2000-01-01;1,5\n"),
        ("imgw-daily", "o_d_2000.csv", '"250190010","A","2000","01","01",1.5\n'),
        ("imgw-daily", "opady.csv", ""),
        ("imgw-10min", "B00608S_2020_06.csv", "250190010;2020-06-01 00:00;0\n" * 3),
        ("dwd-hourly", "produkt_rr.txt", "STATIONS_ID;MESS_DATUM;R2\n71;2020010101;0\n"),
        ("dwd-hourly", "produkt_rr.txt", "STATIONS_ID;MESS_DATUM;R1\n71;2020010101;0\n71;01.01.2020;0\n"),
    ],
)
def test_a_changed_layout_inside_a_zip_stops_the_run_unless_told_to_skip(
    server, fetch, tmp_path, caplog, source, member, content
):
    server.fail("2000_o|2020-06|00071", zipped({member: content}))
    with pytest.raises(api.RainAtlasError, match="layout has changed.*by hand.*SKIP_UNREADABLE"):
        fetch(source)
    assert set(fetch(source, skip_unreadable=True).station) == set(totals(tmp_path)) and "Left out" in caplog.text


def test_no_name_from_a_listing_or_a_zip_becomes_a_path(server, fetch, tmp_path):
    rows = zipfile.ZipFile(io.BytesIO(server.replies[replies.IMGW_DAILY + "opad/1996_2000/2000_o.zip"])).read(
        "o_d_2000.csv"
    )
    server.fail("2000_o.zip", zipped({"../../o_d_2000.csv": rows, str(tmp_path / "escaped.txt"): "x"}))
    links = ("../2000_01_o.zip", "%2e%2e/2000_02_o.zip", "..\\2000_03_o.zip", "2000_o.zip")
    server.fail("opad/1996_2000/$", "".join(f'<a href="{each}">x</a>' for each in links).encode())
    fetch("imgw-daily")
    assert sorted(path.name for path in tmp_path.rglob("*")) == [
        "area.geojson",
        "imgw-daily_1996_2000_550_s.csv.gz",
        "imgw-daily_2000_o.csv.gz",
        "series",
    ]


@pytest.mark.parametrize(
    ("changes", "words", "asks"),
    [
        ({"accept_terms": False}, "Business use", False),
        ({"area": box(2, 48, 3, 49)}, "covers Poland", False),
        ({"area": box(50, 19, 51, 20)}, "covers Poland", False),
        ({"first_year": 2005}, "is after the last", False),
        ({"first_year": 1900, "last_year": 1920}, "runs from 1950", False),
        ({"first_year": 20}, "first_year", False),
        ({"area": box(16, 53, 16.1, 53.1)}, "lists no gauge", True),
        ({"first_year": 1960, "last_year": 1970}, "has records from 1960", True),
    ],
)
def test_refusals(server, fetch, tmp_path, changes, words, asks):
    with pytest.raises(api.RainAtlasError, match=words):
        fetch("imgw-daily", **changes)
    assert bool(server.requests) == asks and not server.asked("zip$") and not (tmp_path / "series").exists()
