"""Fields for an algorithm's settings, made from its parameters, so that the window offers whatever a build takes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.base.errors import InputError, RainAtlasError
from ...algorithms.base.feedback import SILENT
from ...algorithms.base.text import tr
from ...processing_provider.build_atlas import BuildAtlas
from ...processing_provider.common import parameters as kinds
from ...processing_provider.common.parameters import Parameter, crs_text
from ...processing_provider.common.run import named_in
from ..widgets import DANGER_STYLE, WARNING_STYLE, Note, NumberField, Options, button, row
from .page import plain_label
from .reading import run_of
from .session import Session

_KINDS = (kinds.Number, kinds.Whole, kinds.Switch, kinds.Choice, kinds.Text, kinds.Numbers, kinds.FieldName, kinds.Crs)
SETTINGS = {each.name: each for each in BuildAtlas.PARAMETERS if isinstance(each, _KINDS)}


class _CrsField(QWidget):
    """A coordinate system, typed as its code or chosen from QGIS's list."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.edit = QLineEdit(text, placeholderText=tr("A code, such as EPSG:2180"))
        chooser = button(tr("Choose…"), self._choose)
        chooser.setAutoDefault(False)
        self.setLayout(row(self.edit, chooser))

    def value(self) -> str | None:
        text = self.edit.text().strip()
        return f"EPSG:{text}" if text.isdigit() else text or None

    def _choose(self) -> None:
        dialog = QgsProjectionSelectionDialog(self)
        if dialog.exec():
            self.edit.setText(crs_text(dialog.crs()))


def _field(parameter: Parameter[Any], value: Any) -> Any:
    """A widget that shows the value, or the default if it is None."""
    value = parameter.definition().defaultValue() if value is None else value
    field: Any
    if isinstance(parameter, (kinds.Number, kinds.Whole)):
        field = NumberField(parameter.limit, optional=True, name=parameter.label)
        field.setValue(value if isinstance(value, (int, float)) else None)
    elif isinstance(parameter, kinds.Switch):
        field = QCheckBox(checked=value is True)
    elif isinstance(parameter, kinds.Choice):
        field = Options(dict(enumerate(parameter.options.values())))
        field.setValue(value)
    elif isinstance(parameter, kinds.Crs):
        field = _CrsField(str(value or ""))
    else:
        field = QLineEdit(str(value or ""), placeholderText=parameter.help)
    field.setToolTip(f"<p>{parameter.help}</p>")
    return field


def _value_of(field: Any) -> Any:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    return (field.text().strip() or None) if isinstance(field, QLineEdit) else field.value()


class SettingsForm(QWidget):
    def __init__(self, parameters: Iterable[Parameter[Any]], values: Mapping[str, Any]) -> None:
        super().__init__()
        self._parameters = list(parameters)
        self.fields = {each.name: _field(each, values.get(each.name)) for each in self._parameters}
        self._shown = {
            name: _value_of(field) if not getattr(field, "problem", "") else "" for name, field in self.fields.items()
        }
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for each in self._parameters:
            layout.addRow(each.label, self.fields[each.name])

    def changes(self) -> dict[str, Any]:
        """The settings that the user changed, with None for one set back to its default. Bad text is refused."""
        values = {name: _value_of(field) for name, field in self.fields.items()}
        changed = [each for each in self._parameters if values[each.name] != self._shown[each.name]]
        run = run_of(BuildAtlas, values, SILENT)
        for each in changed:
            each.read(run)
        return {
            each.name: None if values[each.name] == each.definition().defaultValue() else values[each.name]
            for each in changed
        }


class Question(QWidget):
    """A refusal, with fields for the settings that it names. It takes no room while there is none."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.note = Note(DANGER_STYLE)
        self.form: SettingsForm | None = None
        self.answer = button(tr("Use this"), self._answer)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self.note)
        self._column.addWidget(self.answer, 0, Qt.AlignmentFlag.AlignRight)
        self.ask("")

    def ask(self, refusal: str) -> None:
        if self.form is not None:
            self.form.hide()
            self.form.deleteLater()
        named = named_in(refusal, SETTINGS.values())
        self.form = SettingsForm(named, self._session.decisions.settings) if named else None
        if self.form is not None:
            self._column.insertWidget(1, self.form)
            for edit in self.form.findChildren(QLineEdit):
                edit.returnPressed.connect(self._answer)
        self.note.setStyleSheet(WARNING_STYLE if named else DANGER_STYLE)
        self.note.say(refusal)
        self.answer.setVisible(bool(named))
        self.setVisible(bool(refusal))

    def _answer(self) -> None:
        try:
            changes = {} if self.form is None else self.form.changes()
            if not changes:
                raise InputError(tr("Set the value first."))
        except RainAtlasError as error:
            self._session.refused.emit(str(error))
            return
        if self._session.change(lambda old: old.with_settings(**changes)):
            self.ask("")


class SettingsDialog(QDialog):
    def __init__(self, parent: Any, session: Session, title: str, names: Sequence[str]) -> None:
        super().__init__(parent, windowTitle=title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        self.form = SettingsForm((SETTINGS[name] for name in names if name in SETTINGS), session.decisions.settings)
        self.problem = Note(DANGER_STYLE)
        scrolled = QScrollArea(widgetResizable=True, frameShape=QScrollArea.Shape.NoFrame)
        scrolled.setWidget(self.form)
        standard = QDialogButtonBox.StandardButton
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(tr("The defaults suit most data. Rest the mouse on a field to see what it does.")))
        layout.addWidget(scrolled)
        layout.addWidget(self.problem)
        layout.addWidget(QDialogButtonBox(standard.Ok | standard.Cancel, accepted=self.accept, rejected=self.reject))
        self.resize(720, min(self.form.sizeHint().height() + 120, 600))

    def accept(self) -> None:
        try:
            changes = self.form.changes()
        except RainAtlasError as error:
            self.problem.say(str(error))
            return
        self._session.change(lambda old: old.with_settings(**changes))
        super().accept()
