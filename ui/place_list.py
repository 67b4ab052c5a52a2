"""The places that the dock works on, and which of them is shown."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QWidget

from ..algorithms.base.text import tr
from ..algorithms.design.calculation import Inputs
from ..algorithms.design.figures import given
from .compact import SPACING, scale_font, tool_button
from .place import Place, merged, require_few
from .widgets import Options, reported, row


class PlaceList(QWidget):
    changed = pyqtSignal()
    chosen_changed = pyqtSignal()
    renamed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.places: list[Place] = []
        self._last = Inputs()  # what a newly picked place starts from
        self._last_was_point = False
        self.chooser = Options({})
        self.chooser.activated.connect(lambda: self.choose(self.chooser.value()))
        self.name = QLineEdit(placeholderText=tr("name of the place"), maxLength=80)
        self.name.textEdited.connect(self._rename)
        self.facts = scale_font(QLabel(), 0.88)
        self.merge_button = tool_button(tr("Merge"), tr("Make one catchment of them, to size one tank for all."))
        self.merge_button.clicked.connect(lambda: self._merge())
        layout = row(self.chooser, self.name, self.facts, self.merge_button)
        layout.setSpacing(SPACING)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @property
    def rows(self) -> list[int]:
        """The positions of the chosen places: one, or all."""
        chosen = self.chooser.value()
        return list(range(len(self.places))) if chosen is None else [chosen]

    def restore(self, places: list[Place]) -> None:
        self.places, self._last = places, Inputs()
        self._offer()

    def pick(self, places: list[Place], adding: bool) -> None:
        """Replace the places, or add to them; adding one that is there already takes it out.

        A place that is picked again keeps its inputs, and a new one starts from those last shown.
        """
        if self.places:
            shown = self.places[self.rows[0]]
            self._last, self._last_was_point = shown.inputs, not shown.area_ha
        kept = list(self.places) if adding else []
        for place in places:
            known = next((each for each in self.places if each.is_same(place)), None)
            if known is None:
                keeps_area = self._last_was_point and not place.area_ha  # a typed area belongs to no outline
                place.inputs = self._last if keeps_area else replace(self._last, area_ha=None, surfaces=())
            kept.remove(known) if known in kept else kept.append(known or place)
        require_few(len(kept))
        self.places = kept
        self._offer()
        self.changed.emit()

    def choose(self, position: int | None) -> None:
        self.chooser.setValue(position)
        self._show()
        self.chosen_changed.emit()

    def _offer(self) -> None:
        labels = {row: self._label(row) for row in range(len(self.places))}
        self.chooser.offer(
            {None: tr("All places ({count})", count=len(labels)), **labels} if len(labels) > 1 else labels
        )
        self._show()

    def _label(self, row: int) -> str:
        return f"{row + 1}. {self.places[row].name or self.places[row].position}"

    def _show(self) -> None:
        chosen = [self.places[row] for row in self.rows]
        area_ha = sum(place.area_ha for place in chosen)
        facts = [f"{given(area_ha, 3)} ha"] if area_ha else []
        if len(self.places) == 1:
            facts.append(chosen[0].position)
        self.facts.setText(" · ".join(facts))
        self.name.setText(chosen[0].name if chosen else "")
        self.name.setCursorPosition(0)
        self.name.setVisible(len(chosen) == 1)
        self.chooser.setVisible(len(self.places) > 1)
        self.merge_button.setVisible(len(chosen) > 1 and all(place.area_ha for place in chosen))
        self.setVisible(bool(chosen))

    def _rename(self, name: str) -> None:
        (row,) = self.rows
        self.places[row].name = name.strip()
        self.chooser.setItemText(self.chooser.currentIndex(), self._label(row))
        self.renamed.emit()

    def _merge(self) -> None:
        with reported():
            self.places = [merged(self.places)]
            self._offer()
            self.changed.emit()
