"""A catchment's surfaces and their runoff coefficients: typed, or cut from a land-cover layer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QComboBox, QHeaderView, QLabel, QTableWidget

from ..algorithms.base import limits
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.design.figures import given
from ..algorithms.design.settings import SURFACE_M2
from ..algorithms.design.surfaces import Surface, combined, usual_surfaces
from .dialogs import Dialog, busy
from .place import Place, land_cover, polygon_layers
from .widgets import Note, NumberField, Options, button, row

_NAME, _AREA, _PEAK, _MEAN = range(4)
_FIRST_SURFACES = (0, 3, 4, 8)  # roof, asphalt, pavers and lawn: what most plots have
_MOST_CLASSES = 60


class SurfacesDialog(Dialog):
    """With several catchments a row is a class of all of them, and its area, their sum, cannot be typed."""

    def __init__(self, parent: Any, places: Sequence[Place]) -> None:
        introduction = tr(
            "Give each surface's area; rows without one are left out. Peak flow is sized on the peak coefficient, and "
            "volume on the mean one. The proposed values follow DWA-A 138-1: check those of your sewer operator."
        )
        super().__init__(parent, tr("Surfaces of the catchment"), introduction)
        self.resize(680, 460)
        self.surfaces: list[tuple[Surface, ...]] = []
        self._places, self._usual = places, usual_surfaces()
        self._areas: list[dict[str, float]] = []  # of each row's class in each place, if there are several places
        self._classes: list[str] = []
        self.table, self.total = QTableWidget(0, 4), Note("font-weight: bold")
        self.table.setHorizontalHeaderLabels([tr("Surface"), "A [m²]", tr("peak ψ"), tr("mean ψ")])
        self.table.horizontalHeader().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.setTabKeyNavigation(False)
        layers = polygon_layers(QgsProject.instance().layerTreeRoot().layerOrder())
        self.layers = Options({layer.id(): layer.name() for layer in layers})
        self.field = Options({})
        self.field.setToolTip(tr("The field that names the class of cover, or holds the runoff coefficient."))
        self.layers.activated.connect(self._offer_fields)
        self.cut_button = button(tr("Cut by the catchment"), self._cut)
        self.cut_button.setEnabled(bool(self.layers.count()) and all(place.area_ha for place in places))
        more = button(tr("Add a row"), lambda: self._add_row("", None, None, None))
        more.setEnabled(len(places) == 1)
        self.add(self.table)
        self.add(self.total)
        self.add(row(more, button(tr("Clear"), lambda: self._fill([{} for _ in places], {}))))
        self.add(row(QLabel(tr("Land cover:")), self.layers, self.field, self.cut_button))
        self.add_action(tr("Use"), self._use).setDefault(True)
        self._offer_fields()
        stored = [place.inputs.surfaces for place in places]
        if len(places) == 1 and stored[0]:
            for each in stored[0]:
                self._add_row(each.name, each.area_m2, each.peak_runoff, each.mean_runoff)
        else:
            self._fill_from(stored)

    def _fill_from(self, stored: Sequence[Sequence[Surface]]) -> None:
        """Surfaces of one name whose coefficients differ among the places stay apart."""
        names: dict[tuple[str, float, float], str] = {}
        areas: list[dict[str, float]] = [{} for _ in stored]
        for own, surfaces in zip(areas, stored):
            for each in surfaces:
                free = f"{each.name} ({len(names) + 1})" if each.name in names.values() else each.name
                name = names.setdefault((each.name, each.peak_runoff, each.mean_runoff), free)
                own[name] = own.get(name, 0) + each.area_m2
        self._fill(areas, {name: (peak, mean) for (_, peak, mean), name in names.items()})

    def _fill(self, areas: list[dict[str, float]], coefficients: dict[str, Any]) -> None:
        self._areas, self._classes = areas, list(dict.fromkeys(name for each in areas for name in each))
        self.table.setRowCount(0)
        for name in self._classes:
            area_m2 = round(sum(each.get(name, 0) for each in areas), 1)
            self._add_row(name, area_m2, *coefficients.get(name, (None, None)))
        if not self._classes and len(self._places) == 1:
            for name, (peak, mean) in (list(self._usual.items())[number] for number in _FIRST_SURFACES):
                self._add_row(name, None, peak, mean)
        self._show_total()

    def _add_row(self, name: str, area_m2: float | None, peak: float | None, mean: float | None) -> None:
        number, kind = self.table.rowCount(), QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        kind.addItems(list(self._usual))
        kind.setCurrentIndex(-1)
        kind.setEditText(name)
        kind.activated.connect(lambda index: self._propose(number, index))
        self.table.insertRow(number)
        self.table.setCellWidget(number, _NAME, kind)
        for place, limit, value in (
            (_AREA, SURFACE_M2, area_m2),
            (_PEAK, limits.RUNOFF, peak),
            (_MEAN, limits.RUNOFF, mean),
        ):
            field = NumberField(limit, optional=True)
            field.setValue(value)
            field.edit.setReadOnly(place == _AREA and len(self._places) > 1)
            field.changed.connect(self._show_total)
            self.table.setCellWidget(number, place, field)
        self._show_total()

    def _propose(self, number: int, index: int) -> None:
        for place, value in zip((_PEAK, _MEAN), list(self._usual.values())[index]):
            self.table.cellWidget(number, place).setValue(value)
        self._show_total()

    def _rows(self) -> dict[int, Surface]:
        """Read the rows that have an area, by their number. One coefficient given serves as both."""
        rows = {}
        for number in range(self.table.rowCount()):
            name = self.table.cellWidget(number, _NAME).currentText().strip() or str(number + 1)
            try:
                area_m2, peak, mean = (self.table.cellWidget(number, each).value() for each in (_AREA, _PEAK, _MEAN))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if area_m2 and peak is None and mean is None:
                raise InputError(tr("{name}: type its runoff coefficient, or choose a surface in its list.", name=name))
            if area_m2:
                rows[number] = Surface(name, area_m2, mean if peak is None else peak, peak if mean is None else mean)
        return rows

    def _show_total(self) -> None:
        self.total.say()
        with self.refusals():
            whole = combined(list(self._rows().values()))
            outline_m2 = 10_000 * sum(place.area_ha for place in self._places)
            total = tr(
                "Together {area} m², peak ψ = {peak}, mean ψ = {mean}.",
                area=given(whole.area_m2, 4),
                peak=given(whole.peak_runoff, 3),
                mean=given(whole.mean_runoff, 3),
            )
            outline = tr("The outline on the map has {area} m².", area=given(outline_m2, 4))
            self.total.say(" ".join([total] * bool(whole.area_m2) + [outline] * bool(outline_m2)))

    def _offer_fields(self, *_: Any) -> None:
        layer = QgsProject.instance().mapLayer(self.layers.value() or "")
        names = [name for name in layer.fields().names() if name != "fid"] if layer else []
        self.field.offer({name: name for name in names})

    def _cut(self) -> None:
        with self.refusals(), busy():
            layer = QgsProject.instance().mapLayer(self.layers.value())
            areas = [land_cover(place, layer, self.field.value()) for place in self._places]
            classes = {name for each in areas for name in each}
            if len(classes) > _MOST_CLASSES:
                raise InputError(
                    tr("This field has {count} different values here. Choose that of the classes.", count=len(classes))
                )
            known = {
                each.name: (each.peak_runoff, each.mean_runoff) for p in self._places for each in p.inputs.surfaces
            }
            self._fill(areas, {**self._usual, **known, **_own_coefficients(classes)})

    def _use(self) -> None:
        rows = self._rows()
        if len(self._places) == 1:
            self.surfaces = [tuple(rows.values())]
            return
        self.surfaces = [
            tuple(
                Surface(each.name, areas[self._classes[number]], each.peak_runoff, each.mean_runoff)
                for number, each in rows.items()
                if self._classes[number] in areas
            )
            for areas in self._areas
        ]


def _own_coefficients(classes: set[str]) -> dict[str, tuple[float, float]]:
    """Take a field's values as coefficients if all its numbers lie from 0 to 1, and one is a fraction."""
    numbers = {name: limits.typed_number(name) for name in classes}
    numbers = {name: number for name, number in numbers.items() if number == number}
    are_shares = all(map(limits.RUNOFF.allows, numbers.values())) and any(0 < each < 1 for each in numbers.values())
    return {name: (number, number) for name, number in numbers.items()} if are_shares else {}
