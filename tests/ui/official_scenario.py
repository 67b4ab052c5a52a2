"""A new user's first minute in the real desktop: official design rain from a server on loopback."""

import os
import shutil
import sys
import time
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsPointXY, QgsProject, QgsRectangle, QgsTask
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit
from qgis.utils import iface

sys.path.insert(0, str(Path(os.environ["SCENARIO"]).parents[1]))
from support import replies
from support.replay import Replay

FOLDER = Path(os.environ["SCENARIO_FOLDER"])
LEFT = Qt.MouseButton.LeftButton
WARSAW = 21.01, 52.23
os.environ["XDG_CACHE_HOME"] = str(FOLDER / "cache")
canvas, project, window = iface.mapCanvas(), QgsProject.instance(), iface.mainWindow()
server = Replay(replies.synthetic_replies()).__enter__()


def dock():
    return qgis.utils.plugins["rainatlas"]._menu.dock


def offer():
    return dock().official.offer


def wait_until(condition):
    deadline = time.monotonic() + 35
    while not condition():
        assert time.monotonic() < deadline
        QTest.qWait(20)


def picture(name):
    if "RAINATLAS_PICTURES" in os.environ:
        QTest.qWait(700)
        wait_until(lambda: not canvas.isDrawing())
        window.grab().save(str(FOLDER / f"{name}.png"))


def type_place(lon, lat):
    dock().picker.coordinates.setText(f"{lat}, {lon}")
    QTest.keyClick(dock().picker.coordinates, Qt.Key.Key_Return)


def fetch():
    assert offer().fetch_button.isVisible()
    QTest.mouseClick(offer().fetch_button, LEFT)
    wait_until(lambda: dock().official.task is None)


def assert_planted(lon, lat):
    request = dock().sheet.request
    expected = replies.planted_mm(request.duration_min, request.frequency_years, replies.pmaxtp_level(lon, lat))
    assert abs(dock().sheet.design_mm - expected) < 1e-3


def step_the_empty_dock_offers_official_rain_and_sends_nothing():
    window.setGeometry(0, 0, 1366, 740)
    iface.newProject()
    for other in window.findChildren(QDockWidget):
        other.setVisible(other.objectName() == "Layers")
    qgis.utils.plugins["rainatlas"]._menu.show_dock()
    picture("1-empty")
    QTest.mouseClick(offer().map_button, LEFT)
    wait_until(lambda: canvas.extent().contains(QgsPointXY(*WARSAW)) and canvas.extent().width() < 60)
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*WARSAW))
    QTest.mouseClick(canvas.viewport(), LEFT, pos=QPoint(round(pixel.x()), round(pixel.y())))
    assert "PMAXTP" in offer().heading.text() and "biznes@imgw.pl" in offer().text.text()

    def answer():
        box = QApplication.activeModalWidget().findChild(QLineEdit)
        box.setText(server.url)
        QTest.keyClick(box, Qt.Key.Key_Return)

    QTimer.singleShot(100, answer)
    QTest.mouseClick(offer().server_button, LEFT)
    picture("2-offer")
    assert server.url in offer().text.text() and not server.requests


def step_the_source_follows_the_country():
    for place, source in (((13.4, 52.52), "KOSTRA"), ((-83.72, 42.29), "NOAA"), ((18.8, 54.61), "PMAXTP")):
        type_place(*place)
        assert source in offer().heading.text() and not offer().sources.isVisible()
    type_place(14.556, 52.348)  # the bridge between Frankfurt and Słubice
    assert offer().sources.isVisible() and offer().sources.count() == 2
    type_place(14.42, 50.09)  # Prague
    assert offer().text.isVisible() and not offer().fetch_button.isVisible() and not server.requests


