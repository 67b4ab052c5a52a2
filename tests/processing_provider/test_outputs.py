"""An output never destroys or spoils anything else."""

import sqlite3
import time
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from osgeo import ogr
from qgis.core import (
    QgsApplication,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from rainatlas.processing_provider.common import loaded
from rainatlas.scripts.headless import run_into_project
from support.full_disk import files_limited_to
from support.toolbox import Listener, frame_of, memory_layer, run

SQUARE = "POLYGON((500000 400000, 500200 400000, 500200 400200, 500000 400200, 500000 400000))"


def catchments():
    return memory_layer("Polygon?crs=EPSG:2180&field=name:string", [(SQUARE, "Łódź"), (SQUARE, "A;=1+1")])


def users_package(path, *tables):
    for table in tables:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.layerName = table
        if path.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        layer = catchments()
        assert QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)[0] == 0
    return path


def row_counts(path):
    package = ogr.Open(str(path))
    return {layer.GetName(): layer.GetFeatureCount() for layer in package}


@pytest.fixture
def rain(small_atlas_path):
    return {"ATLAS": small_atlas_path, "INPUT": catchments(), "DURATIONS": "15", "FREQUENCIES": "2,5,10"}


def test_a_table_joins_a_geopackage_even_the_one_that_it_reads(tmp_path, rain):
    path, listener = users_package(tmp_path / "project.gpkg", "zlewnie", "kanalizacja"), Listener()
    for _ in range(2):
        result = run("designrain", listener, **{**rain, "INPUT": f"{path}|layername=zlewnie"}, OUTPUT=path)["OUTPUT"]
    assert row_counts(path) == {"zlewnie": 2, "kanalizacja": 2, "project": 6} and len(frame_of(result)) == 6
    assert any("keeps its other layers" in line for line in listener.infos)
    assert not list(tmp_path.glob(".rainatlas*"))


def test_a_users_layer_of_the_same_name_stays_unless_it_is_named_as_the_output(tmp_path, rain):
    path = users_package(tmp_path / "zlewnie.gpkg", "zlewnie", "kanalizacja")
    assert run("designrain", **rain, OUTPUT=path)["OUTPUT"] == f"{path}|layername=zlewnie_2"
    run("designrain", **rain, OUTPUT=f"ogr:dbname='{path}' table=\"kanalizacja\"")
    assert row_counts(path) == {"zlewnie": 2, "zlewnie_2": 6, "kanalizacja": 6}
    with pytest.raises(QgsProcessingException, match="zlewnie is an input"):
        run("designrain", **{**rain, "INPUT": f"{path}|layername=zlewnie"}, OUTPUT=f"{path}|layername=zlewnie")


def test_a_geopackage_of_one_result_is_still_opened_by_its_path(tmp_path, rain):
    for frequencies in ("2,5,10", "2"):
        result = run("designrain", **{**rain, "FREQUENCIES": frequencies}, OUTPUT=tmp_path / "rain.gpkg")["OUTPUT"]
    assert result == str(tmp_path / "rain.gpkg") and row_counts(result) == {"rain": 2}


def test_the_cells_of_an_atlas_join_a_geopackage_that_has_stations_of_its_own(tmp_path, network_files, project):
    path, stored = users_package(tmp_path / "project.gpkg", "zlewnie", "stations"), Path(__file__).parents[1] / "stored"
    for _ in range(2):
        inputs, outputs = {"INPUT": str(stored / "fields-1.tif")}, {"OUTPUT": tmp_path / "a.tif", "OUTPUT_CELLS": path}
        run_into_project(project, "rainatlas:fitcells", inputs, outputs)
    counts = row_counts(path)
    assert (counts.pop("zlewnie"), counts.pop("stations")) == (2, 2)
    assert set(counts) == {"cells", "stations_2", "variograms"} and counts["stations_2"] == 13
    assert len(project.mapLayers()) == 4 and all(layer.isValid() for layer in project.mapLayers().values())


