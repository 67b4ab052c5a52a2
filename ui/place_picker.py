"""The five ways to name a place."""

from __future__ import annotations

import functools
from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QWidget
from qgis.utils import iface

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from .compact import tool_button
from .map_tools import ClickTool, DrawTool
from .place import Place, polygon_at, selected_places
from .widgets import reported, row


class PlacePicker(QWidget):
    picked = pyqtSignal(list, bool)  # places, and whether they are added to those that the dock has
    typed = pyqtSignal(str)
    missed = pyqtSignal(str, bool)
    tool_changed = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self._canvas = canvas
        self.tools = {"point": ClickTool(canvas), "polygon": ClickTool(canvas), "draw": DrawTool(canvas)}
        self.tools["point"].picked.connect(lambda point, adding: self._drawn(QgsGeometry.fromPointXY(point), adding))
        self.tools["polygon"].picked.connect(self._polygon_at)
        self.tools["draw"].picked.connect(self._drawn)
        self._hints = {
            "point": tr("Click a place on the map."),
            "polygon": tr("Click a polygon of any visible layer. Ctrl-click adds another, or takes it out."),
            "draw": tr("Click the corners, then right-click to finish. With Ctrl, the outline is added to the others."),
        }
        labels = {"point": tr("Point"), "polygon": tr("Catchment"), "draw": tr("Draw")}
        self.buttons = {name: tool_button(label, self._hints[name]) for name, label in labels.items()}
        for name, each in self.buttons.items():
            each.setCheckable(True)
            each.clicked.connect(functools.partial(self.use, name))
        self.selection_button = tool_button(tr("Selected"), tr("Take the features that are selected in a layer."))
        self.selection_button.clicked.connect(lambda: self._take_selection())
        self.coordinates = QLineEdit(placeholderText=tr("or 52.23, 21.01"))
        self.coordinates.setToolTip(
            tr("Type latitude and longitude, or x and y in the project's CRS, and press Enter.")
        )
        self.coordinates.returnPressed.connect(lambda: self.typed.emit(self.coordinates.text()))
        layout = row(*self.buttons.values(), self.selection_button, self.coordinates)
        layout.setSpacing(1)
        layout.setStretchFactor(self.coordinates, 1)
        self.setLayout(layout)
        canvas.mapToolSet.connect(self._show_tool)

    def use(self, name: str, *_: Any) -> None:
        self._canvas.setMapTool(self.tools[name])
        self._show_tool()
        iface.statusBarIface().showMessage(self._hints[name], 8000)

    def rest(self) -> None:
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self._show_tool()

    @property
    def active(self) -> str | None:
        return next((name for name, tool in self.tools.items() if self._canvas.mapTool() is tool), None)

    @property
    def hint(self) -> str:
        return self._hints.get(self.active or "", tr("Choose above how to point at a place."))

    def release(self) -> None:
        self._canvas.mapToolSet.disconnect(self._show_tool)
        for tool in self.tools.values():
            tool.release()

    def _show_tool(self, *_: Any) -> None:
        for name, each in self.buttons.items():
            each.setChecked(name == self.active)
        self.tool_changed.emit()

    def _emit(self, places: list[Place], adding: bool) -> None:
        self.coordinates.clear()  # or they would be taken for those of the new answer
        self.picked.emit(places, adding)

    def _drawn(self, geometry: Any, adding: bool) -> None:
        self._emit([Place(geometry, self._canvas.mapSettings().destinationCrs())], adding)

    def _polygon_at(self, point: Any, adding: bool) -> None:
        try:
            place = polygon_at(self._canvas, point)
        except InputError as error:
            self.coordinates.clear()
            self.missed.emit(str(error), adding)
        else:
            self._emit([place], adding)

    def _take_selection(self) -> None:
        with reported():
            self._emit(selected_places(iface.activeLayer(), self._canvas.layers()), False)
