"""Repairing an invalid geometry with any supported shapely."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely import validation
from shapely.geometry import GeometryCollection, LineString, Point
from shapely.ops import polygonize, unary_union


def make_valid(part: Any) -> Any:
    """Return a valid geometry that covers what one point, line or polygon does."""
    if hasattr(validation, "make_valid"):  # from shapely 1.8
        return validation.make_valid(part)
    return from_linework(part)


def from_linework(part: Any) -> Any:
    """Repair by the even-odd rule: cut the rings where they cross, and keep the faces inside an odd number of them."""
    if part.is_valid:
        return part
    if part.geom_type != "Polygon":  # a line whose points are all one
        return Point(part.coords[0])
    rings = [np.array(ring.coords)[:, :2] for ring in (part.exterior, *part.interiors)]
    lines = [LineString(ring) for ring in rings if np.ptp(ring, axis=0).any()]
    if not lines:
        return Point(rings[0][0])
    edges = unary_union(lines)
    faces = [
        face
        for face in polygonize(edges)
        if sum(_crossings(ring, *face.representative_point().coords[0]) for ring in rings) % 2
    ]
    return unary_union(faces) if faces else GeometryCollection([edges])


def _crossings(ring: np.ndarray, x: float, y: float) -> int:
    """Count the edges of a closed ring, (n, 2), that a ray running east from the point crosses."""
    start, end = ring[:-1], ring[1:]
    spanning = (start[:, 1] > y) != (end[:, 1] > y)
    start, end = start[spanning], end[spanning]
    crossing_x = start[:, 0] + (y - start[:, 1]) * (end[:, 0] - start[:, 0]) / (end[:, 1] - start[:, 1])
    return int((crossing_x > x).sum())