def test_what_cannot_take_an_output_is_refused_before_the_work_and_left_as_it_is(tmp_path, rain, project):
    (tmp_path / "text.gpkg").write_text("not a database")
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("kosztorys")):
        sheet.append(["a", 1])
    book.save(tmp_path / "book.xlsx")
    edited = project.addMapLayer(QgsVectorLayer(str(users_package(tmp_path / "edited.gpkg", "edited"))))
    edited.startEditing()
    for name, cause in (("text.gpkg", "Could not write"), ("book.xlsx", "would be lost"), ("edited.gpkg", "edited")):
        listener = Listener()
        with pytest.raises(QgsProcessingException, match=cause):
            run("designrain", listener, **rain, OUTPUT=tmp_path / name)
        assert not listener.percents
    edited.rollBack()
    assert (tmp_path / "text.gpkg").read_text() == "not a database"
    assert row_counts(tmp_path / "edited.gpkg") == {"edited": 2} and len(row_counts(tmp_path / "book.xlsx")) == 2


def test_a_geopackage_that_another_program_is_writing_is_refused_before_the_work(tmp_path, rain, monkeypatch):
    monkeypatch.setenv("SQLITE_BUSY_TIMEOUT", "10")
    path, listener = users_package(tmp_path / "project.gpkg", "zlewnie"), Listener()
    other = sqlite3.connect(path)
    other.execute("BEGIN IMMEDIATE")
    with pytest.raises(QgsProcessingException, match="locked"):
        run("designrain", listener, **rain, OUTPUT=path)
    other.close()
    assert not listener.percents


def test_a_full_disk_leaves_a_geopackage_as_it_was(tmp_path, rain):
    path = users_package(tmp_path / "project.gpkg", "a", "b", "c", "d")
    many = {**rain, "FREQUENCIES": ",".join(map(str, range(1, 100)))}
    with files_limited_to(path.stat().st_size + 4096), pytest.raises(QgsProcessingException, match="Could not write"):
        run("designrain", **many, OUTPUT=path)
    assert row_counts(path) == dict.fromkeys("abcd", 2)


def test_a_full_disk_leaves_the_old_style_beside_the_old_raster(tmp_path):
    (tmp_path / "idf.csv").write_text("duration_min,2,5,10\n15,14,18,21\n60,21,27,32\n")
    atlas = run("importatlas", INPUT=tmp_path / "idf.csv", LOCATION="52.23, 21.01")["OUTPUT"]
    folder = tmp_path / "out"
    run("designmap", ATLAS=atlas, OUTPUT=folder / "map.tif")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert len(before["map.tif"]) + 200 < len(before["map.qml"])
    with files_limited_to(len(before["map.tif"]) + 100), pytest.raises(QgsProcessingException, match="map.qml"):
        run("designmap", ATLAS=atlas, FREQUENCY=10, OUTPUT=folder / "map.tif")
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("name", ["Deszcz miarodajny dla zlewni ul. Dluga 2024", "wariant [A]"])
def test_excel_takes_the_workbook(tmp_path, rain, name):
    run("designrain", **rain, OUTPUT=tmp_path / f"{name}.xlsx")
    (sheet,) = openpyxl.load_workbook(tmp_path / f"{name}.xlsx")
    assert len(sheet.title) <= 31 and not set(sheet.title) & set("[]") and sheet.title[:7] == name[:7]
    assert [(sheet[cell].value, sheet[cell].data_type) for cell in ("A2", "A5")] == [("Łódź", "s"), ("A;=1+1", "s")]


