"""The designer's choices that hold for every place, as widgets."""

from __future__ import annotations

import contextlib
from dataclasses import asdict
from typing import Any

from qgis.PyQt.QtCore import QObject, QSignalBlocker, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QLabel, QWidget

from ..algorithms.atlas.model import Atlas
from ..algorithms.base import limits
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.base.units import Quantity
from ..algorithms.design.climate import stored_climate_table
from ..algorithms.design.figures import unit_of
from ..algorithms.design.older_formulas import Site, region_names
from ..algorithms.design.settings import Basis, ClimateTable, RainSettings, StormSettings, StormShape, land_uses
from ..algorithms.design.sheet import Request
from .climate_dialog import ClimateDialog
from .compact import SPACING, strip, tool_button
from .widgets import NumberField, Options


class _Switch(QCheckBox):
    def value(self) -> bool:
        return bool(self.isChecked())

    def setValue(self, value: bool) -> None:
        self.setChecked(value)


def _field(limit: Any, characters: int, **options: Any) -> Any:
    field = NumberField(limit, **options)
    field.edit.setMinimumWidth(1)
    field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * characters) + 14)
    return field


def _defaults() -> dict[str, Any]:
    usual = Request()
    return {**vars(usual), **vars(usual.rain), **vars(usual.storm), **vars(usual.older)}


