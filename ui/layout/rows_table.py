"""The file's first rows, with each column's role shown in its heading and chosen there."""

from __future__ import annotations

import contextlib
from enum import Enum
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QCursor
from qgis.PyQt.QtWidgets import QAbstractItemView, QMenu, QTableWidget, QTableWidgetItem

from ...algorithms.base.errors import InputError
from ...algorithms.base.text import tr
from ...algorithms.series.layout import OTHER_COLUMNS
from ...algorithms.series.reading.head import named_columns
from ...algorithms.series.reading.preview import Preview

_DATA_ROWS = 100
_MOST_COLUMNS = 130
_WIDEST = 190  # pixels


class Role(Enum):
    """The values are the fields of a layout."""

    NONE = ""
    TIME = "time_columns"
    RAIN = "depth_columns"
    STATION = "station_column"
    FILTER = "only_rows"
    GAP_FLAG = "gap_flags"
    GOOD_FLAG = "good_flags"
    PERIOD = "period_column"


WITH_VALUES = (Role.FILTER, Role.GAP_FLAG, Role.GOOD_FLAG)
_COLOURS = {Role.NONE: "#ffffff", Role.TIME: "#fff1c2", Role.RAIN: "#cfe5ff", Role.STATION: "#d5f0d5"}


def _titles() -> dict[Role, tuple[str, str]]:
    """Return each role's short name, for the heading, and its entry in the menu."""
    return {
        Role.TIME: (tr("Time"), tr("Time, or a part of it such as the date or the hour")),
        Role.RAIN: (tr("Rain"), tr("Rain")),
        Role.STATION: (tr("Station"), tr("Station")),
        Role.FILTER: (tr("Filter"), tr("Filter: only rows with certain values are rain")),
        Role.GAP_FLAG: (tr("Bad flag"), tr("Quality flag: certain values mean a gap")),
        Role.GOOD_FLAG: (tr("Good flag"), tr("Quality flag: all but certain values mean a gap")),
        Role.PERIOD: (tr("Steps"), tr("Number of steps over which the rain fell")),
        Role.NONE: ("", tr("Not used")),
    }


def roles_in(found: Preview) -> tuple[dict[int, Role], dict[int, tuple[str, ...]]]:
    """Return the role of each column that has one in the preview's layout, and the values of filters and flags."""
    roles, values = {}, {}
    if found.head is None:
        return {}, {}
    for role in list(Role)[1:]:
        names: Any = getattr(found.layout, role.value) or ()
        for name in [names] if isinstance(names, str) else names:
            with contextlib.suppress(InputError):
                for column in named_columns("", found.head.header, name):
                    roles[column] = role
                    values[column] = names[name] if role in WITH_VALUES else ()
    if found.roles and found.layout.depth_columns == (OTHER_COLUMNS,):
        roles.update(dict.fromkeys(found.roles.depth_columns, Role.RAIN))
    return roles, values


class RowsTable(QTableWidget):
    chosen = pyqtSignal(list, object)  # columns, and their new role

    def __init__(self) -> None:
        super().__init__()
        self._roles: dict[int, Role] = {}
        self._shown: object = None
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setMaximumSectionSize(_WIDEST)
        self.horizontalHeader().sectionPressed.disconnect()  # so that a click there keeps several columns selected
        self.horizontalHeader().sectionClicked.connect(lambda column: self.menu_for(column).popup(QCursor.pos()))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._offer_at)

    def show_rows(self, found: Preview, roles: dict[int, Role]) -> None:
        self._roles = roles
        lines, texts = (found.file.lines, found.file.texts) if found.file else ([], [])
        first_line = found.head.first_line if found.head else 0
        header_line = found.head.header_line if found.head else None
        lines = lines[: first_line + _DATA_ROWS]
        width = min(max(map(len, lines[first_line:]), default=0), _MOST_COLUMNS)
        width = max(width, min(len(found.head.header), _MOST_COLUMNS) if found.head else 0)
        self.clearSpans()
        self.clearContents()
        self.setRowCount(len(lines))
        self.setColumnCount(width)
        titles = _titles()
        self.setHorizontalHeaderLabels(
            [f"#{at + 1} {titles[roles.get(at, Role.NONE)][0]}".strip() + " ▾" for at in range(width)]
        )
        for number, line in enumerate(lines):
            if number >= first_line or number == header_line:
                cells = found.head.header if found.head and number == header_line else line
                for column, cell in enumerate((cells + [""] * width)[:width]):
                    colour = _COLOURS.get(roles.get(column, Role.NONE), "#ead9f5")
                    self.setItem(number, column, _item(cell, colour, bold=number == header_line))
        self.horizontalHeader().setStretchLastSection(False)
        self.resizeColumnsToContents()
        self.horizontalHeader().setStretchLastSection(True)
        for number in (each for each in range(first_line) if each != header_line):
            self.setItem(number, 0, _item(texts[number].replace("\t", "  "), "#eeeeee", "#666666"))
            if width > 1:
                self.setSpan(number, 0, 1, width)
        if self._shown != (shown := (found.file and found.file.name, first_line)):
            self._shown = shown
            self.verticalScrollBar().setValue(0)
            self.scrollTo(
                self.model().index(first_line - 3 if first_line > 6 else 0, 0),
                QAbstractItemView.ScrollHint.PositionAtTop,
            )

    def menu_for(self, column: int) -> Any:
        """Return the menu of roles for this column or, if it is one of several selected, for them all."""
        selected = sorted(each.column() for each in self.selectionModel().selectedColumns())
        columns = selected if column in selected else [column]
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for role, (_, title) in _titles().items():
            action = menu.addAction(title)
            action.setCheckable(True)
            action.setChecked(self._roles.get(column, Role.NONE) is role)
            action.triggered.connect(lambda _=False, role=role: self._choose(columns, role))
        return menu

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._offer_at(self.visualRect(self.currentIndex()).center())
        else:
            super().keyPressEvent(event)

    def _offer_at(self, point: Any) -> None:
        if (column := self.columnAt(point.x())) >= 0:
            self.menu_for(column).popup(self.viewport().mapToGlobal(point))

    def _choose(self, columns: list[int], role: Role) -> None:
        self.clearSelection()
        self.chosen.emit(columns, role)


def _item(text: str, background: str, ink: str = "#000000", bold: bool = False) -> Any:
    item = QTableWidgetItem(text[:300])
    item.setBackground(QColor(background))
    item.setForeground(QColor(ink))
    font = item.font()
    font.setBold(bold)
    item.setFont(font)
    return item
