"""A matplotlib figure as a widget that tells, in the data's own units, where it was clicked or dragged."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Optional

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRect, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...algorithms.reports.page import new_figure

_DPI = 100
_DRAG_PIXELS = 5  # a shorter drag is a click
_REACH_PIXELS = 8
_LEAST_SIZE = (330, 190)  # below it, the charts' margins would leave no room

Draw = Callable[[Any], Optional[Sequence[Any]]]  # draws on a figure, and returns any axes that listen to the mouse


class Plot(QWidget):
    """It draws with Agg, since matplotlib's own Qt canvas may pick another Qt than QGIS's."""

    clicked = pyqtSignal(object, object)  # the axes, and the position in the figure's pixels
    hovered = pyqtSignal(object, object)  # the same; the axes are None outside them
    dragged = pyqtSignal(float, float)  # from and to, along x
    wheeled = pyqtSignal(int)  # 1 towards the screen, -1 away

    def __init__(self, draggable: bool = False, draws_itself: bool = False) -> None:
        super().__init__()
        self.setMinimumSize(*_LEAST_SIZE)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMouseTracking(True)
        self.figure: Any = None
        self.axes: Sequence[Any] = ()
        self._draggable = draggable
        self._draws_itself = draws_itself  # the function given to `plot` also draws the canvas
        self._draw: Draw | None = None
        self._message = ""
        self._image: Any = None
        self._highlights: list[Any] = []
        self._pressed: Any = None
        self._pointer: Any = None
        self._redraw = QTimer(self, singleShot=True, timeout=self._render)

    @property
    def settled(self) -> bool:
        return not self._redraw.isActive()

    def plot(self, draw: Draw) -> None:
        """Draw at the next turn of the event loop, so that a run of key presses draws only its last chart."""
        self._draw = draw
        self._redraw.start(0)

    def say(self, message: str) -> None:
        """Show words in place of a chart."""
        self._draw = self._image = self.figure = None
        self.axes = ()
        self._message = message
        self.update()

    def refresh(self) -> None:
        """Show what has been drawn on the figure's canvas."""
        self._highlights = []
        pixels = self.figure.canvas.buffer_rgba()
        self._image = QImage(bytes(pixels), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
        self.update()

    def highlight(self, axes: Any, xy: np.ndarray) -> None:
        """Ring these (n, 2) data points. They are painted over the chart, which need not be drawn again."""
        pixels = axes.transData.transform(xy) / self.figure.bbox.size if len(xy) else np.zeros((0, 2))
        self._highlights = [QPointF(x * self.width(), (1 - y) * self.height()) for x, y in pixels.tolist()]
        self.update()

    def nearest(self, axes: Any, xy: np.ndarray, position: np.ndarray) -> int | None:
        """Which of the (n, 2) data points lies at this position, if any is within a click's reach."""
        if not len(xy):
            return None
        distance = np.hypot(*(axes.transData.transform(xy) - position).T)
        at = int(np.nan_to_num(distance, nan=np.inf).argmin())
        return at if distance[at] <= _REACH_PIXELS * self.devicePixelRatioF() else None

    def resizeEvent(self, event: Any) -> None:
        self._redraw.start(80)

    def showEvent(self, event: Any) -> None:
        self._redraw.start(0)

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self._image is None:
            painter.setPen(QColor("#555555"))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect().adjusted(20, 0, -20, 0), flags, self._message)
        else:
            painter.drawImage(self.rect(), self._image)
            painter.setPen(QColor("#e8590c"))
            for point in self._highlights:
                painter.drawEllipse(point, 3.0, 3.0)
        if self._is_dragging():
            left, right = sorted([self._pressed.x(), self._pointer.x()])
            painter.fillRect(QRect(left, 0, right - left, self.height()), QColor(217, 112, 10, 70))
        painter.end()

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._axes_at(event.pos()) is not None:
            self._pressed = self._pointer = event.pos()

    def mouseMoveEvent(self, event: Any) -> None:
        self._pointer = event.pos()
        if self._is_dragging():
            self.update()
        elif self.figure is not None:
            self.hovered.emit(self._axes_at(event.pos()), self._in_figure(event.pos()))

    def mouseReleaseEvent(self, event: Any) -> None:
        self._pointer = event.pos()
        pressed, dragging = self._pressed, self._is_dragging()
        self._pressed = None
        axes = None if pressed is None else self._axes_at(pressed)
        self.update()
        if axes is not None and dragging:
            ends = axes.transData.inverted().transform([self._in_figure(pressed), self._in_figure(event.pos())])
            self.dragged.emit(*np.sort(ends[:, 0]).tolist())
        elif axes is not None:
            self.clicked.emit(axes, self._in_figure(event.pos()))

    def wheelEvent(self, event: Any) -> None:
        if event.angleDelta().y():
            self.wheeled.emit(1 if event.angleDelta().y() > 0 else -1)

    def _is_dragging(self) -> bool:
        return bool(
            self._draggable and self._pressed is not None and abs(self._pointer.x() - self._pressed.x()) >= _DRAG_PIXELS
        )

    def _in_figure(self, point: Any) -> np.ndarray:
        width, height = self.figure.bbox.size
        return np.array([point.x() / self.width() * width, (1 - point.y() / self.height()) * height])

    def _axes_at(self, point: Any) -> Any:
        return next((axes for axes in self.axes if axes.bbox.padded(4).contains(*self._in_figure(point))), None)

    def _render(self) -> None:
        if self._draw is not None and self.isVisible():
            self.figure = new_figure(self.width() / _DPI, self.height() / _DPI)
            self.figure.set_dpi(_DPI * self.devicePixelRatioF())
            self.axes = self._draw(self.figure) or ()
            if not self._draws_itself:
                self.figure.canvas.draw()
            self.refresh()
