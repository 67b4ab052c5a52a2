"""The kinds of parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, Optional, TypeVar

from qgis import core

from ...algorithms.base.errors import InputError
from ...algorithms.base.limits import Limit, WholeLimit, typed_number
from ...algorithms.base.text import tr
from ...algorithms.base.units import format_numbers, parse_numbers, parse_whole_numbers
from .layer_copy import RASTER_LAYER, VECTOR
from .run import Parameter, Run, Value

Option = TypeVar("Option", bound=Enum)
SourceType = core.QgsProcessing.SourceType

_SWITCH_WORDS = {
    **dict.fromkeys(("true", "1", "1.0", "yes", "on", "tak"), True),
    **dict.fromkeys(("false", "0", "0.0", "no", "off", "nie"), False),
}


@dataclass(frozen=True)
class Typed(Parameter[Value]):
    """A value that is read from what the user typed, and checked before the work starts.

    QGIS's own reading is not used: it takes '0,6' for 0, 'no' for true, and an unknown option for the first.
    """

    def is_set(self, run: Run) -> bool:
        return run.given(self) and self.read(run) != getattr(self, "default", None)


@dataclass(frozen=True)
class Number(Typed[float]):
    """An optional number that has no default reads as 0 when it is empty, so ask `Run.given` first."""

    default: float | None = None
    limit: Limit = Limit(0, 0)  # every parameter gives its own, from the core

    def _define(self) -> Any:
        return _number_definition(self, core.QgsProcessingParameterNumber.Type.Double)

    def _whole_help(self) -> str:
        return tr("{help} Allowed: {allowed}.", help=self.help, allowed=self.limit.words)

    def read(self, run: Run) -> float:
        return self.limit.read(run.raw(self), self.title) if run.given(self) else float(self.default or 0)


@dataclass(frozen=True)
class Whole(Typed[int]):
    default: int = 0
    limit: WholeLimit = WholeLimit(0, 0)  # every parameter gives its own, from the core

    def _define(self) -> Any:
        return _number_definition(self, core.QgsProcessingParameterNumber.Type.Integer)

    def _whole_help(self) -> str:
        return tr("{help} Allowed: {allowed}.", help=self.help, allowed=self.limit.words)

    def read(self, run: Run) -> int:
        return self.limit.read(run.raw(self), self.title) if run.given(self) else self.default


def _number_definition(parameter: Number | Whole, kind: Any) -> Any:
    """QGIS is not told the limits, because its dialog would move a number into them without a word."""
    definition = core.QgsProcessingParameterNumber(
        parameter.name, parameter.label, kind, parameter.default, parameter.optional
    )
    if 0 < parameter.limit.least < 0.001:  # the box would round such a number to six decimals
        definition.setMetadata({"widget_wrapper": {"decimals": 3 - math.floor(math.log10(parameter.limit.least))}})
    if parameter.optional:  # the box shows 'Not set' one step below its minimum
        definition.setMinimum(min(parameter.limit.least, 0))
    return definition


@dataclass(frozen=True)
class Switch(Typed[bool]):
    default: bool = False

    def _define(self) -> Any:
        return core.QgsProcessingParameterBoolean(self.name, self.label, self.default)

    def read(self, run: Run) -> bool:
        word = str(run.raw(self) if run.given(self) else self.default).strip()
        if word.lower() not in _SWITCH_WORDS:
            raise self.refusal(tr("must be {allowed}, not '{text}'.", allowed=tr("true or false"), text=word))
        return _SWITCH_WORDS[word.lower()]


@dataclass(frozen=True)
class Choice(Typed[Option]):
    """The first option is the default. Scripts choose by position, so new options go last."""

    options: Mapping[Option, str] = field(default_factory=dict)

    @property
    def default(self) -> Option:
        return next(iter(self.options))

    def _define(self) -> Any:
        return core.QgsProcessingParameterEnum(self.name, self.label, list(self.options.values()), defaultValue=0)

    def read(self, run: Run) -> Option:
        position = typed_number(run.raw(self)) if run.given(self) else 0
        if position not in range(len(self.options)):
            allowed = tr(" or ").join(f"{number} ({label})" for number, label in enumerate(self.options.values()))
            raise self.refusal(tr("must be {allowed}, not '{text}'.", allowed=allowed, text=run.raw(self)))
        return list(self.options)[int(position)]


@dataclass(frozen=True)
class Text(Parameter[str]):
    def _define(self) -> Any:
        return core.QgsProcessingParameterString(self.name, self.label, optional=True)

    def read(self, run: Run) -> str:
        value = run.raw(self)  # a list if qgis_process was given the parameter twice
        return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(run.ask("String", self)).strip()


@dataclass(frozen=True)
class Numbers(Typed[tuple[float, ...]]):
    """A list of positive numbers, typed as 5,15,60 or, with decimal commas, as 1,5; 2."""

    default: Sequence[float] = ()

    def _define(self) -> Any:
        return core.QgsProcessingParameterString(
            self.name, self.label, format_numbers(self.default) or None, optional=not self.default
        )

    def read(self, run: Run) -> tuple[float, ...]:
        return parse_numbers(self._text(run), self.title)

    def whole(self, run: Run) -> tuple[int, ...]:
        run.read_names.add(self.name)
        return parse_whole_numbers(self._text(run), self.title)

    def is_set(self, run: Run) -> bool:
        return self.read(run) != tuple(self.default)

    def warn_if_ambiguous(self, run: Run) -> None:
        parse_numbers(self._text(run), self.title, run.feedback)

    def _text(self, run: Run) -> str:
        value = run.raw(self) if run.given(self) else self.default
        if isinstance(value, (list, tuple)):
            return ",".join(map(str, value))
        return str(value)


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


class _PointDefinition(core.QgsProcessingParameterPoint):
    """QGIS would refuse minutes of arc or decimal commas before the algorithm saw them."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return isinstance(value, str) or bool(super().checkValueIsAcceptable(value, context))


