"""The dock's table, charts and comparison."""

from __future__ import annotations

import functools
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.design.sheet import Sheet
from ..algorithms.reports.design_charts import draw_curves, draw_storm
from ..algorithms.reports.sheet_html import older_html
from .widgets import WARNING_STYLE, Chart, Note


def _page(first: Any, *widgets: Any) -> Any:
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(3, 3, 3, 3)
    layout.addLayout(first)
    for widget in widgets:
        layout.addWidget(widget, int(widget is widgets[-1]))
    return page


class AnswerView(QTabWidget):
    chosen = pyqtSignal(int, float)  # a duration and a frequency, clicked in the table

    def __init__(self, storm_inputs: Any, older_inputs: Any) -> None:
        super().__init__()
        self._sheet: Sheet | None = None
        self.table = QTableWidget(editTriggers=QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        font = self.table.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        self.table.setFont(font)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setMinimumSectionSize(1)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.table.cellClicked.connect(self._clicked)
        self.curves, self.storm, self.storm_note, self.older = Chart(), Chart(), Note(WARNING_STYLE), QTextBrowser()
        self.caption = Note()
        table_page = _page(QVBoxLayout(), self.caption, self.table)
        for page, label in (
            (table_page, tr("Table")),
            (self.curves, tr("Chart")),
            (_page(storm_inputs, self.storm_note, self.storm), tr("Storm")),
            (_page(older_inputs, self.older), tr("Older formulas")),
        ):
            self.addTab(page, label)
        self.setMinimumHeight(230)

    def show_sheet(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._fill_table(sheet)
        self.curves.plot(functools.partial(draw_curves, sheet=sheet))
        self.older.setHtml(older_html(sheet))
        try:
            self.storm.plot(functools.partial(draw_storm, storms=sheet.storms(), quantity=sheet.request.quantity))
            self.storm_note.say()
        except InputError as error:
            self.storm.plot(None)
            self.storm_note.say(str(error))

    def _fill_table(self, sheet: Sheet) -> None:
        values = sheet.table
        widest = max(self.table.fontMetrics().horizontalAdvance(text) for line in values for text in line)
        self.table.horizontalHeader().setMinimumSectionSize(widest + 10)
        self.caption.say(tr("In {unit}, once in … years:", unit=sheet.request.quantity.unit))
        self.table.setRowCount(len(values))
        self.table.setColumnCount(len(values[0]))
        self.table.setHorizontalHeaderLabels([f"{each:.4g}" for each in sheet.frequencies_years])
        self.table.setVerticalHeaderLabels([f"{each} min" for each in sheet.durations_min])
        for row, line in enumerate(values):
            for column, value in enumerate(line):
                item = QTableWidgetItem(value)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(row, column, item)
        chosen = self.table.item(*sheet.chosen)
        chosen.setBackground(QColor("#ffd8a8"))
        chosen.setForeground(QColor("black"))
        self.table.scrollToItem(chosen)

    def _clicked(self, row: int, column: int) -> None:
        if self._sheet is not None:
            self.chosen.emit(self._sheet.durations_min[row], self._sheet.frequencies_years[column])
