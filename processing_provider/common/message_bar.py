"""Warnings in a message bar, which has room for one line."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QPushButton

from ...algorithms.base.text import tr

_ONE_LINE = 80  # letters, in a narrow bar


def show_warning(bar: Any, text: str, title: str = "") -> None:
    """Show plain text. A long one gets a button that opens it whole, to be read and copied."""
    item = bar.createMessage(title, escape(text))
    if len(text) > _ONE_LINE:
        button = QPushButton(tr("Read all…"))
        button.setAutoDefault(False)
        button.clicked.connect(lambda: show_in_box(text, bar.window()))
        item.layout().addWidget(button)
    bar.pushWidget(item, Qgis.MessageLevel.Warning)


def show_in_box(text: str, window: Any) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, window.windowTitle(), text, parent=window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.exec()
