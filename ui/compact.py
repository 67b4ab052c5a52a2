"""Widgets that make a narrow, low dock hold much."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QButtonGroup,
    QFrame,
    QHeaderView,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QTextEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.reports.sheet_blocks import Grid
from .widgets import row

SPACING = 3


def scale_font(widget: Any, factor: float, bold: bool = False) -> Any:
    """Through a style sheet, since QGIS's own sheet would override a font that is set directly."""
    weight = "; font-weight: bold" if bold else ""
    size = f"font-size: {widget.font().pointSizeF() * factor:.1f}pt{weight}"
    widget.setStyleSheet(f"{widget.styleSheet()} {type(widget).__name__}, QHeaderView {{{size}}}")
    return widget


def column(*parts: Any, spacing: int = SPACING) -> Any:
    """Stack widgets and layouts, without margins."""
    layout = QVBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        layout.addWidget(part) if isinstance(part, QWidget) else layout.addLayout(part)
    return layout


def strip(*widgets: Any, stretched: Any = None) -> Any:
    """Set widgets side by side in one widget, of which `stretched` takes the spare width."""
    made, layout = QWidget(), row(*widgets)
    layout.setSpacing(SPACING)
    if stretched is not None:
        layout.setStretchFactor(stretched, 1)
    made.setLayout(layout)
    return made


def captioned(caption: str, widget: Any, tip: str) -> Any:
    """Put a small caption above a field."""
    made, label = QWidget(), scale_font(QLabel(caption), 0.85)
    made.setLayout(column(label, widget, spacing=0))
    made.setToolTip(tip)
    made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    label.setBuddy(widget)
    return made


def tool_button(text: str, tip: str = "") -> Any:
    made = QToolButton(text=text, toolTip=tip)
    made.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    return made


class Scroller(QScrollArea):
    """Scrolls only up and down, as a last resort. It is never narrower than what it holds."""

    def __init__(self, layout: Any, least_characters: int) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self._least_characters = least_characters
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        body = QWidget()
        body.setLayout(layout)
        self.setWidget(body)
        self._fit()

    def viewportEvent(self, event: Any) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize) and self.widget() is not None:
            self._fit()
        return bool(super().viewportEvent(event))

    def _fit(self) -> None:
        bar = self.verticalScrollBar()
        needed = self.widget().minimumSizeHint().width() + (bar.sizeHint().width() if bar.maximum() else 0)
        self.setMinimumWidth(max(needed, self.fontMetrics().horizontalAdvance("0" * self._least_characters)))


class Segments(QWidget):
    """A choice among a few values, all of them in view."""

    changed = pyqtSignal()

    def __init__(self, options: Mapping[Any, str]) -> None:
        super().__init__()
        self.buttons = {value: tool_button(label) for value, label in options.items()}
        group = QButtonGroup(self)
        for each in self.buttons.values():
            each.setCheckable(True)
            each.clicked.connect(lambda: self.changed.emit())
            group.addButton(each)
        layout = row(*self.buttons.values())
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setValue(next(iter(options)))

    def value(self) -> Any:
        return next(value for value, each in self.buttons.items() if each.isChecked())

    def setValue(self, value: Any) -> None:
        self.buttons[value].setChecked(True)


class Remarks(QTextEdit):
    """Plain text as high as it needs to be, up to some lines; more is scrolled. It takes no room while empty."""

    def __init__(self, most_lines: int, style: str) -> None:
        super().__init__(readOnly=True, frameShape=QFrame.Shape.NoFrame)
        self._most_lines = most_lines
        self.setStyleSheet(f"Remarks {{{style}}}")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        scale_font(self, 0.88)
        self.document().setDocumentMargin(2)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)
        self.hide()

    def say(self, *lines: str) -> None:
        self.setPlainText("\n".join(dict.fromkeys(filter(None, lines))))
        self.setVisible(any(lines))

    def _fit(self, size: Any) -> None:
        most = self._most_lines * (self.fontMetrics().lineSpacing() + 1) + 4
        self.setFixedHeight(round(min(size.height(), most)) + 2 * self.frameWidth())


class GridView(QTableWidget):
    """A table whose columns share the width, so that it never scrolls sideways."""

    def __init__(self) -> None:
        super().__init__(editTriggers=QAbstractItemView.EditTrigger.NoEditTriggers, tabKeyNavigation=False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(False)
        self.setStyleSheet("QHeaderView::section {padding: 1px 0} QTableView::item {padding: 0}")
        scale_font(self, 0.88)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setMinimumSectionSize(1)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._needs: list[int] = []

    def show_grid(self, grid: Grid) -> None:
        header, *rows = grid.rows
        self.ensurePolished()
        metrics = self.fontMetrics()
        self.verticalHeader().setDefaultSectionSize(metrics.height() + 2)
        self.setRowCount(len(rows))
        self.setColumnCount(len(header))
        self.setHorizontalHeaderLabels(header)
        for number, texts in enumerate(rows):
            for place, text in enumerate(texts):
                item = QTableWidgetItem(text)
                side = Qt.AlignmentFlag.AlignLeft if place < grid.text_columns else Qt.AlignmentFlag.AlignRight
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(number, place, item)
        self._needs = [
            min(max(metrics.horizontalAdvance(line) for text in texts for line in text.split("\n")) + 8, 170)
            for texts in zip(*grid.rows)
        ]
        self._share_width()
        if grid.marked is not None:
            marked = self.item(grid.marked[0] - 1, grid.marked[1])
            marked.setBackground(QColor("#ffd8a8"))
            marked.setForeground(QColor("black"))
            self.scrollToItem(marked)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        for place, need in enumerate(self._needs):
            self.setColumnWidth(place, self.viewport().width() * need // sum(self._needs))
