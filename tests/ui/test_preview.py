"""The preview of a series file, driven through its own widgets."""

import json
import shutil
from pathlib import Path

import pytest
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser

from rainatlas.algorithms.series.layout_file import read_layout
from rainatlas.algorithms.series.reading.read import read_series
from rainatlas.algorithms.series.settings import ReadSettings
from rainatlas.algorithms.tables import delimited
from support.command_line import play_in_desktop
from support.records import minute, rain_frame
from support.series_files import FILES

TIME, RAIN, STATION, FILTER, BAD_FLAG = range(5)  # as in a heading's menu
NOT_USED = -1


class User:
    def __init__(self):
        from rainatlas.ui.layout.dialog import PreviewDialog

        self.dialog = PreviewDialog()
        self.dialog._pause.setInterval(0)
        self.dialog.show()

    def wait(self):
        for _ in range(6000):
            if not self.dialog.is_busy:
                return
            QTest.qWait(5)
        raise TimeoutError

    def open(self, path):
        self.dialog.file.setText(str(path))
        self.dialog.file.editingFinished.emit()
        self.wait()

    def mark(self, role, *columns):
        for column in columns:
            self.dialog.table.menu_for(column).actions()[role].trigger()
        self.wait()

    def type(self, key, text):
        field = self.dialog.form.fields[key]
        QTest.keyClicks(getattr(field, "edit", field), text)
        self.wait()

    def pick(self, key, value):
        field = self.dialog.form.fields[key]
        field.setValue(value)
        field.activated.emit(field.currentIndex())
        self.wait()

    def saved(self, folder, path):
        assert self.dialog.save.isEnabled(), self.refusal
        self.dialog.save_as(folder / "layout.json")
        return list(read_series([path], ReadSettings(layout=read_layout(folder / "layout.json"))))

    @property
    def headings(self):
        table = self.dialog.table
        return [table.horizontalHeaderItem(at).text().strip(" ▾") for at in range(table.columnCount() - 1)]

    @property
    def summary(self):
        return self.dialog.outcome.summary.toPlainText()

    @property
    def refusal(self):
        return self.dialog.outcome.refusal.text()


@pytest.fixture
def user(qgis):
    user = User()
    yield user
    user.dialog.reject()
    user.dialog.deleteLater()


def logger(site, preamble=""):
    rows = [(2350, 0, "OK"), (0, 17, "OK"), (10, 150, "SERVICE"), (20, 0, "OK"), (30, 1, "OK")]
    lines = (f"2024;{182 + (clock < 2350)};{clock};12.6;{tips};{flag}\n" for clock, tips, flag in rows)
    return f"{preamble}Site: {site}\nYR;DOY;HM;UB;C2;ST\n" + "".join(lines)


def test_a_refused_file_is_described_and_the_layout_reads_its_siblings(user, tmp_path):
    (tmp_path / "a.dat").write_text(logger("East"))
    (tmp_path / "b.dat").write_text(logger("<b>West</b>", "A longer\npreamble\n"))
    user.open(tmp_path / "a.dat")
    assert "No column of times" in user.refusal and "LAYOUT" not in user.refusal and not user.dialog.save.isEnabled()
    user.mark(TIME, 0, 1, 2)
    assert "choose Rain" in user.refusal
    user.mark(RAIN, 4)
    user.mark(BAD_FLAG, 5)
    (flags,) = user.dialog.filters.fields.values()
    assert "SERVICE (1×)" in flags.placeholderText()
    QTest.keyClicks(flags, "SERVICE")
    user.type("tip_mm", "0,2")
    user.type("station_from_line", "Site")
    assert user.headings == ["#1 Time", "#2 Time", "#3 Time", "#4", "#5 Rain", "#6 Flag"]
    assert "3.4 mm from 2024-06-30 23:50" in user.summary and "30.0" not in user.summary
    (series,) = user.saved(tmp_path, tmp_path / "b.dat")
    assert (series.station, series.depth_mm.tolist()) == ("<b>West</b>", [3.4, 0.2])
    user.open(tmp_path / "b.dat")
    assert user.dialog.outcome.station.currentText() == "<b>West</b>" and "3.4 mm" in user.summary


