"""An analyst's steps in the real desktop, played in their order. They take the manual's pictures too."""

import os
import runpy
import sys
from pathlib import Path

import qgis.utils
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog
from qgis.utils import iface

FOLDER = Path(os.environ["SCENARIO_FOLDER"])
Analyst = runpy.run_path(str(Path(os.environ["SCENARIO"]).parents[1] / "support" / "analyst_user.py"))["Analyst"]
users = []


def menu():
    return qgis.utils.plugins["rainatlas"]._menu


def picture(name):
    window = users[0].window
    for field in window.data.shown.values():
        field.setText(field.text().replace(str(FOLDER), "…"))
    QTest.qWait(100)
    window.map.canvas.waitWhileRendering()
    window.grab().save(str(FOLDER / f"analyst-{name}.png"))
    users[0].assert_fits()


def step_the_window_is_loaded_only_when_it_is_opened():
    assert not [name for name in sys.modules if name.startswith("rainatlas.ui.analyst")]
    (entry,) = (each for each in iface.pluginMenu().actions() if "Rain Atlas" in each.text())
    entry.menu().actions()[1].trigger()
    users.append(Analyst(menu().analyst))
    assert users[0].session.open(FOLDER / "work")


def step_the_fetch_dialog_offers_regions():
    page = users[0].window.data
    choices = page.choosers["records"].menu()
    choices.aboutToShow.emit()
    choices.actions()[3].trigger()
    (dialog,) = page.findChildren(QDialog)
    dialog.area.setCurrentIndex(dialog.area.count() // 2)
    QTest.qWait(100)
    dialog.grab().save(str(FOLDER / "analyst-fetch.png"))
    assert dialog.area.count() == 18
    dialog.reject()
    users[0].window.activateWindow()


def step_the_stations_are_found_and_their_crs_is_asked_for():
    user, page = users[0], users[0].window.data
    page.use("FILES", str(FOLDER / "daily.csv"))
    user.wait()
    user.enter(page.question.form.fields["STATIONS_CRS"].edit, "2180")
    user.session.change(lambda old: old.with_settings(DURATIONS="1440", REALISATIONS=20))
    picture("data")


def step_a_fault_is_rejected_and_a_gauge_masked():
    user, window = users[0], users[0].window
    review = user.turn_to(window.review)
    assert review.table.case.station == "G07" and len(review.evidence.traces) == 4
    picture("review")
    user.key("r")
    user.turn_to(window.variograms)
    user.click_gauge("G12")
    picture("variograms")


def step_the_atlas_is_built_and_judged():
    user, window = users[0], users[0].window
    user.press(user.turn_to(window.build).start)
    assert window.build.builder.builds.latest.judgement.scores and not window.build.stale.isVisible()
    picture("build")


def step_unloading_during_a_build_leaves_the_atlas_and_no_window():
    window, before = users[0].window, (FOLDER / "work" / "atlas.tif").read_bytes()
    window.session.change(lambda old: old.with_settings(CELL_SIZE=500.0, REALISATIONS=1000))
    window.build.start.click()
    while not window.build.builder.running.running:
        QTest.qWait(10)
    qgis.utils.unloadPlugin("rainatlas")
    QApplication.sendPostedEvents(None, 52)  # the deletions that were put off
    assert not [each for each in QApplication.topLevelWidgets() if type(each).__name__ == "AnalystWindow"]
    assert (FOLDER / "work" / "atlas.tif").read_bytes() == before
