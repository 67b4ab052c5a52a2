"""Which official source serves a place, told from the map of countries that comes with QGIS."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGeometry,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QTimer

from ..algorithms.base.text import tr
from ..algorithms.services.sources import AtlasSource, Box, about

# The map is generalised: its borders are off by a kilometre or two, and it lacks spits and small islands.
_BORDER_DEGREES = 0.04
_COAST_DEGREES = 0.3
_POLAND_AND_GERMANY = (5.0, 46.5, 25.0, 55.5)


def _map_path() -> Path:
    return Path(QgsApplication.pkgDataPath()) / "resources" / "data" / "world_map.gpkg"


def _countries() -> Any:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    return QgsVectorLayer(f"{_map_path()}|layername=countries", tr("Countries"), "ogr", options)


def sources_at(lon: float, lat: float) -> list[AtlasSource]:
    """The sources that may cover a place, the likeliest first. There are two only on a border."""
    possible = [
        source
        for source in AtlasSource
        if any(west <= lon <= east and south <= lat <= north for west, south, east, north in about(source).boxes)
    ]
    countries = _countries() if possible else None
    if countries is None or not countries.isValid() or countries.fields().lookupField("iso_a2") < 0:
        return possible
    point = QgsGeometry.fromPointXY(QgsPointXY(lon, lat))
    near = countries.getFeatures(QgsFeatureRequest().setFilterRect(point.boundingBox().buffered(_COAST_DEGREES)))
    distances = sorted((each.geometry().distance(point), str(each["iso_a2"])) for each in near)
    if not distances:  # an island that the map lacks, or the open sea
        return possible
    codes = [code for distance, code in distances if distance <= distances[0][0] + _BORDER_DEGREES]
    return list(dict.fromkeys(each for code in codes for each in possible if code in about(each).country_codes))


def has_country_map() -> bool:
    return _map_path().is_file()


def show_countries(canvas: Any, degrees: Box | None = None) -> None:
    """Give an empty project something to click on, without any request, and zoom to this box."""
    layer, project = _countries(), QgsProject.instance()
    layer.setReadOnly(True)
    # Without a fill, since atlases are put below it.
    layer.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no", "outline_color": "#6e6e6e"}))
    labels = QgsPalLayerSettings()
    labels.fieldName = "NAME"
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
    if not project.crs().isValid():
        project.setCrs(layer.crs())
    project.addMapLayer(layer)
    to_map = QgsCoordinateTransform(layer.crs(), project.crs(), project)
    view = to_map.transformBoundingBox(QgsRectangle(*(degrees or _POLAND_AND_GERMANY)))
    # QGIS zooms to a project's first layer by itself, once this call has returned.
    QTimer.singleShot(0, lambda: (canvas.setExtent(view), canvas.refresh()))
