"""From a catchment to a signed calculation, in the real desktop, in Polish, on a small screen."""

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

from support.planner import (
    CTRL,
    FLOW,
    FOLDER,
    LEFT,
    OPTIONS,
    RAIN,
    STORAGE,
    STORM,
    X,
    Y,
    add_polygons,
    canvas,
    click,
    dock,
    in_dialog,
    open_every_dialog,
    open_tab,
    pdf_text,
    picture,
    prepare_window,
    press,
    project,
    wait_until,
    window,
    write,
)


def step_from_an_open_project_to_a_tanks_report_in_ten_actions():
    prepare_window()
    qgis.utils.plugins["rainatlas"]._menu.show_dock()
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
    fields["runoff"].setFocus()
    QTest.keyClick(fields["runoff"].edit, Qt.Key.Key_Tab)
    QTest.keyClicks(window.focusWidget(), "15")  # 7

    def sign(dialog):
        QTest.keyClicks(QApplication.focusWidget() or dialog.fields["investor"], "Gmina <Nowa>")  # 9
        picture("report-dialog", dialog)
        QTest.keyClick(dialog.fields["investor"], Qt.Key.Key_Return)  # 10

    in_dialog(dock().bar.report_button, sign)  # 8
    values = {"FREQUENCY": 5, "RUNOFF": 0.6, "FLOW_TIME": 10, "OUTFLOW": 15, "OUTPUT": "memory:"}
    values.update(ATLAS=str(FOLDER / "full.tif"), INPUT=project.mapLayersByName("Plots")[0])
    volume = next(processing.run("rainatlas:retention", values)["OUTPUT"].getFeatures())["volume_m3"]
    assert dock().view.headline.text() == f"V = {volume:.0f} m³"
    text = pdf_text("Raport_Osiedle_Lipowe.pdf")
    pages = text.count("\f")
    assert all(each in text for each in ("Gmina <Nowa>", f" {volume:.0f} m³", "DWA-A 117", f"{pages} / {pages}"))
    assert "Zlewnia zredukowana" in text


def step_every_tab_fits_a_small_screen_in_a_dark_theme():
    view, scroll = dock().view, dock().scroll
    iface.messageBar().clearWidgets()

    def fits(name):
        QTest.qWait(30)
        picture(name)
        assert window.height() <= 700 and window.width() <= 1366 and dock().width() <= 450, (name, dock().size())
        assert scroll.widget().width() <= scroll.viewport().width() and not scroll.verticalScrollBar().maximum(), name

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


def step_closing_the_dock_gives_the_legend_back():
    dock().close()
    assert [node.isVisible() for node in project.layerTreeRoot().findLayers()] == [True, True]


def step_every_dialog_opens():
    open_every_dialog()
