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
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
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
CTRL = Qt.KeyboardModifier.ControlModifier
RAIN, STORM, FLOW, STORAGE, OPTIONS = range(5)
X, Y = 570_000, 250_000
canvas, project, window = iface.mapCanvas(), QgsProject.instance(), iface.mainWindow()


def dock():
    return qgis.utils.plugins["rainatlas"]._menu.dock


def click(x, y, button=LEFT, keys=Qt.KeyboardModifier.NoModifier):
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    QTest.mouseClick(canvas.viewport(), button, keys, pos=QPoint(round(pixel.x()), round(pixel.y())))


def wait_until(condition, seconds=35):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        QTest.qWait(20)


def press(widget):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, LEFT)


def write(field, text):
    box = getattr(field, "edit", field)
    assert box.isVisible() and box.isEnabled()
    box.selectAll()
    QTest.keyClick(box, Qt.Key.Key_Delete)
    QTest.keyClicks(box, text)


def open_tab(number):
    tabs = dock().view.tabs
    QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(number).center())


def in_dialog(button, act):
    """Press a button, and act in the dialog that it opens. The dialog must then have closed."""
    failures = []

    def answer():
        dialog = QApplication.activeModalWidget()
        try:
            act(dialog)
            assert not dialog.isVisible(), dialog.problem.text()
        except Exception as error:
            failures.append(error)
            dialog.reject()

    QTimer.singleShot(50, answer)
    press(button)
    if failures:
        raise failures[0]


def pdf_text(name):
    command = ["pdftotext", "-layout", FOLDER / name, "-"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def add_polygons(title, field, boxes):
    layer = QgsVectorLayer(f"Polygon?crs=EPSG:2180&field={field}", title, "memory")
    for value, (west, south, east, north) in boxes.items():
        feature = QgsFeature(layer.fields())
        feature.setAttributes([value])
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(X + west, Y + south, X + east, Y + north)))
        layer.dataProvider().addFeature(feature)
    layer.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no"}))
    project.addMapLayer(layer)
    QTest.qWait(50)
    return layer


def picture(name, widget=window):
    if "RAINATLAS_PICTURES" not in os.environ:
        return
    QTest.qWait(600)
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
    window.setGeometry(0, 0, 1366, 700)  # what a screen of 1366 x 768 leaves beside a title bar and a task bar
    iface.newProject()
    for other in window.findChildren(QDockWidget):
        other.setVisible(other.objectName() == "Layers")
    iface.pluginToolBar().actions()[-1].trigger()
    picture("empty", dock())
    offers = [each for each in dock().atlases.ways_in.findChildren(QPushButton) if each.isVisible()]
    assert len(offers) == 4 and dock().windowTitle() == ("Deszcz miarodajny" if POLISH else "Design rain")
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
    assert ("," in dock().view.headline.text().split()[2]) == POLISH
    open_tab(OPTIONS)
    assert str(sheet.cells[0]) in dock().view.text.toPlainText() and " km" in dock().view.text.toPlainText()
    open_tab(RAIN)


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
    assert ("1,2" if POLISH else "1.2") in view.details.text()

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


def step_from_an_open_project_to_a_tanks_report_in_ten_actions():
    iface.newProject()
    dock().close()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2180"))
    dock().atlases.open(FOLDER / "full.tif")
    add_polygons("Plots", "name:string", {"Osiedle Lipowe": (0, 0, 200, 100), "Parking": (200, 0, 300, 100)})
    canvas.setExtent(QgsRectangle(X - 100, Y - 100, X + 400, Y + 200))
    project.write(str(FOLDER / "project.qgz"))
    fields = dock().sizing.fields
    iface.pluginToolBar().actions()[-1].trigger()  # 1
    QTest.qWait(100)
    press(dock().picker.buttons["polygon"])  # 2
    click(X + 50, Y + 50)  # 3
    write(dock().form.inputs["frequency_years"], "5")  # 4
    open_tab(STORAGE)  # 5
    picture("tank-empty")
    write(fields["runoff"], "0,6")  # 6
    write(fields["outflow"], "15")  # 7

    def sign(dialog):
        QTest.keyClicks(QApplication.focusWidget() or dialog.fields["investor"], "Gmina <Nowa>")  # 9
        picture("report-dialog", dialog)
        QTest.keyClick(dialog.fields["investor"], Qt.Key.Key_Return)  # 10

    in_dialog(dock().bar.report_button, sign)  # 8
    values = {"FREQUENCY": 5, "RUNOFF": 0.6, "FLOW_TIME": 10, "OUTFLOW": 15, "OUTPUT": "memory:"}
    values.update(ATLAS=str(FOLDER / "full.tif"), INPUT=project.mapLayersByName("Plots")[0])
    volume = next(processing.run("rainatlas:retention", values)["OUTPUT"].getFeatures())["volume_m3"]
    assert dock().view.headline.text() == f"V = {volume:.0f} m³"
    text = pdf_text(("Raport" if POLISH else "Report") + "_Osiedle_Lipowe.pdf")
    pages = text.count("\f")
    assert all(each in text for each in ("Gmina <Nowa>", f" {volume:.0f} m³", "DWA-A 117", f"{pages} / {pages}"))
    assert ("Zlewnia zredukowana" if POLISH else "Reduced catchment area") in text


