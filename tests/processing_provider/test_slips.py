"""Ordinary slips in the inputs of a build, as a user meets them. The files in fixtures/mistakes are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException
from shapely.geometry import Point, box, mapping

from rainatlas import api
from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.spatial.covariate import no_data_codes
from rainatlas.cli import main
from support.checks import assert_same_atlas
from support.real_data import real
from support.toolbox import Listener, frame_of, run

CASES = Path(__file__).parents[1] / "fixtures" / "mistakes"
STATIONS, MAXIMA, BOUNDARY = CASES / "stations.csv", CASES / "maxima.csv", CASES / "boundary.geojson"
S01 = Point(20.2796, 50.6004)
QUICK = {"STATIONS": STATIONS, "CRS": "EPSG:2180", "CELL_SIZE": 10_000, "REALISATIONS": 20}


@pytest.fixture
def build(tmp_path):
    """Builds an atlas of one duration, and gives its depth for C = 5 at a place, with the log."""

    def building(duration=15, place=S01, **values):
        listener = Listener()
        run("buildatlas", listener, **{**QUICK, "DURATIONS": str(duration), "OUTPUT": tmp_path / "atlas.tif", **values})
        rain = api.design_rain(tmp_path / "atlas.tif", [place], durations_min=[duration], frequencies_years=[5])
        return rain.depth_mm[0], listener

    return building


def in_centimetres(path, stations=("S01",)):
    frame = pd.read_csv(MAXIMA)
    frame.loc[frame.station.isin(stations or frame.station), "depth_mm"] /= 10
    frame.to_csv(path, index=False)
    return path


def test_three_years_in_tenths_are_left_out_and_the_steps_agree(tmp_path, build):
    days = pd.read_csv(CASES / "series.csv.gz", index_col="date")
    days.loc["2017":"2020", "S01"] *= 10
    days.round(1).to_csv(tmp_path / "days.csv")
    depth_mm, log = build(1440, FILES=tmp_path / "days.csv", OUTPUT_LEFT_OUT=tmp_path / "left.csv")
    assert depth_mm == pytest.approx(40.6, rel=0.1) and log.warned("Left out", "station S01, 2017-2019", "tenths")
    direct = read_atlas(tmp_path / "atlas.tif")
    (row,), (recorded,) = pd.read_csv(tmp_path / "left.csv").itertuples(), direct.provenance.left_out
    for each in (row, recorded):
        assert (each.station, each.start, each.end, each.reason) == (
            "S01",
            "2017-01-01 00:00",
            "2020-01-01 00:00",
            "own_years",
        )
    run("extractmaxima", FILES=tmp_path / "days.csv", DURATIONS="1440", OUTPUT=tmp_path / "maxima.csv")
    run("simulate", **QUICK, MAXIMA=tmp_path / "maxima.csv", OUTPUT=tmp_path / "fields.tif")
    run("fitcells", INPUT=tmp_path / "fields.tif", OUTPUT=tmp_path / "steps.tif")
    np.testing.assert_array_equal(read_atlas(tmp_path / "steps.tif").surfaces["mean"], direct.surfaces["mean"])


def test_a_station_in_centimetres_is_left_out_of_builds_and_of_fits(tmp_path, build):
    maxima = in_centimetres(tmp_path / "maxima.csv")
    depth_mm, log = build(MAXIMA=maxima)
    assert depth_mm == pytest.approx(15.6, rel=0.1) and log.warned("Left out", "station S01", "centimetres")
    assert any("km from Kraków" in line for line in log.infos)
    _, log = build(MAXIMA=maxima, KEEP_ALL=True)
    provenance = read_atlas(tmp_path / "atlas.tif").provenance
    assert log.warned("kept", "station S01") and len(provenance.stations) == 20 and not provenance.left_out
    assert provenance.settings["screening"] == {"envelope_mm": 422, "keep_all": True}
    for algorithm in ("fitstation", "comparedistributions", "analysetrends"):
        with pytest.raises(QgsProcessingException, match="station S01.*centimetres.*KEEP_ALL"):
            run(algorithm, MAXIMA=maxima, STATION="S01")


@pytest.mark.parametrize(
    "algorithm", ["buildatlas", "fitvariograms", "simulate", "crossvalidate", "covariates", "fitstation"]
)
def test_a_network_in_centimetres_is_refused_everywhere(tmp_path, algorithm):
    with pytest.raises(QgsProcessingException, match="Check the unit.*centimetres"):
        run(algorithm, STATIONS=STATIONS, MAXIMA=in_centimetres(tmp_path / "maxima.csv", ()))


def test_ten_years_of_zeros_are_a_gap(tmp_path):
    log = Listener()
    run("extractmaxima", log, FILES=CASES / "dead_gauge.csv.gz", DURATIONS="1440", OUTPUT=tmp_path / "maxima.csv")
    assert log.warned("dead gauge", "2019-12-31") and set(pd.read_csv(tmp_path / "maxima.csv").years) == {5}
    fitted = frame_of(run("fitstation", MAXIMA=tmp_path / "maxima.csv", MIN_YEARS=5, FREQUENCIES="1")["OUTPUT"])
    assert fitted.depth_mm[0] == pytest.approx(30.1, rel=0.1)


def test_an_undeclared_code_in_the_covariate_is_no_data(build):
    hilly = {"MAXIMA": CASES / "maxima_hilly.csv", "COVARIATE": CASES / "dem_untagged_9999.tif", "CELL_SIZE": 5000}
    depth_mm, log = build(place=Point(20.2, 50.3), **hilly)
    assert (
        depth_mm == pytest.approx(16.5, rel=0.1)
        and sum("-9999 is taken as a code" in each for each in log.warnings) == 1
    )


@pytest.mark.parametrize("name", ["COVARIATE", "MORE_COVARIATES"])
def test_a_covariate_is_opened_as_a_raster_though_no_check_of_the_values_has_opened_it(tmp_path, name):
    dem = str(CASES / "dem_untagged_9999.tif")
    values = {
        "STATIONS": str(STATIONS),
        "MAXIMA": str(CASES / "maxima_hilly.csv"),
        name: dem if name == "COVARIATE" else [dem],
        "OUTPUT": str(tmp_path / "variograms.csv"),
    }
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("rainatlas:fitvariograms")
    assert algorithm.run(values, QgsProcessingContext(), Listener())[1]
    assert "raster1" in set(pd.read_csv(tmp_path / "variograms.csv").covariates)


@pytest.mark.parametrize(
    ("values", "holes", "codes"),
    [
        ((0, 2500), [-32768, -99], [-32768, -99]),
        ((550, 900), [0], [0]),
        ((0, 2500), [0], []),
        ((-7, 320), [-7], []),
        ((-4000, 2500), [], []),
    ],
)
def test_codes_are_told_from_the_sea_and_from_polders(values, holes, codes):
    assert no_data_codes(np.float32([*np.linspace(*values, 500), *holes * 9])) == codes


@pytest.mark.parametrize(
    ("stations", "crs", "words"),
    [("surveyor_xy", "EPSG:2180", "53.0°N, 15.7°E"), ("lonlat_swapped", None, "20.1°N, 50.4°E")],
)
def test_swapped_coordinates_show_in_the_log_and_miss_the_boundary(stations, crs, words):
    log = Listener()
    with pytest.raises(QgsProcessingException, match="only with their two coordinates swapped"):
        run("buildatlas", log, STATIONS=CASES / f"stations_{stations}.csv", MAXIMA=MAXIMA, CRS=crs, BOUNDARY=BOUNDARY)
    assert any(words in line and "km from" in line for line in log.infos)


def test_degrees_and_kilometres_are_not_taken_for_metres(tmp_path, build):
    with pytest.raises(QgsProcessingException, match="look like degrees.*Kraków.*EPSG:4326"):
        build(STATIONS=CASES / "stations_degrees_as_xy.csv", MAXIMA=MAXIMA)
    (pd.read_csv(CASES / "stations_surveyor_xy.csv", index_col=0) / 1000).to_csv(tmp_path / "km.csv")
    with pytest.raises(QgsProcessingException, match="look like kilometres"):
        build(STATIONS=tmp_path / "km.csv", MAXIMA=MAXIMA)


def test_a_station_far_from_the_rest_is_named(build):
    _, log = build(STATIONS=CASES / "stations_typo.csv", MAXIMA=MAXIMA, BOUNDARY=BOUNDARY, CELL_SIZE=40_000)
    assert log.warned("station S01", "473 km from the rest")


def test_ids_that_differ_in_case_match_and_all_that_is_left_out_is_listed(tmp_path, build):
    pd.read_csv(CASES / "stations_lowercase.csv")[:-1].to_csv(tmp_path / "stations.csv", index=False)
    pd.read_csv(MAXIMA).query("station != 'S02' or rank == 1").to_csv(tmp_path / "maxima.csv", index=False)
    (tmp_path / "no.csv").write_text("station,start,end\nS03,,\n")
    files = {"STATIONS": "stations.csv", "MAXIMA": "maxima.csv", "REJECTED": "no.csv", "OUTPUT_LEFT_OUT": "left.csv"}
    build(**{name: tmp_path / file for name, file in files.items()}, CELL_SIZE=40_000)
    assert pd.read_csv(tmp_path / "left.csv")[["station", "reason"]].to_numpy().tolist() == [
        ["S02", "too_few_maxima"],
        ["S03", "rejected"],
        ["S20", "no_position"],
    ]
    assert len(read_atlas(tmp_path / "atlas.tif").provenance.stations) == 17
    _, log = build(MAXIMA=tmp_path / "maxima.csv", CELL_SIZE=40_000)
    assert any("ask for Left out (OUTPUT_LEFT_OUT)" in line for line in log.infos)


def test_a_boundary_of_the_whole_world_is_too_large(tmp_path, build):
    (tmp_path / "world.geojson").write_text(json.dumps(mapping(box(-180, -90, 180, 90))))
    with pytest.raises(QgsProcessingException, match="too large"):
        build(MAXIMA=MAXIMA, BOUNDARY=tmp_path / "world.geojson")


def test_norways_findings_once_rejected_leave_its_table(tmp_path):
    files = {"STATIONS": real("norway/stations.csv"), "MAXIMA": real("norway/annual-maxima.csv")}
    run("checkrecords", **files, STATIONS_CRS="EPSG:25833", OUTPUT=tmp_path / "found.csv")
    pd.read_csv(tmp_path / "found.csv").assign(verdict="rejected").to_csv(tmp_path / "no.csv", index=False)
    stations = pd.read_csv(files["STATIONS"])
    x, y = stations.loc[stations.station == 44190, ["x", "y"]].to_numpy()[0]
    (tmp_path / "area.geojson").write_text(json.dumps(mapping(box(5.4, 58.6, 6.2, 59.1))))
    run(
        "buildatlas", **files, CRS="EPSG:25833", DURATIONS="60", REJECTED=tmp_path / "no.csv", REALISATIONS=20,
        BOUNDARY=tmp_path / "area.geojson", OUTPUT=tmp_path / "atlas.tif",
    )  # fmt: skip
    rain = api.design_rain(tmp_path / "atlas.tif", [Point(x, y)], crs="EPSG:25833", frequencies_years=[100])
    assert rain.depth_mm[0] == pytest.approx(35, rel=0.15)
    left_out = read_atlas(tmp_path / "atlas.tif").provenance.left_out
    assert ("44190", "2017-01-01 00:00", "rejected") in [(each.station, each.start, each.reason) for each in left_out]


def test_the_command_has_the_choices_of_processing(tmp_path, capsys):
    (tmp_path / "series").mkdir()
    days = pd.read_csv(CASES / "series.csv.gz", index_col="date").iloc[:, :6]
    (10 * days).round().to_csv(tmp_path / "series" / "days.csv")
    (tmp_path / "no.csv").write_text("station,start,end\nS01,2006-01-01,2006-12-31\n")
    variograms = pd.DataFrame({"duration_min": 1440, "rank": range(1, 16), "nugget_mm2": 4.0})
    variograms.to_csv(tmp_path / "variograms.csv", index=False)
    run(
        "buildatlas", **QUICK, FOLDER=tmp_path / "series", DURATIONS="1440", METHOD=1, SERIES_UNIT=2,
        REJECTED=tmp_path / "no.csv", VARIOGRAMS=tmp_path / "variograms.csv", OUTPUT=tmp_path / "a.tif",
    )  # fmt: skip
    command = f"""build {STATIONS} {tmp_path}/series -o {tmp_path}/b.tif --crs EPSG:2180 --cell-size 10000
        --realisations 20 --durations 1440 --method published --rejected {tmp_path}/no.csv
        --variograms {tmp_path}/variograms.csv --left-out {tmp_path}/left.csv"""
    assert main([*command.split(), "--series-unit", "0.1 mm"]) == 0 and "from Kielce" in capsys.readouterr().err
    atlas = read_atlas(tmp_path / "b.tif")
    assert_same_atlas(read_atlas(tmp_path / "a.tif"), atlas)
    assert atlas.provenance.settings["screening"]["envelope_mm"] == 120 and atlas.provenance.stations[0].years == 14
    assert pd.read_csv(tmp_path / "left.csv").reason.tolist() == ["rejected"]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"cell_size_m": 5}, "5 km is 5000"),
        ({"seed": 1.5}, "seed: must be a whole number"),
        ({"realisations": 1_000_000}, "from 4 to 10000"),
        ({"method": "kostra"}, "'rainatlas' or 'published'"),
        ({"reading": {"units": "mm"}}, "no reading setting units"),
        ({"reading": {"unit": "cm"}}, "unit: must be 'mm' or"),
        ({"covariate": "absent.tif"}, "absent.tif"),
    ],
)
def test_the_python_interface_refuses_before_it_reads_any_series(tmp_path, choice, message):
    (tmp_path / "series").mkdir()
    (tmp_path / "series" / "unreadable.csv").write_text("no rain here")
    with pytest.raises(api.RainAtlasError, match=message):
        api.build_atlas(STATIONS, tmp_path / "series", tmp_path / "atlas.tif", **{"seed": 1.0, **choice})


def test_the_python_interface_has_the_limits_of_processing(small_atlas_path):
    with pytest.raises(api.RainAtlasError, match="climate_factor: must be a number from 0.5 to 3"):
        api.design_rain(small_atlas_path, [S01], climate_factor=20)
