"""The tools that pick a place on the map, and the marks that show it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..algorithms.design.sheet import Sheet
from .place import Place

_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
_MOST_CELLS_SHOWN = 2000


def _band(canvas: Any, colour: str, fill_alpha: int, width: int) -> Any:
    band, fill = QgsRubberBand(canvas, _POLYGON), QColor(colour)
    fill.setAlpha(fill_alpha)
    band.setStrokeColor(QColor(colour))
    band.setFillColor(fill)
    band.setWidth(width)
    return band


def _with_control(event: Any) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)


class ClickTool(QgsMapTool):
    picked = pyqtSignal(object, bool)  # a point of the map, and whether Ctrl was held

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(event.mapPoint(), _with_control(event))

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
            self._finish(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._show([*self._corners, event.mapPoint()])
        self._after_double_click = False

    def canvasDoubleClickEvent(self, event: Any) -> None:
        self._after_double_click = True

    def canvasMoveEvent(self, event: Any) -> None:
        self._show(self._corners, event.mapPoint())

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish(event)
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

    def _finish(self, event: Any) -> None:
        corners = self._corners
        self._show([])
        if len(corners) >= 3:
            self.picked.emit(QgsGeometry.fromPolygonXY([[*corners, corners[0]]]), _with_control(event))


class Highlight:
    """The places, the chosen ones in bold, and the cells under those."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self.cells = _band(canvas, "#222222", 0, 1)
        self._outlines: list[Any] = []
        self._shown: tuple[Sequence[Place], Sequence[int], Sequence[Sheet]] = [], [], []
        canvas.destinationCrsChanged.connect(self._show_again)  # the marks are held in the map's coordinates

    def show(self, places: Sequence[Place], chosen: Sequence[int], sheets: Sequence[Sheet]) -> None:
        self._shown = list(places), list(chosen), list(sheets)
        self._remove_outlines()
        for row, place in enumerate(places):
            band = _band(self._canvas, "#e8590c", *((70, 3) if row in chosen else (15, 1)))
            band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            band.setIconSize(9)
            band.setToGeometry(place.geometry, place.crs)
            self._outlines.append(band)
        self.cells.reset(_POLYGON)
        cells = {cell for sheet in sheets for cell in sheet.cells}
        if 0 < len(cells) <= _MOST_CELLS_SHOWN:
            grid = sheets[0].atlas.grid
            squares = [QgsGeometry.fromRect(QgsRectangle(*grid.bounds_of(cell))) for cell in cells]
            self.cells.setToGeometry(QgsGeometry.collectGeometry(squares), QgsCoordinateReferenceSystem(grid.crs))

    def bring_into_view(self) -> None:
        centre = next((band.getPoint(0) for band in self._outlines if band.numberOfVertices()), None)
        if centre is not None:
            self._canvas.setCenter(centre)
            self._canvas.refresh()

    def release(self) -> None:
        self._canvas.destinationCrsChanged.disconnect(self._show_again)
        self._remove_outlines()
        self._canvas.scene().removeItem(self.cells)

    def _show_again(self) -> None:
        self.show(*self._shown)

    def _remove_outlines(self) -> None:
        while self._outlines:
            self._canvas.scene().removeItem(self._outlines.pop())
