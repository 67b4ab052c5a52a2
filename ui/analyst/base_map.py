"""The outlines under the window's map, which need no network."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...algorithms.spatial.projection import WGS84, project_points

_AROUND_DEGREES = (20, 10)  # of longitude and latitude
_REGIONAL_DEGREES = 12  # a smaller network is shown with the borders of provinces


def world_layer(name: str) -> Any:
    """The 'countries' or 'states_provinces' that ship with QGIS. The layer is not valid if they are missing."""
    path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    return QgsVectorLayer(f"{path}|layername={name}", "", "ogr", QgsVectorLayer.LayerOptions(loadDefaultStyle=False))


def outlines_around(xy: np.ndarray, crs: str) -> list[Any]:
    """Provinces and countries, cut to the surroundings of these points. A local projection would tear far ones."""
    lon_lat = project_points(xy, crs, WGS84)
    low, high = lon_lat.min(axis=0), lon_lat.max(axis=0)
    countries = _clipped("countries", QgsRectangle(*(low - _AROUND_DEGREES), *(high + _AROUND_DEGREES)))
    layers = [_filled(countries, {"color": "#fafaf7", "outline_color": "#999999", "outline_width": "0.2"})]
    if (high - low).max() < _REGIONAL_DEGREES:
        provinces = _clipped("states_provinces", QgsRectangle(*(low - 3), *(high + 3)))
        layers.insert(0, _filled(provinces, {"style": "no", "outline_color": "#c8c8c8", "outline_width": "0.1"}))
    return layers


def boundary_outline(path: str) -> Any:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    style = {"style": "no", "outline_color": "#777777", "outline_width": "0.25"}
    return _filled(QgsVectorLayer(path, path, "ogr", options), style)


def _clipped(name: str, box: Any) -> Any:
    layer = QgsVectorLayer(f"MultiPolygon?crs={WGS84}", "", "memory")
    for whole in world_layer(name).getFeatures(QgsFeatureRequest(box)):
        part = QgsFeature()
        part.setGeometry(whole.geometry().clipped(box).densifyByDistance(1))
        layer.dataProvider().addFeature(part)
    return layer


def _filled(layer: Any, style: dict[str, str]) -> Any:
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(style)))
    return layer
