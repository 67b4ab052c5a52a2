"""The analyst's window, driven with mouse and keys on small synthetic networks."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt

from rainatlas.algorithms.atlas.atlas_file import depth_map, read_atlas
from rainatlas.algorithms.atlas.builds import positions_at
from rainatlas.algorithms.atlas.decisions import DecisionFolder
from rainatlas.algorithms.base.text import set_language
from rainatlas.algorithms.reports.variogram_chart import cloud_points
from support.analyst import FAULTY, annual_frame, station_frame
from support.analyst_user import Analyst
from support.checks import assert_same_atlas
from support.records import minute, rain_frame
from support.toolbox import frame_of, run


@pytest.fixture
def open_window(qgis, monkeypatch):
    from rainatlas.ui.analyst.window import AnalystWindow

    windows, unhandled = [], []
    monkeypatch.setattr("sys.excepthook", lambda *error: unhandled.append(error[1]))

    def opened():
        windows.append(AnalystWindow())
        return Analyst(windows[-1])

    yield opened
    for window in windows:
        window.release()
    QgsSettings().remove("rainatlas/decisions_folder")
    QgsProject.instance().clear()
    if unhandled:
        raise unhandled[0]


@pytest.fixture
def user(open_window, tmp_path):
    analyst = open_window()
    assert analyst.session.open(tmp_path / "it's work")
    return analyst


def with_maxima(user, folder):
    station_frame().to_csv(folder / "stations.csv", index=False)
    annual_frame(fault=7).query("duration_min == 60").to_csv(folder / "maxima.csv", index=False)
    user.window.data.use("MAXIMA", str(folder / "maxima.csv"))
    user.wait()
    question = user.window.data.question
    assert list(question.form.fields) == ["STATIONS_CRS"] and user.session.survey is None
    user.enter(question.form.fields["STATIONS_CRS"].edit, "2180")
    assert not question.isVisible() and len(user.window.map.overlay.marks.stations) == 24
    user.session.change(lambda old: old.with_settings(CELL_SIZE=10_000.0, REALISATIONS=8))


def depth_at_fault(path):
    atlas = read_atlas(path)
    xy = station_frame().query("station == @FAULTY")[["x", "y"]].to_numpy(dtype=float)
    return depth_map(atlas, 60, 10)[positions_at(atlas, xy, "EPSG:2180")[0]]


def test_from_a_faulty_year_to_a_mended_atlas_that_the_command_builds_too(user, open_window, qgis_process, tmp_path):
    with_maxima(user, tmp_path)
    window, folder = user.window, user.session.folder.path
    build = user.turn_to(window.build)
    build.builder.collecting.started.connect(build.builder.collecting.drop)  # this first atlas need not be judged
    user.press(build.start)
    build.builder.collecting.started.disconnect(build.builder.collecting.drop)

    review = user.turn_to(window.review)
    assert (review.table.case.station, review.table.case.when) == (FAULTY, "2012")
    assert window.map.overlay.ringed[0] == FAULTY and len(window.map.overlay.ringed) == 6
    user.key("r")
    user.click_row(0)
    user.enter(review.comment, "=a blocked <funnel>")

    page = user.turn_to(window.variograms)
    before, automatic = page.picture, page.picture.variogram
    station = before.stations[int(np.argmin(np.where(before.masked, np.inf, before.depth_mm)))]
    user.click_gauge(station)
    assert station in window.map.overlay.marks.crossed and page.picture.variogram != automatic
    assert page.picture.empirical.pairs.sum() < before.empirical.pairs.sum()
    assert DecisionFolder(folder).decisions.refitted[60, 1].sill_mm2 == pytest.approx(page.picture.variogram.sill_mm2)

    user.turn_to(window.build)
    assert f"rejected {FAULTY} (2012)" in build.stale.text() and f"masked {station}" in build.stale.text()
    user.press(build.start)
    assert not build.stale.isVisible() and f"rejected {FAULTY}" in build.outcome.text()
    assert depth_at_fault(folder / "atlas.tif") < depth_at_fault(folder / "atlas-before.tif")
    assert build.builder.builds.latest.judgement.scores and "are met within" in build.outcome.text()
    user.click_gauge(FAULTY)
    assert len(build.builder.own_maxima(FAULTY, 60)[1]) == 19 and build.curve.figure is not None
    for shown in list(type(build.shown.value()))[2:]:
        user.choose(build.shown, shown)
    account = (folder / "account.html").read_text(encoding="utf-8")
    assert "=a blocked &lt;funnel&gt;" in account and "<b>" not in account and account.count("<img") == 2

    _, _, algorithm, *words = shlex.split(build.builder.command())
    values = dict(word[2:].split("=", 1) for word in words)
    assert algorithm == "rainatlas:buildatlas" and {"REJECTED", "VARIOGRAMS"} < set(values)
    qgis_process.run("buildatlas", **{**values, "OUTPUT": tmp_path / "again.tif", "THREADS": 1})
    assert_same_atlas(read_atlas(folder / "atlas.tif"), read_atlas(tmp_path / "again.tif"))

    later = open_window()  # as after a crash: nothing was closed or saved on purpose
    later.wait()
    assert later.window.review.session.decisions.rulings == user.session.decisions.rulings
    again = later.turn_to(later.window.build)
    assert again.outcome.text() == build.outcome.text() and not again.stale.isVisible()
    later.press(again.add)
    assert len(QgsProject.instance().mapLayers()) == 1


def test_a_variogram_is_masked_in_the_cloud_edited_and_undone(user, tmp_path):
    with_maxima(user, tmp_path)
    page = user.turn_to(user.window.variograms)
    first, at = page.picture, page.picture.stations.index(FAULTY)
    highest = cloud_points(first)[first.cloud.semivariance_mm2.argmax()]
    user.drag(page.plot, highest, highest)
    assert page.picture.masked[at] != first.masked[at]
    user.click_gauge(FAULTY)
    assert page.picture.variogram == first.variogram and not user.session.decisions.masks

    fields = page.form.structures[0]
    user.choose(fields.shape, "spherical")
    user.enter(fields.range.edit, "42,5")
    user.enter(page.form.nugget.edit, "-3")
    assert "Nugget" in user.window.problem.text()
    user.enter(page.form.nugget.edit, "900")
    path = user.session.folder.path / "variograms.csv"
    table = pd.read_csv(path)
    assert len(table) == 20 and set(zip(table.model_1, table.range_1_m)) == {("spherical", 42_500)}
    assert table.nugget_mm2[0] == 900 and np.ptp(table.nugget_mm2 / table.sill_1_mm2) < 1e-9
    assert page.picture.error_percent != page.picture.automatic_error_percent == first.error_percent

    def errors(**more):
        values = {**user.session.decisions.inputs, "STATIONS_CRS": "EPSG:2180", "FOLDS": 2, **more}
        return frame_of(run("crossvalidate", **values)["OUTPUT"]).query("method == 'rainatlas'").mape_percent.mean()

    assert errors(VARIOGRAMS=path) != errors()
    page.form.nugget.edit.setFocus()
    for _ in range(3):
        user.undo()
    assert page.picture.variogram == first.variogram and "VARIOGRAMS" not in user.session.values()


def test_a_spike_is_seen_at_its_step_rejected_narrowed_and_undone(user, tmp_path):
    rain = rain_frame("2019-01-01", "2021-01-01", 10).set_index("time")
    rain.loc["2019-05-05 11:00":"2019-05-05 13:00", "depth_mm"] = 0.2
    rain.loc["2019-05-05 12:00", "depth_mm"] = 44.0
    rain.to_csv(tmp_path / "gauge.csv")
    user.window.data.use("FILES", str(tmp_path / "gauge.csv"))
    user.wait()
    review, path = user.turn_to(user.window.review), user.session.folder.path / "rejected.csv"
    assert review.table.case.check == "spike" and review.evidence.traces[0].usual_step_min == 10

    def saved():
        return pd.read_csv(path)[["start", "end", "verdict"]].to_numpy().tolist()

    def largest():
        found = run("extractmaxima", FILES=[str(tmp_path / "gauge.csv")], DURATIONS="10", REJECTED=path)
        return frame_of(found["OUTPUT"]).depth_mm.max()

    user.key("a")
    user.click_row(0)
    assert saved() == [["2019-05-05 11:50", "2019-05-05 12:00", "accepted"]] and largest() == 44
    user.drag(review.plot, *((minute(f"2019-05-05 {time}") / 1440, 5) for time in ("11:31", "12:19")))
    assert saved() == [["2019-05-05 11:30", "2019-05-05 12:20", "rejected"]] and largest() < 10
    user.drag(review.plot, *((minute(f"2019-05-05 {time}") / 1440, 5) for time in ("11:48", "12:01")))
    assert saved() == [["2019-05-05 11:50", "2019-05-05 12:00", "rejected"]]
    assert "a gap in the atlas: 2019-05-05 11:50 – 2019-05-05 12:00" in review._detail.text()
    assert "open, in use" not in [review.table.rows.index(row, 0).data() for row in range(review.table.rows.rowCount())]
    user.drag(review.plot, *((minute(f"2019-05-05 {time}") / 1440, 5) for time in ("12:30", "13:00")))
    assert "outside the finding" in user.window.problem.text()
    user.key("u")
    assert saved() == []
    for _ in range(3):
        user.undo()
    assert saved()[0][2] == "accepted"
    user.key("y", Qt.KeyboardModifier.ControlModifier)
    assert saved()[0][0] == "2019-05-05 11:30"
    assert "needs the stations" in user.turn_to(user.window.build).stale.text()


def test_a_regions_gauges_are_fetched_once_the_terms_are_accepted(user, server):
    from rainatlas.ui.analyst.fetch_dialog import FetchDialog

    page, folder = user.window.data, user.session.folder.path
    dialog = FetchDialog(page, folder)
    dialog.asked.connect(lambda values: page.fetch({**values, "SERVER": server.url}))
    dialog.area.setCurrentIndex(dialog.area.findText("Silesian"))
    for field, year in zip(dialog.years, (1991, 1994)):
        field.setValue(year)
    dialog.accept()
    assert "terms" in dialog.problem.text() and not server.asked()
    dialog.accepted_terms.setChecked(True)
    dialog.accept()
    user.wait()
    assert len(user.session.survey.gauges) >= 4 and page.plot.figure is not None
    stored = json.loads((folder / "settings.json").read_text(encoding="utf-8"))["inputs"]
    assert stored == {"FOLDER": "gauges/series", "STATIONS": "gauges/stations.gpkg", "BOUNDARY": "gauges/area.gpkg"}


def test_bad_settings_and_stopped_or_refused_builds_lose_nothing(user, tmp_path):
    from rainatlas.ui.analyst.settings_form import SETTINGS, SettingsDialog

    with_maxima(user, tmp_path)
    build, before = user.turn_to(user.window.build), user.session.decisions
    dialog = SettingsDialog(build, user.session, "", list(SETTINGS))
    assert dialog.form.changes() == {}
    dialog.form.fields["MIN_YEARS"].edit.setText("2,5")
    dialog.accept()
    assert "whole number" in dialog.problem.text() and user.session.decisions == before
    dialog.form.fields["MIN_YEARS"].edit.setText("40")
    dialog.accept()
    user.press(build.start)
    assert "Traceback" not in build.question.note.text() and list(build.question.form.fields) == ["MIN_YEARS"]
    build.builder.running.started.connect(build.builder.running.cancel)
    user.enter(build.question.form.fields["MIN_YEARS"].edit, "10")
    user.press(build.start)
    assert build.start.isEnabled() and not build.question.isVisible()
    assert [path.name for path in user.session.folder.path.iterdir()] == ["settings.json"]


def test_a_rebuild_stays_at_the_chosen_duration_and_no_page_claims_what_it_lacks(user, tmp_path):
    station_frame().to_csv(tmp_path / "stations.csv", index=False)
    annual_frame(fault=7).to_csv(tmp_path / "maxima.csv", index=False)
    user.session.change(lambda old: old.with_settings(CELL_SIZE=10_000.0, REALISATIONS=8, STATIONS_CRS="EPSG:2180"))
    said_while_reading = []
    user.session.reading.started.connect(lambda: said_while_reading.append(user.session.lack()))
    user.window.data.use("MAXIMA", str(tmp_path / "maxima.csv"))
    user.wait()
    assert set(said_while_reading) == {user.session.reading.title + "…"}

    build = user.turn_to(user.window.build)
    build.builder.collecting.started.connect(build.builder.collecting.drop)  # so that there are no residuals
    user.press(build.start)
    shown = type(build.shown.value())
    user.choose(build.shown, shown.RESIDUALS)
    assert "■" not in user.window.map.legend.text()
    user.turn_to(user.window.review)
    user.key("r")
    user.turn_to(build)
    chosen = next(each for each in build.builder.builds.latest.atlas.durations_min if each != build.duration.value())
    user.choose(build.duration, chosen)
    user.press(build.start)
    assert build.builder.change.duration_min != chosen, "the largest change must lie elsewhere, to tell anything"
    assert (build.shown.value(), build.duration.value()) == (shown.CHANGE, chosen)
    assert "■" in user.window.map.legend.text()


def test_every_page_fits_a_small_screen_in_polish(open_window, tmp_path):
    set_language("pl")
    try:
        user = open_window()
        user.window.resize(1340, 690)
        user.session.open(tmp_path / "praca")
        with_maxima(user, tmp_path)
        for page in (user.window.data, user.window.review, user.window.variograms, user.window.build):
            user.turn_to(page)
            user.assert_fits()
        assert user.window.build.start.text() == "Zbuduj atlas"
    finally:
        set_language("en")