@pytest.mark.parametrize(("name", "dialect"), [("a.csv", {}), ("a.excel.csv", {"sep": ";", "decimal": ","})])
def test_excel_scripts_and_qgis_read_the_csv(tmp_path, rain, name, dialect):
    run("designrain", **rain, OUTPUT=tmp_path / name)
    lines = (tmp_path / name).read_text(encoding="utf-8").splitlines()
    assert lines[0].startswith("\ufeffname") and lines[4].startswith('"A;=1+1"')
    by_script, by_qgis = pd.read_csv(tmp_path / name, **dialect), frame_of(tmp_path / name)
    assert by_script.name.tolist() == by_qgis.name.tolist() == ["Łódź"] * 3 + ["A;=1+1"] * 3
    assert by_script.depth_mm.tolist() == pytest.approx(by_qgis.depth_mm.tolist()) and by_script.depth_mm.min() > 5


def open_files():
    return {link.resolve() for link in Path("/proc/self/fd").iterdir() if link.exists()}


def test_a_loaded_raster_is_rebuilt_from_a_background_task(tmp_path, small_atlas_path, project, monkeypatch):
    """Windows is emulated: a file that this process has open cannot be renamed or replaced."""
    target, values = tmp_path / "map.tif", {"ATLAS": str(small_atlas_path), "FREQUENCY": 2}
    (layer,) = run_into_project(project, "rainatlas:designmap", values, {"OUTPUT": target})
    layer.setOpacity(0.6)
    before = layer.dataProvider().sample(QgsPointXY(500_000, 400_000), 1)[0]
    assert target in open_files()
    for method in ("rename", "replace"):

        def as_on_windows(path, other, real=getattr(Path, method)):
            if other == target and target in open_files():
                raise PermissionError(13, "It is being used by another process")
            return real(path, other)

        monkeypatch.setattr(Path, method, as_on_windows)
    heard, ended, context, listener = [], [], QgsProcessingContext(), Listener()
    loaded.messenger.replaced.connect(heard.append)
    context.setProject(project)
    values.update(FREQUENCY=100, OUTPUT=QgsProcessingOutputLayerDefinition(str(target), project))
    algorithm = QgsApplication.processingRegistry().algorithmById("rainatlas:designmap")
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, listener)
    task.executed.connect(lambda succeeded, _: ended.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    deadline = time.monotonic() + 120
    while not ended and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)
    loaded.messenger.replaced.disconnect(heard.append)
    assert ended == [True] and heard == [layer.id()] and not context.layersToLoadOnCompletion()
    after = layer.dataProvider().sample(QgsPointXY(500_000, 400_000), 1)[0]
    assert after > 1.5 * before and "C = 100" in layer.name() and layer.opacity() == 0.6
    assert layer.renderer().classificationMin() <= after <= layer.renderer().classificationMax()


@pytest.mark.parametrize("name", ["rain.csv", "rain.gpkg"])
def test_a_loaded_table_shows_the_new_result_under_the_users_name(tmp_path, rain, project, name):
    rain["ATLAS"] = str(rain["ATLAS"])
    (layer,) = run_into_project(project, "rainatlas:designrain", rain, {"OUTPUT": tmp_path / name})
    layer.setName("mine")
    run("designrain", **{**rain, "FREQUENCIES": "100"}, OUTPUT=tmp_path / name)
    assert frame_of(layer).frequency_years.tolist() == [100, 100] and layer.name() == "mine"


def test_dialogs_offer_only_the_formats_that_are_taken():
    registry = QgsApplication.processingRegistry()
    atlas, cells = (registry.algorithmById("rainatlas:demo").parameterDefinition(n) for n in ("OUTPUT", "OUTPUT_CELLS"))
    table = registry.algorithmById("rainatlas:designrain").parameterDefinition("OUTPUT")
    assert atlas.supportedOutputRasterLayerExtensions() == ["tif", "tiff"]
    assert cells.supportedOutputVectorLayerExtensions() == ["gpkg"]
    assert {"csv", "xlsx", "gpkg", "shp"} & set(table.supportedOutputVectorLayerExtensions()) == {"csv", "xlsx", "gpkg"}
