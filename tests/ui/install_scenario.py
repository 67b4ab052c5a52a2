"""A QGIS without gstools or rasterio: the dock works, and the first build offers the install."""

import os
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

FOLDER = Path(os.environ["SCENARIO_FOLDER"])


def step_reading_needs_nothing():
    menu = qgis.utils.plugins["rainatlas"]._menu
    menu.show_dock()
    menu.dock.atlases.open(FOLDER / "atlas.tif")
    menu.dock.picker.typed.emit("52, 20")
    menu.dock.exports().save_report(FOLDER / "report.pdf", menu.dock.bar.title_block)
    assert (FOLDER / "report.pdf").stat().st_size > 10_000


def step_one_click_installs_and_the_build_goes_on():
    def accept():
        question = QApplication.activeModalWidget()
        question.grab().save(str(FOLDER / "offer.png"))
        QTest.mouseClick(question.defaultButton(), Qt.MouseButton.LeftButton)

    values = {"STATIONS": str(FOLDER / "stations.csv"), "MAXIMA": str(FOLDER / "maxima.csv"), "CELL_SIZE": 50_000}
    dialog = processing.createAlgorithmDialog("rainatlas:buildatlas", values)
    dialog.show()
    QTimer.singleShot(1500, accept)
    QTest.mouseClick(dialog.runButton(), Qt.MouseButton.LeftButton)
    while QgsProject.instance().count() < 5:
        QTest.qWait(50)
    import gstools
    import numpy

    assert Path(gstools.__file__).is_relative_to(FOLDER / "profiles") and not Path(numpy.__file__).is_relative_to(
        FOLDER
    )
