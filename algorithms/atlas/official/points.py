"""Official tables for single places, and the atlas of one or many of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import listing, tr
from ...spatial.grid import Grid
from ...spatial.projection import WGS84, metric_crs
from ...spatial.region import Region
from ...spatial.site import site_region
from ..model import ESTIMATE, Atlas
from ..published_values import Published, check, published_atlas

_RADIUS_M = 6_371_000
_MOST_VALUES = 10**9  # cells of the grid times bands; a GeoTIFF of more takes minutes to write and to open


@dataclass(frozen=True)
class SourceGrid:
    """A source's grid in degrees: the size of a cell, and the centre of any one cell."""

    width: float
    height: float
    lon: float = 0.0
    lat: float = 0.0


@dataclass(frozen=True)
class PointTable:
    """The published values of one place. `lon_lat` is None if the file does not give the position."""

    values: Published
    lon_lat: tuple[float, float] | None
    grid: SourceGrid = SourceGrid(width=0.01, height=0.01)

    def __post_init__(self) -> None:
        check(self.values)
        if self.lon_lat is not None and not (abs(self.lon_lat[0]) <= 180 and abs(self.lon_lat[1]) <= 90):
            raise InputError(tr("{name} gives a position that is not on the globe.", name=self.values.name))


def point_atlas(tables: Sequence[PointTable], feedback: Feedback = SILENT, side_m: float = 0) -> Atlas:
    """Make an atlas in which each table fills the cell of its source's grid that holds its place.

    Other cells have no values. With `side_m`, a single table fills a square of that side around its place instead.
    """
    if not tables:
        raise InputError(tr("There is no place to make an atlas of."))
    first = tables[0].values
    places = [_position(table) for table in tables]
    if side_m and len(tables) == 1:
        return published_atlas(first, site_region(places[0], WGS84, side_m), feedback)
    for table in tables:
        _require_alike(first, table.values)
    grid, cells = _grid(np.array(places), tables[0].grid)
    if grid.rows * grid.columns * sum(depths.size for depths in first.surfaces.values()) > _MOST_VALUES:
        raise InputError(
            tr(
                "The places span {width:.0f} by {height:.0f} km, which is too much for one atlas. Make an atlas for "
                "each group of nearby places.",
                width=grid.columns * grid.cell_size_m / 1000,
                height=grid.rows * grid.cell_height_m / 1000,
            )
        )
    chosen = _one_for_each_cell([table.values for table in tables], cells, feedback)
    values = replace(
        first,
        name=listing(dict.fromkeys(each.name for each in chosen), 3),
        surfaces={name: np.concatenate([each.surfaces[name] for each in chosen], axis=2) for name in first.surfaces},
        last_digit_mm=np.max([np.broadcast_to(each.last_digit_mm, first.durations_min.shape) for each in chosen], 0),
        origin=first.origin.join(*(each.origin for each in chosen)),
    )
    return published_atlas(values, Region(grid, np.unique(cells)), feedback)


def _position(table: PointTable) -> tuple[float, float]:
    if table.lon_lat is None:
        raise InputError(tr("{name} does not say where it holds. Give its site (LOCATION).", name=table.values.name))
    return table.lon_lat


def _require_alike(first: Published, other: Published) -> None:
    if not (
        first.publication == other.publication
        and set(first.surfaces) == set(other.surfaces)
        and np.array_equal(first.durations_min, other.durations_min)
        and np.array_equal(first.frequencies_years, other.frequencies_years)
    ):
        raise InputError(
            tr(
                "{first} and {other} differ in their source, method, durations, frequencies or bounds, so they "
                "cannot share an atlas.",
                first=first.name,
                other=other.name,
            )
        )


def _grid(lon_lat: np.ndarray, source: SourceGrid) -> tuple[Grid, np.ndarray]:
    """Return the part of the source's grid that covers (n, 2) places, and each one's cell.

    An atlas measures in metres. In the equirectangular projection of a sphere, x = R cos(lat0) lon and y = R lat,
    cells of equal degrees are equal rectangles. On an ellipsoid, versions of PROJ need not agree on this projection.
    """
    column, north = np.floor((lon_lat - [source.lon, source.lat]) / [source.width, source.height] + 0.5).T
    true_lat = int(np.clip(round(lon_lat[:, 1].mean()), -85, 85))
    degree_north_m = math.radians(_RADIUS_M)
    degree_east_m = degree_north_m * math.cos(math.radians(true_lat))
    grid = Grid(
        crs=metric_crs(np.array([[0.0, true_lat]]), f"+proj=eqc +lat_ts={true_lat} +R={_RADIUS_M} +type=crs", []),
        left_m=(source.lon + (column.min() - 0.5) * source.width) * degree_east_m,
        top_m=(source.lat + (north.max() + 0.5) * source.height) * degree_north_m,
        cell_size_m=source.width * degree_east_m,
        rows=int(north.max() - north.min()) + 1,
        columns=int(column.max() - column.min()) + 1,
        aspect=source.height * degree_north_m / (source.width * degree_east_m),
    )
    return grid, ((north.max() - north) * grid.columns + column - column.min()).astype(np.int64)


def _one_for_each_cell(values: Sequence[Published], cells: np.ndarray, feedback: Feedback) -> list[Published]:
    """Return a table for each distinct cell, ascending. Of two that differ in one cell, the wetter is kept."""
    chosen: dict[int, Published] = {}
    for cell, each in zip(cells.tolist(), values):
        rival = chosen.setdefault(cell, each)
        if not np.array_equal(rival.surfaces[ESTIMATE], each.surfaces[ESTIMATE]):
            chosen[cell] = max(rival, each, key=lambda table: table.surfaces[ESTIMATE].sum())
            feedback.warn(
                tr(
                    "{first} and {other} fall in one cell but differ. The larger depths were kept.",
                    first=rival.name,
                    other=each.name,
                )
            )
    return [chosen[cell] for cell in sorted(chosen)]
