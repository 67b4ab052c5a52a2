"""The window's map: gauges and a surface painted over the countries, or over the project's own layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsMapToolPan
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QCursor, QImage, QPainter, QPainterPath, QPen
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QToolTip, QVBoxLayout, QWidget

from ...algorithms.base.text import tr
from ...algorithms.spatial.grid import Grid
from ..widgets import button, row
from .base_map import boundary_outline, outlines_around

_REACH_PIXELS = 9
_LEAST_VIEW_M = 20_000
_CHOSEN_COLOUR = "#e8590c"


@dataclass(frozen=True)
class Marks:
    """The gauges as a page shows them, each with its colour, radius in pixels, and the words shown under the mouse."""

    stations: Sequence[str]
    xy: np.ndarray
    colours: Sequence[str]
    radii: np.ndarray
    tips: Sequence[str]
    crossed: frozenset[str] = frozenset()
    crossed_by_hand: frozenset[str] = frozenset()  # those of them whose cross is black


NO_MARKS = Marks((), np.zeros((0, 2)), (), np.zeros(0), ())


class _Overlay(QgsMapCanvasItem):
    """Painted directly, not as layers: a change then shows at once, and no file is held open."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.marks = NO_MARKS
        self.ringed: Sequence[str] = ()
        self.surface: tuple[Grid, Any] | None = None

    def boundingRect(self) -> Any:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.setPos(0, 0)
        self.update()

    def pixels(self, xy: np.ndarray) -> np.ndarray:
        extent = self._canvas.extent()
        return np.asarray((xy - [extent.xMinimum(), extent.yMaximum()]) * [1, -1] / self._canvas.mapUnitsPerPixel())

    def paint(self, painter: Any, *_: Any) -> None:
        if not len(self.marks.stations):
            return
        if self.surface is not None:
            grid, image = self.surface
            left, bottom, right, top = grid.bounds(range(grid.rows), range(grid.columns))
            corners = self.pixels(np.array([[left, top], [right, bottom]]))
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)  # coasts show through
            painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])), image)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        marks, pixels = self.marks, self.pixels(self.marks.xy).tolist()
        painter.setPen(QPen(QColor("#333333"), 0.6))
        for (x, y), colour, radius in zip(pixels, marks.colours, marks.radii.tolist()):
            painter.setBrush(QColor(colour))
            painter.drawEllipse(QPointF(x, y), radius, radius)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        position = dict(zip(marks.stations, pixels))
        for station in marks.crossed & position.keys():
            x, y = position[station]
            painter.setPen(QPen(QColor("black" if station in marks.crossed_by_hand else "#c0392b"), 2))
            painter.drawLine(QPointF(x - 6, y - 6), QPointF(x + 6, y + 6))
            painter.drawLine(QPointF(x - 6, y + 6), QPointF(x + 6, y - 6))
        self._scale_bar(painter)
        for number, station in reversed(list(enumerate(self.ringed))):
            if station in position:
                self._ring(painter, QPointF(*position[station]), station, is_chosen=number == 0)

    def _scale_bar(self, painter: Any) -> None:
        metres_per_pixel = self._canvas.mapUnitsPerPixel()
        length_m = float(f"{80 * metres_per_pixel:.1g}")
        right, bottom = 8 + length_m / metres_per_pixel, self._canvas.height() - 12
        painter.setPen(QPen(QColor("#333333"), 2))
        painter.drawLine(QPointF(8, bottom), QPointF(right, bottom))
        painter.drawText(QPointF(right + 5, bottom + 4), f"{length_m / 1000:g} km")

    @staticmethod
    def _ring(painter: Any, centre: Any, station: str, is_chosen: bool) -> None:
        painter.setPen(QPen(QColor(_CHOSEN_COLOUR), 3) if is_chosen else QPen(QColor("#222222"), 1.2))
        radius = 11 if is_chosen else 7
        painter.drawEllipse(centre, radius, radius)
        if is_chosen:
            label = QPainterPath()
            label.addText(centre + QPointF(14, -6), painter.font(), station)
            painter.strokePath(label, QPen(QColor("white"), 3))
            painter.fillPath(label, QColor("black"))


class _Tool(QgsMapToolPan):
    """A drag pans, as ever. A click is reported, and does not move the map."""

    clicked = pyqtSignal(object)
    hovered = pyqtSignal(object)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self.isDragging():
            super().canvasReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event.pos())

    def canvasPressEvent(self, event: Any) -> None:
        self._pressed = event.pos()

    def canvasMoveEvent(self, event: Any) -> None:
        if not event.buttons():
            self.hovered.emit(event.pos())
        elif self.isDragging() or (event.pos() - getattr(self, "_pressed", event.pos())).manhattanLength() > 4:
            super().canvasMoveEvent(event)

    def canvasDoubleClickEvent(self, event: Any) -> None:
        """Two quick clicks on a gauge are two clicks, not a zoom."""


