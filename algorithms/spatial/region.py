"""The area that an atlas covers, and its cells."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint, Point
from shapely.ops import unary_union

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from .grid import Grid
from .overlap import overlap, sound
from .projection import WGS84, metric_crs, project_geometries, project_points
from .stations import Stations

MOST_CELLS = 20_000_000
_MOST_CELLS_IN_FRAME = 100_000_000
_NEAR_M = 100_000
_LEAST_MARGIN_M = 5000
_INSIDE_M = 10_000  # a coarse outline can miss a station on the coast by this much
_MOST_JUDGED_STATIONS = 200
_LARGEST_AREA_KM2 = 50e6  # more than Asia
_DEGREE_KM = 111.2


@dataclass(frozen=True)
class Boundary:
    name: str
    polygon: Any
    crs: str


@dataclass(frozen=True)
class Region:
    grid: Grid
    cells: np.ndarray  # ascending

    def neighbourhood_means(self) -> Any:
        """The sparse matrix that averages each cell's value with those of the cells that touch it."""
        tree = cKDTree(self.grid.centres(self.cells))
        first, second = tree.query_pairs(1.5 * self.grid.cell_size_m, output_type="ndarray").T
        itself = np.arange(len(self.cells))
        rows, columns = np.r_[first, second, itself], np.r_[second, first, itself]
        return csr_matrix((1 / np.bincount(rows)[rows], (rows, columns)), dtype=np.float32)


def make_boundary(name: str, geometries: Iterable[Any], crs: str) -> Boundary:
    polygons = [each for each in map(sound, geometries) if each is not None and each.area > 0]
    if not polygons:
        raise InputError(tr("The boundary {name} holds no polygon.", name=name))
    if not crs:
        raise InputError(tr("{name} has no coordinate system. Give the layer one.", name=name))
    return Boundary(name, unary_union(polygons), crs)


def _in_crs(boundary: Boundary, crs: str) -> Any:
    polygon = sound(project_geometries([boundary.polygon], boundary.crs, crs)[0])
    if polygon is None:
        raise InputError(
            tr("The boundary {name} cannot be projected. Check its coordinate system.", name=boundary.name)
        )
    return polygon


def require_near(stations: Stations, boundary: Boundary, feedback: Feedback = SILENT) -> None:
    """Refuse a boundary that is too large to map, and stations that miss it or fit it only with x and y swapped."""
    in_degrees = _in_crs(boundary, WGS84)
    if in_degrees.area * np.cos(np.radians(in_degrees.centroid.y)) * _DEGREE_KM**2 > _LARGEST_AREA_KM2:
        raise InputError(
            tr(
                "The boundary {name} is too large: an atlas covers at most a continent. Choose the area that the "
                "stations cover, or leave the boundary empty.",
                name=boundary.name,
            )
        )
    crs = metric_crs(np.array(in_degrees.representative_point().coords)[:, :2], "", [])
    polygon = _in_crs(boundary, crs).simplify(1000)
    judged = stations.xy[:: -(-len(stations.xy) // _MOST_JUDGED_STATIONS)]

    def distances_m(xy: np.ndarray) -> np.ndarray:
        points = project_points(xy, stations.crs, crs)
        return np.array([polygon.distance(Point(each)) if np.isfinite(each).all() else np.inf for each in points])

    given, swapped = distances_m(judged), distances_m(judged[:, ::-1])
    inside, inside_swapped = ((each <= _INSIDE_M).mean() for each in (given, swapped))
    if inside == 0:  # the few stations near a small boundary may not be among those judged
        given, swapped = distances_m(stations.xy), distances_m(stations.xy[:, ::-1])
    swap = tr(
        "The stations fit the boundary {name} only with their two coordinates swapped. Here x or lon runs east, and y "
        "or lat north; Polish surveyors write X for the northing. Swap the two columns.",
        name=boundary.name,
    )
    missed = given.min() > _NEAR_M >= swapped.min() or (given.min() > 2 * _INSIDE_M and swapped.min() == 0)
    if missed or (inside_swapped >= 0.9 and inside <= 0.5):
        raise InputError(swap)
    if given.min() > _NEAR_M:
        raise InputError(
            tr(
                "No station is within {km} km of the boundary {name}. {advice}",
                km=_NEAR_M // 1000,
                name=boundary.name,
                advice=tr("Check both coordinate systems, and whether latitude and longitude are swapped."),
            )
        )
    if inside_swapped >= 0.98 and (inside_swapped - inside) * len(judged) >= max(3, 0.05 * len(judged)):
        feedback.warn(swap)


def outline(stations: Stations, boundary: Boundary | None, cell_size_m: float) -> Any:
    """The boundary in the stations' CRS or, without one, their hull with a margin of half their spacing.

    An outline that would make too many cells is refused.
    """
    if boundary is None:
        hull = MultiPoint(stations.xy.tolist()).convex_hull
        polygon = hull.buffer(max(np.sqrt(hull.area / len(stations.xy)) / 2, _LEAST_MARGIN_M))
    else:
        polygon = _in_crs(boundary, stations.crs)
    frame = Grid.covering(polygon.bounds, cell_size_m, stations.crs)
    for count, most in (
        (polygon.area / cell_size_m**2, MOST_CELLS),
        (frame.rows * frame.columns, _MOST_CELLS_IN_FRAME),
    ):
        if count > most:
            raise InputError(
                tr(
                    "A cell size of {size:g} m would make about {count:,.0f} cells; the most is {most:,}. "
                    "The size is in metres: 5 km is 5000.",
                    size=cell_size_m,
                    count=count,
                    most=most,
                )
            )
    return polygon


def make_region(stations: Stations, polygon: Any, cell_size_m: float, feedback: Feedback = SILENT) -> Region:
    """Every cell that an `outline` reaches into, so that each place inside it has a value."""
    grid = Grid.covering(polygon.bounds, cell_size_m, stations.crs)
    cells, _ = overlap(grid, polygon, feedback)
    feedback.info(tr("{count} cells of {size:g} m.", count=len(cells), size=cell_size_m))
    return Region(grid, cells)
