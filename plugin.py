"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.base.text import set_language


class RainAtlasPlugin:
    def __init__(self) -> None:
        # Before the algorithms are imported, which fixes their labels. Only `translation` knows of `qgis --lang`.
        set_language(QgsApplication.instance().translation() or QgsApplication.locale())
        self._provider: Any = None
        self._menu: Any = None

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        from .processing_provider.provider import Provider

        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._provider.load_models()
            self._provider.algorithmsLoaded.emit()

    def initGui(self) -> None:
        from .ui.menu import Menu

        self.initProcessing()
        self._menu = Menu()

    def unload(self) -> None:
        if self._menu is not None:
            self._menu.remove()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._menu = self._provider = None
