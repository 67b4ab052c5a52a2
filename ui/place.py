"""The places that the user asks about, and how they are taken from the map and its layers."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from shapely.ops import unary_union

from ..algorithms.atlas.model import Atlas
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import listing, tr
from ..algorithms.design.calculation import Inputs, merged_inputs
from ..algorithms.design.catchments import Catchments, locate
from ..algorithms.design.surfaces import cover_shares
from ..algorithms.spatial.coordinates import Position, read_position
from ..algorithms.spatial.overlap import sound
from ..algorithms.spatial.projection import WGS84
from ..algorithms.spatial.whereabouts import degrees_text
from ..algorithms.tables.values import to_text
from ..processing_provider.common.compat import plain_value
from ..processing_provider.common.layers import to_shapely, transform_to
from ..processing_provider.common.parameters import crs_text

MOST_PLACES = 50  # the dock sizes each again at every keystroke
_LONGEST_NAME = 80
_OVERLAP = 0.01  # of the merged area; less is taken for careless digitising


@dataclass(eq=False)
class Place:
    """A copy of the geometry, so that it outlives the layer it came from. Only its name and inputs change."""

    geometry: Any
    crs: Any
    name: str = ""
    inputs: Inputs = Inputs()
    _located: list[tuple[Atlas, Any, Catchments]] = field(default_factory=list, init=False, repr=False)

    def shape_in(self, crs: str) -> Any:
        """Give the place as a sound shapely geometry."""
        transform = transform_to(crs, self.crs, tr("The map"), QgsProject.instance().transformContext())
        shape = sound(to_shapely(self.geometry, transform))
        if shape is None:
            raise InputError(tr("This place is outside the atlas."))
        return shape

    def located(self, atlas: Atlas) -> tuple[Any, Catchments]:
        """Give the shape in the atlas's CRS, and its weights on the cells. Those of two atlases are kept."""
        if not any(known is atlas for known, _, _ in self._located):
            shape = self.shape_in(atlas.grid.crs)
            self._located = [*self._located[-1:], (atlas, shape, locate(atlas, [shape]))]
        return next((shape, catchment) for known, shape, catchment in self._located if known is atlas)

    @functools.cached_property
    def area_ha(self) -> float:
        """The area on the ellipsoid; 0 for a point or a line."""
        try:
            shape = self.shape_in(WGS84)
        except InputError:
            return 0.0
        measure = QgsDistanceArea()
        measure.setSourceCrs(QgsCoordinateReferenceSystem(WGS84), QgsProject.instance().transformContext())
        measure.setEllipsoid("WGS84")
        return float(measure.measureArea(to_qgis(shape)) / 10_000) if shape.area else 0.0

    @functools.cached_property
    def position(self) -> str:
        try:
            lon, lat = self.shape_in(WGS84).centroid.coords[0]
        except InputError:
            return "?"
        return degrees_text(lon, lat)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.position})" if self.name else self.position

    def is_same(self, other: Place) -> bool:
        """Compare the geometries to the nine decimals that a project stores."""
        return bool(self.crs == other.crs and self.geometry.asWkt(9) == other.geometry.asWkt(9))


def to_qgis(shape: Any) -> Any:
    geometry = QgsGeometry()
    geometry.fromWkb(shape.wkb)
    return geometry


def typed_place(text: str, map_crs: Any, atlas: Atlas | None) -> tuple[Place, Position]:
    """Read typed coordinates. Of the ways to read them, the likeliest one inside the atlas is taken."""

    def place_of(position: Position) -> Place:
        return Place(QgsGeometry.fromPointXY(QgsPointXY(*position.xy)), QgsCoordinateReferenceSystem(position.crs))

    def inside(position: Position) -> bool:
        try:
            return atlas is not None and bool(place_of(position).located(atlas)[1].covered_share[0])
        except InputError:
            return False

    systems = list(filter(None, [crs_text(map_crs), atlas.grid.crs if atlas else ""]))
    try:
        position = read_position(text, systems, inside if atlas else None)
    except InputError:
        position = read_position(text, systems)  # outside the atlas, where an official one may still answer
    return place_of(position), position


def polygon_layers(layers: Sequence[Any]) -> list[Any]:
    """Keep the layers of polygons, with an atlas's cells last."""
    polygons = [
        each
        for each in layers
        if isinstance(each, QgsVectorLayer) and each.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    ]
    return sorted(polygons, key=lambda each: each.fields().names()[1:4] == ["cell", "x", "y"])


def polygon_at(canvas: Any, point: Any) -> Place:
    """Take the smallest polygon under a point of the map, from the topmost layer that has one."""
    for layer in polygon_layers(canvas.layers()):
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
            return _place_of(min(hits, key=lambda each: each.geometry().area()), layer)
    raise InputError(tr("No visible layer has a polygon there."))


def selected_places(active: Any, visible: Sequence[Any]) -> list[Place]:
    """Take the selected features of the active layer, or else of the topmost visible layer that has some."""
    for layer in (active, *visible):
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and layer.selectedFeatureCount():
            require_few(layer.selectedFeatureCount())
            features = sorted(layer.selectedFeatures(), key=lambda each: each.id())
            return [_place_of(each, layer) for each in features if each.hasGeometry()]
    raise InputError(tr("Select some features of a layer first, with QGIS's selection tool."))


def require_few(count: int) -> None:
    if count > MOST_PLACES:
        raise InputError(
            tr("The panel takes up to {most} places. For more, use '4. Design' in the toolbox.", most=MOST_PLACES)
        )


def _place_of(feature: Any, layer: Any) -> Place:
    name = next((value for value in feature.attributes() if isinstance(value, str) and value), "")
    return Place(QgsGeometry(feature.geometry()), layer.crs(), name[:_LONGEST_NAME])


def merged(places: Sequence[Place]) -> Place:
    """Make one catchment of several, whose surfaces they become."""
    shapes = [place.shape_in(WGS84) for place in places]
    whole = unary_union(shapes)
    if sum(shape.area for shape in shapes) > (1 + _OVERLAP) * whole.area:
        raise InputError(tr("These catchments overlap, so their common area would be counted twice."))
    names = [place.name or str(number) for number, place in enumerate(places, start=1)]
    inputs = merged_inputs(names, [place.area_ha for place in places], [place.inputs for place in places])
    return Place(to_qgis(whole), QgsCoordinateReferenceSystem(WGS84), listing(names, 4)[:_LONGEST_NAME], inputs)


def land_cover(place: Place, layer: Any, class_field: str | None) -> dict[str, float]:
    """Give the area in m² of each class of a layer within a place, and of what the layer does not cover."""
    if not layer.crs().isValid():
        raise InputError(tr("{name} has no coordinate system. Give the layer one.", name=layer.name()))
    catchment = place.shape_in(crs_text(layer.crs()))
    near = layer.getFeatures(QgsFeatureRequest().setFilterRect(to_qgis(catchment).boundingBox()))
    names = ((to_text(plain_value(each[class_field])) if class_field else layer.name(), each) for each in near)
    shares = cover_shares(catchment, ((name or tr("no class"), to_shapely(each.geometry())) for name, each in names))
    if list(shares) == [None]:
        raise InputError(tr("{layer} has no polygon within {place}.", layer=layer.name(), place=place.title))
    return {name or tr("not covered by the layer"): share * place.area_ha * 10_000 for name, share in shares.items()}
