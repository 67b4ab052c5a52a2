"""Where a published table holds: at one site, or in the cells of a grid."""

from __future__ import annotations

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from ..spatial.grid import Grid
from ..spatial.projection import WGS84, metric_crs, project_points
from ..spatial.region import MOST_CELLS, Region
from ..spatial.site import site_region
from ..tables.table import Table
from .settings import ImportSettings

_EDGES = ("xmin", "ymin", "xmax", "ymax")
_CENTRE = ("x", "y")
PLACE_NAMES = (*_EDGES, *_CENTRE, "cell", "id", "fid", "index_rc", "lp")
_OFF_GRID = 0.02  # of a cell, for coordinates that were rounded


def warn_of_no_effect(parameter: str, reason: str, feedback: Feedback) -> None:
    """Say that a setting of the import, named as in Processing, was given in vain."""
    label = {
        "QUANTITY": tr("Unit of the table"),
        "PROBABILITY": tr("Probabilities mean"),
        "LOCATION": tr("Site"),
        "CRS": tr("CRS of the cells"),
        "CELL_SIZE": tr("Cell size (m)"),
    }[parameter]
    feedback.warn(tr("{parameter} has no effect: {reason}", parameter=f"{label} ({parameter})", reason=reason))


def table_region(
    table: Table, settings: ImportSettings, bounds: np.ndarray | None, feedback: Feedback
) -> tuple[Region, np.ndarray]:
    """Return the cells that a table covers, and each row's position among them.

    `bounds` are each row's cell as left, bottom, right and top, where the table's columns do not give them.
    """
    if settings.site is not None:
        return site_region(settings.site, settings.crs, settings.cell_size_m), np.zeros(len(table.frame), dtype=int)
    if bounds is None and all(map(table.find, _EDGES)):
        bounds = np.column_stack([table.numbers(table.find(name)) for name in _EDGES])
    elif bounds is None and all(map(table.find, _CENTRE)):
        bounds = np.tile(np.column_stack([table.numbers(table.find(name)) for name in _CENTRE]), 2)
    if bounds is None:
        raise InputError(
            tr(
                "{name} does not say where it holds. Give its site (LOCATION), or the columns x and y, or xmin, ymin, "
                "xmax and ymax.",
                name=table.name,
            )
        )
    if not settings.crs:
        raise InputError(tr("Give the coordinate system (CRS) of the cells in {name}.", name=table.name))
    first = str(table.frame.columns[0])
    table.refuse(~np.isfinite(bounds).all(axis=1), first, tr("belongs to a row without a position"))
    centre = (bounds[:, :2] + bounds[:, 2:]) / 2
    sizes = np.abs(bounds[:, 2:] - bounds[:, :2])
    crs = metric_crs(project_points(centre[:: len(centre) // 200 + 1], settings.crs, WGS84), settings.crs, [])
    size = np.median(sizes, axis=0) if sizes.all() else np.full(2, settings.cell_size_m)
    if sizes.all() and settings.cell_size_m != ImportSettings.cell_size_m:
        warn_of_no_effect("CELL_SIZE", tr("the table gives its cells' edges."), feedback)
    corner = np.array([centre[:, 0].min(), centre[:, 1].max()])
    index = (centre - corner) / size * [1, -1]
    off = (np.abs(index - index.round()) > _OFF_GRID) | (sizes.all() & (np.abs(sizes / size - 1) > _OFF_GRID))
    table.refuse(
        off.any(axis=1),
        first,
        tr(
            "belongs to a cell that is not on one grid of {width:g} by {height:g} m with the others",
            width=size[0],
            height=size[1],
        ),
    )
    column, row = index.round().astype(np.int64).T
    if (row.max() + 1.0) * (column.max() + 1) > MOST_CELLS or (
        not sizes.all() and index.any() and np.gcd.reduce(np.r_[row, column]) > 1
    ):
        raise InputError(
            tr("Cells of {size:g} m would not touch each other. Check 'Cell size' (CELL_SIZE).", size=size[0])
        )
    grid = Grid(
        crs=crs,
        left_m=corner[0] - size[0] / 2,
        top_m=corner[1] + size[1] / 2,
        cell_size_m=size[0],
        rows=int(row.max()) + 1,
        columns=int(column.max()) + 1,
        aspect=size[1] / size[0],
    )
    cells, position = np.unique(row * grid.columns + column, return_inverse=True)
    return Region(grid, cells), position
