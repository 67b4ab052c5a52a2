"""The fetching commands and the check of the live services, against a server on loopback."""

import json

import pandas as pd
import pytest
from shapely.geometry import box, mapping

from rainatlas import cli
from rainatlas.scripts import check_services


def test_the_commands_refuse_with_the_terms_and_then_fetch(server, tmp_path, monkeypatch, capsys, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RAINATLAS_SERVER", server.url)
    (tmp_path / "area.geojson").write_text(json.dumps(mapping(box(8.9, 49.9, 9.1, 50.05))))
    atlas = ["fetchatlas", "noaa", "42.29N,83.72W", "-o", "atlas.tif"]
    gauges = ["fetchgauges", "dwd-hourly", "area.geojson", "series", "--last-year", "2020", "-o", "stations.csv"]
    assert cli.main(atlas) == cli.main(gauges) == 1 and not server.requests
    assert "CC BY 4.0" in capsys.readouterr().err and len(list(tmp_path.iterdir())) == 1
    assert cli.main([*atlas, "--accept-terms"]) == cli.main([*gauges, "--accept-terms"]) == 0
    assert "To download: about" in caplog.text and pd.read_csv("stations.csv").station.tolist() == [71, 72]
    assert cli.main(["rain", "atlas.tif", "42.29N,83.72W", "--durations=60", "--frequencies=1", "-o", "rain.csv"]) == 0
    assert pd.read_csv("rain.csv").depth_mm[0] == pytest.approx(0.85 * 25.4)


def test_the_live_check_tells_recorded_values_from_others(recorded_server, capsys):
    arguments = ["--server", recorded_server.url, "--only", "kostra", "imgw-daily"]
    assert check_services.main(arguments) == 2 and not recorded_server.requests
    assert check_services.main([*arguments, "--accept-terms"]) == 0, capsys.readouterr().out
    recorded_server.fail("KOSTRA", "html")
    assert check_services.main([*arguments[:4], "--accept-terms"]) == 1
    assert "FAIL kostra" in capsys.readouterr().out
