"""What the window's pages have in common."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QShortcut, QVBoxLayout, QWidget

from .gauge_map import GaugeMap
from .session import Session


class Page(QWidget):
    """Only the page in front draws on the map, and hears its clicks."""

    def __init__(self, session: Session, gauge_map: GaugeMap) -> None:
        super().__init__()
        self.session = session
        self.map = gauge_map
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(6, 6, 6, 4)
        self.column.setSpacing(4)

    @property
    def in_front(self) -> bool:
        return bool(self.isVisibleTo(self.window()))

    def enter(self) -> None:
        """Show the present state, on the page and on the map."""
        raise NotImplementedError

    def pick(self, station: str) -> None:
        """A gauge was clicked on the map."""
        raise NotImplementedError

    def hover(self, station: str) -> None:
        """The mouse is over this gauge on the map, or over none."""

    def label_of(self, station: str) -> str:
        survey = self.session.survey
        return station if survey is None else survey.witnesses.label(station)


def on_key(parent: Any, keys: Any, slot: Callable[[], object]) -> None:
    """The key works while `parent` can be seen. Holding it down counts once."""
    shortcut = QShortcut(keys, parent)
    shortcut.setAutoRepeat(False)
    shortcut.activated.connect(lambda: slot())


def plain_label(text: str = "") -> Any:
    return QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)


def open_outside(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def show_lines(parent: Any, title: str, lines: Sequence[str]) -> None:
    dialog = QDialog(parent, windowTitle=title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    layout = QVBoxLayout(dialog)
    layout.addWidget(QPlainTextEdit("\n\n".join(lines), readOnly=True))
    layout.addWidget(QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=dialog.reject))
    dialog.resize(760, 420)
    dialog.open()
