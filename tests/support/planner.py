"""A planner's mouse and keyboard, for scenarios that run inside the QGIS desktop."""

import os
import subprocess
import time
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QFileDialog, QLineEdit, QListView
from qgis.utils import iface

FOLDER = Path(os.environ["SCENARIO_FOLDER"])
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
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QFileDialog):  # a busy machine may not have shown it yet
            QTimer.singleShot(100, answer)
            return
        # Unless the name box has the focus, Qt takes a file that is selected in the list instead of the typed name.
        dialog.findChild(QListView, "listView").clearSelection()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QTimer.singleShot(0, dialog.accept)  # PyQt cannot call it directly on a dialog that Qt made

    QTimer.singleShot(200, answer)


def processing_depth(layer, **values):
    request = dock().sheet.request
    asked = {"DURATIONS": str(request.duration_min), "FREQUENCIES": str(request.frequency_years), **values}
    table = processing.run(
        "rainatlas:designrain", {"ATLAS": str(FOLDER / "atlas.tif"), "INPUT": layer, "OUTPUT": "memory:", **asked}
    )["OUTPUT"]
    return next(table.getFeatures())


def prepare_window():
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    window.setGeometry(0, 0, 1366, 700)  # what a screen of 1366 x 768 leaves beside a title bar and a task bar
    iface.newProject()
    for other in window.findChildren(QDockWidget):
        other.setVisible(other.objectName() == "Layers")


def open_every_dialog():
    for algorithm in QgsApplication.processingRegistry().providerById("rainatlas").algorithms():
        dialog = processing.createAlgorithmDialog(algorithm.id())
        assert dialog.windowTitle().casefold().endswith(algorithm.displayName().casefold())
        dialog.deleteLater()
