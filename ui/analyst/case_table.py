"""The list of cases with their verdicts."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView

from ...algorithms.base.text import tr, with_decimal_mark
from ...algorithms.checks.cases import LARGE_STORM, Case
from ...algorithms.checks.rulings import Ruling, Verdict
from .gauge_map import plain_tip

_WIDTHS = (150, 62, 178, 135, 125)  # in pixels; the last column takes the rest
_NUMBERS = (1, 4)
_SHADES = {Verdict.ACCEPTED: "#dff0d8", Verdict.REJECTED: "#f6d9d6"}


class _Model(QAbstractTableModel):
    def __init__(self, label_of: Callable[[str], str]) -> None:
        super().__init__()
        self.cases: Sequence[Case] = ()
        self.rulings: Mapping[tuple[str, str], Ruling] = {}
        self._label_of = label_of
        self._headers = (tr("Verdict"), tr("Effect"), tr("Station"), tr("When"), "mm", tr("Finding"))

    def verdict(self, case: Case) -> Verdict:
        ruling = self.rulings.get((case.station, case.key))
        return Verdict.OPEN if ruling is None else ruling.verdict

    def rejected_in(self, case: Case) -> Ruling | None:
        """A rejection that takes in this case, or some of it. One fault is often found by several checks."""
        return next((each for each in self.rulings.values() if each.rejects_some_of(case)), None)

    def rowCount(self, parent: Any = None) -> int:
        return len(self.cases)

    def columnCount(self, parent: Any = None) -> int:
        return len(self._headers)

    def headerData(self, section: int, orientation: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return self._headers[section]
        if role == Qt.ItemDataRole.ToolTipRole and section == 1:
            return tr("How much higher the 10-year depth around the gauge is with this rain than without it.")
        return None

    def data(self, index: Any, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self._cells(self.cases[index.row()])[index.column()]
        if role == Qt.ItemDataRole.ToolTipRole:
            return plain_tip(self._cells(self.cases[index.row()])[index.column()])
        if role == Qt.ItemDataRole.TextAlignmentRole and index.column() in _NUMBERS:
            return Qt.AlignmentFlag.AlignCenter
        if role in (Qt.ItemDataRole.BackgroundRole, Qt.ItemDataRole.ForegroundRole):
            shade = _SHADES.get(self.verdict(self.cases[index.row()]))
            return shade and QColor(shade if role == Qt.ItemDataRole.BackgroundRole else "black")
        return None

    def _open_state(self, case: Case) -> str:
        if self.rejected_in(case) is not None:
            return tr("open, has a gap")
        return tr("open, left out") if case.left_out else tr("open, in use")

    def _cells(self, case: Case) -> tuple[str, ...]:
        return (
            self.verdict(case).title or self._open_state(case),
            with_decimal_mark(f"{100 * case.effect:+.{1 if abs(case.effect) < 0.1 else 0}f} %")
            if abs(case.effect) >= 0.0005
            else "0",
            self._label_of(case.station),
            case.when,
            ""
            if math.isnan(case.depth_mm)
            else with_decimal_mark(f"{case.depth_mm:.1f}") + (f" ({case.duration_min} min)" if case.is_maximum else ""),
            case.title,
        )


class CaseTable(QTableView):
    def __init__(self, label_of: Callable[[str], str]) -> None:
        super().__init__()
        self.rows = _Model(label_of)
        self.setModel(self.rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        for column, width in enumerate(_WIDTHS):
            self.setColumnWidth(column, width)

    @property
    def case(self) -> Case | None:
        return self.rows.cases[self.currentIndex().row()] if self.currentIndex().isValid() else None

    def show_cases(self, cases: Sequence[Case], rulings: Sequence[Ruling], chosen: tuple[str, str] | None) -> None:
        """`chosen` is the station and key of the case to select. Failing that, it is the first."""
        scrolled = self.verticalScrollBar().value()
        self.rows.beginResetModel()
        self.rows.cases = cases
        self.rows.rulings = {each.key: each for each in rulings}
        self.rows.endResetModel()
        self.verticalScrollBar().setValue(scrolled)
        self.choose(next((row for row, case in enumerate(cases) if (case.station, case.key) == chosen), 0))

    def choose(self, row: int) -> None:
        self.setCurrentIndex(self.rows.index(row, 0))

    def choose_next_open(self) -> None:
        """Go on to the next finding without a verdict. A storm that no check doubted is never chosen unasked."""
        later = [
            row
            for row, case in enumerate(self.rows.cases)
            if row > self.currentIndex().row() and case.check != LARGE_STORM
        ]
        row = next((row for row in later if self.rows.verdict(self.rows.cases[row]) is Verdict.OPEN), None)
        if row is not None:
            self.choose(row)
