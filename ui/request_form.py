"""The designer's choices, as widgets."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from ..algorithms.atlas.model import Atlas
from ..algorithms.base.text import tr
from ..algorithms.base.units import LONGEST_DURATION_MIN, Quantity
from ..algorithms.design.older_formulas import YEARLY_TOTALS_MM, Site, region_names
from ..algorithms.design.settings import Basis, RainSettings, StormSettings, StormShape, land_uses
from ..algorithms.design.sheet import Request
from .widgets import Options, row


class _Decimal(QDoubleSpinBox):
    """Shows 5, not 5.00."""

    def textFromValue(self, value: float) -> str:
        return str(self.locale().toString(round(value, self.decimals()), "g", 6))


class _Switch(QCheckBox):
    def value(self) -> bool:
        return bool(self.isChecked())

    def setValue(self, value: bool) -> None:
        self.setChecked(value)


def _spin(kind: Any, least: float, most: float, suffix: str = "", **options: Any) -> Any:
    return kind(minimum=least, maximum=most, suffix=suffix, keyboardTracking=False, **options)


class RequestForm(QWidget):
    """`storm` and `older` are placed beside their own results. `inputs` are stored in the project by their names."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.land_use = Options(
            {None: tr("any frequency"), **{years: f"C = {years:g}: {use}" for use, years in land_uses().items()}}
        )
        self.land_use.setToolTip(tr("The frequencies of design rain in PN-EN 752."))
        self.inputs = inputs = {
            "duration_min": _spin(QSpinBox, 1, LONGEST_DURATION_MIN, " min", singleStep=5),
            "frequency_years": _spin(
                _Decimal,
                1,
                100,
                suffix=" " + tr("years"),
                prefix="C = ",
                toolTip=tr("Exceeded once in C years on average."),
            ),
            "quantity": Options({each: each.unit for each in Quantity}),
            "basis": Options({each: each.label for each in Basis}),
            "areal_reduction": _Switch(tr("Reduce for area")),
            "climate_factor": _spin(_Decimal, 0.5, 3, singleStep=0.05),
            "shape": Options({each: each.label for each in StormShape}),
            "step_min": _spin(QSpinBox, 1, 1440, " min", prefix=tr("step") + " "),
            "yearly_total_mm": _spin(
                QSpinBox,
                0,
                int(YEARLY_TOTALS_MM[1]),
                " " + tr("mm a year"),
                singleStep=50,
                specialValueText=tr("yearly total?"),
            ),
            "region": Options(region_names()),
        }
        self.storm, self.older = (
            row(inputs["shape"], inputs["step_min"]),
            row(inputs["yearly_total_mm"], inputs["region"]),
        )
        factors = QgsCollapsibleGroupBoxBasic(tr("Area and climate"))
        inner = QFormLayout(factors)
        inner.addRow(inputs["areal_reduction"])
        inner.addRow(tr("Climate factor"), inputs["climate_factor"])
        factors.setCollapsed(True)
        layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addRow(tr("Land use"), self.land_use)
        layout.addRow(tr("Rain"), row(inputs["frequency_years"], inputs["duration_min"]))
        layout.addRow(tr("Design on"), row(inputs["basis"], inputs["quantity"]))
        layout.addRow(factors)
        self.set_values({})
        for widget in inputs.values():
            signal = (
                "currentIndexChanged"
                if isinstance(widget, Options)
                else "toggled"
                if isinstance(widget, _Switch)
                else "valueChanged"
            )
            getattr(widget, signal).connect(self._edited)
        for widget in (self.land_use, *inputs.values()):
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            widget.installEventFilter(self)
        self.land_use.activated.connect(self._preset)

    def eventFilter(self, widget: Any, event: Any) -> bool:
        """Scrolling the dock must not change a design by passing over a box."""
        if event.type() == QEvent.Type.Wheel and not widget.hasFocus():
            event.ignore()
            return True
        return False

    def request(self) -> Request:
        value = {name: widget.value() for name, widget in self.inputs.items()}
        return Request(
            value["duration_min"],
            value["frequency_years"],
            value["quantity"],
            RainSettings(value["basis"], value["areal_reduction"], value["climate_factor"]),
            StormSettings(value["shape"], value["step_min"]),
            Site(
                value["yearly_total_mm"] if value["yearly_total_mm"] >= YEARLY_TOTALS_MM[0] else None, value["region"]
            ),
        )

    def values(self) -> dict[str, Any]:
        """As JSON's own types."""
        return {name: getattr(widget.value(), "value", widget.value()) for name, widget in self.inputs.items()}

    def set_values(self, values: dict[str, Any]) -> None:
        """What is missing or senseless in `values` gets its default."""
        usual = Request()
        defaults = {
            **vars(usual),
            **vars(usual.rain),
            **vars(usual.storm),
            "yearly_total_mm": 0,
            "region": usual.older.region,
        }
        self._limit((1, LONGEST_DURATION_MIN), (1, 100))
        for name, widget in self.inputs.items():
            with QSignalBlocker(widget):
                try:
                    widget.setValue(type(defaults[name])(values[name]))
                except (KeyError, TypeError, ValueError, OverflowError):
                    widget.setValue(defaults[name])
        self.land_use.setValue(self.inputs["frequency_years"].value())

    def fit(self, atlas: Atlas) -> None:
        """Offer only what this atlas can answer."""
        self._limit((atlas.durations_min[0], atlas.durations_min[-1]), atlas.frequency_range)
        basis, step = self.inputs["basis"], self.inputs["step_min"]
        with QSignalBlocker(basis), QSignalBlocker(step):
            basis.setEnabled(Basis.UPPER.value in atlas.surfaces)
            basis.setValue(basis.value() if basis.isEnabled() else Basis.ESTIMATE)
            step.setMinimum(min(atlas.durations_min[0], step.maximum()))
        self.land_use.setValue(self.inputs["frequency_years"].value())

    def _limit(self, durations: tuple[int, int], frequencies: tuple[float, float]) -> None:
        least, most = frequencies
        for name, limits in (
            ("duration_min", durations),
            ("frequency_years", (-(-least * 100 // 1) / 100, most * 100 // 1 / 100)),
        ):
            with QSignalBlocker(self.inputs[name]):
                self.inputs[name].setRange(*limits)

    def _preset(self) -> None:
        if self.land_use.value() is not None:
            self.inputs["frequency_years"].setValue(self.land_use.value())
        self.land_use.setValue(self.inputs["frequency_years"].value() if self.land_use.value() else None)

    def _edited(self) -> None:
        self.land_use.setValue(self.inputs["frequency_years"].value())
        self.changed.emit()
