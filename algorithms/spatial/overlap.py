"""How much of a point, line or polygon lies in each cell."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from shapely.geometry import MultiLineString, MultiPoint, box
from shapely.ops import unary_union

from ..base.feedback import SILENT, Feedback
from .grid import Grid
from .repair import make_valid

_SLIVER = 1e-9  # of the whole geometry, or of a cell


def sound(geometry: Any) -> Any:
    """A valid geometry of one kind: polygons if there are any, else lines, else points. None if nothing is left."""
    if geometry is None or geometry.is_empty or not np.isfinite(geometry.bounds).all():
        return None
    if geometry.geom_type != "GeometryCollection" and geometry.is_valid:
        return geometry
    # Part by part: repaired as a whole, two parts that overlap would lose their common area.
    parts = [piece for part in _parts(geometry) for piece in _parts(make_valid(part))]
    for kind, combine in (("Polygon", unary_union), ("LineString", MultiLineString), ("Point", MultiPoint)):
        alike = [part for part in parts if part.geom_type == kind]
        if alike:
            return combine(alike)
    return None


def _parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from _parts(part)
    elif not geometry.is_empty:
        yield geometry


def overlap(grid: Grid, geometry: Any, feedback: Feedback = SILENT) -> tuple[np.ndarray, np.ndarray]:
    """The cells that a `sound` geometry meets, ascending, and the share of its area, length or points in each."""
    if "Point" in geometry.geom_type:
        cells = grid.cells_at(np.array([point.coords[0][:2] for point in _parts(geometry)]))
        amounts = np.ones(len(cells))
    elif "Polygon" in geometry.geom_type:
        pieces = list(_areas(grid, geometry, feedback))
        cells = np.concatenate([np.array([-1]), *(block for block, _ in pieces)])
        amounts = np.concatenate([[0.0], *(np.full(len(block), area) for block, area in pieces)])
        amounts[0] = max(geometry.area - amounts.sum(), 0)
    else:
        cells, amounts = map(
            np.concatenate, zip(*(_lengths(grid, np.array(line.coords)[:, :2]) for line in _parts(geometry)))
        )
    cells, position = np.unique(cells, return_inverse=True)
    shares = np.bincount(position, amounts) / amounts.sum()
    keep = (cells >= 0) & (shares > _SLIVER)
    return cells[keep], shares[keep]


def _areas(grid: Grid, polygon: Any, feedback: Feedback) -> Iterator[tuple[np.ndarray, float]]:
    """Blocks of cells with the area in each cell, found by halving the polygon until a block is full or single."""
    size, height = grid.cell_size_m, grid.cell_height_m
    left, bottom, right, top = polygon.bounds
    rows = range(
        max(math.floor((grid.top_m - top) / height), 0), min(math.ceil((grid.top_m - bottom) / height), grid.rows)
    )
    columns = range(
        max(math.floor((left - grid.left_m) / size), 0), min(math.ceil((right - grid.left_m) / size), grid.columns)
    )
    waiting = [(polygon, rows, columns)] if rows and columns else []
    while waiting:
        feedback.check()
        whole, rows, columns = waiting.pop()
        piece = whole.intersection(box(*grid.bounds(rows, columns)))
        area, count = piece.area, len(rows) * len(columns)
        if area == 0:
            continue
        if piece.geom_type == "GeometryCollection":  # it also touches the frame along a line
            piece = sound(piece)
        if count == 1 or area >= (count - _SLIVER) * size * height:
            yield np.add.outer(np.array(rows) * grid.columns, np.array(columns)).ravel(), area / count
        elif len(rows) > len(columns):
            waiting += [(piece, half, columns) for half in _halves(rows)]
        else:
            waiting += [(piece, rows, half) for half in _halves(columns)]


def _halves(indices: range) -> tuple[range, range]:
    return indices[: len(indices) // 2], indices[len(indices) // 2 :]


def _lengths(grid: Grid, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cell and length of each stretch between two crossings of grid lines.

    Clipping would count a line that runs along a cell edge twice, and one that doubles back once.
    """
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(vertices, axis=0).T))]
    cuts = [along]
    in_cells = (vertices - [grid.left_m, grid.top_m]) / [grid.cell_size_m, -grid.cell_height_m]
    for position, count in zip(in_cells.T, (grid.columns, grid.rows)):
        index = np.clip(np.floor(position), -1, count).astype(int)
        for segment in np.flatnonzero(np.diff(index)):
            low, high = sorted(index[segment : segment + 2])
            share = (np.arange(low + 1, high + 1) - position[segment]) / (position[segment + 1] - position[segment])
            cuts.append(along[segment] + share * (along[segment + 1] - along[segment]))
    cut = np.unique(np.concatenate(cuts))
    middle = (cut[1:] + cut[:-1]) / 2
    return grid.cells_at(np.column_stack([np.interp(middle, along, axis) for axis in vertices.T])), np.diff(cut)
