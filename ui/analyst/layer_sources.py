"""A project's layers as inputs that a command can read too, which must be files."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsProject, QgsVectorFileWriter, QgsVectorLayer

from ...algorithms.base.staging import write_failure, writing


def project_layers(*geometry_types: Any) -> list[Any]:
    layers = QgsProject.instance().mapLayers().values()
    return [each for each in layers if isinstance(each, QgsVectorLayer) and each.geometryType() in geometry_types]


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """A name that replaces nothing, so that an undo finds the earlier file as it was."""
    paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def save_layer(layer: Any, path: Path) -> str:
    """Copy the layer as the project shows it: with its filter, its edits and the CRS that it was given there."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerOptions = ["FID=rainatlas_fid"]  # a field called 'fid' need not be unique
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(path), QgsCoordinateTransformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise write_failure(path, message)
    return str(path)
