"""Small widgets that the dock is made of."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QLineEdit, QPushButton, QWidget
from qgis.utils import iface

from ..algorithms.base.errors import InputError, RainAtlasError
from ..algorithms.base.limits import Limit, WholeLimit, number_text, typed_number
from ..algorithms.base.requirements import missing_explained
from ..algorithms.base.text import tr
from ..processing_provider.common.message_bar import show_warning

WARNING_STYLE = "background: #fff3cd; color: #5c4400; border: 1px solid #e0b84c; padding: 4px"
DANGER_STYLE = "background: #b3261e; color: white; font-weight: bold; padding: 5px"
_REFUSED_STYLE = "QLineEdit { background: #fde7e5; color: #7a1410; border: 1px solid #b3261e }"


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


class NumberField(QWidget):
    """A number typed with a comma or a point. Text that is no number within the limit is kept, marked and explained.

    A spin box would drop the keys that it dislikes, and turn 2.5 into 25. `changed` is sent at every key, but not by
    `setValue`. The up and down keys add and subtract `step`.
    """

    changed = pyqtSignal()

    def __init__(
        self, limit: Limit | WholeLimit, unit: str = "", optional: bool = False, step: float = 1, name: str = ""
    ) -> None:
        super().__init__()
        self._limit, self._optional, self._step, self.name = limit, optional, step, name
        self.edit = QLineEdit()
        self.edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.edit.setMinimumWidth(self.edit.fontMetrics().horizontalAdvance("000000"))
        self.edit.textEdited.connect(self._edited)
        self.unit = QLabel(unit)
        self.unit.setTextFormat(Qt.TextFormat.PlainText)
        layout = row(self.edit, *([self.unit] if unit else []))
        layout.setSpacing(3)
        self.setLayout(layout)
        self.setFocusProxy(self.edit)

    def value(self) -> Any:
        """Return the number, or None if the field is optional and empty. Other text raises `InputError`."""
        text = self.edit.text().strip()
        if text:
            return self._limit.read(text, self.name)
        if not self._optional:
            raise InputError((f"{self.name}: " if self.name else "") + tr("type {allowed}.", allowed=self._limit.words))
        return None

    def setValue(self, value: float | None) -> None:
        self.edit.setText("" if value is None else self._text_of(value))
        self._mark()

    @property
    def problem(self) -> str:
        """Why the text is refused; empty if it is not."""
        try:
            self.value()
        except InputError as error:
            return str(error)
        return ""

    def keyPressEvent(self, event: Any) -> None:
        direction = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1}.get(event.key(), 0)
        stepped = round(typed_number(self.edit.text()) + direction * self._step, 10)
        if direction and self._limit.allows(stepped):
            self.setValue(stepped)
            self.changed.emit()
        else:
            super().keyPressEvent(event)

    @staticmethod
    def _text_of(value: float) -> str:
        text = number_text(value)
        return text + "0" if text[-4:-3] == "," else text  # 1,125 alone might be read as thousands

    def _edited(self) -> None:
        self._mark()
        self.changed.emit()

    def _mark(self) -> None:
        problem = self.problem
        self.edit.setStyleSheet(_REFUSED_STYLE if problem else "")
        self.edit.setToolTip(f"<p>{escape(problem)}</p>" if problem else "")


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
        with missing_explained():
            yield
    except RainAtlasError as error:
        show_warning(iface.messageBar(), str(error), "Rain Atlas")
