"""Tables as parameters: files that the core reads itself, whether or not OGR can open them, and project layers."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from qgis import core

from ...algorithms.base.text import tr
from .layer_copy import VECTOR
from .parameters import Parameter, Run, Source, SourceType, layer_files

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx")


def table_file(value: Any) -> Path | None:
    """Return the file or folder, if the value is the plain path of one that the core may be able to read."""
    if not isinstance(value, str) or not value:
        return None
    is_table = value.lower().endswith((*TABLE_SUFFIXES, ".zip", ".json")) and os.path.isfile(value)  # noqa: PTH113
    return Path(value) if is_table or os.path.isdir(value) else None  # noqa: PTH112 (Path raises on a long URI)


class _Definition(core.QgsProcessingParameterFeatureSource):
    """QGIS would refuse a file in UTF-16, or with a title above its header, before the algorithm saw it."""

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return table_file(value) is not None or bool(super().checkValueIsAcceptable(value, context))


@dataclass(frozen=True)
class TableSource(Source):
    """For `layers.table_of`. A file that OGR cannot open reads as a layer without fields or features."""

    def _define(self) -> Any:
        return _Definition(self.name, self.label, [self.kind], optional=self.optional)

    def read(self, run: Run) -> Any:
        path = table_file(run.values.get(self.name))
        if path is not None and self.layer(run) is None:
            return core.QgsVectorLayer("None", path.name, "memory")
        return super().read(run)

    def files(self, run: Run) -> list[Path]:
        path = table_file(run.values.get(self.name))
        if path is None:
            return super().files(run)
        return [each for each in sorted(path.iterdir()) if table_file(str(each))] if path.is_dir() else [path]


@dataclass(frozen=True)
class Layers(Parameter[list[Any]]):
    NAMES_LAYERS = True
    HINT: ClassVar[Any] = VECTOR  # how a file is opened

    def _define(self) -> Any:
        return core.QgsProcessingParameterMultipleLayers(self.name, self.label, SourceType.TypeVector, optional=True)

    def read(self, run: Run) -> list[Any]:
        layers, value = run.layers(self, self.HINT), run.raw(self)
        if len(layers) < (len(value) if isinstance(value, (list, tuple)) else int(run.given(self))):
            raise self.refusal(tr("the layer cannot be opened."))
        return layers

    def files(self, run: Run) -> list[Path]:
        return [path for layer in self.read(run) for path in layer_files(layer)]
