"""A planner's and an analyst's steps in the real desktop, with mouse and keyboard, played in their order."""

import json
import os
import shutil
import sys
import time

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QPushButton
from qgis.utils import iface

from support.planner import (
    FOLDER,
    LEFT,
    OPTIONS,
    RAIN,
    RIGHT,
    STORM,
    X,
    Y,
    canvas,
    click,
    dock,
    in_dialog,
    in_file_dialog,
    open_tab,
    picture,
    prepare_window,
    press,
    processing_depth,
    project,
    wait_until,
    window,
    write,
)


def step_without_an_atlas_the_dock_offers_one():
    prepare_window()
    iface.pluginToolBar().actions()[-1].trigger()
    picture("empty", dock())
    offers = [each for each in dock().atlases.ways_in.findChildren(QPushButton) if each.isVisible()]
    assert len(offers) == 4 and dock().windowTitle() == "Design rain"
    in_file_dialog(FOLDER / "atlas.tif")
    QTest.mouseClick(next(each for each in offers if each.text() == "Open an atlas…"), LEFT)
    assert dock().synthetic.isVisible() and project.count() == 1


def step_a_click_gives_the_rain_of_its_cell():
    QTest.qWait(100)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2180"))
    canvas.setExtent(QgsRectangle(X - 60_000, Y - 50_000, X + 60_000, Y + 50_000))
    QTest.qWait(100)
    click(X + 2500, Y + 2500)
    sheet = dock().sheet
    left, bottom, right, top = sheet.atlas.grid.bounds_of(sheet.cells[0])
    assert left < X + 2500 < right and bottom < Y + 2500 < top and dock().highlight.cells.numberOfVertices() >= 4
    assert f"h = {sheet.design_mm:.1f} mm" in dock().view.headline.text()
    open_tab(OPTIONS)
    assert str(sheet.cells[0]) in dock().view.text.toPlainText() and " km" in dock().view.text.toPlainText()
    open_tab(RAIN)


def step_the_marks_follow_a_change_of_the_projects_crs():
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    corner = dock().highlight.cells.getPoint(0)
    assert 14 < corner.x() < 25 and 49 < corner.y() < 55
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2180"))
    canvas.setExtent(QgsRectangle(X - 60_000, Y - 50_000, X + 60_000, Y + 50_000))
    assert dock().highlight.cells.getPoint(0).distance(X, Y) < 60_000


