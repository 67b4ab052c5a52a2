"""Small widgets that the dock is made of."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QWidget
from qgis.utils import iface

from ..algorithms.base.errors import RainAtlasError
from ..algorithms.reports.page import new_figure

WARNING_STYLE = "background: #fff3cd; color: #5c4400; border: 1px solid #e0b84c; padding: 4px"
DANGER_STYLE = "background: #b3261e; color: white; font-weight: bold; padding: 5px"


class Note(QLabel):
    """Wrapped plain text, which takes no room while it is empty."""

    def __init__(self, style: str = "") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setStyleSheet(style)
        self.hide()

    def say(self, *lines: str) -> None:
        self.setText("\n".join(filter(None, lines)))
        self.setVisible(any(lines))


class Options(QComboBox):
    """A choice among Python values, which stays narrow however long their labels are."""

    def __init__(self, options: Mapping[Any, str]) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.offer(options)

    def offer(self, options: Mapping[Any, str]) -> None:
        self._values = list(options)
        self.clear()
        self.addItems(list(options.values()))
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 20)

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def setValue(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else 0)


class Chart(QWidget):
    """A matplotlib chart. It is drawn only while it can be seen, and after the figures around it have appeared."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(190)
        self._draw: Callable[[Any], None] | None = None
        self._image: Any = None
        self._stale = False
        self._timer = QTimer(self, singleShot=True, interval=30, timeout=self._render)

    def plot(self, draw: Callable[[Any], None] | None) -> None:
        self._draw, self._image, self._stale = draw, None, True
        self.update()

    def resizeEvent(self, event: Any) -> None:
        self._stale = True

    def paintEvent(self, event: Any) -> None:
        if self._stale:
            self._timer.start()
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        if self._image is not None:
            painter.drawImage(self.rect(), self._image)
        painter.end()

    def _render(self) -> None:
        self._stale = False
        if self._draw is not None:
            self._image = chart_image(
                self._draw, self.width() / 100, self.height() / 100, 100 * self.devicePixelRatioF()
            )
            self.update()


def chart_image(draw: Callable[[Any], None], width_in: float, height_in: float, dpi: float) -> Any:
    figure = new_figure(width_in, height_in)
    figure.set_dpi(dpi)
    draw(figure.add_axes((0.58 / width_in, 0.45 / height_in, 1 - 0.75 / width_in, 1 - 0.55 / height_in)))
    figure.canvas.draw()
    pixels = figure.canvas.buffer_rgba()
    return QImage(bytes(pixels), pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()


def button(text: str, slot: Callable[[], Any], tip: str = "") -> Any:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.clicked.connect(lambda: slot())
    return made


def row(*widgets: Any) -> Any:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


@contextlib.contextmanager
def reported() -> Iterator[None]:
    """Show a refusal in QGIS's message bar."""
    try:
        yield
    except RainAtlasError as error:
        iface.messageBar().pushWarning("Rain Atlas", escape(str(error)))
