"""The place that the user asks about."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.design.catchments import locate
from ..algorithms.spatial.coordinates import Position, read_position
from ..algorithms.spatial.overlap import sound
from ..processing_provider.common.layers import to_shapely, transform_to
from ..processing_provider.common.parameters import crs_text

WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Place:
    """A copy of the geometry, so that it outlives the layer it came from."""

    geometry: Any
    crs: Any
    name: str = ""

    def shape_in(self, crs: str) -> Any:
        """As a sound shapely geometry."""
        shape = sound(
            to_shapely(
                self.geometry, transform_to(crs, self.crs, tr("The map"), QgsProject.instance().transformContext())
            )
        )
        if shape is None:
            raise InputError(tr("This place is outside the atlas."))
        return shape

    @property
    def position(self) -> str:
        lon, lat = self.shape_in(WGS84).centroid.coords[0]
        return f"{abs(lat):.4f}°{'N' if lat >= 0 else 'S'}, {abs(lon):.4f}°{'E' if lon >= 0 else 'W'}"

    @property
    def title(self) -> str:
        return f"{self.name} ({self.position})" if self.name else self.position


def typed_place(text: str, map_crs: Any, atlas: Atlas) -> Place:
    """Of the ways to read the numbers, the likeliest one that lies inside the atlas."""

    def place_of(position: Position) -> Place:
        return Place(QgsGeometry.fromPointXY(QgsPointXY(*position.xy)), QgsCoordinateReferenceSystem(position.crs))

    def inside(position: Position) -> bool:
        try:
            return bool(locate(atlas, [place_of(position).shape_in(atlas.grid.crs)]).covered_share[0])
        except InputError:
            return False

    return place_of(read_position(text, (crs_text(map_crs), atlas.grid.crs), inside))


def polygon_at(canvas: Any, point: Any) -> Place:
    """The smallest polygon under a point of the map, in the topmost layer that has one. An atlas's cells come last."""
    layers = [
        each
        for each in canvas.layers()
        if isinstance(each, QgsVectorLayer) and each.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    ]
    for layer in sorted(layers, key=lambda each: each.fields().names()[1:4] == ["cell", "x", "y"]):
        clicked = QgsGeometry.fromPointXY(point)
        try:
            clicked.transform(
                QgsCoordinateTransform(canvas.mapSettings().destinationCrs(), layer.crs(), QgsProject.instance())
            )
        except QgsCsException:
            continue
        near = layer.getFeatures(QgsFeatureRequest().setFilterRect(clicked.boundingBox().buffered(1e-9)))
        hits = [
            each
            for each in near
            if each.geometry().intersects(clicked) or each.geometry().makeValid().intersects(clicked)
        ]
        if hits:
            feature = min(hits, key=lambda each: each.geometry().area())
            name = next((value for value in feature.attributes() if isinstance(value, str) and value), "")
            return Place(QgsGeometry(feature.geometry()), layer.crs(), name[:80])
    raise InputError(tr("No visible layer has a polygon there."))
