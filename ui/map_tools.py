"""The tools that pick a place on the map, and the marks that show it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..algorithms.design.sheet import Sheet

_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
_MOST_CELLS_SHOWN = 2000


def _band(canvas: Any, colour: str, fill_alpha: int, width: int) -> Any:
    band, fill = QgsRubberBand(canvas, _POLYGON), QColor(colour)
    fill.setAlpha(fill_alpha)
    band.setStrokeColor(QColor(colour))
    band.setFillColor(fill)
    band.setWidth(width)
    return band


class ClickTool(QgsMapTool):
    picked = pyqtSignal(object)  # a point of the map

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(event.mapPoint())

    def release(self) -> None:
        self.canvas().unsetMapTool(self)
        self.deleteLater()


class DrawTool(ClickTool):
    """Left clicks add corners; a right click, a double click or Enter ends the polygon, which is what is picked."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._corners: list[Any] = []
        self._band = _band(canvas, "#d9700a", 40, 2)
        self._after_double_click = False

    def canvasReleaseEvent(self, event: Any) -> None:
        if self._after_double_click or event.button() == Qt.MouseButton.RightButton:
            self._finish()
        elif event.button() == Qt.MouseButton.LeftButton:
            self._show([*self._corners, event.mapPoint()])
        self._after_double_click = False

    def canvasDoubleClickEvent(self, event: Any) -> None:
        self._after_double_click = True

    def canvasMoveEvent(self, event: Any) -> None:
        self._show(self._corners, event.mapPoint())

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif event.key() == Qt.Key.Key_Escape:
            self._show([])
        elif event.key() == Qt.Key.Key_Backspace:
            self._show(self._corners[:-1])
            event.ignore()  # which is how a tool tells the canvas that it took the key

    def deactivate(self) -> None:
        self._show([])
        super().deactivate()

    def release(self) -> None:
        self.canvas().unsetMapTool(self)
        self.canvas().scene().removeItem(self._band)
        super().release()

    def _show(self, corners: list[Any], *cursor: Any) -> None:
        self._corners = corners
        self._band.reset(_POLYGON)
        for point in [*corners, *cursor] if corners else []:
            self._band.addPoint(point)

    def _finish(self) -> None:
        corners = self._corners
        self._show([])
        if len(corners) >= 3:
            self.picked.emit(QgsGeometry.fromPolygonXY([[*corners, corners[0]]]))


class Highlight:
    """The place and its cells."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self.cells, self.place = _band(canvas, "#222222", 25, 1), _band(canvas, "#e8590c", 70, 3)
        self.place.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        self.place.setIconSize(9)

    def show(self, sheet: Sheet | None) -> None:
        for band in (self.cells, self.place):
            band.reset(_POLYGON)
        if sheet is not None:
            grid, crs = sheet.atlas.grid, QgsCoordinateReferenceSystem(sheet.atlas.grid.crs)
            squares = [
                QgsGeometry.fromRect(QgsRectangle(*grid.bounds_of(cell))) for cell in sheet.cells[:_MOST_CELLS_SHOWN]
            ]
            if len(squares) == len(sheet.cells):
                self.cells.setToGeometry(QgsGeometry.collectGeometry(squares), crs)
            self.place.setToGeometry(to_qgis(sheet.geometry), crs)

    def bring_into_view(self) -> None:
        centre = self.place.getPoint(0) if self.place.numberOfVertices() else None
        if centre is not None and not self._canvas.extent().contains(centre):
            self._canvas.setCenter(centre)
            self._canvas.refresh()

    def release(self) -> None:
        for band in (self.cells, self.place):
            self._canvas.scene().removeItem(band)


def to_qgis(shape: Any) -> Any:
    geometry = QgsGeometry()
    geometry.fromWkb(shape.wkb)
    return geometry
