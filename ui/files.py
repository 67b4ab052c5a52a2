"""Asking for a file, and saying that one was saved."""

from __future__ import annotations

import re
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox
from qgis.utils import iface

from ..algorithms.base.names import plain_names
from ..algorithms.base.text import tr

_last_folders: dict[str, Path] = {}  # where each project's results were last saved, by the project's file


def usual_folder() -> Path:
    project = QgsProject.instance()
    return _last_folders.get(project.fileName()) or Path(project.homePath() or Path.home())


def ask_open(parent: Any, title: str, file_type: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(usual_folder()), file_type)
    return Path(name) if name else None


def ask_save(parent: Any, name: str, file_type: str) -> Path | None:
    """Ask where to save a file of a type such as 'CSV (*.csv)'. `name` may be any text of the user's."""
    suffixes = re.findall(r"\*(\.[\w.]+)", file_type)
    dialog = QFileDialog(parent, tr("Save"), str(usual_folder()), file_type)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffixes[0][1:])
    dialog.selectFile(plain_names([name])[0] + suffixes[0])
    if not dialog.exec():
        return None
    path = Path(dialog.selectedFiles()[0])
    if path.name.lower().endswith(tuple(suffixes)):
        return path
    path = path.with_name((path.stem if suffixes[0].endswith(path.suffix.lower()) else path.name) + suffixes[0])
    return path if may_replace(parent, path) else None


def may_replace(parent: Any, path: Path) -> bool:
    if not path.exists():
        return True
    answer = QMessageBox.question(parent, tr("Save"), tr("{name} exists already. Replace it?", name=path.name))
    return bool(answer == QMessageBox.StandardButton.Yes)


def announce_saved(path: Path) -> None:
    _last_folders[QgsProject.instance().fileName()] = path.parent
    link = f'<a href="{escape(QUrl.fromLocalFile(str(path)).toString())}">{escape(str(path))}</a>'
    iface.messageBar().pushSuccess("Rain Atlas", tr("Saved: {file}", file=link))