def step_a_catchment_of_any_layer_gives_what_processing_gives():
    name = os.environ.get("SCENARIO_NAME", "=Wilga <b>1</b>")
    ring = [[19.86, 50.02], [20.05, 50.01], [20.13, 50.09], [20.0, 50.17], [19.84, 50.1], [19.86, 50.02]]
    text = json.dumps(
        {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    )
    (FOLDER / "catchments.geojson").write_text(text)
    layer = QgsVectorLayer(str(FOLDER / "catchments.geojson"), "Catchments")
    layer.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no"}))
    project.addMapLayer(layer)
    QTest.qWait(100)
    press(dock().picker.buttons["polygon"])
    times = []
    for _ in range(7):
        started = time.perf_counter()
        click(X, Y - 4000)
        dock().repaint()
        times.append(time.perf_counter() - started)
    print(f"click to answer: {1000 * sorted(times)[3]:.0f} ms")
    assert abs(dock().sheet.design_mm - processing_depth(layer)["depth_mm"]) < 1e-9 and len(dock().sheet.cells) > 1


def step_choices_change_the_answer_and_the_map():
    form, view, layer = dock().form, dock().view, project.mapLayersByName("Catchments")[0]
    QTest.keyClick(form.land_use, Qt.Key.Key_Down)
    assert dock().sheet.request.frequency_years == 5
    for typed in ("2.5", "200000", "5000"):
        write(form.inputs["duration_min"], typed)
        assert (
            dock().sheet is None and typed in view.warnings.toPlainText() and not dock().bar.report_button.isEnabled()
        )
    write(form.inputs["duration_min"], "37")
    open_tab(OPTIONS)
    QTest.keyClick(form.inputs["basis"], Qt.Key.Key_Down)
    write(form.inputs["climate_factor"], "1,2")
    form.inputs["areal_reduction"].setChecked(True)
    expected = processing_depth(layer, CLIMATE_FACTOR=1.2, AREAL_REDUCTION=True)
    assert expected["duration_min"] == 37 and abs(dock().sheet.design_mm - expected["upper_mm"]) < 1e-9
    assert "1.2" in view.details.text()

    def type_factors(dialog):
        for (row, column), text in {(0, 1): "2", (1, 0): "37", (1, 1): "1,5", (2, 0): "120", (2, 1): "1.1"}.items():
            dialog.cells.item(row, column).setText(text)
        picture("climate", dialog)
        press(dialog.buttons.buttons()[0])

    in_dialog(form.table_button, type_factors)
    assert abs(dock().sheet.design_mm - 1.5 * expected["upper_mm"]) < 1e-9
    picture("options")
    open_tab(STORM)
    assert " 1 min" in view.warnings.toPlainText()
    picture("storm-37")
    open_tab(RAIN)
    form.set_values({"quantity": "intensity_l_s_ha", "yearly_total_mm": 680, "region": "central"})
    form.changed.emit()
    cell = view.table.item(dock().sheet.durations_min.index(60), 3)
    QTest.mouseClick(view.table.viewport(), LEFT, pos=view.table.visualItemRect(cell).center())
    assert (dock().sheet.request.duration_min, dock().sheet.request.frequency_years) == (60, 5)
    click(X + 2500, Y - 4000)
    wait_until(lambda: any(each.name().startswith("t = 60 min, C = 5") for each in canvas.layers()))
    (shown,) = [each for each in canvas.layers() if each.providerType() == "gdal"]
    mapped = shown.dataProvider().sample(QgsPointXY(X, Y - 4000), 1)[0]
    assert abs(mapped / dock().sheet.values()[dock().sheet.chosen] - 1) < 0.05


def step_exports():
    for kind, name in {"xlsx": "table.xlsx", "csv": "table.csv", "swmm": "storm.inp", "storm": "storm"}.items():
        in_file_dialog(FOLDER / name)
        dock().bar.save_actions[kind].trigger()

    def save_set(dialog):
        write(dialog.frequencies, "2 7,5")
        press(dialog.csv_button)
        assert "2 7,5" in dialog.problem.text() and dialog.frequencies.text() == "2; 5; 7"
        write(dialog.durations, "15; 90; 9000")
        write(dialog.frequencies, "2; 7,5")
        press(dialog.csv_button)
        assert "9000" in dialog.problem.text()
        picture("set", dialog)
        write(dialog.durations, "15; 90")
        in_file_dialog(FOLDER / "set.csv")
        press(dialog.csv_button)

    open_tab(STORM)
    in_dialog(dock().view.set_button, save_set)
    open_tab(RAIN)
    press(dock().bar.copy_button)
    lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert len(lines[0]) == 8 and abs(float(lines[1][1].replace(",", ".")) - dock().sheet.values()[0, 0]) < 0.006
    assert not any(cell.startswith("=") for line in lines for cell in line)


def step_drawing_typing_and_missing():
    QTest.qWait(100)
    press(dock().picker.buttons["draw"])
    for corner in ((X, Y), (X + 20_000, Y), (X + 20_000, Y + 10_000), (X, Y + 10_000)):
        click(*corner)
    click(X, Y, RIGHT)
    assert abs(dock().sheet.catchment.area_ha[0] / 20_000 - 1) < 0.1
    box = dock().picker.coordinates
    for text, inside in (("10, 10", False), ("nowhere", False), ("637000 487000", True), ("52,23 21,01", True)):
        write(box, text + "\r")
        assert (dock().sheet is not None) == dock().view.headline.isVisible() == inside != dock().problem.isVisible()
        picture(f"typed-{inside}")
    assert "Warszawa" in dock().sheet.origin[-1] and canvas.extent().contains(QgsPointXY(637_000, 487_000))
    press(dock().picker.buttons["point"])
    click(637_000, 480_000)
    assert dock().sheet is not None and box.text() == ""
    iface.messageBar().clearWidgets()


def step_the_toolbox_runs_an_algorithm_twice():
    values = {"STATIONS": str(FOLDER / "stations.csv"), "MAXIMA": str(FOLDER / "maxima.csv"), "CELL_SIZE": 40_000}
    for _ in range(2):
        count = project.count()
        dialog = processing.createAlgorithmDialog("rainatlas:buildatlas", values)
        dialog.show()
        picture("dialog", dialog)
        QTest.mouseClick(dialog.runButton(), LEFT)
        wait_until(lambda count=count: project.count() >= count + 4)
        dialog.close()


def step_a_new_atlas_is_chosen_lies_below_its_stations_and_can_be_kept():
    QTest.qWait(50)
    atlases, order = dock().atlases, [each.source() for each in project.layerTreeRoot().layerOrder()]
    stations = [number for number, source in enumerate(order) if source.endswith("stations")]
    assert len(atlases.layer_ids) == 3 and atlases.temporary.isVisible() and "100" in atlases.layers.currentText()
    assert len(stations) == 2 and max(stations) < order.index(str(atlases.path))
    picture("temporary")
    in_file_dialog(FOLDER / "kept")
    press(atlases.keep_button)
    assert atlases.path == FOLDER / "kept.tif" and not atlases.temporary.isVisible() and dock().atlases.atlas()
    atlases.open(FOLDER / "atlas.tif")


def step_the_toolbox_runs_a_batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.tools import dataobjects

    batch = BatchAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("rainatlas:designmap"))
    batch.mainWidget().addRow()
    for row, duration in zip(batch.mainWidget().wrappers, (15, 30)):
        given = {"ATLAS": str(FOLDER / "atlas.tif"), "DURATION": duration}
        for wrapper in row:
            if wrapper is not None and wrapper.parameterDefinition().name() in given:
                wrapper.setParameterValue(given[wrapper.parameterDefinition().name()], dataobjects.createContext())
    table = batch.mainWidget().tblParameters
    for row in (1, 2):
        table.cellWidget(row, batch.mainWidget().parameter_to_column["OUTPUT"]).setValue(
            str(FOLDER / f"batch{row}.tif")
        )
    batch.runAlgorithm()
    wait_until(lambda: (FOLDER / "batch2.tif").exists())
    assert (FOLDER / "batch1.tif").read_bytes() != (FOLDER / "batch2.tif").read_bytes()