@dataclass(frozen=True)
class Point(Parameter[tuple[tuple[float, float], str]]):
    """Coordinates, east first, and their CRS. Reading logs where they fell, and refuses if none were given."""

    def _define(self) -> Any:
        return _PointDefinition(self.name, self.label, optional=True)

    def read(self, run: Run) -> tuple[tuple[float, float], str]:
        from ...algorithms.spatial.coordinates import read_position, split_crs

        if not run.given(self):
            raise self.refusal(tr("give the place, such as 52.23, 21.01."))
        if isinstance(run.raw(self), str):
            text, stated = split_crs(run.raw(self))
            crs = crs_text(core.QgsCoordinateReferenceSystem(stated))
            if stated and not crs:
                raise self.refusal(tr("'{value}' is not a known coordinate system.", value=stated))
        else:  # a point or geometry from Python
            point, crs = run.ask("Point", self), crs_text(run.ask("PointCrs", self))
            text = f"{point.x():.9f},{point.y():.9f}"
        project = run.context.project()
        systems = [each.read(run) for each in run.algorithm.PARAMETERS if isinstance(each, Crs)]
        systems = [each for each in systems if each] or [crs_text(project.crs()) if project else ""]
        try:
            position = read_position(text, systems, stated_crs=crs)
        except InputError as error:
            raise self.refusal(str(error)) from None
        for each in run.algorithm.PARAMETERS:
            if isinstance(each, Crs) and each.read(run) != position.crs:
                run.no_effect(each, tr("the place was typed in degrees, or with a CRS of its own."))
        run.feedback.info(f"{self.label}: {position.words}.")
        if position.doubt:
            run.feedback.warn(f"{self.title}: {position.doubt}")
        return position.xy, position.crs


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

    NAMES_LAYERS = True

    def _define(self) -> Any:
        return core.QgsProcessingParameterFeatureSource(self.name, self.label, [self.kind], optional=self.optional)

    def read(self, run: Run) -> Any:
        source = run.ask("Source", self)
        if source is None and (run.given(self) or not self.optional):
            raise self.refusal(tr("the layer cannot be opened."))
        return source

    def layer(self, run: Run) -> Any:
        """The whole layer, whatever selection or limit the value puts on it."""
        return next(iter(run.layers(self, VECTOR)), None)

    def files(self, run: Run) -> list[Path]:
        return layer_files(self.layer(run))


@dataclass(frozen=True)
class RasterFile(Parameter[Path]):
    NAMES_LAYERS = True

    def _define(self) -> Any:
        return core.QgsProcessingParameterRasterLayer(self.name, self.label, optional=self.optional)

    def read(self, run: Run) -> Path:
        files = self.files(run)
        if not files:
            raise self.refusal(tr("the layer is not a raster file on this computer."))
        return files[0]

    def layer(self, run: Run) -> Any:
        return next(iter(run.layers(self, RASTER_LAYER)), None)

    def files(self, run: Run) -> list[Path]:
        return layer_files(self.layer(run))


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


class _GeoPackageDefinition(core.QgsProcessingParameterVectorDestination):
    """Its dialog offers no other format, whichever the user has made QGIS's default."""

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]

    def defaultFileExtension(self) -> str:
        return "gpkg"


TABLE = core.QgsProcessingParameterFeatureSink
RASTER = core.QgsProcessingParameterRasterDestination
GEOPACKAGE = _GeoPackageDefinition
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
