"""The base of every Processing algorithm."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException

from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.text import tr
from . import packages
from .parameters import Parameter, Run

if TYPE_CHECKING:
    from .outputs import Outputs

GAUGES = "gauges", tr("1. Gauge records")
ATLAS = "atlas", tr("2. Atlas")
STEPS = "steps", tr("3. Atlas, step by step")
DESIGN = "design", tr("4. Design")
ANALYSIS = "analysis", tr("5. Analysis of gauges")
GENERATORS = "generators", tr("6. Synthetic series")

_LIBRARIES = (
    "pandas",
    "scipy.linalg",
    "scipy.ndimage",
    "scipy.sparse",
    "scipy.spatial",
    "scipy.special",
    "shapely.ops",
    "pyproj",
)


class Algorithm(QgsProcessingAlgorithm):
    """A subclass states its names and parameters, and does its work in `execute`."""

    NAME: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[tuple[str, str]]
    HELP: ClassVar[Sequence[str]]  # paragraphs
    PARAMETERS: ClassVar[Sequence[Parameter[Any]]]
    LIBRARIES: ClassVar[Sequence[str]] = ()  # beyond those that all need

    def execute(self, run: Run, outputs: Outputs) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP[0]

    def group(self) -> str:
        return self.GROUP[1]

    def shortHelpString(self) -> str:
        return "\n".join(escape(paragraph, quote=False) for paragraph in self.HELP)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.PARAMETERS:
            self.addParameter(parameter.definition())

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """Runs on the main thread, the only safe one for the first import of a compiled library."""
        from ...algorithms.spatial.raster import backend_name

        if "gstools" in self.LIBRARIES:
            packages.offer_gstools()
        for library in (*_LIBRARIES, *self.LIBRARIES, "rasterio" if backend_name() == "rasterio" else "osgeo.gdal"):
            with contextlib.suppress(ImportError):  # reported, with its remedy, where the library is needed
                importlib.import_module(library)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        from .outputs import Outputs

        run = Run(self, parameters, context, feedback)
        try:
            if "gstools" in self.LIBRARIES:
                packages.require_gstools()
            with Outputs(run) as outputs:
                self.execute(run, outputs)
                run.feedback.progress(1)
        except RainAtlasError as error:
            raise QgsProcessingException(str(error)) from None
        except MemoryError:
            raise QgsProcessingException(
                tr("The computer ran out of memory. Use larger cells or fewer threads.")
            ) from None
        return outputs.results
