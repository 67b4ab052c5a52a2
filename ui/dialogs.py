"""What the dock's dialogs have in common."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ..algorithms.base.errors import RainAtlasError
from ..algorithms.base.text import tr
from ..processing_provider.common.manual import manual_page, show_manual
from .widgets import WARNING_STYLE, Note


class Dialog(QDialog):
    """A dialog that shows a refusal within itself and stays open, so that nothing typed is lost."""

    def __init__(self, parent: Any, title: str, introduction: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(560)
        self.problem, self.introduction = Note(WARNING_STYLE), Note()
        self.buttons = QDialogButtonBox()
        self.buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
        manual = self.buttons.addButton(tr("Help"), QDialogButtonBox.ButtonRole.HelpRole)
        manual.setAutoDefault(False)
        manual.clicked.connect(lambda: open_manual(self))
        self.buttons.rejected.connect(self.reject)
        self._layout = QVBoxLayout(self)
        for widget in (self.introduction, self.problem, self.buttons):
            self._layout.addWidget(widget)
        self.introduction.say(introduction)

    def add(self, part: Any) -> None:
        position = self._layout.indexOf(self.problem)
        (self._layout.insertWidget if isinstance(part, QWidget) else self._layout.insertLayout)(position, part)

    def add_action(self, label: str, action: Any) -> Any:
        """Add a button that closes the dialog, unless `action` refuses or returns False."""

        def act() -> None:
            with self.refusals():
                if action() is not False:
                    self.accept()

        made = self.buttons.addButton(label, QDialogButtonBox.ButtonRole.AcceptRole)
        made.clicked.connect(lambda: act())
        return made

    @contextlib.contextmanager
    def refusals(self) -> Iterator[None]:
        self.problem.say()
        try:
            yield
        except RainAtlasError as error:
            self.problem.say(str(error))
            self.resize(self.width(), max(self.height(), self._layout.totalHeightForWidth(self.width())))


def open_manual(parent: Any) -> None:
    show_manual(manual_page("planner.md"), parent)


@contextlib.contextmanager
def busy() -> Iterator[None]:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()
