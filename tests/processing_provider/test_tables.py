"""Users' tables through the algorithms. The files in fixtures/tables have real layouts and invented values."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from rainatlas import api, cli
from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.geostat.variography.table import read_variograms
from rainatlas.algorithms.maxima.files import read_maxima_table
from rainatlas.algorithms.maxima.table import read_maxima
from rainatlas.algorithms.spatial.projection import WGS84, project_points
from rainatlas.algorithms.spatial.station_lists import read_station_table
from rainatlas.algorithms.spatial.stations import read_stations
from rainatlas.algorithms.tables.table import read_table
from support.toolbox import Listener, frame_of, memory_layer, run

FILES = Path(__file__).parents[1] / "fixtures" / "tables"
WARSAW = "21.01,52.23 [EPSG:4326]"


def imported(folder, name, feedback=None, **values):
    run("importatlas", feedback, INPUT=FILES / name, OUTPUT=folder / "atlas.tif", **values)
    return read_atlas(folder / "atlas.tif")


@pytest.mark.parametrize(
    ("name", "values", "duration", "expected"),
    [
        ("pmaxtp_api.json", {}, 15, [17.56]),
        ("pmaxtp_corner_percent.csv", {"PROBABILITY": 1}, 15, [17.56]),
        ("pmaxtp_bare_percent.csv", {"PROBABILITY": 1}, 15, [17.56]),
        ("kostra/StatRR_KOSTRA-DWD-2020_D00060.csv", {}, 15, [17.6, 18.6, 19.6]),
        ("kostra", {}, 60, [25.9, 26.9, 27.9]),
        ("idf_three_header_rows.csv", {}, 1440, [63.02]),
        ("atlas14_inches.csv", {}, 2880, [3.013 * 25.4]),
        ("atlas14_metric.csv", {}, 120, [31]),
        ("idf_long_intensity.csv", {"QUANTITY": 2}, 1440, [2.63 * 24]),
        ("eccc_idf.txt", {}, 60, [25.9]),
        ("idf_percent.csv", {"PROBABILITY": 1}, 60, [33.4]),
        ("idf_1440.csv", {}, 1440, [68.9]),
    ],
)
def test_published_files_give_their_ten_year_depths(tmp_path, name, values, duration, expected):
    atlas = imported(tmp_path, name, LOCATION=WARSAW, **values)
    assert atlas.depths_mm([duration], [10])["mean"].ravel() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("idf_percent.csv", "PROBABILITY"),
        ("pmaxtp_bare_percent.csv", "PROBABILITY"),
        ("idf_hours.csv", "probably hours"),
        ("idf_typo.csv", "392 mm in 120 min .* 33.4 mm in 60 min"),
    ],
)
def test_misread_tables_are_refused(tmp_path, name, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(tmp_path, name, LOCATION=WARSAW)
    assert not (tmp_path / "atlas.tif").exists()


def test_a_site_typed_latitude_first_is_warsaw(tmp_path):
    atlas = imported(tmp_path, "idf_1440.csv", LOCATION="52.23, 21.01")
    assert project_points(atlas.grid.centres(atlas.cells), atlas.grid.crs, WGS84)[0] == pytest.approx([21.01, 52.23])


def test_a_site_far_from_the_files_own_is_warned_of(tmp_path):
    log = Listener()
    imported(tmp_path, "pmaxtp_api.json", log, LOCATION=WARSAW)
    assert log.warned("latitude 52.0000, longitude 19.0000", "LOCATION")


def test_frequencies_beyond_a_century_reach_the_design_algorithms(tmp_path):
    imported(tmp_path, "pmaxtp_api.json")
    place = memory_layer("Point?crs=EPSG:4326", [("POINT(19 52)",)])
    common = {"ATLAS": tmp_path / "atlas.tif", "INPUT": place}
    rain = frame_of(run("designrain", **common, DURATIONS="60", FREQUENCIES="1000")["OUTPUT"])
    storm = frame_of(run("designstorm", **common, DURATION=60, FREQUENCY=1000, STEP=5)["OUTPUT"])
    assert [rain.depth_mm[0], storm.depth_mm.sum()] == pytest.approx([53.59, 53.59], abs=0.01)
    rarity = frame_of(run("rainfrequency", **common, DURATION=60, DEPTH=53.59)["OUTPUT"])
    assert rarity.frequency_years[0] == pytest.approx(1000, rel=0.01)
    area = memory_layer("Polygon?crs=EPSG:4326", [("POLYGON((19 52, 19.001 52, 19 52.001, 19 52))",)])
    catchment = {**common, "INPUT": area, "FREQUENCY": 1000, "RUNOFF": 1, "FLOW_TIME": 60}
    assert frame_of(run("peakflow", **catchment)["OUTPUT"]).intensity_l_s_ha[0] == pytest.approx(53.59 / 0.36, abs=0.1)


def test_how_p_was_read_is_stated_with_the_values(tmp_path, capsys):
    imported(tmp_path, "pmaxtp_api.json")
    rain_log, map_log = Listener(), Listener()
    place = memory_layer("Point?crs=EPSG:4326", [("POINT(19 52)",)])
    table = frame_of(run("designrain", rain_log, ATLAS=tmp_path / "atlas.tif", INPUT=place)["OUTPUT"])
    assert table.note.str.contains("C = 100/p").all() and table.lower_mm.isna().all()
    run("designmap", map_log, ATLAS=tmp_path / "atlas.tif", FREQUENCY=500, SURFACE=4, OUTPUT=tmp_path / "map.tif")
    assert all("C = 100/p" in " ".join(log.infos + log.warnings) for log in (rain_log, map_log))
    assert cli.main(["rain", str(tmp_path / "atlas.tif"), "52,19"]) == 0
    assert "C = 100/p" in capsys.readouterr().out


def test_settings_that_a_file_makes_needless_are_named(tmp_path):
    log = Listener()
    imported(tmp_path, "kostra", log, QUANTITY=1, PROBABILITY=1, CELL_SIZE=1000, LOCATION=WARSAW)
    assert all(log.warned(f"({name}) has no effect") for name in ("QUANTITY", "PROBABILITY", "CELL_SIZE", "LOCATION"))


def test_every_layout_of_maxima_gives_one_fit():
    def fit(name):
        found = run("fitstation", MAXIMA=FILES / name, RESAMPLES=200, FREQUENCIES="10", OUTPUT_REPORT=None)
        return frame_of(found["OUTPUT"]).set_index("duration_min").depth_mm.to_dict()

    expected = fit("ams_long_no_station.csv")
    assert list(expected) == [5, 15, 60, 1440]
    for name in ("ams_wide.csv", "ams_wide_station.csv", "maxima_intensity_hours.csv", "eccc_idf.txt"):
        assert fit(name) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("stations", "field", "maxima"),
    [("imgw_kody_stacji.csv", "ID", "imgw"), ("dwd_stations_fixed.txt", "Stations_id", "dwd")],
)
def test_official_station_lists_and_a_file_for_each_station(tmp_path, stations, field, maxima):
    table, folder = FILES / f"maxima_for_{maxima}_stations.csv", tmp_path / "maxima"
    folder.mkdir()
    for station, rows in pd.read_csv(table).groupby("station"):
        rows.rename(columns={"depth_mm": "24 h"})[["year", "24 h"]].to_csv(folder / f"{station}.csv", index=False)
    inputs = {"STATIONS": FILES / stations, "STATION_FIELD": field, "CELL_SIZE": 100_000, "REALISATIONS": 4}
    run("buildatlas", **inputs, **{"FOLDER" if maxima == "dwd" else "MAXIMA": folder}, OUTPUT=tmp_path / "a.tif")
    source = folder if maxima == "imgw" else table
    api.build_atlas(FILES / stations, source, tmp_path / "b.tif", cell_size_m=100_000, realisations=4)
    first, second = read_atlas(tmp_path / "a.tif"), read_atlas(tmp_path / "b.tif")
    assert len(first.provenance.stations) == 6
    assert first.surfaces["mean"] == pytest.approx(second.surfaces["mean"])


def test_imgws_list_of_names_is_said_to_have_no_coordinates():
    with pytest.raises(QgsProcessingException, match="no columns of coordinates.*kody_stacji.csv"):
        run("buildatlas", STATIONS=FILES / "imgw_wykaz_stacji.csv", MAXIMA=FILES / "maxima_for_imgw_stations.csv")


def test_an_atlas_can_be_written_again_beside_its_files(tmp_path):
    shutil.copytree(FILES / "kostra", tmp_path / "kostra")
    for _ in range(2):
        assert len(imported(tmp_path / "kostra", tmp_path / "kostra").cells) == 3


def test_the_manuals_samples_are_read(tmp_path):
    page = (FILES.parents[2] / "docs" / "tables.md").read_text(encoding="utf-8")
    paths = [tmp_path / f"{name}.csv" for name in ("long", "wide", "stations", "variograms", "published")]
    for path, sample in zip(paths, re.findall(r"```text\n(.*?)```", page, re.DOTALL)):
        path.write_text(sample, encoding="utf-8")
    assert [read_maxima(read_maxima_table(path)).depth_mm.max() for path in paths[:2]] == [35.3, 52.4]
    assert read_stations(read_station_table(paths[2])).xy[1] == pytest.approx([21.3761, 50.0364], abs=1e-4)
    assert list(read_variograms(read_table(paths[3], ["rank"]))) == [(15, 1), (15, 2)]
    assert imported(tmp_path, paths[4], LOCATION=WARSAW).durations_min == (15, 120)
