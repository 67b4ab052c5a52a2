"""The plugin's menu entries and toolbar button, and the dock and the analyst's window, made when first wanted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QDialog
from qgis.utils import iface

from ..algorithms.base.text import tr
from ..processing_provider.common import packages
from ..processing_provider.provider import Provider, icon

SCOPE = "rainatlas"  # of the project's entries
PREVIEW = "rainatlas_preview"  # the name of its windows
_TITLE = "&Rain Atlas"
_ALGORITHMS = ("buildatlas", "areatoatlas", "fetchatlas", "importatlas", "demo")


def open_dialog(algorithm: str) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(f"{Provider.ID}:{algorithm}")


def _open_preview() -> None:
    from .widgets import reported

    with reported():
        from .layout.dialog import open_preview

        open_preview()


def _offer_install() -> None:
    from .installer import offer_install

    offer_install()


class Menu:
    def __init__(self) -> None:
        self._actions: list[Any] = []
        self.dock: Any = None
        self.analyst: Any = None
        iface.addToolBarIcon(self._add(tr("Design rain for a place"), self.show_dock))
        self._add(tr("From gauges to an atlas") + "…", self.show_analyst)
        for name in _ALGORITHMS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"{Provider.ID}:{name}")
            self._add(algorithm.displayName() + "…", lambda name=name: open_dialog(name))  # type: ignore[misc]
        self._add(tr("Preview a series file") + "…", _open_preview)
        packages.offers.append(_offer_install)
        iface.projectRead.connect(self._reopen)
        self._reopen()

    def show_dock(self) -> None:
        from .widgets import reported

        with reported():
            if self.dock is None:
                from .dock import Dock

                self.dock = Dock()
                iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
            self.dock.setUserVisible(True)

    def show_analyst(self) -> None:
        from .widgets import reported

        with reported():
            if self.analyst is None:
                from .analyst.window import AnalystWindow

                self.analyst = AnalystWindow(iface.mainWindow())
            self.analyst.showNormal() if self.analyst.isMinimized() else self.analyst.show()
            self.analyst.raise_()
            self.analyst.activateWindow()

    def remove(self) -> None:
        if self.analyst is not None:
            self.analyst.release()
            self.analyst.deleteLater()
        packages.offers.remove(_offer_install)
        iface.projectRead.disconnect(self._reopen)
        if self.dock is not None:
            self.dock.release()
            iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        for preview in iface.mainWindow().findChildren(QDialog, PREVIEW):
            preview.reject()
        for action in self._actions:
            iface.removePluginMenu(_TITLE, action)
            iface.removeToolBarIcon(action)
            action.deleteLater()

    def _add(self, text: str, slot: Callable[[], None]) -> Any:
        action = QAction(icon(), text, iface.mainWindow())
        action.triggered.connect(lambda: slot())
        iface.addPluginToMenu(_TITLE, action)
        self._actions.append(action)
        return action

    def _reopen(self) -> None:
        """A project that was saved with a place in the dock opens with it."""
        if QgsProject.instance().readEntry(SCOPE, "place")[0]:
            self.show_dock()
