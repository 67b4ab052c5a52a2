"""A logger's files, from the menu to their maxima, in a Polish QGIS."""

import gc
import os
from pathlib import Path

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog
from qgis.utils import iface

FOLDER = Path(os.environ["SCENARIO_FOLDER"])


def dialog():
    """Found anew each time, since a user holds no reference that would keep it alive."""
    gc.collect()
    return iface.mainWindow().findChild(QDialog, "rainatlas_preview")


def wait():
    window = dialog()
    while window.is_busy:
        QTest.qWait(20)


def step_the_preview_outlives_the_garbage_collector_and_fills_in_the_algorithm():
    (menu,) = (each.menu() for each in iface.pluginMenu().actions() if "Rain Atlas" in each.text())
    next(each for each in menu.actions() if each.text().startswith("Podgląd pliku")).trigger()
    assert dialog().windowTitle() == "Podgląd pliku z szeregiem"
    dialog().open_file(next((FOLDER / "logger").iterdir()))
    wait()
    for column, role in ((0, 0), (1, 0), (2, 0), (5, 1)):
        dialog().table.menu_for(column).actions()[role].trigger()
    QTest.keyClicks(dialog().form.fields["tip_mm"].edit, "0,2")
    wait()
    dialog().outcome.to_warnings.click()
    assert "3,4 mm od" in dialog().outcome.summary.toPlainText()
    dialog().save_as(FOLDER / "layout.json")
    window, filled = dialog(), {}
    while window.outcome.chart._image is None:
        QTest.qWait(20)
    window.grab().save(str(FOLDER / "preview.png"))

    def look_and_close():
        shown = [each for each in QApplication.topLevelWidgets() if each.isVisible() and hasattr(each, "algorithm")]
        for each in shown:
            filled.update(each.createProcessingParameters())
            each.close()

    timer = QTimer(interval=100, timeout=look_and_close)
    timer.start()
    window.extract.menu().actions()[1].trigger()
    timer.stop()
    assert (filled["FOLDER"], filled["LAYOUT"]) == (str(FOLDER / "logger"), str(FOLDER / "layout.json"))
    window.reject()
    QApplication.sendPostedEvents(None, 52)  # the deletions that were put off
    assert dialog() is None
