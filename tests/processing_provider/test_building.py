"""From series to atlas, through Processing."""

import html
import shutil
import signal
import subprocess

import numpy as np
import pandas as pd
import pytest
from osgeo import ogr
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer

from rainatlas.algorithms.atlas.atlas_file import depth_map, read_atlas
from rainatlas.algorithms.spatial.raster import open_raster
from rainatlas.benchmarks.planted import PANDA, panda_stations, planted_frame
from rainatlas.scripts.headless import run_into_project
from support.records import rain_frame
from support.toolbox import Listener, frame_of, memory_layer, run

NAMES = ["007", "=SUM(A1)", "<b>x</b>", "../x", "Łódź"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    frames = [rain_frame("2001-01-01", "2012-01-01", 360, seed).assign(station=name) for seed, name in enumerate(NAMES)]
    pd.concat(frames).eval("depth_mm = depth_mm * 8").to_csv(folder / "all.csv.gz", index=False)
    return folder


def named_stations():
    return memory_layer(
        "Point?crs=EPSG:4326&field=code:string",
        [(f"POINT({19 + i / 3} {50 + i % 2 / 3})", name) for i, name in enumerate(NAMES)],
    )


def test_the_four_steps_give_the_atlas_of_the_one_dialog(tmp_path, network_files):
    variograms = run("fitvariograms", **network_files, OUTPUT=tmp_path / "variograms.csv")["OUTPUT"]
    fields = run("simulate", **network_files, VARIOGRAMS=variograms, CELL_SIZE=25_000)["OUTPUT"]
    stepwise = read_atlas(type(tmp_path)(run("fitcells", INPUT=fields)["OUTPUT"]))
    listener = Listener()
    run("buildatlas", listener, **network_files, CELL_SIZE=25_000, OUTPUT=tmp_path / "atlas.tif")
    direct = read_atlas(tmp_path / "atlas.tif")
    np.testing.assert_array_equal(stepwise.surfaces["mean"], direct.surfaces["mean"])
    assert stepwise.provenance == direct.provenance and direct.provenance.origin.synthetic
    assert direct.provenance.origin.credit == "Whose data"
    assert (
        listener.percents == sorted(listener.percents) and len(listener.percents) > 20 and listener.percents[-1] == 100
    )


def test_an_edited_variogram_is_used_and_realisations_match_their_summary(tmp_path, network_files):
    edited = pd.DataFrame({"duration_min": 60, "rank": range(1, 11), "nugget_mm2": 4.0})
    edited.to_csv(tmp_path / "edited.csv", sep=";", decimal=",", index=False)
    run(
        "simulate",
        **network_files,
        VARIOGRAMS=tmp_path / "edited.csv",
        DURATIONS="60",
        CELL_SIZE=40_000,
        REALISATIONS=20,
        KEEP_RANKS="2",
        KEEP_COUNT=20,
        OUTPUT=tmp_path / "fields.tif",
        OUTPUT_REALISATIONS=tmp_path / "single.tif",
    )
    with open_raster(tmp_path / "fields.tif") as fields, open_raster(tmp_path / "single.tif") as single:
        mean = fields.read(fields.band_names.index("mean_mm_60min_rank2"))
        realisations = np.array([single.read(band) for band in range(20)])
    np.testing.assert_allclose(realisations.mean(axis=0), mean, rtol=1e-5)
    assert np.nanstd(mean) < 0.01 and np.nanstd(realisations) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("suffix", ["csv", "gpkg", "xlsx"])
def test_odd_names_stay_text_all_the_way(tmp_path, folder, suffix):
    maxima = run("extractmaxima", FOLDER=folder, DURATIONS="360,720", OUTPUT=tmp_path / f"maxima.{suffix}")["OUTPUT"]
    guard = "'" if suffix == "csv" else ""
    assert set(frame_of(maxima).station) == {guard + name if name[0] == "=" else name for name in NAMES}
    inputs = {"STATIONS": named_stations(), "STATION_FIELD": "code", "MAXIMA": maxima}
    result = run(
        "fitvariograms",
        **inputs,
        ALWAYS_MASK="<b>x</b>",
        OUTPUT_MASKED="memory:",
        OUTPUT_REPORT=tmp_path / "charts.html",
    )
    assert set(frame_of(result["OUTPUT_MASKED"]).station) == {"<b>x</b>"}
    page = (tmp_path / "charts.html").read_text(encoding="utf-8")
    assert html.escape("<b>x</b>") in page and "<b>" not in page and page.count("<img") == 2 * (1 + 3)
    run("buildatlas", **inputs, OUTPUT_CELLS=tmp_path / "cells.gpkg")
    assert set(frame_of(f"{tmp_path}/cells.gpkg|layername=stations").station) == set(NAMES)


def test_a_folder_of_series_and_stations_is_enough(tmp_path, folder):
    run("buildatlas", STATIONS=named_stations(), STATION_FIELD="code", FOLDER=folder, OUTPUT=tmp_path / "atlas.tif")
    atlas = read_atlas(tmp_path / "atlas.tif")
    assert atlas.durations_min == (360, 720, 1080, 1440, 2160, 2880, 4320) and "UTM zone 34N" in atlas.grid.crs
    assert {station.years for station in atlas.provenance.stations} == {11}


def test_layers_with_integer_ids_text_numbers_nulls_and_three_systems(tmp_path):
    sites = pd.read_csv(PANDA / "stations.csv")
    points = [(None if row.station == 5 else f"POINT({row.lon} {row.lat})", row.station) for row in sites.itertuples()]
    frame = planted_frame(panda_stations(), (60,), years=10)
    rows = [
        (
            None,
            row.station.zfill(3),
            "60",
            None if row.Index == 0 else f"{row.depth_mm:.1f}".replace(".", ","),
            row.rank,
            10,
        )
        for row in frame.itertuples()
    ]
    listener = Listener()
    run(
        "buildatlas",
        listener,
        STATIONS=memory_layer("Point?crs=EPSG:4326&field=station:integer", points),
        MAXIMA=memory_layer(
            "None?field=station:string&field=duration_min:string&field=depth_mm:string&field=rank:integer&field=years:integer",
            rows,
        ),
        BOUNDARY=memory_layer(
            "Polygon?crs=EPSG:3857",
            [("POLYGON((2100000 6500000, 2400000 6900000, 2400000 6500000, 2100000 6900000, 2100000 6500000))",)],
        ),
        CRS="EPSG:2180",
        CELL_SIZE=10_000,
        OUTPUT=tmp_path / "atlas.tif",
    )
    atlas = read_atlas(tmp_path / "atlas.tif")
    assert "007" in {station.station for station in atlas.provenance.stations} and len(atlas.provenance.stations) == 99
    assert listener.warned("position: 5") and listener.warned("row 1 (station 001)")
    assert 230 < len(atlas.cells) < 330  # two triangles of 23,000 km2 in all
    assert 20 < np.median(depth_map(atlas, 60, 10)) < 40


def test_results_load_named_and_styled_with_units(tmp_path, project, network_files):
    outputs = {"OUTPUT": tmp_path / "atlas.tif", "OUTPUT_CELLS": tmp_path / "cells.gpkg"}
    layers = {
        layer.name().split()[0]: layer
        for layer in run_into_project(project, "rainatlas:buildatlas", {**network_files, "CELL_SIZE": 25_000}, outputs)
    }
    assert set(layers) == {"Rain", "Cells:", "Stations", "Variograms"}
    assert all("synthetic, not for design" in layer.name() for layer in layers.values())
    for raster in (layers["Rain"], QgsRasterLayer(str(outputs["OUTPUT"]))):
        labels = [label for label, _ in raster.renderer().legendSymbologyItems()]
        assert len(labels) > 3 and all(label.endswith(" mm") for label in labels)
    assert all(each.label().endswith(" mm") for each in layers["Cells:"].renderer().ranges())
    atlas, cells = read_atlas(outputs["OUTPUT"]), QgsVectorLayer(str(outputs["OUTPUT_CELLS"]))
    assert frame_of(cells).depth_mm_15min_c5.tolist() == pytest.approx(depth_map(atlas, 15, 5), abs=0.0051)
    first = next(cells.getFeatures())
    assert (
        first.geometry().area() == 25_000**2
        and first["cell"] == atlas.grid.cells_at(np.array([[first["x"], first["y"]]]))[0]
    )


@pytest.mark.parametrize("percent", [1, 40, 86, 100])
def test_a_cancel_leaves_the_old_outputs(tmp_path, network_files, percent):
    (tmp_path / "atlas.tif").write_text("old")
    package = ogr.GetDriverByName("GPKG").CreateDataSource(str(tmp_path / "cells.gpkg"))
    package.CreateLayer("cells", geom_type=ogr.wkbPolygon)
    del package  # closes the file
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    listener = Listener(cancel_at=percent)
    values = {
        **network_files,
        "CELL_SIZE": 25_000,
        "OUTPUT": tmp_path / "atlas.tif",
        "OUTPUT_CELLS": tmp_path / "cells.gpkg",
    }
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("buildatlas", listener, **values)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"CELL_SIZE": 5}, "would make about"),
        ({"MAXIMA": None}, "Needed, but not given: Maxima"),
        ({"STATION_FIELD": "name"}, "No station of the maxima"),
        ({"DURATIONS": "5"}, "no maxima for 5 min"),
        ({"CRS": "EPSG:4326"}, "true metres"),
        ({"RANKS": 2}, "from 5 to 100"),
        ({"OUTPUT": "atlas.png"}, "must end in .tif"),
    ],
)
def test_refusals_are_messages_not_tracebacks(network_files, change, message):
    with pytest.raises(QgsProcessingException, match=message) as refusal:
        run("buildatlas", **{**network_files, **change})
    assert "Traceback" not in str(refusal.value)


