"""Kinds of parameter. Each knows both how to show itself and how to read its value, so the two cannot part."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, Generic, Optional, TypeVar

from qgis import core

from ...algorithms.base.errors import InputError
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from ...algorithms.base.units import format_numbers, parse_numbers, parse_whole_numbers
from .compat import ADVANCED

Value = TypeVar("Value", covariant=True)
Option = TypeVar("Option", bound=Enum)
SourceType = core.QgsProcessing.SourceType


class Run:
    """One run of an algorithm. `run[PARAMETER]` is that parameter's value."""

    def __init__(self, algorithm: Any, values: dict[str, Any], context: Any, feedback: Any) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        feedback = feedback or core.QgsProcessingFeedback()
        self.feedback = Feedback(
            feedback.pushInfo,
            feedback.pushWarning,
            lambda share: feedback.setProgress(100 * share),
            feedback.isCanceled,
        )

    def __getitem__(self, parameter: Parameter[Value]) -> Value:
        return parameter.read(self)

    def given(self, parameter: Parameter[Any]) -> bool:
        value = self.values.get(parameter.name)
        return not (value is None or value == core.NULL or (isinstance(value, (str, list)) and not value))

    def ask(self, method: str, parameter: Parameter[Any]) -> Any:
        """The answer of one of QGIS's `parameterAs…` methods; the default if the algorithm lacks the parameter."""
        if self.algorithm.parameterDefinition(parameter.name) is None:
            return getattr(core.QgsProcessingParameters, "parameterAs" + method)(
                parameter.definition(), {}, self.context
            )
        return getattr(self.algorithm, "parameterAs" + method)(self.values, parameter.name, self.context)


@dataclass(frozen=True)
class Parameter(Generic[Value]):
    name: str
    label: str
    help: str = ""
    advanced: bool = False
    optional: bool = False

    def definition(self) -> Any:
        definition = self._define()
        definition.setHelp(self.help)
        if self.advanced:
            definition.setFlags(definition.flags() | ADVANCED)
        return definition

    def _define(self) -> Any:
        raise NotImplementedError

    def read(self, run: Run) -> Value:
        raise NotImplementedError

    def files(self, run: Run) -> list[Path]:
        """The input files behind the value, which no output may replace."""
        return []

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.label} ({self.name}): {problem}")


@dataclass(frozen=True)
class Number(Parameter[float]):
    default: float | None = None
    least: float = 0
    most: float = 1e9

    def _define(self) -> Any:
        kind = core.QgsProcessingParameterNumber.Type.Double
        return core.QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, self.optional, self.least, self.most
        )

    def read(self, run: Run) -> float:
        value = float(run.ask("Double", self))
        if not (math.isfinite(value) and self.least <= value <= self.most):  # models pass values unchecked
            raise self.refusal(tr("must be from {least:g} to {most:g}.", least=self.least, most=self.most))
        return value


@dataclass(frozen=True)
class Whole(Parameter[int]):
    default: int = 0
    least: int = 0
    most: int = 2**31 - 1

    def _define(self) -> Any:
        kind = core.QgsProcessingParameterNumber.Type.Integer
        return core.QgsProcessingParameterNumber(
            self.name, self.label, kind, self.default, self.optional, self.least, self.most
        )

    def read(self, run: Run) -> int:
        value = float(run.ask("Double", self))
        if not (value.is_integer() and self.least <= value <= self.most):
            raise self.refusal(
                tr("must be a whole number from {least} to {most}", least=self.least, most=self.most) + "."
            )
        return int(value)


@dataclass(frozen=True)
class Switch(Parameter[bool]):
    default: bool = False

    def _define(self) -> Any:
        return core.QgsProcessingParameterBoolean(self.name, self.label, self.default)

    def read(self, run: Run) -> bool:
        return bool(run.ask("Boolean", self))


@dataclass(frozen=True)
class Choice(Parameter[Option]):
    """The first option is the default. Scripts choose by position, so new options go last."""

    options: Mapping[Option, str] = field(default_factory=dict)

    def _define(self) -> Any:
        return core.QgsProcessingParameterEnum(self.name, self.label, list(self.options.values()), defaultValue=0)

    def read(self, run: Run) -> Option:
        return list(self.options)[int(run.ask("Enum", self))]


@dataclass(frozen=True)
class Text(Parameter[str]):
    def _define(self) -> Any:
        return core.QgsProcessingParameterString(self.name, self.label, optional=True)

    def read(self, run: Run) -> str:
        return str(run.ask("String", self)).strip()


@dataclass(frozen=True)
class Numbers(Parameter[tuple[float, ...]]):
    default: Sequence[float] = ()

    def _define(self) -> Any:
        return core.QgsProcessingParameterString(
            self.name, self.label, format_numbers(self.default) or None, optional=not self.default
        )

    def read(self, run: Run) -> tuple[float, ...]:
        return parse_numbers(self._text(run), self.label)

    def whole(self, run: Run) -> tuple[int, ...]:
        return parse_whole_numbers(self._text(run), self.label)

    def _text(self, run: Run) -> str:
        value = run.values.get(self.name)
        return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(run.ask("String", self))


