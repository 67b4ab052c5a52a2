"""KOSTRA-DWD-2020, which is downloaded whole, one zip for each duration, and then cut to the places."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..atlas.model import Atlas
from ..atlas.official import kostra
from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from ..spatial.overlap import overlap, sound
from ..spatial.projection import WGS84, project_geometries
from ..tables.documents import documents
from .client import Absent, Client, Item, in_bytes

HOME_URL = (
    "https://opendata.dwd.de/climate_environment/CDC/grids_germany/return_periods/precipitation/KOSTRA/"
    "KOSTRA_DWD_2020/tab/"
)
_TYPICAL_BYTES = 700_000
_MOST_BYTES = 30_000_000

# The atlas of all Germany and its warnings, by its files. Reading takes seconds, which each click would pay.
_last_read: dict[tuple[tuple[Path, int], ...], tuple[Atlas, list[str]]] = {}


def _items() -> dict[int, Item]:
    return {
        duration: Item(f"{HOME_URL}StatRR_KOSTRA-DWD-2020_D{duration:05d}.csv.zip", _MOST_BYTES)
        for duration in kostra.DURATIONS_MIN
    }


def kostra_atlas(client: Client, shapes: Sequence[Any], feedback: Feedback) -> tuple[Atlas | None, list[bool]]:
    """The block of cells around shapes in degrees, or None if it is empty, and whether each shape has values."""
    whole = _whole_atlas(client, feedback.part(0, 0.9))
    under = [
        np.empty(0, dtype=np.int64) if shape is None else overlap(whole.grid, shape, feedback)[0]
        for shape in map(sound, project_geometries(shapes, WGS84, whole.grid.crs))
    ]
    under = [cells[np.isin(cells, whole.cells)] for cells in under]
    covered = [len(cells) > 0 for cells in under]
    return _block_around(whole, np.concatenate(under)) if any(covered) else None, covered


def _whole_atlas(client: Client, feedback: Feedback) -> Atlas:
    items = _items()
    count = sum(not client.has(item) for item in items.values())
    client.announce(
        tr("To download: about {size}, in {count} files.", size=in_bytes(count * _TYPICAL_BYTES), count=count)
    )
    paths, absent = {}, {}
    for done, (duration, item) in enumerate(items.items()):
        feedback.progress(0.6 * done / len(items))
        try:
            paths[item] = client.read(item, functools.partial(_tested, feedback))
        except Absent as error:
            absent[duration] = error  # the reader warns of the durations that it lacks
    if not paths:
        raise absent[kostra.DURATIONS_MIN[0]]
    key = tuple((path, path.stat().st_mtime_ns) for path in paths.values())
    atlas, warnings = _last_read.get(key, (None, []))
    if atlas is None:
        try:
            atlas = kostra.read_kostra(list(paths.values()), replace(feedback.part(0.6, 1), warn=warnings.append))
        except InputError as error:
            named = [item for item in paths if item.file_name in str(error)]
            raise client.rejection(named or list(paths), error) from error
        _last_read.clear()
        _last_read[key] = atlas, warnings
    for warning in warnings:
        feedback.warn(warning)
    return atlas


def _tested(feedback: Feedback, path: Path) -> Path:
    """Refuse at once what is no zip, rather than after 21 more downloads."""
    if not any(each.member for each in documents(path, feedback)):
        raise InputError(tr("{name} is not a zip of tables.", name=path.name))
    return path


def _block_around(atlas: Atlas, cells: np.ndarray) -> Atlas:
    """The part of an atlas in the smallest rectangle that holds these cells."""
    rows, columns = (range(each.min(), each.max() + 1) for each in np.divmod(cells, atlas.grid.columns))
    row, column = np.divmod(atlas.cells, atlas.grid.columns)
    keep = np.isin(row, rows) & np.isin(column, columns)
    left_m, _, _, top_m = atlas.grid.bounds(rows, columns)
    return replace(
        atlas,
        grid=replace(atlas.grid, left_m=left_m, top_m=top_m, rows=len(rows), columns=len(columns)),
        cells=(row[keep] - rows.start) * len(columns) + column[keep] - columns.start,
        surfaces={name: surface[:, :, keep] for name, surface in atlas.surfaces.items()},
    )
