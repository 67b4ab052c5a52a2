"""A published table, for one site or for the cells of a grid, as an atlas that gives its values back."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..base.units import HIGHEST_FREQUENCY_YEARS, LOWEST_FREQUENCY_YEARS, WORLD_RECORD_MM, Quantity
from ..maxima.envelope import envelope_mm
from ..spatial.grid import Grid
from ..spatial.projection import WGS84, metric_crs, project_points
from ..spatial.region import MOST_CELLS, Region
from ..spatial.site import site_region
from ..tables.measures import measure_of, split_unit, stated_measures
from ..tables.table import Table
from ..tables.values import without_missing_codes
from .model import ESTIMATE, Atlas
from .provenance import Provenance
from .published_table import COLUMN_OF_SURFACE, DURATION_NAMES, FREQUENCY_NAMES, long_form
from .settings import ImportSettings

_EDGES, _CENTRE = ("xmin", "ymin", "xmax", "ymax"), ("x", "y")
HEADER_NAMES = (*DURATION_NAMES, *FREQUENCY_NAMES, *_EDGES, *_CENTRE)
_OFF_GRID = 0.02  # of a cell


def import_atlas(
    table: Table, settings: ImportSettings, bounds: np.ndarray | None = None, feedback: Feedback = SILENT
) -> Atlas:
    """`bounds` are each row's cell as left, bottom, right, top, where the table's columns do not give them."""
    if table.frame.empty:
        raise InputError(tr("{name} is empty.", name=table.name))
    _check_stated_unit(table, settings.quantity)
    region, position = _region(table, settings, bounds)
    frame = long_form(
        table,
        settings.probability,
        [header for header in map(table.find, (*_EDGES, *_CENTRE, "cell", "id", "fid")) if header],
    )
    feedback.progress(0.5)
    frame["cell"] = position[frame["row"]]
    (durations, duration), (frequencies, frequency) = (
        np.unique(frame[name], return_inverse=True) for name in ("duration", "frequency")
    )
    if frequencies[0] > HIGHEST_FREQUENCY_YEARS or frequencies[-1] < LOWEST_FREQUENCY_YEARS:
        raise InputError(tr("{name} has no frequency from 1 to 100 years.", name=table.name))
    size = len(frequencies), len(durations), len(region.cells)
    _refuse_rows(table, frame, frame.duplicated(["cell", "duration", "frequency"]), tr("is given twice for one place"))
    if len(frame) < np.prod(size, dtype=float):
        raise InputError(
            tr(
                "{name} is not complete: every place needs the durations {durations} and the frequencies "
                "{frequencies}.",
                name=table.name,
                durations=listing(f"{each:g}" for each in durations),
                frequencies=listing(f"{each:g}" for each in frequencies),
            )
        )
    surfaces = {}
    for surface in (name for name in COLUMN_OF_SURFACE if name in frame):
        depth_mm = without_missing_codes(frame[surface].to_numpy()) / settings.quantity.of(1, frame["duration"])
        _refuse_rows(table, frame, ~(depth_mm > 0), tr("has no value above 0"))
        surfaces[surface] = np.empty(size)
        surfaces[surface][frequency, duration, frame["cell"]] = depth_mm
    _check_unit(table.name, surfaces[ESTIMATE], durations, settings.quantity)
    _check_values(table, frame, settings.quantity)
    mended = {
        name: _mended(table.name, depths, durations, frequencies, feedback).astype(np.float32)
        for name, depths in surfaces.items()
    }
    feedback.info(
        tr(
            "Read {cells} places, durations {durations} min and frequencies {frequencies} years.",
            cells=size[2],
            durations=listing(f"{each:g}" for each in durations),
            frequencies=listing(f"{each:g}" for each in frequencies),
        )
    )
    used = {
        "import": {"table": table.name, "quantity": settings.quantity.value, "probability": settings.probability.value}
    }
    provenance = Provenance((), used, Origin(credit=settings.credit).join(table.origin))
    return Atlas(region.grid, region.cells, tuple(map(int, durations)), mended, provenance, tuple(frequencies.tolist()))


def _refuse_rows(table: Table, frame: pd.DataFrame, bad: pd.Series, problem: str) -> None:
    if bad.any():
        first = frame[bad].iloc[0]
        raise InputError(
            tr(
                "{name}, row {row}: {duration:g} min at C = {frequency:g} {problem}.",
                name=table.name,
                row=table.frame.index[int(first["row"])],
                duration=first["duration"],
                frequency=first["frequency"],
                problem=problem,
            )
        )


def _region(table: Table, settings: ImportSettings, bounds: np.ndarray | None) -> tuple[Region, np.ndarray]:
    """The cells, and each row's position among them."""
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
    centre, sizes = (bounds[:, :2] + bounds[:, 2:]) / 2, np.abs(bounds[:, 2:] - bounds[:, :2])
    crs = metric_crs(project_points(centre[:: len(centre) // 200 + 1], settings.crs, WGS84), settings.crs, [])
    size = np.median(sizes, axis=0) if sizes.all() else np.full(2, settings.cell_size_m)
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
        crs,
        corner[0] - size[0] / 2,
        corner[1] + size[1] / 2,
        size[0],
        int(row.max()) + 1,
        int(column.max()) + 1,
        size[1] / size[0],
    )
    cells, position = np.unique(row * grid.columns + column, return_inverse=True)
    return Region(grid, cells), position


def _check_stated_unit(table: Table, quantity: Quantity) -> None:
    in_cells = (*map(measure_of, table.units.values()), split_unit(str(table.frame.columns[0]))[1])
    stated = set(filter(None, in_cells)) or stated_measures(table.preamble)
    if stated and measure_of(quantity.unit) not in stated:
        raise InputError(
            tr(
                "{name} says that it is in {stated}, not {unit}. Set 'Unit of the table' (QUANTITY), or convert it.",
                name=table.name,
                stated=listing(sorted(each.label for each in stated)),
                unit=quantity.unit,
            )
        )


def _check_values(table: Table, frame: pd.DataFrame, quantity: Quantity) -> None:
    estimate, duration = frame[ESTIMATE], frame["duration"]
    record = quantity.of(envelope_mm(duration, WORLD_RECORD_MM), duration)
    _refuse_rows(table, frame, estimate > record, tr("exceeds the world record"))
    # An estimate that is a mean may lie outside its quartiles.
    for low, high in (("lower", ESTIMATE), (ESTIMATE, "upper"), ("q1", "q3")):
        if low in frame and high in frame:
            _refuse_rows(table, frame, frame[low] > frame[high], tr("has its bounds in the wrong order"))


def _check_unit(name: str, depth_mm: np.ndarray, durations: np.ndarray, quantity: Quantity) -> None:
    """Depths grow with duration, but much less than in proportion. A table that does otherwise has another unit."""
    typical = np.median(depth_mm, axis=(0, 2))
    slope = np.log(typical[-1] / typical[0]) / np.log(durations[-1] / durations[0]) if len(durations) > 1 else 0.5
    if not -0.1 < slope < 0.95 or (typical > envelope_mm(durations, WORLD_RECORD_MM)).any():
        raise InputError(
            tr(
                "The values of {name} cannot be in {unit}. Set 'Unit of the table' (QUANTITY).",
                name=name,
                unit=quantity.unit,
            )
        )


def _mended(
    name: str, depth_mm: np.ndarray, durations: np.ndarray, frequencies: np.ndarray, feedback: Feedback
) -> np.ndarray:
    """A depth below that of a shorter or more frequent rain is raised to it, or a storm would have a negative step."""
    mended = np.maximum.accumulate(np.maximum.accumulate(depth_mm, axis=0), axis=1)
    raised = mended - depth_mm
    if raised.max() > 1e-9:
        worst = np.unravel_index(raised.argmax(), raised.shape)
        feedback.warn(
            tr(
                "{name}: {count} depths were below those of a shorter or more frequent rain, and were raised to them. "
                "The largest change is from {old:.4g} to {new:.4g} mm, at {duration:g} min and C = {frequency:g}.",
                name=name,
                count=int((raised > 1e-9).sum()),
                old=depth_mm[worst],
                new=mended[worst],
                duration=durations[worst[1]],
                frequency=frequencies[worst[0]],
            )
        )
    return mended
