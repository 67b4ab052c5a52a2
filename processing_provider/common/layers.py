"""QGIS layers as the core takes them: tables of plain values, and shapely geometries."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely.errors
import shapely.wkb
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from ...algorithms.base.errors import InputError
from ...algorithms.base.text import tr
from ...algorithms.tables.documents import Document
from ...algorithms.tables.table import Table, read_table, without_trimmings
from .compat import ANY_GEOMETRY, plain_value
from .crs_cache import require_defined
from .parameters import Run, Source, layer_files
from .table_source import TABLE_SUFFIXES, table_file


def features(run: Run, source: Any) -> Iterator[Any]:
    """All features, valid or not: the core repairs geometries itself."""
    return _checked(run, source.getFeatures(QgsFeatureRequest(), ANY_GEOMETRY))


def _checked(run: Run, iterator: Any) -> Iterator[Any]:
    for feature in iterator:
        run.feedback.check()
        yield feature


def has_geometry(source: Any) -> bool:
    return bool(source.wkbType() != QgsWkbTypes.Type.NoGeometry)


def whole_file(run: Run, parameter: Source) -> tuple[Path, str] | None:
    """Return the file or folder, and the sheet, that the core should read itself; None if only the layer will do."""
    value, layer = run.values.get(parameter.name), parameter.layer(run)
    if isinstance(value, QgsProcessingFeatureSourceDefinition) or has_geometry(run[parameter]):
        return None
    path = table_file(value)
    if path is not None and (layer is None or path.is_dir() or path.suffix.lower() == ".zip"):
        return path, ""
    return (parameter.files(run)[0], _sheet_of(layer)) if layer is not None and _is_its_file(layer) else None


def table_of(run: Run, parameter: Source, expected: Sequence[str]) -> Table:
    """A layer's attributes. Text and workbooks are read by the core, which knows more of their dialects than OGR."""
    if file := whole_file(run, parameter):
        return read_table(file[0], expected, run.feedback, file[1])
    source = run[parameter]
    rows = [[plain_value(value) for value in feature.attributes()] for feature in features(run, source)]
    frame = pd.DataFrame(rows, index=range(1, len(rows) + 1), columns=source.fields().names(), dtype=object)
    table = Table(source.sourceName(), frame)
    return table if has_geometry(source) else without_trimmings(table, run.feedback)


def series_source(run: Run, layer: Any) -> Path | Document:
    """A layer as the series readers take it."""
    if _is_its_file(layer) and not _sheet_of(layer):
        return layer_files(layer)[0]
    rows = ([plain_value(value) for value in feature.attributes()] for feature in _checked(run, layer.getFeatures()))
    return Document.of_rows(layer.name(), layer.name(), itertools.chain([layer.fields().names()], rows))


def _is_its_file(layer: Any) -> bool:
    """Whether the layer shows a file that the core can read, with no filter, edit or added field."""
    files = layer_files(layer)
    return bool(
        files and files[0].suffix.lower() in TABLE_SUFFIXES and layer.providerType() == "ogr" and layer.is_as_stored
    )


def _sheet_of(layer: Any) -> str:
    if layer is None or ".xlsx" not in layer.source().lower():
        return ""
    return str(QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("layerName") or "")


def points_of(run: Run, source: Any) -> np.ndarray:
    """Each feature's position, NaN where it has none."""
    centres = [feature.geometry().centroid() for feature in features(run, source)]
    points = [None if centre.isEmpty() else centre.asPoint() for centre in centres]
    return np.array([(np.nan, np.nan) if point is None else (point.x(), point.y()) for point in points]).reshape(-1, 2)


def transform_to(crs: str, source_crs: Any, name: str, transform_context: Any) -> list[Any]:
    """Return the transforms that lead from a layer's CRS to this one, in their order.

    The sphere of an official atlas's grid has no datum, so the way to it leads through WGS 84. Directly, a layer in
    an old datum would arrive over 100 m off.
    """
    if not source_crs.isValid():
        raise InputError(tr("{name} has no coordinate system. Give the layer one.", name=name))
    systems = [source_crs, QgsCoordinateReferenceSystem(crs)]
    for each in systems:
        require_defined(each)
    if "+R=" in systems[1].toProj():
        systems.insert(1, QgsCoordinateReferenceSystem("EPSG:4326"))
    return [QgsCoordinateTransform(start, end, transform_context) for start, end in zip(systems, systems[1:])]


def to_shapely(geometry: Any, transforms: Sequence[Any] = ()) -> Any:
    """The geometry flat and with straight edges; None if it is empty, broken or cannot be transformed."""
    if geometry.isEmpty():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    straight = QgsGeometry(flat)
    try:
        for transform in transforms:
            straight.transform(transform)
        return shapely.wkb.loads(bytes(straight.asWkb()))
    except (QgsCsException, shapely.errors.ShapelyError):
        return None