def step_a_failure_is_explained_and_a_hanging_fetch_can_be_cancelled():
    type_place(*WARSAW)
    server.fail("", "html", times=1)
    fetch()
    picture("3-failure")
    assert "https://powietrze.imgw.pl/tpmax-api/point/P/KS/52.2300/21.0100" in offer().problem.text()
    server.fail("", "silent", times=1)
    QTest.mouseClick(offer().fetch_button, LEFT)
    wait_until(lambda: len(server.requests) == 2)  # events are handled meanwhile, so the fetch is on another thread
    picture("4-fetching")
    QTest.mouseClick(offer().cancel_button, LEFT)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert dock().sheet is None and project.count() == 1


def step_accepting_gives_the_rain_and_each_new_place_is_asked_about():
    canvas.setExtent(QgsRectangle(20.9, 52.18, 21.1, 52.28))
    fetch()
    assert_planted(*WARSAW)
    picture("5-answer")
    type_place(21.06, 52.2)
    picture("6-next")
    assert dock().sheet is None and len(server.requests) == 3
    offer().always.setChecked(True)
    fetch()
    type_place(20.95, 52.26)
    wait_until(lambda: dock().sheet is not None)
    assert_planted(20.95, 52.26)
    assert len(server.requests) == 5 and project.count() == 1
    assert not any(layer.isTemporary() for layer in project.mapLayers().values())
    dock().exports().save_table(FOLDER / "table.xlsx")


def step_germany_needs_its_own_consent():
    type_place(*replies.BERLIN)
    assert dock().official.task is None
    fetch()
    assert dock().sheet.atlas.source_name.startswith("KOSTRA")
    type_place(*WARSAW)
    assert_planted(*WARSAW)


def step_the_official_rain_stands_beside_an_own_atlas():
    dock().atlases.open(FOLDER / "own.tif")
    assert dock().sheet.comparison is None and not offer().isVisible()
    dock().official.compare_action.trigger()
    assert "PMAXTP" in dock().sheet.comparison.title and dock().sheet.atlas.provenance.stations
    picture("7-compared")
    project.write(str(FOLDER / "compared.qgs"))
    dock().official.instead_action.trigger()
    assert_planted(*WARSAW)
    project.write(str(FOLDER / "official.qgz"))
    assert_planted(*WARSAW)
    dock().atlases.keep(FOLDER / "kept.tif")
    assert dock().atlases.path == FOLDER / "kept.tif"
    project.setDirty(False)


def step_the_projects_open_offline_on_another_computer():
    asked = len(server.requests)
    shutil.rmtree(FOLDER / "cache")
    for name in ("official.qgz", "compared.qgs"):
        iface.newProject()
        assert dock().sheet is None and iface.addProject(str(FOLDER / name))
        if name == "official.qgz":
            assert_planted(*WARSAW)
            assert all(layer.isValid() for layer in project.mapLayers().values()) and not project.isDirty()
            type_place(21.06, 52.2)
            assert_planted(21.06, 52.2)
            project.setDirty(False)
    assert "PMAXTP" in dock().sheet.comparison.title and len(server.requests) == asked


def step_many_requests_survive_a_busy_main_thread():
    """PyQt could take a new reply for a deleted one at the same address, in about one request of fifty."""
    from rainatlas.algorithms.base.feedback import SILENT
    from rainatlas.algorithms.services.network import Request
    from rainatlas.processing_provider.common.network import qgis_network

    def ask(_):
        return [qgis_network(Request(server.url + replies.IMGW_STATIONS), len, SILENT).status for _ in range(200)]

    ends = []
    task = QgsTask.fromFunction("requests", ask, on_finished=lambda *end: ends.append(end))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: time.sleep(0.05) or ends)
    assert ends == [(None, [200] * 200)]


def step_the_plugin_unloads_during_a_fetch():
    server.fail("", "silent")
    type_place(19, 51)
    QTest.mouseClick(offer().fetch_button, LEFT)
    wait_until(lambda: server.asked("/51.0000/"))
    assert qgis.utils.unloadPlugin("rainatlas")
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
