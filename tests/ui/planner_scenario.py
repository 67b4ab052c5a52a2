"""A planner's and an analyst's steps in the real desktop, with mouse and keyboard, played in their order."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit, QPushButton
from qgis.utils import iface

FOLDER = Path(os.environ["SCENARIO_FOLDER"])
POLISH = QgsApplication.locale().startswith("pl")
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
X, Y = 570_000, 250_000
canvas, project, window = iface.mapCanvas(), QgsProject.instance(), iface.mainWindow()


def dock():
    return qgis.utils.plugins["rainatlas"]._menu.dock


def click(x, y, button=LEFT):
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    QTest.mouseClick(canvas.viewport(), button, pos=QPoint(round(pixel.x()), round(pixel.y())))


def wait_until(condition, seconds=35):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        QTest.qWait(20)


def picture(name, widget=window):
    QTest.qWait(150)
    wait_until(lambda: not canvas.isDrawing())
    widget.grab().save(str(FOLDER / f"{name}.png"))


def in_file_dialog(path):
    def answer():
        box = QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit")
        box.setText(str(path))
        QTest.keyClick(box, Qt.Key.Key_Return)

    QTimer.singleShot(200, answer)


def processing_depth(layer, **values):
    request = dock().sheet.request
    asked = {"DURATIONS": str(request.duration_min), "FREQUENCIES": str(request.frequency_years), **values}
    table = processing.run(
        "rainatlas:designrain", {"ATLAS": str(FOLDER / "atlas.tif"), "INPUT": layer, "OUTPUT": "memory:", **asked}
    )["OUTPUT"]
    return next(table.getFeatures())


def step_without_an_atlas_the_dock_offers_one():
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    window.setGeometry(0, 0, 1400, 950)
    iface.newProject()
    for other in window.findChildren(QDockWidget):
        other.setVisible(other.objectName() == "Layers")
    iface.pluginToolBar().actions()[-1].trigger()
    picture("empty", dock())
    offers = [each for each in dock().findChildren(QPushButton) if each.isVisible()]
    assert len(offers) == 3 and dock().windowTitle() == ("Deszcz miarodajny" if POLISH else "Design rain")
    in_file_dialog(FOLDER / "atlas.tif")
    QTest.mouseClick(next(each for each in offers if each.text() in ("Open an atlas…", "Otwórz atlas…")), LEFT)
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
    assert str(sheet.cells[0]) in dock().origin.text() and " km" in dock().origin.text()
    assert ("," in dock().headline.text()) == POLISH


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
    QTest.mouseClick(dock().places.buttons["polygon"], LEFT)
    times = []
    for _ in range(7):
        started = time.perf_counter()
        click(X, Y - 4000)
        dock().repaint()
        times.append(time.perf_counter() - started)
    print(f"click to answer: {1000 * sorted(times)[3]:.0f} ms")
    assert abs(dock().sheet.design_mm - processing_depth(layer)["depth_mm"]) < 1e-9 and len(dock().sheet.cells) > 1


def step_choices_change_the_answer():
    form, layer = dock().form, project.mapLayersByName("Catchments")[0]
    QTest.keyClick(form.land_use, Qt.Key.Key_Down)
    assert dock().sheet.request.frequency_years == 5
    form.inputs["duration_min"].selectAll()
    QTest.keyClicks(form.inputs["duration_min"], "37\r")
    QTest.keyClick(form.inputs["basis"], Qt.Key.Key_Down)
    form.inputs["climate_factor"].setValue(1.2)
    form.inputs["areal_reduction"].setChecked(True)
    expected = processing_depth(layer, CLIMATE_FACTOR=1.2, AREAL_REDUCTION=True)
    assert expected["duration_min"] == 37 and abs(dock().sheet.design_mm - expected["upper_mm"]) < 1e-9
    assert "1.2" in dock().ranges.text() and "37" in dock().view.storm_note.text()
    form.set_values({"quantity": "intensity_l_s_ha", "yearly_total_mm": 680, "region": "central"})
    form.changed.emit()
    table = dock().view.table
    cell = table.item(dock().sheet.durations_min.index(60), 2)
    table.scrollToItem(cell)
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(cell).center())
    assert (dock().sheet.request.duration_min, dock().sheet.request.frequency_years) == (60, 5)
    for name, width in (("narrow", 350), ("wide", 800)):
        window.resizeDocks([dock()], [width], Qt.Orientation.Horizontal)
        for tab in (3, 2, 1, 0):
            dock().view.setCurrentIndex(tab)
            picture(f"{name}-{tab}", dock())
        if name == "narrow":
            picture("window")
    window.resizeDocks([dock()], [350], Qt.Orientation.Horizontal)


def step_exports():
    for kind, name in (
        ("pdf", "report"),
        ("xlsx", "table.xlsx"),
        ("csv", "table.csv"),
        ("swmm", "storm.inp"),
        ("storm", "storm.csv"),
    ):
        in_file_dialog(FOLDER / name)
        dock().save_actions[kind].trigger()
    text = subprocess.run(["pdftotext", FOLDER / "report.pdf", "-"], capture_output=True, text=True, check=True).stdout
    assert text.count("\f") == 2 and dock().place.name in text and dock().headline.text().split()[0] in text
    assert ("Założenia i dane" if POLISH else "Assumptions and data") in text and "Błaszczyk" in text
    QTest.mouseClick(dock().copy_button, LEFT)
    lines = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
    assert len(lines[0]) == 8 and abs(float(lines[1][1].replace(",", ".")) - dock().sheet.values()[0, 0]) < 0.006
    assert not any(cell.startswith("=") for line in lines for cell in line)
    before = set(project.mapLayers())
    QTest.mouseClick(dock().add_button, LEFT)
    (added,) = set(project.mapLayers()) - before
    assert project.mapLayer(added).featureCount() == dock().sheet.values().size
    project.removeMapLayer(added)


def step_drawing_typing_and_missing():
    QTest.qWait(100)
    QTest.mouseClick(dock().places.buttons["draw"], LEFT)
    for corner in ((X, Y), (X + 20_000, Y), (X + 20_000, Y + 10_000), (X, Y + 10_000)):
        click(*corner)
    click(X, Y, RIGHT)
    assert abs(dock().sheet.catchment.area_ha[0] / 20_000 - 1) < 0.06
    box = dock().places.coordinates
    for text, inside in (("10, 10", False), ("nowhere", False), ("637000 487000", True), ("52,23 21,01", True)):
        box.clear()
        QTest.keyClicks(box, text + "\r")
        assert (dock().sheet is not None, dock().headline.isVisible(), dock().problem.isVisible()) == (
            inside,
            inside,
            not inside,
        )
    assert "Warszawa" in dock().origin.text() and canvas.extent().contains(QgsPointXY(637_000, 487_000))


def step_the_project_remembers_and_layers_may_go():
    headline = dock().headline.text()
    project.write(str(FOLDER / "project.qgz"))
    project.removeAllMapLayers()
    assert dock().sheet is None and not dock().headline.isVisible()
    iface.newProject()
    assert dock().place is None and dock().form.request().duration_min == 15
    iface.addProject(str(FOLDER / "project.qgz"))
    assert dock().headline.text() == headline and not project.isDirty()


def step_the_toolbox_runs_an_algorithm_twice_and_in_batch():
    values = {"STATIONS": str(FOLDER / "stations.csv"), "MAXIMA": str(FOLDER / "maxima.csv"), "CELL_SIZE": 40_000}
    for _ in range(2):
        count = project.count()
        dialog = processing.createAlgorithmDialog("rainatlas:buildatlas", values)
        dialog.show()
        picture("dialog", dialog)
        QTest.mouseClick(dialog.runButton(), LEFT)
        wait_until(lambda count=count: project.count() >= count + 4)
        dialog.close()
    assert (
        sum(
            layer.name().startswith(("Rain atlas: 60 min", "Atlas deszczów: 60 min"))
            for layer in project.mapLayers().values()
        )
        == 3
    )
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


def step_every_dialog_opens():
    for algorithm in QgsApplication.processingRegistry().providerById("rainatlas").algorithms():
        dialog = processing.createAlgorithmDialog(algorithm.id())
        assert dialog.windowTitle().casefold().endswith(algorithm.displayName().casefold())
        dialog.deleteLater()


def step_a_replaced_atlas_is_read_again():
    before = dock().sheet.atlas
    shutil.copy(FOLDER / "atlas.tif", FOLDER / "new.tif")
    (FOLDER / "new.tif").replace(FOLDER / "atlas.tif")
    dock().form.changed.emit()
    assert dock().sheet.atlas is not before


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

    before = traces()
    qgis.utils.unloadPlugin("rainatlas")
    assert traces() == ([], 0, before[2] - 3, False)
    click(X, Y)
    qgis.utils.loadPlugin("rainatlas")
    qgis.utils.startPlugin("rainatlas")
    assert traces() == before and dock().sheet is not None
