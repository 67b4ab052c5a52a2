"""A run's outputs: drafted beside their targets, put in place together, then loaded named and styled."""

from __future__ import annotations

import contextlib
import functools
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
)

from ...algorithms.base.staging import Staging
from ...algorithms.base.text import tr
from .parameters import FILE, GEOPACKAGE, RASTER, Destination, Run, Source
from .styles import Look, Styler, save_style
from .table_files import Rows, driver_for, move_layer, write_rows


class Outputs:
    """Entering checks every destination, so that a bad one is refused before the work. If the block fails,
    nothing is replaced."""

    def __init__(self, run: Run) -> None:
        self.results: dict[str, Any] = {}
        self._run = run
        self._drafts: dict[str, Path] = {}
        self._package_layers: dict[str, tuple[Path, str]] = {}  # destinations inside a GeoPackage
        self._last_steps: list[Callable[[], None]] = []
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Outputs:
        parameters = self._run.algorithm.PARAMETERS
        with contextlib.ExitStack() as stack:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            self._staging = stack.enter_context(Staging(path for each in parameters for path in each.files(self._run)))
            for parameter in parameters:
                if isinstance(parameter, Destination) and (self._text(parameter) or not parameter.optional):
                    self._claim(parameter, scratch)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if kind is not None:
            self._stack.__exit__(kind, error, traceback)
            return
        with self._stack:
            for step in self._last_steps:
                step()

    def wanted(self, parameter: Destination) -> bool:
        return parameter.name in self.results

    def draft(self, parameter: Destination) -> Path:
        """Where to write a raster, report or GeoPackage."""
        return self._drafts[parameter.name]

    def raster_written(self, parameter: Destination, look: Look) -> None:
        """The style goes beside the file too, for those who open it later."""
        save_style(self.draft(parameter), look)
        self.show(parameter, look)

    def write_table(self, parameter: Destination, rows: Rows, look: Look) -> None:
        name, run = parameter.name, self._run
        if name in self._package_layers:
            write_rows(self._drafts[name], "draft", rows, run.feedback)
            self._last_steps.append(functools.partial(move_layer, self._drafts[name], *self._package_layers[name]))
        elif name in self._drafts:
            write_rows(self._drafts[name], self._drafts[name].stem, rows, run.feedback)
        else:  # in memory, or in a database
            sink, self.results[name] = run.algorithm.parameterAsSink(
                run.values, name, run.context, rows.fields, rows.geometry_type, rows.crs
            )
            rows.add_to(sink, Path(parameter.label), run.feedback)
        self.show(parameter, look)

    def show(self, parameter: Destination, look: Look, layer_name: str = "") -> None:
        """Name and style the output, or another layer of its file, if the user asked for it to be loaded."""
        value, context = self._run.values.get(parameter.name), self._run.context
        if not isinstance(value, QgsProcessingOutputLayerDefinition) or value.destinationProject is None:
            return
        source = self.results[parameter.name] + (f"|layername={layer_name}" if layer_name else "")
        details = QgsProcessingContext.LayerDetails(look.name, value.destinationProject, parameter.name)
        details.forceName = True
        context.addLayerToLoadOnCompletion(source, details)
        context.layerToLoadOnCompletionDetails(source).setPostProcessor(Styler.kept(look))

    def _text(self, parameter: Destination) -> str:
        value = self._run.values.get(parameter.name)
        value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
        if isinstance(value, QgsProperty):
            return str(value.valueAsString(self._run.context.expressionContext())[0])
        return str(value) if value else ""

    def _claim(self, parameter: Destination, scratch: Path) -> None:
        text = self._text(parameter) or QgsProcessing.TEMPORARY_OUTPUT
        suffixes = self._suffixes(parameter)
        if text == QgsProcessing.TEMPORARY_OUTPUT and suffixes:
            text = QgsProcessingUtils.generateTempFilename(parameter.name.lower() + suffixes[0])
        self.results[parameter.name] = text
        if not suffixes and text.startswith("ogr:"):
            self._claim_package_layer(parameter, QgsDataSourceUri(text[4:]), scratch)
        elif not (text == QgsProcessing.TEMPORARY_OUTPUT or re.match(r"[a-z]{2,}:", text)):
            path = Path(text if Path(text).suffix else text + (suffixes or [".gpkg"])[0]).absolute()
            if not suffixes:
                driver_for(path)
            elif path.suffix.lower() not in suffixes:
                raise parameter.refusal(tr("the file's name must end in {suffix}.", suffix=suffixes[0]))
            self._drafts[parameter.name], self.results[parameter.name] = self._staging.draft(path), str(path)
        elif suffixes:
            raise parameter.refusal(tr("the file's name must end in {suffix}.", suffix=suffixes[0]))

    @staticmethod
    def _suffixes(parameter: Destination) -> list[str]:
        """Those that the output allows; none for a table, which may go anywhere."""
        if parameter.kind is FILE:
            return re.findall(r"\*(\.\w+)", parameter.file_filter)
        return {RASTER: [".tif", ".tiff"], GEOPACKAGE: [".gpkg"]}.get(parameter.kind, [])

    def _claim_package_layer(self, parameter: Destination, uri: Any, scratch: Path) -> None:
        path = Path(uri.database()).resolve()
        table = uri.table() or path.stem
        if path.suffix.lower() != ".gpkg":
            raise parameter.refusal(tr("the file's name must end in {suffix}.", suffix=".gpkg"))
        for each in self._run.algorithm.PARAMETERS:
            if isinstance(each, Source) and path in (file.resolve() for file in each.files(self._run)):
                layer = each.layer(self._run)
                named = QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName")
                if (named or layer.dataProvider().subLayers()[0].split("!!::!!")[1]).casefold() == table.casefold():
                    raise parameter.refusal(
                        tr("{path} is an input of this run. Choose another name for the output.", path=table)
                    )
        self._drafts[parameter.name] = scratch / f"{parameter.name}.gpkg"
        self._package_layers[parameter.name] = path, table
        self.results[parameter.name] = f"{path}|layername={table}"
