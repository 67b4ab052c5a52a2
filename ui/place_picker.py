"""The four ways to name a place."""

from __future__ import annotations

import functools
from typing import Any

from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from .map_tools import ClickTool, DrawTool
from .place import Place, polygon_at
from .widgets import Note, button, row


class PlacePicker(QWidget):
    picked = pyqtSignal(object)
    typed = pyqtSignal(str)
    missed = pyqtSignal(str)

    def __init__(self, canvas: Any) -> None:
        super().__init__()
        self._canvas = canvas
        self.tools = {"point": ClickTool(canvas), "polygon": ClickTool(canvas), "draw": DrawTool(canvas)}
        self.tools["point"].picked.connect(lambda point: self._drawn(QgsGeometry.fromPointXY(point)))
        self.tools["polygon"].picked.connect(self._polygon_at)
        self.tools["draw"].picked.connect(self._drawn)
        self._hints = {
            "point": tr("Click a place on the map."),
            "polygon": tr("Click a polygon of any visible layer."),
            "draw": tr("Click the corners, then right-click to finish."),
        }
        labels = {"point": tr("Point"), "polygon": tr("Catchment"), "draw": tr("Draw")}
        self.buttons = {
            name: button(label, functools.partial(self.use, name), self._hints[name]) for name, label in labels.items()
        }
        for each in self.buttons.values():
            each.setCheckable(True)
        self.coordinates = QLineEdit(
            placeholderText=tr("or type 52.23, 21.01 and press Enter"), clearButtonEnabled=True
        )
        self.coordinates.setToolTip(
            tr("Type latitude and longitude, such as 52.23, 21.01, or x and y in the project's CRS.")
        )
        self.coordinates.returnPressed.connect(lambda: self.typed.emit(self.coordinates.text()))
        self._hint = Note("font-style: italic")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(row(*self.buttons.values()))
        layout.addWidget(self.coordinates)
        layout.addWidget(self._hint)
        canvas.mapToolSet.connect(self._show_tool)

    def use(self, name: str) -> None:
        self._canvas.setMapTool(self.tools[name])
        self._show_tool()

    def rest(self) -> None:
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)
        self._show_tool()

    @property
    def active(self) -> str | None:
        return next((name for name, tool in self.tools.items() if self._canvas.mapTool() is tool), None)

    def release(self) -> None:
        self._canvas.mapToolSet.disconnect(self._show_tool)
        for tool in self.tools.values():
            tool.release()

    def _show_tool(self, *_: Any) -> None:
        for name, each in self.buttons.items():
            each.setChecked(name == self.active)
        self._hint.say(self._hints.get(self.active or "", ""))

    def _drawn(self, geometry: Any) -> None:
        self.picked.emit(Place(geometry, self._canvas.mapSettings().destinationCrs()))

    def _polygon_at(self, point: Any) -> None:
        try:
            place = polygon_at(self._canvas, point)
        except InputError as error:
            self.missed.emit(str(error))
        else:
            self.picked.emit(place)