def step_every_tab_fits_a_small_screen_in_a_dark_theme():
    view, scroll = dock().view, dock().scroll
    iface.messageBar().clearWidgets()

    def fits(name):
        QTest.qWait(30)
        picture(name)
        assert window.height() <= 700 and window.width() <= 1366 and dock().width() <= 450, (name, dock().size())
        assert scroll.widget().width() <= scroll.viewport().width() and not scroll.verticalScrollBar().maximum(), name

    if POLISH:
        QgsApplication.setUITheme("Night Mapping")
    write(dock().sizing.fields["outflow"], "1,9")
    fits("tank-limits")
    write(dock().sizing.fields["outflow"], "15")
    for device, button in reversed(dock().sizing.device.buttons.items()):
        press(button)
        if device.value == "trench":
            write(dock().sizing.fields["conductivity_m_s"], "5e-5")
        assert dock().sheet.storage.values
        fits(device.value)
    for tab in (OPTIONS, FLOW, STORM, RAIN):
        open_tab(tab)
        fits(f"tab-{tab}")
    for name, button in reversed(view.views.buttons.items()):
        press(button)
        fits(name)
    assert view.table.viewport().height() // view.table.rowHeight(0) >= 10 and view.table.columnCount() >= 7
    assert view.table.horizontalHeader().length() <= view.table.viewport().width()


def step_several_catchments_with_land_cover_and_one_tank_for_all():
    view, plots = dock().view, project.mapLayersByName("Plots")[0]
    open_tab(STORAGE)
    for count in (2, 1, 2):
        click(X + 250, Y + 50, keys=CTRL)
        assert len(dock().sheets) == count
    plots.selectAll()
    press(dock().picker.selection_button)
    plots.removeSelection()
    assert [sheet.name for sheet in dock().sheets] == ["Osiedle Lipowe", "Parking"] and view.table.rowCount() == 3
    cover = add_polygons("Cover", "psi:double", {0.9: (100, -50, 250, 150), 0.1: (-50, -50, 280, 150)})

    def cut(dialog):
        dialog.layers.setValue(cover.id())
        press(dialog.cut_button)
        assert dialog.table.rowCount() == 3 and dialog.problem.isVisible()  # the strip that the layer leaves out
        picture("surfaces", dialog)
        write(dialog.table.cellWidget(2, 2), "0,5")
        press(dialog.buttons.buttons()[0])

    in_dialog(dock().sizing.surfaces_button, cut)
    assert [round(sheet.inputs.mean_runoff, 3) for sheet in dock().sheets] == [0.5, 0.58]
    picture("several")
    QTest.mouseClick(view.table.viewport(), LEFT, pos=view.table.visualItemRect(view.table.item(1, 0)).center())
    press(next(button for device, button in dock().sizing.device.buttons.items() if device.value == "swale"))
    assert [sheet.inputs.device.value for sheet in dock().sheets] == ["tank", "swale"]
    picture("second")
    before = set(project.mapLayers())
    press(dock().bar.add_button)
    (added,) = (project.mapLayer(each) for each in set(project.mapLayers()) - before)
    assert [each["volume_m3"] for each in added.getFeatures()] == [s.storage.values["volume_m3"] for s in dock().sheets]
    picture("layer")
    project.removeMapLayers([added.id(), cover.id()])
    if POLISH:
        in_dialog(dock().bar.report_button, lambda dialog: press(dialog.word_button))
        assert (FOLDER / "Raport.docx").stat().st_size > 10_000


def step_the_project_remembers_and_layers_may_go():
    volumes = [sheet.storage.values["volume_m3"] for sheet in dock().sheets]
    wait_until(lambda: dock().map.layer is not None)
    project.write(str(FOLDER / "project.qgs"))
    saved = QgsProject()
    saved.read(str(FOLDER / "project.qgs"))
    assert [node.isVisible() for node in saved.layerTreeRoot().findLayers()] == [True, True]
    project.removeAllMapLayers()
    assert dock().sheet is None and not dock().view.headline.isVisible() and not project.layerTreeRoot().children()
    project.clear()
    assert not dock().places and dock().form.request().frequency_years == 2
    iface.addProject(str(FOLDER / "project.qgs"))
    assert [sheet.storage.values["volume_m3"] for sheet in dock().sheets] == volumes
    wait_until(lambda: dock().map.layer in canvas.layers())
    QTest.qWait(50)
    assert dock().bar.title_block.investor == "Gmina <Nowa>" and not project.isDirty()
    press(dock().place_list.merge_button)
    assert round(dock().sheet.area_ha * dock().sheet.inputs.mean_runoff, 2) == 1.58 and len(dock().sheets) == 1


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
    QTest.qWait(50)
    atlases, order = dock().atlases, [each.source() for each in project.layerTreeRoot().layerOrder()]
    stations = [number for number, source in enumerate(order) if source.endswith("stations")]
    assert len(atlases.layer_ids) == 3 and atlases.temporary.isVisible() and "100" in atlases.layers.currentText()
    assert len(stations) == 2 and max(stations) < order.index(str(atlases.path))
    picture("temporary")
    in_file_dialog(FOLDER / "kept")
    press(atlases.keep_button)
    assert atlases.path == FOLDER / "kept.tif" and not atlases.temporary.isVisible() and dock().atlases.atlas()
    atlases.open(FOLDER / "full.tif")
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
    shutil.copy(FOLDER / "full.tif", FOLDER / "new.tif")
    (FOLDER / "new.tif").replace(FOLDER / "full.tif")
    project.mapLayer(dock().atlases.layers.value()).dataChanged.emit()
    QTest.qWait(50)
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

    before, own_bands = traces(), 2 + len(dock().places)
    qgis.utils.unloadPlugin("rainatlas")
    assert traces() == ([], 0, before[2] - own_bands, False)
    click(X, Y)
    qgis.utils.loadPlugin("rainatlas")
    qgis.utils.startPlugin("rainatlas")
    assert traces() == before and dock().sheet is not None
