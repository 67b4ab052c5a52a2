"""The atlas as one GeoTIFF, and maps drawn from it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from .header import ATLAS, DESIGN_MAP, cells_with_data, header_tags, open_kind, read_bands
from .model import ESTIMATE, Atlas
from .provenance import Provenance
from .raster import write_raster

OVERVIEW_FREQUENCY_YEARS = 10
_OVERVIEW_DURATION_MIN = 60
_PARAMETERS = ("mu_mm", "sigma_mm", "k")
_BLOCK_CELLS = 20_000


def _band_names(surface: str, durations_min: Sequence[int]) -> list[str]:
    return [f"{surface}_{parameter}_{duration}min" for parameter in _PARAMETERS for duration in durations_min]


def overview_duration_min(atlas: Atlas) -> int:
    """The first band is a map of this duration, so that the file shows rain in any viewer."""
    return min(atlas.durations_min, key=lambda duration: abs(np.log(duration / _OVERVIEW_DURATION_MIN)))


def depth_map(
    atlas: Atlas, duration_min: float, frequency_years: float, surface: str = ESTIMATE, feedback: Feedback = SILENT
) -> np.ndarray:
    """The depth in every cell."""
    if surface not in atlas.surfaces:
        raise InputError(tr("This atlas does not hold the bound '{surface}'.", surface=surface))
    blocks = []
    for start in range(0, len(atlas.cells), _BLOCK_CELLS):
        feedback.check()
        blocks.append(
            atlas.depths_mm([duration_min], [frequency_years], slice(start, start + _BLOCK_CELLS))[surface][0, 0]
        )
    return np.concatenate(blocks)


def write_atlas(path: Path, atlas: Atlas, feedback: Feedback = SILENT) -> None:
    overview = overview_duration_min(atlas)
    names = [f"depth_mm_{overview}min_c{OVERVIEW_FREQUENCY_YEARS}"]
    names += [name for surface in atlas.surfaces for name in _band_names(surface, atlas.durations_min)]
    rows = itertools.chain(
        [depth_map(atlas, overview, OVERVIEW_FREQUENCY_YEARS, feedback=feedback)],
        (row for surface in atlas.surfaces.values() for parameter in surface for row in parameter),
    )
    tags = header_tags(ATLAS, atlas.provenance, durations_min=atlas.durations_min, surfaces=list(atlas.surfaces))
    write_raster(path, atlas.grid, names, (atlas.grid.spread(atlas.cells, row) for row in rows), tags, feedback)


def read_atlas(path: Path) -> Atlas:
    with open_kind(path, ATLAS) as (raster, header):
        cells, durations = cells_with_data(raster), tuple(map(int, header["durations_min"]))
        surfaces = {
            surface: read_bands(raster, _band_names(surface, durations), cells).reshape(
                len(_PARAMETERS), len(durations), -1
            )
            for surface in dict.fromkeys([ESTIMATE, *header["surfaces"]])
        }
        return Atlas(raster.grid, cells, durations, surfaces, Provenance.from_json(header))


def write_design_map(
    path: Path,
    atlas: Atlas,
    values: np.ndarray,
    quantity: str,
    duration_min: float,
    frequency_years: float,
    surface: str,
) -> None:
    provenance = Provenance(credit=atlas.provenance.credit, synthetic=atlas.provenance.synthetic)
    tags = header_tags(
        DESIGN_MAP,
        provenance,
        quantity=quantity,
        duration_min=duration_min,
        frequency_years=frequency_years,
        surface=surface,
    )
    write_raster(
        path,
        atlas.grid,
        [f"{quantity}_{duration_min:g}min_c{frequency_years:g}"],
        [atlas.grid.spread(atlas.cells, values)],
        tags,
    )