@dataclass(frozen=True)
class Crs(Parameter[str]):
    def _define(self) -> Any:
        return core.QgsProcessingParameterCrs(self.name, self.label, optional=True)

    def read(self, run: Run) -> str:
        crs = run.ask("Crs", self)
        value = run.values.get(self.name)
        if not crs.isValid() and isinstance(value, str) and value:
            raise self.refusal(tr("'{value}' is not a known coordinate system.", value=value))
        return crs_text(crs)


@dataclass(frozen=True)
class Point(Parameter[tuple[tuple[float, float], str]]):
    """Coordinates and their CRS. Reading one that was not given is refused."""

    def _define(self) -> Any:
        return core.QgsProcessingParameterPoint(self.name, self.label, optional=True)

    def read(self, run: Run) -> tuple[tuple[float, float], str]:
        point, crs = run.ask("Point", self), crs_text(run.ask("PointCrs", self))
        xy = point.x(), point.y()
        if not (run.given(self) and crs and all(map(math.isfinite, xy)) and any(xy)):
            raise self.refusal(tr("give the place with its CRS, such as 21.01,52.23 [EPSG:4326]."))
        return xy, crs


@dataclass(frozen=True)
class FieldName(Parameter[str]):
    parent: str = ""

    def _define(self) -> Any:
        return core.QgsProcessingParameterField(
            self.name, self.label, parentLayerParameterName=self.parent, optional=True
        )

    def read(self, run: Run) -> str:
        return str(run.ask("String", self))


@dataclass(frozen=True)
class Source(Parameter[Any]):
    """A layer's features, or None if it is optional and not given."""

    kind: Any = SourceType.TypeVector

    def _define(self) -> Any:
        return core.QgsProcessingParameterFeatureSource(self.name, self.label, [self.kind], optional=self.optional)

    def read(self, run: Run) -> Any:
        source = run.ask("Source", self)
        if source is None and (run.given(self) or not self.optional):
            raise self.refusal(tr("the layer cannot be opened."))
        return source

    def layer(self, run: Run) -> Any:
        """The whole layer, whatever selection or limit the value puts on it."""
        value = run.values.get(self.name)
        value = value.source if isinstance(value, core.QgsProcessingFeatureSourceDefinition) else value
        return run.algorithm.parameterAsVectorLayer({self.name: value}, self.name, run.context)

    def files(self, run: Run) -> list[Path]:
        return layer_files(self.layer(run))


@dataclass(frozen=True)
class RasterFile(Parameter[Path]):
    def _define(self) -> Any:
        return core.QgsProcessingParameterRasterLayer(self.name, self.label, optional=self.optional)

    def read(self, run: Run) -> Path:
        files = self.files(run)
        if not files:
            raise self.refusal(tr("the layer is not a raster file on this computer."))
        return files[0]

    def files(self, run: Run) -> list[Path]:
        return layer_files(run.ask("RasterLayer", self)) if run.given(self) else []


@dataclass(frozen=True)
class Directory(Parameter[Optional[Path]]):
    def _define(self) -> Any:
        return _folder_definition(self)

    def read(self, run: Run) -> Path | None:
        return Path(run.ask("File", self)) if run.given(self) else None


@dataclass(frozen=True)
class Folder(Parameter[list[Path]]):
    """The series files in a folder."""

    def _define(self) -> Any:
        return _folder_definition(self)

    def read(self, run: Run) -> list[Path]:
        from ...algorithms.series.reading.read import series_files

        folder = run.ask("File", self)
        return series_files(Path(folder)) if folder else []

    def files(self, run: Run) -> list[Path]:
        return self.read(run)


@dataclass(frozen=True)
class Files(Parameter[list[Path]]):
    def _define(self) -> Any:
        return core.QgsProcessingParameterMultipleLayers(self.name, self.label, SourceType.TypeFile, optional=True)

    def read(self, run: Run) -> list[Path]:
        return [Path(path) for path in run.ask("FileList", self) if path] if run.given(self) else []

    def files(self, run: Run) -> list[Path]:
        return self.read(run)


@dataclass(frozen=True)
class Destination(Parameter[str]):
    """An output. `kind` is QGIS's class for it; an optional one is made by default only if `usual`."""

    kind: Any = None
    usual: bool = True
    file_filter: str = ""

    def _define(self) -> Any:
        extra = {"fileFilter": self.file_filter} if self.file_filter else {}
        if self.kind is TABLE:
            extra = {"type": SourceType.TypeVector}
        return self.kind(self.name, self.label, optional=self.optional, createByDefault=self.usual, **extra)


TABLE = core.QgsProcessingParameterFeatureSink
RASTER = core.QgsProcessingParameterRasterDestination
GEOPACKAGE = core.QgsProcessingParameterVectorDestination
FILE = core.QgsProcessingParameterFileDestination


def _folder_definition(parameter: Parameter[Any]) -> Any:
    behaviour = core.QgsProcessingParameterFile.Behavior.Folder
    return core.QgsProcessingParameterFile(parameter.name, parameter.label, behaviour, optional=True)


def crs_text(crs: Any) -> str:
    """A QGIS CRS as the core takes it; empty if it is not valid."""
    if not crs.isValid():
        return ""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())


def layer_files(layer: Any) -> list[Path]:
    if layer is None:
        return []
    path = core.QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return [Path(path)] if path and Path(path).is_file() else []
