"""The plugin's entries in the Plugins menu."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QAction

from ..processing_provider.provider import Provider, icon

_TITLE = "&Rain Atlas"
_ALGORITHMS = ("buildatlas", "designrain", "designmap", "demo")


def open_dialog(algorithm: str) -> None:
    import processing

    processing.execAlgorithmDialog(f"{Provider.ID}:{algorithm}")


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._actions = []
        for name in _ALGORITHMS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"{Provider.ID}:{name}")
            action = QAction(icon(), algorithm.displayName() + "…", iface.mainWindow())
            action.triggered.connect(lambda _checked=False, name=name: open_dialog(name))
            iface.addPluginToMenu(_TITLE, action)
            self._actions.append(action)

    def remove(self) -> None:
        for action in self._actions:
            self._iface.removePluginMenu(_TITLE, action)
            action.deleteLater()
