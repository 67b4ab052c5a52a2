"""The one-click install of gstools, offered when an algorithm first needs it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMessageBox, QProgressDialog

from ..algorithms.base.errors import Cancelled, RainAtlasError
from ..algorithms.base.feedback import Feedback
from ..algorithms.base.install import install_gstools
from ..algorithms.base.text import tr
from ..processing_provider.common import packages


def _message(icon: Any, text: str) -> Any:
    box = QMessageBox(icon, "Rain Atlas", text, parent=QApplication.activeWindow())
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def offer_install() -> None:
    question = _message(
        QMessageBox.Icon.Question,
        tr(
            "Building an atlas needs the Python package gstools. Install it into your QGIS profile? No administrator "
            "rights are needed."
        ),
    )
    online = question.addButton(tr("Download and install"), QMessageBox.ButtonRole.AcceptRole)
    offline = question.addButton(tr("From a folder of wheels…"), QMessageBox.ButtonRole.ActionRole)
    question.addButton(QMessageBox.StandardButton.Cancel)
    question.setDefaultButton(online)
    question.exec()
    if question.clickedButton() is online:
        _install(None)
    elif question.clickedButton() is offline and (
        name := QFileDialog.getExistingDirectory(None, tr("Folder of wheels"))
    ):
        _install(Path(name))


def _install(wheels: Path | None) -> None:
    progress = QProgressDialog(QApplication.activeWindow(), labelText=tr("Installing gstools…"), maximum=0)
    progress.setWindowModality(Qt.WindowModality.ApplicationModal)
    progress.show()

    def is_cancelled() -> bool:
        QApplication.processEvents()
        return bool(progress.wasCanceled())

    try:
        install_gstools(packages.folder(), wheels, packages.proxy_url(), Feedback(is_cancelled=is_cancelled))
    except Cancelled:
        return
    except RainAtlasError as error:
        _message(QMessageBox.Icon.Warning, str(error)).exec()
    finally:
        progress.close()
