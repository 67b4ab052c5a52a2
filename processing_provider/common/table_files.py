"""Tables and vector layers written to files, and checked."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...algorithms.base.errors import InputError
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.names import sheet_name
from ...algorithms.base.staging import write_failure, writing
from ...algorithms.base.text import tr
from ...algorithms.tables.writing import write_csv_file
from .compat import SHORT_NAMED_FORMATS, kind_of, new_field, plain_value
from .crs_cache import require_defined
from .geopackage import MARK

_WRITING_STARTS = 0.7  # in the progress of an algorithm whose table is long
_ROWS_AT_ONCE = 20_000
_MOST_SHEET_ROWS = 2**20 - 1  # below the header
_CSV_TYPES = {str: "String", int: "Integer64", float: "Real"}


@dataclass(frozen=True)
class Rows:
    """A table on its way out. `values` runs once; `shape` makes a row's geometry from its values."""

    fields: Any
    values: Iterable[list[Any]]
    geometry_type: Any = QgsWkbTypes.Type.NoGeometry
    crs: Any = field(default_factory=QgsCoordinateReferenceSystem)
    shape: Callable[[list[Any]], Any] | None = None
    count: int = 0  # if known, writing shows its progress

    def __post_init__(self) -> None:
        require_defined(self.crs)

    def numbered(self, feedback: Feedback) -> Iterator[tuple[int, list[Any]]]:
        for number, values in enumerate(self.values, start=1):
            if number % 500 == 0:
                feedback.part(_WRITING_STARTS, 1).progress(number / self.count) if self.count else feedback.check()
            yield number, values

    def add_to(self, sink: Any, target: Path, feedback: Feedback) -> int:
        """Write the rows to a QGIS sink, and count them."""
        count = 0
        for count, values in self.numbered(feedback):  # noqa: B007
            feature = QgsFeature(self.fields)
            feature.setAttributes(values)
            if self.shape is not None:
                feature.setGeometry(self.shape(values))
            if not sink.addFeature(feature):
                raise write_failure(target, sink.lastError())
        return count


def frame_fields(frame: pd.DataFrame) -> Any:
    fields = QgsFields()
    for name, dtype in frame.dtypes.items():
        fields.append(new_field(name, {"i": int, "u": int, "f": float}.get(dtype.kind, str)))
    return fields


def frame_values(frame: pd.DataFrame) -> Iterator[list[Any]]:
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        block = frame.iloc[start : start + _ROWS_AT_ONCE]
        yield from block.astype(object).where(block.notna(), None).to_numpy().tolist()


def table_rows(frame: pd.DataFrame) -> Rows:
    return Rows(frame_fields(frame), frame_values(frame))


def placed_rows(frames: Iterable[pd.DataFrame], crs: str, square_m: float = 0) -> Rows:
    """Points at the columns `x` and `y`, or squares of this side centred on them."""
    frames = iter(frames)
    first = next(frames)
    x, y = (first.columns.get_loc(name) for name in "xy")

    def values() -> Iterator[list[Any]]:
        yield from frame_values(first)
        for frame in frames:
            yield from frame_values(frame)

    def shape(row: list[Any]) -> Any:
        centre = QgsPointXY(row[x], row[y])
        return (
            QgsGeometry.fromRect(QgsRectangle.fromCenterAndSize(centre, square_m, square_m))
            if square_m
            else QgsGeometry.fromPointXY(centre)
        )

    kind = QgsWkbTypes.Type.Polygon if square_m else QgsWkbTypes.Type.Point
    return Rows(frame_fields(first), values(), kind, QgsCoordinateReferenceSystem(crs), shape)


def write_rows(path: Path, layer_name: str, rows: Rows, feedback: Feedback) -> None:
    """Write a file in the format of its suffix. A GeoPackage that exists gains a layer."""
    if path.suffix.lower() == ".csv":
        _write_csv(path, rows, feedback)
        return
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver_for(path)
    options.fileEncoding = "UTF-8"
    if options.driverName in ("XLSX", "ODS"):
        layer_name = sheet_name(layer_name)
        rows = replace(rows, values=_fit_for_a_sheet(path, rows.values))
    if options.driverName == "GPKG":
        options.layerOptions = [f"DESCRIPTION={MARK}"]
    options.layerName = layer_name
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(path), rows.fields, rows.geometry_type, rows.crs, QgsCoordinateTransformContext(), options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise write_failure(path, writer.errorMessage())
        count = rows.add_to(writer, path, feedback)
    finally:
        del writer  # closes the file, and says nothing if that fails
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    written = QgsVectorLayer(
        f"{path}|layername={layer_name}" if path.suffix.lower() in (".gpkg", ".xlsx") else str(path), "", "ogr", options
    )
    if count and (not written.isValid() or written.featureCount() < count):
        raise write_failure(path, tr("it does not read back as written"))


def _fit_for_a_sheet(path: Path, rows: Iterable[list[Any]]) -> Iterator[list[Any]]:
    """Excel refuses a whole workbook that has too many rows, or an infinite number."""
    for count, values in enumerate(rows, start=1):
        if count > _MOST_SHEET_ROWS:
            raise InputError(tr("{name}: a sheet cannot hold so many rows. Choose .gpkg or .csv.", name=path.name))
        yield [None if isinstance(value, float) and not math.isfinite(value) else value for value in values]


def driver_for(path: Path) -> str:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    if not driver or path.suffix.lower()[1:] in SHORT_NAMED_FORMATS:
        raise InputError(
            tr("{name}: choose a format that keeps long field names, such as .gpkg, .csv or .xlsx.", name=path.name)
        )
    return str(driver)


def _write_csv(path: Path, rows: Rows, feedback: Feedback) -> None:
    """OGR's CSV driver would hand a spreadsheet `=SUM(A1)` as a formula."""
    kinds = [kind_of(each) for each in rows.fields]
    write_csv_file(path, rows.fields.names(), (map(plain_value, values) for _, values in rows.numbered(feedback)))
    with writing(path):
        # The types, or QGIS would read numbers as text and '007' as a number.
        path.with_suffix(".csvt").write_text(",".join(_CSV_TYPES[kind] for kind in kinds) + "\n", encoding="ascii")
