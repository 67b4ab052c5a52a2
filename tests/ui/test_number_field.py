"""Typing into the dock's number field, and into Processing's dialog, key by key."""

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialogButtonBox, QLineEdit, QTextBrowser

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.limits import Limit, WholeLimit
from rainatlas.algorithms.base.text import set_language
from rainatlas.ui.widgets import NumberField

pytestmark = pytest.mark.usefixtures("qgis")


def retype(edit, text):
    edit.selectAll()
    QTest.keyClick(edit, Qt.Key.Key_Delete)
    QTest.keyClicks(edit, text)


@pytest.mark.parametrize(("text", "number"), [("2.5", 2.5), ("2,5", 2.5), ("1e1", 10), ("100", 100)])
def test_a_number_is_read_as_typed(text, number):
    field, heard = NumberField(Limit(1, 100), "years"), []
    field.changed.connect(lambda: heard.append(field.edit.text()))
    retype(field.edit, text)
    assert field.value() == number and not field.problem and heard[-1] == text


@pytest.mark.parametrize(("limit", "text"), [(Limit(1, 100), "200"), (WholeLimit(1, 100), "2.5"), (Limit(1, 100), "")])
def test_other_text_is_kept_marked_and_refused_with_the_range(limit, text):
    field = NumberField(limit, name="C")
    field.setValue(5)
    retype(field.edit, text)
    with pytest.raises(InputError, match="C: .*from 1 to 100"):
        field.value()
    assert field.edit.text() == text and field.edit.styleSheet() and "from 1 to 100" in field.edit.toolTip()


def test_arrows_stop_at_the_limit_and_a_number_beyond_it_is_marked():
    field = NumberField(Limit(0, 1), optional=True, step=0.1)
    assert field.value() is None
    field.setValue(0.8)
    for _ in range(4):
        QTest.keyClick(field.edit, Qt.Key.Key_Up)
    assert field.value() == 1
    field.setValue(2)
    assert field.edit.text() == "2" and field.problem


def test_what_the_field_shows_in_polish_it_reads_back():
    set_language("pl")
    try:
        field = NumberField(Limit(0, 1e7))
        for number in (1.125, 0.5, 1e-5, 1250, 1e7):
            field.setValue(number)
            assert field.value() == number and "." not in field.edit.text()
    finally:
        set_language("en")


@pytest.fixture
def dialog(request, monkeypatch):
    name = getattr(request, "param", "retention")
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"rainatlas:{name}")
    dialog = algorithm.createCustomParametersWidget(None)
    dialog.refusals = []
    monkeypatch.setattr(dialog, "refuse", dialog.refusals.append)
    yield dialog
    dialog.close()


def type_into(dialog, name, text):
    wrapper = dialog.mainWidget().wrappers[name]
    retype(wrapper.wrappedWidget().findChild(QLineEdit), text)
    QTest.keyClick(wrapper.wrappedWidget(), Qt.Key.Key_Tab)
    wrapper.wrappedWidget().interpretText()  # as on losing the focus, which a hidden window never has
    wrapper.wrappedWidget().editingFinished.emit()
    return wrapper.parameterValue()


def test_the_dialog_marks_needed_inputs_and_names_all_that_are_missing(dialog):
    labels = {name: dialog.mainWidget().wrappers[name].wrappedLabel().text() for name in ("RUNOFF", "AREA_FIELD")}
    assert "needed" in labels["RUNOFF"] and "optional" not in labels["RUNOFF"] and "optional" in labels["AREA_FIELD"]
    dialog.runAlgorithm()
    assert all(f"({name})" in dialog.refusals[0] for name in ("ATLAS", "INPUT", "RUNOFF", "FLOW_TIME", "OUTFLOW"))


def test_the_dialog_takes_a_comma_and_clamps_nothing(dialog):
    assert type_into(dialog, "RUNOFF", "0,6") == 0.6 and type_into(dialog, "RISK_FACTOR", "1.15") == 1.15
    for text in ("60", "-5"):
        type_into(dialog, "RUNOFF", text)
        dialog.runAlgorithm()
        assert f"from 0 to 1, not '{text}'" in dialog.refusals[-1]


@pytest.mark.parametrize("dialog", ["infiltration"], indirect=True)
def test_the_dialog_keeps_the_digits_of_a_very_small_number(dialog):
    assert type_into(dialog, "CONDUCTIVITY", "2,5e-6") == 2.5e-6


def test_the_help_button_shows_the_manual(dialog):
    dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help).click()
    (manual,) = (each for each in dialog.findChildren(QTextBrowser) if each.isWindow())
    assert "retention" in manual.toPlainText() and "##" not in manual.toPlainText()
