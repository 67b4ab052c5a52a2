"""A matplotlib chart as a widget, in the colours of QGIS's theme."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QImage, QPainter, QPalette
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ..algorithms.reports.design_charts import Draw, chart_figure

_PIXELS_PER_INCH = 100


class Chart(QWidget):
    """It is drawn only while it can be seen, and after the figures around it have appeared."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(110)
        self._draw: Draw | None = None
        self._image: Any = None
        self._stale = False
        self._timer = QTimer(self, singleShot=True, interval=60, timeout=self._render)

    def plot(self, draw: Draw | None) -> None:
        self._draw, self._image, self._stale = draw, None, True
        self.update()

    def resizeEvent(self, event: Any) -> None:
        self._stale = True

    def paintEvent(self, event: Any) -> None:
        if self._stale:
            self._timer.start()
        if self._image is not None:
            painter = QPainter(self)
            painter.drawImage(self.rect(), self._image)
            painter.end()

    def _render(self) -> None:
        self._stale = False
        if self._draw is None:
            return
        label = QLabel(self)  # a theme colours text by a style sheet, which only a polished widget shows
        label.ensurePolished()
        ink = label.palette().color(QPalette.ColorRole.WindowText)
        label.deleteLater()
        paper = "white" if ink.lightness() < 128 else "#262626"
        size_in = self.width() / _PIXELS_PER_INCH, self.height() / _PIXELS_PER_INCH
        figure = chart_figure(self._draw, *size_in, ink=ink.name(), paper=paper)
        figure.set_dpi(_PIXELS_PER_INCH * self.devicePixelRatioF())
        figure.canvas.draw()
        pixels = figure.canvas.buffer_rgba()
        self._image = QImage(bytes(pixels), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
        self.update()
