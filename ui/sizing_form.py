"""What is known of the chosen catchments and their storage, as widgets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.design.calculation import LIMITS, OPTIONAL
from ..algorithms.design.figures import given
from ..algorithms.design.settings import Device
from .compact import SPACING, Segments, captioned, column, strip, tool_button
from .place import Place
from .surfaces_dialog import SurfacesDialog
from .widgets import NumberField, Options, row

_STEPS = {
    "flow_time_min": 5,
    "outflow": 1,
    "drain_l_s": 1,
    "swale_area_m2": 10,
    "conductivity_m_s": 1e-6,
}  # of the arrow keys
_CATCHMENT = ("area_ha", "runoff")
_SOIL = dict.fromkeys([*_CATCHMENT, "conductivity_m_s", "soil_factor"], 1)
# For the peak flow (None) and for each device: two rows of fields, each with its share of the width.
_SHOWN: dict[Device | None, tuple[dict[str, int], dict[str, int]]] = {
    None: ({"area_ha": 1, "runoff": 1, "flow_time_min": 1}, {}),
    Device.TANK: (
        {"area_ha": 1, "runoff": 1, "outflow": 1, "outflow_per_hectare": 1},
        {"flow_time_min": 1, "risk_factor": 1},
    ),
    Device.SWALE: (_SOIL, {"swale_depth_m": 1, "swale_area_m2": 1, "drain_l_s": 1, "risk_factor": 1}),
    Device.TRENCH: (
        _SOIL,
        {"trench_width_m": 7, "trench_height_m": 7, "void_share": 7, "drain_l_s": 10, "risk_factor": 9},
    ),
}


def _captions() -> dict[str, tuple[str, str]]:
    """List each field's caption and its explanation."""
    return {
        "area_ha": (tr("Area [ha]"), tr("Left empty: the polygon's own area. 1 ha is 10,000 m².")),
        "runoff": (tr("Runoff ψ"), tr("The share of the rain that runs off, up to 1.")),
        "flow_time_min": (tr("Flow time [min]"), tr("From the catchment's far end to its outlet.")),
        "outflow": (tr("Outflow"), tr("What the tank may let out.")),
        "outflow_per_hectare": (tr("Unit"), tr("For the whole catchment, or for each of its hectares.")),
        "risk_factor": (
            tr("Safety fZ"),
            tr("1.2 for a low risk of a tank too small, 1.15 for a medium one, 1.1 for a high one."),
        ),
        "conductivity_m_s": (tr("Soil kf [m/s]"), tr("The soil's hydraulic conductivity, such as 2e-5 for fine sand.")),
        "soil_factor": (tr("Share of kf"), tr("The share of the measured conductivity that the design counts on.")),
        "drain_l_s": (tr("Outflow [l/s]"), tr("A throttled outflow besides what soaks away, if there is one.")),
        "swale_depth_m": (tr("Depth [m]"), tr("The greatest depth of water in the swale.")),
        "swale_area_m2": (tr("Swale [m²]"), tr("Left empty: the smallest area that keeps to the depth.")),
        "trench_width_m": (tr("Width b [m]"), tr("The trench's width.")),
        "trench_height_m": (tr("Height H [m]"), tr("The height of the trench's fill.")),
        "void_share": (tr("Voids"), tr("The share of voids: about 0.35 for gravel, 0.95 for plastic crates.")),
    }


