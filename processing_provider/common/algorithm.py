"""The base of every Processing algorithm."""

from __future__ import annotations

import contextlib
import importlib
import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingException

from ...algorithms.base.errors import InputError, RainAtlasError
from ...algorithms.base.requirements import missing_error, missing_explained, missing_packages
from ...algorithms.base.staging import system_failure
from ...algorithms.base.text import tr
from . import effects, packages
from .manual import manual_page
from .parameters import Destination, Parameter, Run, Typed
from .run import named_in

if TYPE_CHECKING:
    from .outputs import Outputs

GAUGES = "gauges", tr("1. Gauge records")
ATLAS = "atlas", tr("2. Atlas")
STEPS = "steps", tr("3. Atlas, step by step")
DESIGN = "design", tr("4. Design")
ANALYSIS = "analysis", tr("5. Analysis of gauges")
GENERATORS = "generators", tr("6. Synthetic series")

_PAGE_OF_GROUP = {
    "gauges": "checks.md",
    "atlas": "analyst.md",
    "steps": "analyst.md",
    "design": "design.md",
    "analysis": "single-gauge.md",
    "generators": "synthetic-series.md",
}
_LIBRARIES = (
    "pandas",
    "scipy.linalg",
    "scipy.ndimage",
    "scipy.sparse.csgraph",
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
    NEEDS: ClassVar[Sequence[Sequence[Parameter[Any]]]] = ()  # of each group of optional inputs, one must be given
    MANUAL: ClassVar[str] = ""  # a page in docs/, if not the group's
    LIBRARIES: ClassVar[Sequence[str]] = ()  # beyond those that all need

    layer_copies: Mapping[str, list[Any]] = {}  # by parameter, while a run lasts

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

    def manual_page(self) -> Path:
        return manual_page(self.MANUAL or _PAGE_OF_GROUP.get(self.GROUP[0], "analyst.md"))

    def helpUrl(self) -> str:
        return self.manual_page().as_uri()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        try:
            from .dialog import Dialog

            return Dialog(self, parent)
        except (ImportError, AttributeError, KeyError, TypeError):
            return None  # the plain dialog: the class that ours extends is no stable interface, and QGIS 4.2 renames it

    def problems(self, values: dict[str, Any], context: Any) -> list[str]:
        """List all that is missing or out of range, so that the user can mend it in one go."""
        run = Run(self, values, context)
        missing = [
            tr(" or ").join(each.title for each in group)
            for group in (*([each] for each in self.PARAMETERS if self._is_needed(each)), *self.NEEDS)
            if not any(map(run.given, group))
        ]
        found = [tr("Needed, but not given: {inputs}.", inputs="; ".join(missing))] if missing else []
        for parameter in self.PARAMETERS:
            if isinstance(parameter, Typed):
                try:
                    parameter.read(run)
                except InputError as error:
                    found.append(str(error))
        return found

    def _is_needed(self, parameter: Parameter[Any]) -> bool:
        definition = self.parameterDefinition(parameter.name)
        return not (
            isinstance(parameter, Destination)
            or definition.defaultValue() is not None
            or definition.checkValueIsAcceptable(None)
        )

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        problems = self.problems(parameters, context)
        if problems:
            return False, "\n".join(problems)
        typed = {each.name: each.definition().defaultValue() for each in self.PARAMETERS if isinstance(each, Typed)}
        return super().checkParameterValues({**parameters, **typed}, context)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in self.PARAMETERS:
            self.addParameter(parameter.definition())

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """Runs on the main thread, the only safe one for the project's layers and a compiled library's first import."""
        run = Run(self, parameters, context)
        self.layer_copies = {each.name: run.copy_layers(each) for each in self.PARAMETERS if each.NAMES_LAYERS}
        if "gstools" in self.LIBRARIES:
            packages.offer_gstools()
        for library in (*_LIBRARIES, *self.LIBRARIES):
            with contextlib.suppress(ImportError):  # reported, with its remedy, when the run starts
                importlib.import_module(library)
        with contextlib.suppress(ImportError):
            from ...algorithms.spatial.raster import backend_name

            importlib.import_module("rasterio" if backend_name() == "rasterio" else "osgeo.gdal")
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        run = Run(self, parameters, context, feedback)
        try:
            with missing_explained():
                return self._process(run)
        except RainAtlasError as error:
            self._point_to_advanced(run, str(error))
            raise QgsProcessingException(str(error)) from None
        except OSError as error:
            raise QgsProcessingException(str(system_failure(error))) from None
        except MemoryError:
            raise QgsProcessingException(
                tr("The computer ran out of memory. Use larger cells or fewer threads.")
            ) from None
        finally:
            self.layer_copies = {}

    def _process(self, run: Run) -> dict[str, Any]:
        problems = self.problems(run.values, run.context)  # a model runs its steps without checking their values
        if problems:
            raise InputError("\n".join(problems))
        self._require_packages(run)
        from .outputs import Outputs

        with Outputs(run) as outputs:
            effects.warn_before(run)
            self.execute(run, outputs)
            effects.warn_after(run)
            run.feedback.progress(1)
        return outputs.results

    def _point_to_advanced(self, run: Run, refusal: str) -> None:
        """Say where to find the parameters that a refusal names and that the dialog keeps folded away."""
        folded = [each.label for each in named_in(refusal, self.PARAMETERS) if each.advanced]
        if folded and QgsApplication.platform() != "qgis_process":
            run.feedback.info(tr("In the dialog, open Advanced Parameters for: {labels}.", labels="; ".join(folded)))

    def _require_packages(self, run: Run) -> None:
        """Refuse at once for a package that the work would need only near its end, such as that of the charts."""
        needed = {library.split(".")[0] for library in self.LIBRARIES}
        if "gstools" in needed:
            needed.add("scipy")
        outputs = (each for each in self.PARAMETERS if isinstance(each, Destination) and run.given(each))
        if not any(re.search("html|png", each.file_filter) for each in outputs):
            needed.discard("matplotlib")
        if needed & set(missing_packages()):
            raise missing_error(missing_packages())
        if "gstools" in needed:
            packages.require_gstools()
