"""The user's table of climate factors: typed, or read from a file."""

from __future__ import annotations

from typing import Any

import pandas as pd
from qgis.PyQt.QtWidgets import QTableWidget, QTableWidgetItem

from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.design.climate import HEADERS, read_climate_table
from ..algorithms.design.figures import given
from ..algorithms.design.settings import ClimateTable
from ..algorithms.tables.table import Table, read_table
from .dialogs import Dialog
from .files import ask_open
from .widgets import button, row

_SPARE = 5  # empty rows and columns


class ClimateDialog(Dialog):
    def __init__(self, parent: Any, table: ClimateTable | None) -> None:
        introduction = tr(
            "Type durations in minutes down the first column, frequencies C along the first row, and factors such as "
            "1.2 between them. One row or one column is enough. Factors are interpolated between your values, and "
            "stay constant beyond them."
        )
        super().__init__(parent, tr("Climate factors"), introduction)
        self.table = table
        self.cells = QTableWidget()
        self.cells.horizontalHeader().hide()
        self.cells.verticalHeader().hide()
        self.cells.horizontalHeader().setDefaultSectionSize(74)
        self.add(self.cells)
        self.add(row(button(tr("Read a file…"), self._read), button(tr("Clear"), lambda: self._fill(None))))
        self.add_action(tr("Use"), self._use).setDefault(True)
        self._fill(table)

    def _fill(self, table: ClimateTable | None) -> None:
        lines = [["t \\ C", *map(given, table.frequencies_years if table else ())]]
        if table is not None:
            lines += [[given(each), *map(given, row)] for each, row in zip(table.durations_min, table.factors)]
        self.cells.clear()
        self.cells.setRowCount(len(lines) + _SPARE + 2)
        self.cells.setColumnCount(len(lines[0]) + _SPARE + 1)
        for number in range(self.cells.rowCount()):
            for place in range(self.cells.columnCount()):
                text = lines[number][place] if number < len(lines) and place < len(lines[0]) else ""
                item = QTableWidgetItem(text)
                if 0 in (number, place):
                    item.setBackground(self.palette().window())
                self.cells.setItem(number, place, item)

    def _read(self) -> None:
        path = ask_open(self, tr("Climate factors"), "CSV, XLSX (*.csv *.txt *.xlsx)")
        if path is not None:
            with self.refusals():
                self._fill(read_climate_table(read_table(path, HEADERS)))

    def _use(self) -> None:
        self.cells.setCurrentItem(None)  # commits the cell that is being edited
        header, *rows = (
            [self.cells.item(number, place).text().strip() for place in range(self.cells.columnCount())]
            for number in range(self.cells.rowCount())
        )
        frame = pd.DataFrame(rows, index=range(2, len(rows) + 2), dtype=object)
        frame = frame.loc[(frame != "").any(axis=1), [0, *(each for each in frame.columns[1:] if any(frame[each]))]]
        headers = ["duration_min", *(f"C={header[place]}" for place in frame.columns[1:])]
        if len(set(headers)) < len(headers):
            raise InputError(tr("Give each column of factors its own frequency in the first row."))
        table = Table(tr("Climate factors"), frame.set_axis(headers, axis=1))
        self.table = read_climate_table(table) if len(frame) else None
