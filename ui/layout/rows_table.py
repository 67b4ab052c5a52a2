"""The file's first rows, with each column's role shown in its heading and chosen there."""

from __future__ import annotations

import contextlib
from enum import Enum
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QCursor, QFontDatabase
from qgis.PyQt.QtWidgets import QAbstractItemView, QMenu, QPlainTextEdit, QTableWidget, QTableWidgetItem

from ...algorithms.base.errors import InputError
from ...algorithms.base.text import listing, tr
from ...algorithms.series.layout import OTHER_COLUMNS
from ...algorithms.series.reading.head import named_columns
from ...algorithms.series.reading.preview import Preview
from ...algorithms.tables.delimited import DelimitedFile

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
        Role.FILTER: (tr("Variable"), tr("Variable, where rows of rain lie among rows of other variables")),
        Role.GAP_FLAG: (tr("Flag"), tr("Flag: I will name the bad values, such as maintenance")),
        Role.GOOD_FLAG: (tr("Flag"), tr("Flag: I will name the good values")),
        Role.PERIOD: (tr("Steps"), tr("Number of steps over which the rain fell")),
        Role.NONE: ("", tr("Not used")),
    }


def roles_in(found: Preview) -> tuple[dict[int, Role], dict[int, tuple[str, ...]]]:
    """Return the role of each column that has one in the preview's layout, and the values of filters and flags."""
    roles = {}
    values = {}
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
        self._width = 0
        self._coloured: list[int] = []  # the rows of the header and the data
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setMaximumSectionSize(_WIDEST)
        widest_heading = max(self.fontMetrics().horizontalAdvance(f"#10 {name} ▾") for name, _ in _titles().values())
        self.horizontalHeader().setMinimumSectionSize(widest_heading + 8)
        self.horizontalHeader().sectionPressed.disconnect()  # so that a click there keeps several columns selected
        self.horizontalHeader().sectionClicked.connect(lambda column: self._offer(column, QCursor.pos()))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._offer_at)

    def show_rows(self, found: Preview, roles: dict[int, Role]) -> None:
        """Fill the table anew only if its cells changed, so that nothing moves under the pointer."""
        lines, texts = (found.file.lines, found.file.texts) if found.file else ([], [])
        first_line = found.head.first_line if found.head else 0
        header_line = found.head.header_line if found.head else None
        header = found.head.header if found.head else []
        lines = lines[: first_line + _DATA_ROWS]
        if self._shown != (shown := (lines, first_line, header_line)):
            self._shown = shown
            self._width = min(max([len(header), *map(len, lines[first_line:])]), _MOST_COLUMNS)
            self._coloured = [number for number in range(len(lines)) if number >= first_line or number == header_line]
            self.clearSpans()
            self.clearContents()
            self.setRowCount(len(lines))
            self.setColumnCount(self._width + 1)  # the spare one takes up the rest of the width
            for number in self._coloured:
                cells = header if number == header_line else lines[number]
                for column, cell in enumerate((cells + [""] * self._width)[: self._width]):
                    self.setItem(number, column, _item(cell, bold=number == header_line))
            self.horizontalHeader().setStretchLastSection(False)
            self.setHorizontalHeaderLabels([""] * self.columnCount())
            self.resizeColumnsToContents()
            self.horizontalHeader().setStretchLastSection(True)
            for number in (each for each in range(first_line) if each != header_line):
                note = _item(texts[number].replace("\t", "  "), ink="#666666")
                note.setBackground(QColor("#eeeeee"))
                note.setFlags(Qt.ItemFlag.NoItemFlags)  # a click on it would select every column
                self.setItem(number, 0, note)
                self.setSpan(number, 0, 1, self._width + 1)
            top = self.model().index(first_line - 2 if first_line > 6 else 0, 0)
            self.scrollTo(top, QAbstractItemView.ScrollHint.PositionAtTop)
        self.show_roles(roles)

    def show_roles(self, roles: dict[int, Role]) -> None:
        self._roles = roles
        titles = _titles()
        for column in range(self._width):
            role = roles.get(column, Role.NONE)
            self.horizontalHeaderItem(column).setText(f"#{column + 1} {titles[role][0]}".strip() + " ▾")
            colour = QColor(_COLOURS.get(role, "#ead9f5"))
            for number in self._coloured:
                self.item(number, column).setBackground(colour)

    def menu_for(self, column: int) -> Any:
        """Return the menu of roles for this column or, if it is one of several selected, for them all."""
        selected = sorted(
            each.column() for each in self.selectionModel().selectedColumns() if each.column() < self._width
        )
        columns = selected if column in selected else [column]
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for role, (_, title) in _titles().items():
            targets = columns if role in (Role.TIME, Role.RAIN, Role.NONE) else [column]
            action = menu.addAction(
                title + (f" ({listing((f'#{at + 1}' for at in targets), 5)})" if targets[1:] else "")
            )
            action.setCheckable(True)
            action.setChecked(self._roles.get(column, Role.NONE) is role)
            action.triggered.connect(lambda _=False, role=role, targets=targets: self._choose(targets, role))
        return menu

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self._offer_at(self.visualRect(self.currentIndex()).center())
        else:
            super().keyPressEvent(event)

    def _offer(self, column: int, place: Any) -> None:
        if 0 <= column < self._width:
            self.menu_for(column).popup(place)

    def _offer_at(self, point: Any) -> None:
        self._offer(self.columnAt(point.x()), self.viewport().mapToGlobal(point))

    def _choose(self, columns: list[int], role: Role) -> None:
        self.clearSelection()
        self.chosen.emit(columns, role)


def _item(text: str, ink: str = "#000000", bold: bool = False) -> Any:
    item = QTableWidgetItem(text[:300])
    item.setForeground(QColor(ink))
    font = item.font()
    font.setBold(bold)
    item.setFont(font)
    return item


class FileText(QPlainTextEdit):
    """The file's first lines as they are, under a ruler by which to count fixed widths."""

    def __init__(self) -> None:
        super().__init__(readOnly=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))

    def show_file(self, file: DelimitedFile | None) -> None:
        ruler = "".join(f"{number:·>10}" for number in range(10, 210, 10))
        self.setPlainText("\n".join([ruler, *(each[:2000] for each in file.texts[:300])]) if file else "")