class SizingForm(QWidget):
    """Edits the inputs of the chosen places. A value that differs among them shows as such, until one is typed."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self._places: Sequence[Place] = ()
        self._storage = False
        self._captions = _captions()
        self.fields = {
            name: NumberField(
                limit, optional=name in OPTIONAL, step=_STEPS.get(name, 0.05), name=self._captions[name][0]
            )
            for name, limit in LIMITS.items()
        }
        self._unreadable: dict[str, str] = {}
        for name, field in self.fields.items():
            field.changed.connect(lambda name=name: self._typed(name))
        self.per_hectare = Options({False: tr("l/s"), True: tr("l/(s·ha)")})
        self.per_hectare.activated.connect(lambda: self._set(outflow_per_hectare=self.per_hectare.value()))
        self.device = Segments({Device.TANK: tr("Tank"), Device.SWALE: tr("Swale"), Device.TRENCH: tr("Trench")})
        self.device.changed.connect(lambda: self._set(device=self.device.value()))
        self.surfaces_button = tool_button("", tr("Work out ψ from a table of surfaces, or from a land-cover layer."))
        self.surfaces_button.clicked.connect(lambda: self._edit_surfaces())
        widgets = {**self.fields, "outflow_per_hectare": self.per_hectare}
        self._cells = {name: captioned(text, widgets[name], tip) for name, (text, tip) in self._captions.items()}
        self._rows = row(), row()
        self._laid_out: Any = None
        for each in self._rows:
            each.setSpacing(SPACING)
        self.setLayout(
            column(strip(self.device, QLabel(" "), self.surfaces_button, stretched=self.device), *self._rows)
        )
        for cell in self._cells.values():
            cell.setParent(self)

    def edit(self, places: Sequence[Place]) -> None:
        self._places, self._unreadable = places, {}
        for name, field in self.fields.items():
            values = {getattr(place.inputs, name) for place in places}
            field.setValue(values.pop() if len(values) == 1 else None)
        if places:
            self.device.setValue(places[0].inputs.device)
            self.per_hectare.setValue(places[0].inputs.outflow_per_hectare)
        self._arrange()

    def show_for(self, storage: bool) -> None:
        """Show the fields of the peak flow, or those of the storage."""
        self._storage = storage
        self._arrange()

    def require_readable(self) -> None:
        if self._unreadable:
            raise InputError("\n".join(self._unreadable.values()))

    def _arrange(self) -> None:
        shown = _SHOWN[self.device.value() if self._storage else None]
        if shown != self._laid_out:
            self._laid_out = shown
            for cell in self._cells.values():
                cell.hide()
                for each in self._rows:
                    each.removeWidget(cell)
            before = self.surfaces_button
            for each, shares in zip(self._rows, shown):
                for name, share in shares.items():
                    each.addWidget(self._cells[name], share)
                    self._cells[name].show()
                    box = self.fields[name].edit if name in self.fields else self.per_hectare
                    self.setTabOrder(before, box)
                    before = box
        self.device.setVisible(self._storage)
        inputs = [place.inputs for place in self._places]
        by_surfaces = any(each.surfaces for each in inputs)
        self.surfaces_button.setText(tr("Surfaces (in use)…") if by_surfaces else tr("ψ from surfaces…"))
        for name, field in self.fields.items():
            field.edit.setReadOnly(by_surfaces and name in _CATCHMENT)
            field.edit.setPlaceholderText(self._placeholder(name))

    def _placeholder(self, name: str) -> str:
        """Give what an empty field stands for."""
        if name == "area_ha":
            values = {place.inputs.area_or(place.area_ha) or None for place in self._places}
        else:
            used = name if name != "runoff" else "mean_runoff" if self._storage else "peak_runoff"
            values = {getattr(place.inputs, used) for place in self._places}
        if len({value and given(value, 4) for value in values}) > 1:
            return tr("various")
        value = next(iter(values), None)
        empty = {"swale_area_m2": tr("auto"), "drain_l_s": "0"}
        return empty.get(name, "") if value is None or name not in _CATCHMENT else given(value, 4)

    def _typed(self, name: str) -> None:
        self._unreadable.pop(name, None)
        try:
            value = self.fields[name].value()
        except InputError as error:
            self._unreadable[name] = str(error)
            self.changed.emit()
        else:
            self._set(**{name: value})

    def _set(self, **values: Any) -> None:
        for place in self._places:
            place.inputs = replace(place.inputs, **values)
        if "device" in values:  # a wrongly typed field may have gone out of view
            self.edit(self._places)
        self._arrange()
        self.changed.emit()

    def _edit_surfaces(self) -> None:
        dialog = SurfacesDialog(self, self._places)
        if dialog.exec():
            for place, surfaces in zip(self._places, dialog.surfaces):
                replaced: dict[str, Any] = {"area_ha": None, "runoff": None} if surfaces else {}
                place.inputs = replace(place.inputs, surfaces=surfaces, **replaced)
            self.edit(self._places)
            self.changed.emit()
        dialog.deleteLater()
