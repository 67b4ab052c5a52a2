"""A run's outputs: drafted beside their targets, put in place together, then loaded named and styled."""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...algorithms.base.errors import InputError
from ...algorithms.base.staging import Staging, write_failure, writing
from ...algorithms.base.text import listing, tr
from . import companions, loaded
from .geopackage import GeoPackage, count_layers
from .layer_copy import RASTER_LAYER, VECTOR
from .parameters import FILE, GEOPACKAGE, RASTER, Destination, Run, Source
from .styles import Look, Styler, save_style
from .table_files import Rows, driver_for, write_rows


class Outputs:
    """Entering checks every destination, so that a bad one is refused before the work. If the block fails,
    nothing is replaced."""

    def __init__(self, run: Run) -> None:
        self.results: dict[str, Any] = {}
        self._run = run
        self._targets: dict[str, Path] = {}  # by parameter
        self._tables: dict[str, str] = {}  # by parameter: the name of its layer in the draft
        self._drafts: dict[Path, Path] = {}  # by target
        self._packages: dict[Path, GeoPackage] = {}  # the targets that are GeoPackages already
        self._sunk: set[str] = set()  # parameters written to memory or a database
        self._shown: list[tuple[Destination, Look, str]] = []
        self._stack = contextlib.ExitStack()

    def __enter__(self) -> Outputs:
        run = self._run
        sources = [path for each in run.algorithm.PARAMETERS for path in each.files(run)]
        with contextlib.ExitStack() as stack:
            self._staging = stack.enter_context(Staging(sources, loaded.with_layers_closed))
            for parameter in self._destinations():
                if run.given(parameter) or not parameter.optional:
                    self._claim(parameter)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if kind is not None:
            self._stack.__exit__(kind, error, traceback)
            return
        with self._stack:
            self._drop_unwritten()
            for parameter in self._destinations():  # again, since editing may have begun during the work
                if self.wanted(parameter) and parameter.name in self._targets:
                    self._require_unedited(parameter)
            self._staging.require_replaceable()
            for target, package in self._packages.items():
                if self._drafts[target].exists():
                    package.take(self._drafts[target])
        for shown in self._shown:
            self._load(*shown)
        self._name_outdated()

    def wanted(self, parameter: Destination) -> bool:
        return parameter.name in self.results

    def draft(self, parameter: Destination) -> Path:
        """Return where to write a raster, a report or a GeoPackage."""
        return self._drafts[self._targets[parameter.name]]

    def raster_written(self, parameter: Destination, look: Look) -> None:
        """Show a raster, and save its style beside it for those who open it later."""
        save_style(self.draft(parameter), look)
        style = self.draft(parameter).with_suffix(".qml")
        with writing(style):  # QGIS reports success on a full disk
            if not QDomDocument().setContent(style.read_bytes())[0]:
                raise write_failure(style, tr("it does not read back as written"))
        self.show(parameter, look)

    def write_table(self, parameter: Destination, rows: Rows, look: Look) -> None:
        name, run = parameter.name, self._run
        if name in self._targets:
            write_rows(self.draft(parameter), self._tables[name], rows, run.feedback)
        else:
            sink, self.results[name] = run.algorithm.parameterAsSink(
                run.values, name, run.context, rows.fields, rows.geometry_type, rows.crs
            )
            rows.add_to(sink, Path(parameter.label), run.feedback)
            self._sunk.add(name)
        self.show(parameter, look)

    def show(self, parameter: Destination, look: Look, layer_name: str = "") -> None:
        """Name and style the output, or one layer of its file, if it is loaded already or is to be."""
        self._shown.append((parameter, look, layer_name))

    def _destinations(self) -> list[Destination]:
        return [each for each in self._run.algorithm.PARAMETERS if isinstance(each, Destination)]

    def _claim(self, parameter: Destination) -> None:
        text = str(self._run.raw(parameter) or QgsProcessing.TEMPORARY_OUTPUT)
        suffixes, table = _suffixes(parameter), ""
        if text == QgsProcessing.TEMPORARY_OUTPUT and suffixes:
            text = QgsProcessingUtils.generateTempFilename(parameter.name.lower() + suffixes[0])
        self.results[parameter.name] = text
        if text.startswith("ogr:") and not suffixes:
            uri = QgsDataSourceUri(text[4:])
            text, table, suffixes = uri.database(), uri.table() or Path(uri.database()).stem, [".gpkg"]
        elif "|layername=" in text and not suffixes:  # as a layer's source is written
            (text, table), suffixes = text.split("|layername=", 1), [".gpkg"]
        elif text == QgsProcessing.TEMPORARY_OUTPUT or re.match(r"[a-z]{2,}:", text):  # memory, or a database
            if suffixes:
                raise parameter.refusal(tr("the file's name must end in {suffix}.", suffix=suffixes[0]))
            return
        if Path(text).is_dir():
            raise InputError(tr("{path} is a folder. Give the output a file name.", path=text))
        path = Path(text if Path(text).suffix else text + (suffixes or [".gpkg"])[0]).absolute()
        if not suffixes:
            driver_for(path)
        elif path.suffix.lower() not in suffixes:
            raise parameter.refusal(tr("the file's name must end in {suffix}.", suffix=suffixes[0]))
        self._claim_file(parameter, path.resolve(), table)
        self.results[parameter.name] = str(path)
        self._name_layer(parameter, table)
        self._require_unedited(parameter)

    def _claim_file(self, parameter: Destination, target: Path, table: str) -> None:
        """Tables may share a GeoPackage if each names its layer."""
        name = table or target.stem
        sharing = [other.casefold() for each, other in self._tables.items() if self._targets[each] == target]
        if sharing and (not table or name.casefold() in sharing):
            raise InputError(tr("Two outputs are both named {path}. Give each its own file.", path=target))
        self._targets[parameter.name], self._tables[parameter.name] = target, name
        if sharing:
            return
        with writing(target):
            exists = target.is_file() and target.stat().st_size > 0
        if exists and target.suffix.lower() == ".gpkg":
            self._drafts[target] = self._staging.scratch(target)
            self._packages[target] = GeoPackage(target, self._input_tables(target))
            return
        self._drafts[target] = self._staging.draft(target)
        if exists and not _suffixes(parameter) and target.suffix.lower() != ".csv" and count_layers(target) > 1:
            raise parameter.refusal(
                tr("{name} has several sheets or layers, which would be lost. Choose another file.", name=target.name)
            )

    def _name_layer(self, parameter: Destination, table: str) -> None:
        """Settle which layer of a GeoPackage the output becomes, and name it in the result if the path does not."""
        target, name = self._targets[parameter.name], self._tables[parameter.name]
        package = self._packages.get(target)
        if parameter.kind is not GEOPACKAGE:
            is_alone = package is None or not package.holds_more_than(name)
            if package is not None:
                name = package.table_for(name, may_replace=bool(table) or is_alone)
            if table or not is_alone:
                self.results[parameter.name] += f"|layername={name}"

    def _require_unedited(self, parameter: Destination) -> None:
        """Refuse to replace a layer that is being edited: its edits would be saved onto other features."""
        target = self._targets[parameter.name]
        package = self._packages.get(target)

        def is_replaced(layer: Any) -> bool:
            if package is None:
                return True
            table = loaded.table_of_layer(layer)
            if parameter.kind is GEOPACKAGE:
                return not package.is_users(table)
            return table.casefold() == package.table_for(self._tables[parameter.name]).casefold()

        edited: list[str] = loaded.on_main_thread(
            lambda: [each.name() for each in loaded.layers_on(target) if each.isEditable() and is_replaced(each)], list
        )
        if edited:
            raise parameter.refusal(
                tr(
                    "{name} is being edited, and this run would replace it, saved edits too. To keep the edits, choose "
                    "another file; otherwise switch editing off.",
                    name=f"{target.name} ({listing(edited)})",
                )
            )

    def _input_tables(self, target: Path) -> set[str]:
        run = self._run
        return {
            loaded.table_of_layer(each.layer(run)).casefold()
            for each in run.algorithm.PARAMETERS
            if isinstance(each, Source) and target in (file.resolve() for file in each.files(run))
        }

    def _drop_unwritten(self) -> None:
        for parameter in filter(self.wanted, self._destinations()):
            name = parameter.name
            if name not in self._sunk and not (name in self._targets and self.draft(parameter).exists()):
                del self.results[name]
                self._run.feedback.warn(
                    tr("{output} was not written: this run has nothing for it.", output=parameter.title)
                )

    def _load(self, parameter: Destination, look: Look, layer_name: str) -> None:
        run, name = self._run, parameter.name
        target, source, table = self._targets.get(name), self.results[name], ""
        if target is not None and target.suffix.lower() == ".gpkg":
            package, wanted = self._packages.get(target), layer_name or self._tables[name]
            table = package.table_for(wanted) if package else wanted
            if package is not None and package.has_users_tables:
                run.feedback.info(
                    tr("{name} keeps its other layers; the new one is '{table}'.", name=target.name, table=table)
                )
            if layer_name:
                source = f"{source.split('|layername=')[0]}|layername={table}"
                if package is not None and package.has_users_tables and "|layername=" not in self.results[name]:
                    self.results[name] = source  # the bare path would open the user's first layer
        atlas = self._written(RASTER)
        if parameter.kind is GEOPACKAGE and atlas is not None:
            look = replace(look, properties=companions.properties(atlas, layer_name))
            loaded.on_main_thread(lambda: companions.take_over(atlas, layer_name, source), lambda: None)
        is_loaded = target is not None and loaded.on_main_thread(lambda: _refresh(target, table, look), bool)
        value = run.values.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject and not is_loaded:
            hint = RASTER_LAYER if parameter.kind is RASTER else VECTOR  # or QGIS tries each kind, and logs its misses
            details = QgsProcessingContext.LayerDetails(look.name, value.destinationProject, name, hint)
            details.forceName = True
            run.context.addLayerToLoadOnCompletion(source, details)
            run.context.layerToLoadOnCompletionDetails(source).setPostProcessor(Styler.kept(look))
        elif is_loaded:
            run.feedback.info(tr("A layer that was loaded already now shows the new result: {name}.", name=look.name))

    def _written(self, kind: Any) -> Path | None:
        """Return the file of the first output of this kind, if there is one."""
        made = (each for each in self._destinations() if each.kind is kind and self.wanted(each))
        return next((self._targets[each.name] for each in made), None)

    def _name_outdated(self) -> None:
        atlas = self._written(RASTER)
        if atlas is None:
            return
        names: list[str] = loaded.on_main_thread(lambda: companions.outdated(atlas, self._written(GEOPACKAGE)), list)
        if names:
            self._run.feedback.warn(
                tr(
                    "These layers still show an earlier build of {name}: {layers}.",
                    name=atlas.name,
                    layers=listing(names),
                )
            )


def _suffixes(parameter: Destination) -> list[str]:
    """List the endings that an output allows; none for a table, which may go anywhere."""
    if parameter.kind is FILE:
        return re.findall(r"\*(\.\w+)", parameter.file_filter)
    return {RASTER: [".tif", ".tiff"], GEOPACKAGE: [".gpkg"]}.get(parameter.kind, [])


def _refresh(target: Path, table: str, look: Look) -> bool:
    """Give the layers that show a replaced output its new look. Returns whether there are any.

    The old classes would not fit the new values. A name that the user gave stays, and so does the opacity.
    """
    layers = loaded.layers_on(target, table)
    for layer in layers:
        name, title = layer.name(), layer.metadata().title()
        opacity = layer.opacity()
        if not isinstance(layer, QgsRasterLayer):
            loaded.reopen(layer, layer.source())
        if title:  # it had a look before
            look.apply(layer)
            layer.setOpacity(opacity)
            layer.setName(look.name if name == title else name)
        layer.triggerRepaint()
        loaded.messenger.replaced.emit(layer.id())
    return bool(layers)
