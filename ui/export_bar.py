"""The dock's row of buttons for the report and the exports."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QApplication, QMenu, QPushButton, QWidget
from qgis.utils import iface

from ..algorithms.base.text import tr
from ..algorithms.reports.sheet_report import TitleBlock
from .compact import SPACING
from .export_dialogs import ReportDialog, StormSetDialog
from .exports import Exports
from .files import announce_saved, ask_save
from .widgets import button, reported, row


class ExportBar(QWidget):
    """`exports` gives what is to be exported, or refuses."""

    title_changed = pyqtSignal()

    def __init__(self, exports: Callable[[], Exports]) -> None:
        super().__init__()
        self._exports = exports
        self.title_block = TitleBlock()
        self._typed: dict[tuple[str, ...], dict[str, str]] = {}  # in the dialogs, for each set of places
        kinds = {
            "swmm": (tr("Storm for SWMM…"), "SWMM (*.inp)"),
            "storm": (tr("Storm (CSV)…"), "CSV (*.csv)"),
            "xlsx": (tr("Table (XLSX)…"), "Excel (*.xlsx)"),
            "csv": (tr("Table (CSV)…"), "CSV (*.csv)"),
            "excel": (tr("Table (CSV for Excel)…"), "CSV (*.excel.csv)"),
        }
        save, menu = QPushButton(tr("Export")), QMenu(self)
        self.save_actions = {
            kind: menu.addAction(label, functools.partial(self._save, kind, file_type))
            for kind, (label, file_type) in kinds.items()
        }
        menu.addAction(tr("Set of storms…"), self.save_storm_set)
        save.setMenu(menu)
        self.report_button = button(tr("Report…"), self._save_report, tr("The calculation, as a PDF or for Word."))
        self.copy_button = button(tr("Copy"), self._copy, tr("The table, to paste into a spreadsheet."))
        self.add_button = button(tr("Add layer"), self._add_layer, tr("The places and their results, as a layer."))
        layout = row(self.report_button, save, self.copy_button, self.add_button)
        layout.setSpacing(SPACING)
        self.setLayout(layout)

    def save_storm_set(self) -> None:
        with reported():
            exports = self._exports()
            dialog = StormSetDialog(self, exports, self._typed_for(exports))
            dialog.exec()
            dialog.deleteLater()

    def _typed_for(self, exports: Exports) -> dict[str, str]:
        return self._typed.setdefault(tuple(sheet.title for sheet in exports.sheets), {})

    def _copy(self) -> None:
        with reported():
            QApplication.clipboard().setText(self._exports().as_text())
            iface.messageBar().pushSuccess("Rain Atlas", tr("The table is copied."))

    def _add_layer(self) -> None:
        with reported():
            self._exports().add_to_project()

    def _save_report(self) -> None:
        with reported():
            exports = self._exports()
            dialog = ReportDialog(self, exports, self.title_block, self._typed_for(exports))
            dialog.exec()
            self.title_block = dialog.title_block
            dialog.deleteLater()
            self.title_changed.emit()

    def _save(self, kind: str, file_type: str, *_: Any) -> None:
        with reported():
            exports = self._exports()
            request = exports.sheets[0].request
            name = f"{exports.name or tr('Design rain')} {request.duration_min}min C{request.frequency_years:g}"
            path = ask_save(self, name, file_type)
            if path is None:
                return
            if kind in ("swmm", "storm"):
                exports.save_storms(path, [request.duration_min], [request.frequency_years])
            else:
                exports.save_table(path)
            announce_saved(path)
