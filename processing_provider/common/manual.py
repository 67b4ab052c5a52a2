"""The manual, which ships with the plugin."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl

from ...algorithms.base.text import language, tr

_DOCS = Path(__file__).parents[2] / "docs"


def manual_page(name: str) -> Path:
    """Return a page of docs/, in the user's language if it has been translated."""
    translated = (_DOCS / name).with_suffix(f".{language()}.md")
    return translated if translated.is_file() else _DOCS / name


def show_manual(page: Path, parent: Any) -> Any:
    """Open a page of the manual in a window: many computers have no program for Markdown files."""
    from qgis.PyQt.QtWidgets import QTextBrowser

    browser = QTextBrowser(parent)
    browser.setWindowFlag(Qt.WindowType.Window)
    browser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser.setWindowTitle(tr("Rain Atlas manual"))
    browser.setOpenExternalLinks(True)
    browser.setSource(QUrl.fromLocalFile(str(page)))
    browser.resize(900, 640)
    browser.show()
    return browser