def test_an_output_never_replaces_an_input(tmp_path, network_files):
    maxima = shutil.copy(network_files["MAXIMA"], tmp_path)
    with pytest.raises(QgsProcessingException, match="is an input of this run"):
        run("fitvariograms", **{**network_files, "MAXIMA": maxima, "OUTPUT": maxima})
    assert "depth_mm" in pd.read_csv(maxima)


def test_a_table_goes_into_a_geopackage_beside_its_other_layers(tmp_path, folder):
    package = tmp_path / "all.gpkg"
    for table, count in (("first", 1), ("second", 2), ("second", 3)):
        run(
            "extractmaxima",
            FILES=[str(folder / "all.csv.gz")],
            DURATIONS="360",
            COUNT=count,
            OUTPUT=f"ogr:dbname='{package}' table=\"{table}\" (geom)",
        )
    assert [len(frame_of(f"{package}|layername={table}")) for table in ("first", "second")] == [5, 15]


def test_ctrl_c_in_qgis_process_is_heard_before_the_bar_moves_again(qgis_process, network_files, tmp_path):
    command = qgis_process.command("buildatlas", **network_files, CELL_SIZE=1000, OUTPUT=tmp_path / "atlas.tif")
    environment = {**qgis_process.environment, "XDG_CACHE_HOME": str(tmp_path / "cache")}
    with subprocess.Popen(
        ["stdbuf", "-o0", *command], env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        next(line for line in process.stdout if "common ranks" in line)  # the laying of the grid follows
        process.send_signal(signal.SIGINT)
        rest = process.stdout.read()
    assert "Cancelled" in rest and "Expect about" not in rest and not (tmp_path / "atlas.tif").exists()
