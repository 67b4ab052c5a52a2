"""The command and the Python interface."""

import io
import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from shapely.geometry import Point

from rainatlas import api
from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.cli import main
from support.checks import assert_same_atlas
from support.records import rain_frame

SQUARE = {"type": "Polygon", "coordinates": [[[19, 50], [19.5, 50], [19.5, 50.4], [19, 50.4], [19, 50]]]}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "series").mkdir()
    for station in ("007", "=a", "c", "d"):
        rain_frame("2001-01-01", "2011-01-01", 1440, ord(station[-1]), 0.4).eval("depth_mm = depth_mm * 8").to_csv(
            f"series/{station}.csv", index=False
        )
    (tmp_path / "stations.csv").write_text("station,lon,lat\n7,19,50\n=a,19.4,50\nc,19,50.3\nd,19.5,50.4\n")
    (tmp_path / "area.geojson").write_text(
        json.dumps({"type": "Feature", "properties": {"note": "=x"}, "geometry": SQUARE})
    )
    return tmp_path


def test_a_list_that_may_have_been_meant_otherwise_is_repeated(folder, small_atlas_path, caplog):
    assert main(["rain", str(small_atlas_path), "area.geojson", "--durations", "15", "--frequencies", "1,5 2,5"]) == 0
    assert "was read as the list 1; 2; 5" in caplog.text


def test_maxima_build_and_rain(folder, capsys):
    assert main(["maxima", "series", "-o", "maxima.csv"]) == 0
    assert set(pd.read_csv("maxima.csv").station) == {"007", "'=a", "c", "d"}
    assert main(["build", "stations.csv", "maxima.csv", "--boundary", "area.geojson", "-o", "a.tif"]) == 0
    shares = []
    with ThreadPoolExecutor(3) as pool:
        api.build_atlas(
            pd.read_csv("stations.csv"),
            "series",
            "b.tif",
            boundary="area.geojson",
            executor=pool,
            progress=shares.append,
        )
    assert_same_atlas(read_atlas(folder / "a.tif"), read_atlas(folder / "b.tif"))
    assert shares == sorted(shares) and shares[-1] == 1
    assert main(["rain", "a.tif", "area.geojson", "--durations", "1440", "--frequencies", "5"]) == 0
    (row,) = pd.read_csv(io.StringIO(capsys.readouterr().out)).itertuples()
    points = api.design_rain(
        "a.tif", [Point(19.25, 50.2), Point(0, 0), None], durations_min=[1440], frequencies_years=[5]
    )
    assert (
        row.input_note == "'=x"
        and row.depth_mm == pytest.approx(points.depth_mm[0], rel=0.1)
        and points.depth_mm[1:].isna().all()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("maxima nothing.csv", "nothing.csv"),
        ("maxima series -o series/c.csv", "is an input"),
        ("build stations.csv series --cell-size 5 -o a.tif", "would make about"),
        ("build stations.csv series --cell-size 0 -o a.tif", "must be a number from 0.001"),
        ("build stations.csv series --boundary stations.csv -o a.tif", "not GeoJSON"),
        ("build stations.csv series --crs nonsense -o a.tif", "coordinate system"),
        ("rain stations.csv 52,21", "stations.csv is not"),
        ("rain ATLAS 48.9,2.3", "outside the atlas"),
        ("rain ATLAS 52,21 --frequencies 500", "1 to 100 years"),
    ],
)
def test_a_refusal_is_one_line_and_status_1(folder, capsys, small_atlas_path, arguments, message):
    assert main(arguments.replace("ATLAS", str(small_atlas_path)).split()) == 1
    assert message in capsys.readouterr().err.splitlines()[-1] and not (folder / "a.tif").exists()


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ([], 2),
        (["build"], 2),
        (["--help"], 0),
        *(([name, "--help"], 0) for name in ("demo", "maxima", "build", "rain")),
    ],
)
def test_help_and_wrong_usage(capsys, arguments, status):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == status and "usage: rainatlas" in "".join(capsys.readouterr())