class RequestForm(QObject):
    """The dock places the parts `frequency`, `duration`, `storm`, `older` and `options`.

    `inputs` are stored in the project by their names.
    """

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.climate_table: ClimateTable | None = None
        self.inputs = inputs = {
            "duration_min": _field(limits.WHOLE_DURATION_MIN, 4, step=5, name=tr("Duration")),
            "frequency_years": _field(limits.FREQUENCY_YEARS, 4, name=tr("Frequency C")),
            "quantity": Options({each: unit_of(each) for each in Quantity}),
            "basis": Options({each: each.label for each in Basis}),
            "areal_reduction": _Switch(tr("Reduce for area")),
            "climate_factor": _field(limits.CLIMATE_FACTOR, 5, step=0.05, name=tr("Climate factor")),
            "shape": Options({each: each.label for each in StormShape}),
            "step_min": _field(limits.STORM_STEP_MIN, 3, name=tr("Time step")),
            "yearly_total_mm": _field(limits.YEARLY_TOTAL_MM, 4, optional=True, step=50, name=tr("Yearly total [mm]")),
            "region": Options(region_names()),
        }
        uses = {years: f"C = {years:g}: {use}" for use, years in land_uses().items()}
        self.land_use = Options({None: tr("by land use (PN-EN 752)…"), **uses})
        self.land_use.setToolTip(tr("The frequencies of design rain in PN-EN 752."))
        self.land_use.activated.connect(self._preset)
        self.table_button = tool_button("", tr("Factors that vary with duration and frequency."))
        self.table_button.clicked.connect(lambda: self._edit_climate_table())
        self._lay_out()
        self.set_values({})
        for widget in inputs.values():
            if isinstance(widget, NumberField):
                widget.changed.connect(self._edited)
            else:
                (widget.activated if isinstance(widget, Options) else widget.toggled).connect(self._edited)

    def _lay_out(self) -> None:
        inputs = self.inputs
        self.frequency = strip(
            QLabel(tr("Frequency C")), inputs["frequency_years"], self.land_use, stretched=self.land_use
        )
        self.frequency.setToolTip(tr("Exceeded once in C years on average."))
        self.duration = strip(QLabel(" " + tr("Time t")), inputs["duration_min"], QLabel("min"))
        self.duration.setToolTip(tr("The duration of the rain."))
        self.storm = strip(
            inputs["shape"], QLabel(tr("Step")), inputs["step_min"], QLabel("min"), stretched=inputs["shape"]
        )
        total = QLabel(tr("Yearly total [mm]"))
        self.older = strip(total, inputs["yearly_total_mm"], inputs["region"], stretched=inputs["region"])
        inputs["areal_reduction"].setToolTip(
            tr("By a British formula; no Polish one is known. It applies to polygons.")
        )
        self.options = QWidget()
        form = QFormLayout(self.options)
        form.setContentsMargins(0, 0, 0, 0)
        form.setSpacing(SPACING)
        form.addRow(tr("Design value"), inputs["basis"])
        climate = strip(inputs["climate_factor"], self.table_button, stretched=self.table_button)
        form.addRow(tr("Climate factor"), climate)
        form.addRow(inputs["areal_reduction"])

    def request(self) -> Request:
        """Read the choices, or refuse with the name of the first field that holds no allowed number."""
        value = {name: widget.value() for name, widget in self.inputs.items()}
        return Request(
            duration_min=value["duration_min"],
            frequency_years=value["frequency_years"],
            quantity=value["quantity"],
            rain=RainSettings(
                basis=value["basis"],
                areal_reduction=value["areal_reduction"],
                climate_factor=value["climate_factor"],
                climate_table=self.climate_table,
            ),
            storm=StormSettings(shape=value["shape"], step_min=value["step_min"]),
            older=Site(yearly_total_mm=value["yearly_total_mm"], region=value["region"]),
        )

    def values(self) -> dict[str, Any]:
        """Give the choices as JSON's own types, without those that are wrongly typed."""
        values = {"climate_table": self.climate_table and asdict(self.climate_table)}
        for name, widget in self.inputs.items():
            with contextlib.suppress(InputError):
                values[name] = getattr(widget.value(), "value", widget.value())
        return values

    def set_values(self, values: dict[str, Any]) -> None:
        """What is missing or senseless in `values` gets its default."""
        for name, default in _defaults().items():
            if name in self.inputs:
                widget = self.inputs[name]
                with QSignalBlocker(widget):
                    try:
                        widget.setValue((float if isinstance(widget, NumberField) else type(default))(values[name]))
                        widget.value()
                    except (KeyError, TypeError, ValueError, OverflowError, InputError):
                        widget.setValue(default)
        self.climate_table = stored_climate_table(values.get("climate_table"))
        self._show_derived()

    def fit(self, atlas: Atlas) -> None:
        """Suit a newly chosen atlas. A default that it cannot answer moves into its range; a typed value stays."""
        ranges = {
            "duration_min": (atlas.durations_min[0], atlas.durations_min[-1]),
            "frequency_years": (atlas.usual_frequencies_years[0], atlas.usual_frequencies_years[-1]),
        }
        for name, (least, most) in ranges.items():
            if self.values().get(name) == _defaults()[name]:
                self.inputs[name].setValue(min(max(_defaults()[name], least), most))
        upper = atlas.bound_label("upper") if Basis.UPPER.value in atlas.surfaces else Basis.UPPER.label
        self.inputs["basis"].setItemText(list(Basis).index(Basis.UPPER), upper)
        self._show_derived()

    def choose(self, duration_min: int, frequency_years: float) -> None:
        for name, value in (("duration_min", duration_min), ("frequency_years", frequency_years)):
            self.inputs[name].setValue(value)
        self._edited()

    def _edit_climate_table(self) -> None:
        dialog = ClimateDialog(self.options, self.climate_table)
        if dialog.exec():
            self.climate_table = dialog.table
            self._edited()
        dialog.deleteLater()

    def _preset(self) -> None:
        if self.land_use.value() is not None:
            self.inputs["frequency_years"].setValue(self.land_use.value())
        self._edited()

    def _show_derived(self) -> None:
        self.land_use.setValue(self.values().get("frequency_years"))
        self.table_button.setText(tr("Table of factors…") if self.climate_table is None else tr("× table (in use)…"))

    def _edited(self, *_: Any) -> None:
        self._show_derived()
        self.changed.emit()