def test_the_guesses_are_marked_and_a_wrong_one_moves(user, tmp_path):
    user.open(FILES / "davis.txt")
    assert [each for each in user.headings if " " in each] == ["#1 Time", "#2 Time", "#7 Rain"]
    assert "9.6 mm" in user.summary and user.dialog.outcome.unit_note.isVisible()
    user.mark(RAIN, 7)
    user.pick("unit", "mm/h")
    assert user.headings[6:8] == ["#7", "#8 Rain"]
    assert user.saved(tmp_path, FILES / "davis.txt")[0].depth_mm == pytest.approx([40 / 12] * 4)
    user.mark(NOT_USED, 7)
    assert "choose Rain" in user.refusal and not user.dialog.save.isEnabled()


def test_fixed_widths_with_steps_across(user, tmp_path):
    user.open(FILES / "smusi.reg")
    user.pick("delimiter", "fixed")
    user.type("widths", "4 3 3 5 5 12*5")
    user.mark(STATION, 0)
    user.mark(TIME, 1, 2, 3, 4)
    user.mark(RAIN, *range(5, 17))
    user.type("time_format", "DD MM YYYY hh")
    user.pick("across", "steps")
    assert "need the step" in user.refusal
    user.type("step_min", "5")
    user.pick("unit", "0.001 mm")
    (series,) = user.saved(tmp_path, FILES / "smusi.reg")
    assert series.depth_mm.tolist() == [1.5, 4.2, 2.1, 0.6] and series.start_min[0] == minute("2031-06-01T14:10")


@pytest.mark.parametrize("name", ["bom_multiday.csv", "hours_across.txt", "smhi_daily.csv", "wide_regensburg.csv"])
def test_the_saved_guesses_read_as_the_guesses_did(user, tmp_path, name):
    user.open(FILES / name)
    for saved, guessed in zip(user.saved(tmp_path, FILES / name), list(read_series([FILES / name]))):
        assert (saved.station, saved.depth_mm.tolist()) == (guessed.station, guessed.depth_mm.tolist())
        assert saved.observed_intervals.tolist() == guessed.observed_intervals.tolist()


def test_only_the_top_of_a_large_file_is_read_until_asked(user, tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_CHUNK_CHARACTERS", 20_000)
    monkeypatch.setattr("rainatlas.algorithms.series.reading.preview.TOP_CHARACTERS", 40_000)
    rain_frame("2020-01-01", "2021-01-01", 60).to_csv(tmp_path / "large.csv", index=False)
    user.open(tmp_path / "large.csv")
    assert user.dialog.whole.isVisible() and "2021-01-01" not in user.summary
    user.dialog.whole.click()
    user.wait()
    assert not user.dialog.whole.isVisible() and "2021-01-01" in user.summary


def test_bad_files_and_bad_typing_are_explained(user, tmp_path):
    user.open(tmp_path / "none.csv")
    assert "none.csv cannot be read" in user.refusal
    shutil.copy(FILES / "imgw_overwritten_2031_06_o.zip", tmp_path)
    user.open(tmp_path / "imgw_overwritten_2031_06_o.zip")
    assert "IMGW" in user.dialog.status.text() and "61.5 mm" in user.summary
    user.type("step_min", "2.5")
    assert "2.5" in user.refusal and not user.dialog.extract.isEnabled()


@pytest.mark.parametrize("language", ["en", "pl"])
def test_it_fits_a_small_screen_and_draws_its_chart(qgis, language):
    from rainatlas.algorithms.base.text import set_language

    set_language(language)
    try:
        user = User()
        user.open(FILES / "ehyd_tagessummen.csv")
        user.dialog.outcome.chart._render()
    finally:
        set_language("en")
    assert user.dialog.width() <= 1366 and user.dialog.height() <= 700
    assert user.dialog.outcome.chart._image is not None
    user.dialog.reject()


def test_in_the_desktop(tmp_path):
    (tmp_path / "logger").mkdir()
    (tmp_path / "logger" / "a.dat").write_text(logger("East").replace(";12.6;", ";12.6;55;").replace("UB;", "UB;C1;"))
    log = play_in_desktop(Path(__file__).with_name("preview_scenario.py"), tmp_path, "pl_PL")
    assert list(json.loads((tmp_path / "outcomes.json").read_text()).values()) == [""], log


def test_help_opens_the_manual_in_a_window(qgis):
    dialog = User().dialog
    next(each for each in dialog.findChildren(QPushButton) if each.text() == "Help").click()
    (manual,) = (each for each in dialog.findChildren(QTextBrowser) if each.isWindow())
    assert manual.source().fileName() == "input-formats.md" and manual.isVisible()
    dialog.close()