class GaugeMap(QWidget):
    picked = pyqtSignal(str)  # a station's id
    hovered = pyqtSignal(str)  # the same, or empty

    def __init__(self) -> None:
        super().__init__()
        self.canvas = QgsMapCanvas()
        self.canvas.setCanvasColor(QColor("#e6eef5"))
        self.canvas.enableAntiAliasing(True)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keys stay with the page
        self.canvas.setMinimumWidth(260)
        self.overlay = _Overlay(self.canvas)
        self._tool = _Tool(self.canvas)
        self._tool.clicked.connect(self._click)
        self._tool.hovered.connect(self._hover)
        self.canvas.setMapTool(self._tool)
        self._outlines: list[Any] = []
        self._boundary: Any = None
        self._whole = QgsRectangle()
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self._closer = button(tr("Closer"), self.zoom_to_ring, tr("To the ringed gauge. The mouse wheel zooms too."))
        self._with_project = QCheckBox(tr("The project's layers"), toggled=self._choose_layers)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas, 1)
        layout.addWidget(self.legend)
        layout.addLayout(row(button(tr("All gauges"), self.show_all), self._closer, self._with_project))

    def set_network(self, xy: np.ndarray, crs: str) -> None:
        """Turn to these positions, unless they are the ones already shown."""
        low, high = xy.min(axis=0), xy.max(axis=0)
        margin = max(0.06 * float((high - low).max()), _LEAST_VIEW_M / 2)
        whole = QgsRectangle(*(low - margin), *(high + margin))
        if whole != self._whole:
            self._whole = whole
            self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
            self._outlines = outlines_around(xy, crs)
            self._choose_layers()
            self.show_all()

    def set_boundary(self, path: str) -> None:
        if path != ("" if self._boundary is None else self._boundary.name()):
            self._boundary = boundary_outline(path) if path else None
            self._choose_layers()

    def set_crs(self, crs: str, xy: np.ndarray) -> None:
        """Turn to these positions only if they are in another system than the map, as an older atlas's may be."""
        if self._whole.isEmpty() or QgsCoordinateReferenceSystem(crs) != self.canvas.mapSettings().destinationCrs():
            self.set_network(xy, crs)

    def clear(self) -> None:
        self._whole = QgsRectangle()
        self.canvas.setLayers([])
        self.show_marks(NO_MARKS, escape(tr("The map needs records, and the positions of their stations.")))
        self.ring(())

    def show_all(self) -> None:
        if not self._whole.isEmpty():
            self.canvas.setExtent(self._whole)
            self.canvas.refresh()

    def show_marks(self, marks: Marks, legend: str, surface: tuple[Grid, np.ndarray] | None = None) -> None:
        """`legend` comes from `legend_of`. `surface` is a grid with its colours as (row, column, RGBA) bytes."""
        self.overlay.marks = marks
        self.overlay.surface = None
        if surface is not None:
            grid, colours = surface
            image = QImage(colours.tobytes(), grid.columns, grid.rows, QImage.Format.Format_RGBA8888).copy()
            self.overlay.surface = (grid, image)
        self.legend.setText(legend)
        self.overlay.updatePosition()

    def ring(self, stations: Sequence[str], bring_into_view: bool = False) -> None:
        """Mark the first station as the chosen one, and the others as those it is compared with."""
        self.overlay.ringed = stations
        self.overlay.updatePosition()
        chosen = self._chosen_point()
        self._closer.setEnabled(chosen is not None)
        if bring_into_view and chosen is not None and not self.canvas.extent().contains(chosen):
            self.canvas.setCenter(chosen)
            self.canvas.refresh()

    def zoom_to_ring(self) -> None:
        if self._chosen_point() is not None:
            self.canvas.zoomByFactor(1 / 3, self._chosen_point())

    def _chosen_point(self) -> Any:
        marks, ringed = self.overlay.marks, self.overlay.ringed
        if not ringed or ringed[0] not in marks.stations:
            return None
        return QgsPointXY(*marks.xy[list(marks.stations).index(ringed[0])].tolist())

    def release(self) -> None:
        self.canvas.stopRendering()
        self.canvas.unsetMapTool(self._tool)
        self.canvas.setLayers([])
        self.canvas.scene().removeItem(self.overlay)

    def _choose_layers(self) -> None:
        own = QgsProject.instance().layerTreeRoot().checkedLayers() if self._with_project.isChecked() else []
        self.canvas.setLayers(
            [*own, *(each for each in (self._boundary, *self._outlines) if each is not None and each.isValid())]
        )
        self.canvas.refresh()

    def _at(self, point: Any) -> int | None:
        distance = np.hypot(*(self.overlay.pixels(self.overlay.marks.xy) - [point.x(), point.y()]).T)
        return int(distance.argmin()) if len(distance) and distance.min() <= _REACH_PIXELS else None

    def _click(self, point: Any) -> None:
        at = self._at(point)
        if at is not None:
            self.picked.emit(self.overlay.marks.stations[at])

    def _hover(self, point: Any) -> None:
        at, marks = self._at(point), self.overlay.marks
        QToolTip.showText(QCursor.pos(), "" if at is None else plain_tip(marks.tips[at]), self.canvas)
        self.hovered.emit("" if at is None else marks.stations[at])


def plain_tip(text: str, wrap: bool = False) -> str:
    """A tooltip that shows a user's text as it is. Qt would take tags in it for markup."""
    return f"<p style='white-space:{'normal' if wrap else 'pre'}'>{escape(text)}</p>"


def legend_of(title: str, entries: Sequence[tuple[str, str]], hint: str = "", sign: str = "●") -> str:
    """A legend from (colour, label) pairs."""
    keys = " &nbsp;".join(
        f"<span style='color:{colour}; font-size:large'>{sign}</span>&nbsp;{escape(label).replace(' ', '&nbsp;')}"
        for colour, label in entries
    )
    return "<br>".join(filter(None, [f"<b>{escape(title)}</b>", keys, escape(hint)]))
