"""The Processing provider."""

from __future__ import annotations

import pkgutil
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider, QgsVectorFileWriter
from qgis.PyQt.QtGui import QIcon

from .common.algorithm import Algorithm
from .common.compat import SHORT_NAMED_FORMATS
from .common.crs_cache import keep_task_threads
from .common.models import Model, model_titles


def icon() -> QIcon:
    return QIcon(str(Path(__file__).parents[1] / "resources" / "icon.svg"))


class Provider(QgsProcessingProvider):
    ID = "rainatlas"

    def __init__(self) -> None:
        super().__init__()
        keep_task_threads()

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return "Rain Atlas"

    def icon(self) -> QIcon:
        return icon()

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """QGIS 4 asks this instead."""
        return [("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return [each for each in QgsVectorFileWriter.supportedFormatExtensions() if each not in SHORT_NAMED_FORMATS]

    def supportedOutputTableExtensions(self) -> list[str]:
        return self.supportedOutputVectorLayerExtensions()

    def loadAlgorithms(self) -> None:
        """Every algorithm that a module beside this one defines."""
        for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
            # QGIS watches this function, and not importlib, for the modules to drop when the plugin is reloaded.
            module = __import__(f"{__package__}.{found.name}", fromlist=["__name__"])
            for each in vars(module).values():
                if isinstance(each, type) and issubclass(each, Algorithm) and each.__module__ == module.__name__:
                    self.addAlgorithm(each())
        self.load_models()

    def load_models(self) -> None:
        """A model looks its steps up in the registry, so it can be loaded only once the provider is there."""
        if QgsApplication.processingRegistry().providerById(self.ID) is not None:
            for name in model_titles():
                self.addAlgorithm(Model(name))