def step_a_replaced_atlas_is_read_again():
    before = dock().sheet.atlas
    shutil.copy(FOLDER / "atlas.tif", FOLDER / "new.tif")
    (FOLDER / "new.tif").replace(FOLDER / "atlas.tif")
    project.mapLayer(dock().atlases.layers.value()).dataChanged.emit()
    QTest.qWait(50)
    assert dock().sheet.atlas is not before


def step_the_analysts_window_is_loaded_only_when_it_is_opened():
    assert "rainatlas.ui.analyst" not in sys.modules
    (entry,) = (each for each in iface.pluginMenu().actions() if "Rain Atlas" in each.text())
    entry.menu().actions()[1].trigger()
    opened = qgis.utils.plugins["rainatlas"]._menu.analyst
    assert opened.isVisible() and opened.tabs.count() == 4 and opened.width() <= 1366 and opened.height() <= 700


def step_unloading_leaves_nothing_and_reloading_doubles_nothing():
    def traces():
        QApplication.sendPostedEvents(None, 52)  # the deletions that were put off
        menus = [each for each in iface.pluginMenu().actions() if "Rain Atlas" in each.text()]
        bands = [each for each in canvas.scene().items() if isinstance(each, QgsRubberBand)]
        provider = QgsApplication.processingRegistry().providerById("rainatlas")
        return (
            [len(each.menu().actions()) for each in menus],
            len(window.findChildren(QDockWidget, "RainAtlasDock")),
            len(bands),
            provider is not None,
        )

    before, own_bands = traces(), 2 + len(dock().places)
    qgis.utils.unloadPlugin("rainatlas")
    assert traces() == ([], 0, before[2] - own_bands, False)
    click(X, Y)
    qgis.utils.loadPlugin("rainatlas")
    qgis.utils.startPlugin("rainatlas")
    assert traces() == before and dock().sheet is not None
