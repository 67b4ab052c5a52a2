"""The Processing provider."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .build_atlas import BuildAtlas
from .demo import Demo
from .design_map import DesignMap
from .design_rain import DesignRain
from .extract_maxima import ExtractMaxima
from .fit_cells import FitCells
from .fit_variograms import FitVariograms
from .simulate import Simulate

ALGORITHMS = (ExtractMaxima, FitVariograms, Simulate, FitCells, BuildAtlas, Demo, DesignRain, DesignMap)


def icon() -> QIcon:
    return QIcon(str(Path(__file__).parents[1] / "resources" / "icon.svg"))


class Provider(QgsProcessingProvider):
    ID = "rainatlas"

    def id(self) -> str:
        return self.ID

    def name(self) -> str:
        return "Rain Atlas"

    def icon(self) -> QIcon:
        return icon()

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
