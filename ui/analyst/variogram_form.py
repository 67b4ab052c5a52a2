"""The fields in which a variogram is changed by hand."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ...algorithms.base.errors import InputError
from ...algorithms.base.limits import Limit
from ...algorithms.base.text import tr
from ...algorithms.geostat.variogram import Structure, Variogram
from ..widgets import NumberField, Options

_VARIANCE_MM2 = Limit(0, 1e9)  # these are the limits of the variogram table
_RANGE_KM = Limit(0.5, 100_000)
_NEW_RANGE_KM = 50.0  # of a structure that is added where there was none


class _StructureFields:
    def __init__(self) -> None:
        shapes = {"spherical": tr("spherical"), "exponential": tr("exponential"), "gaussian": tr("Gaussian")}
        self.shape = Options({**shapes, "": tr("none")})
        self.sill = NumberField(_VARIANCE_MM2, "mm²", name=tr("Sill above the nugget"))
        self.range = NumberField(_RANGE_KM, "km", step=10, name=tr("Practical range"))

    def show(self, structure: Structure | None) -> None:
        self.shape.setValue(structure.model if structure else "")
        self.sill.setValue(_rounded(structure.sill_mm2) if structure else 0)
        self.range.setValue(_rounded(structure.range_m / 1000) if structure else _NEW_RANGE_KM)
        for field in (self.sill, self.range):
            field.setEnabled(structure is not None)

    def read(self, shown: Structure | None) -> Structure | None:
        if not self.shape.value():
            return None
        range_km = _exact(self.range.value(), shown.range_m / 1000 if shown else None)
        return Structure(
            model=self.shape.value(),
            range_m=shown.range_m if shown and range_km == shown.range_m / 1000 else 1000 * range_km,
            sill_mm2=_exact(self.sill.value(), shown.sill_mm2 if shown else None),
        )


def _rounded(value: float) -> float:
    return float(f"{value:.3g}" if value < 100 else f"{value:.0f}")


def _exact(typed: float, shown: float | None) -> float:
    """A field that was left alone keeps the digits that it does not show."""
    return shown if shown is not None and typed == _rounded(shown) else float(typed)


class VariogramForm(QWidget):
    """A number counts once it is entered or stepped, not at each key: the 1 of 150 km is no decision."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.nugget = NumberField(_VARIANCE_MM2, "mm²", name=tr("Nugget"))
        self.structures = [_StructureFields(), _StructureFields()]
        self._shown = Variogram(0.0)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        for column, title in enumerate((tr("Nugget"), tr("Shape"), tr("Sill above the nugget"), tr("Practical range"))):
            grid.addWidget(QLabel(title), 0, column)
            grid.setColumnStretch(column, 1)
        grid.addWidget(self.nugget, 1, 0)
        grid.addWidget(QLabel(tr("and a second structure:")), 2, 0)
        numbers = [self.nugget]
        for number, fields in enumerate(self.structures, start=1):
            for column, widget in enumerate((fields.shape, fields.sill, fields.range), start=1):
                grid.addWidget(widget, number, column)
            fields.shape.activated.connect(lambda: self.edited.emit())
            numbers += [fields.sill, fields.range]
        for field in numbers:
            field.edit.installEventFilter(self)
            field.edit.editingFinished.connect(self.edited)
            # A step with the arrow keys sets the text, which clears Qt's mark of typing.
            field.changed.connect(lambda field=field: field.edit.isModified() or self.edited.emit())

    def eventFilter(self, edit: Any, event: Any) -> bool:
        """A field keeps the keys of undo and redo only while it holds typing. Otherwise they are the window's."""
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        return bool(
            event.type() == QEvent.Type.ShortcutOverride
            and not edit.isModified()
            and (any(map(event.matches, keys)) or event.key() == Qt.Key.Key_Y)
        )

    def show_variogram(self, variogram: Variogram) -> None:
        if variogram != self._shown:
            self.reset_to(variogram)

    def reset_to(self, variogram: Variogram) -> None:
        self._shown = variogram
        self.nugget.setValue(_rounded(variogram.nugget_mm2))
        for fields, structure in zip(self.structures, [*variogram.structures, None, None]):
            fields.show(structure)

    def variogram(self) -> Variogram | None:
        """The variogram as typed; None if that is still the one shown. Bad numbers are refused."""
        shown = self._shown
        structures = (fields.read(each) for fields, each in zip(self.structures, [*shown.structures, None, None]))
        typed = replace(
            shown, nugget_mm2=_exact(self.nugget.value(), shown.nugget_mm2), structures=tuple(filter(None, structures))
        )
        if typed == shown:
            return None
        if typed.sill_mm2 == 0:
            raise InputError(tr("The nugget and the sills cannot all be 0."))
        return typed
