"""The atlas as one GeoTIFF, and maps drawn from it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..spatial.raster import write_raster
from .cautions import CAUTION_BAND
from .header import ATLAS, DESIGN_MAP, cells_with_data, header_tags, open_kind, read_bands
from .model import ESTIMATE, Atlas
from .provenance import Provenance

_OVERVIEW_FREQUENCY_YEARS = 10
_OVERVIEW_DURATION_MIN = 60
_PARAMETERS = ("mu_mm", "sigma_mm", "k")
_BLOCK_CELLS = 20_000
_WRITTEN = 0.65  # the share of the progress at which the bands are written, and are yet to be read back


def _band_names(surface: str, durations_min: Sequence[int], frequencies_years: Sequence[float]) -> list[str]:
    if frequencies_years:
        return [
            f"{surface}_mm_{duration}min_c{frequency:g}"
            for frequency in frequencies_years
            for duration in durations_min
        ]
    return [f"{surface}_{parameter}_{duration}min" for parameter in _PARAMETERS for duration in durations_min]


def overview(atlas: Atlas) -> tuple[int, float]:
    """The duration and frequency of the first band, which is a map so that the file shows rain in any viewer."""
    duration = min(atlas.durations_min, key=lambda each: abs(np.log(each / _OVERVIEW_DURATION_MIN)))
    return duration, float(np.clip(_OVERVIEW_FREQUENCY_YEARS, *atlas.frequency_range))


def depth_map(
    atlas: Atlas, duration_min: float, frequency_years: float, surface: str = ESTIMATE, feedback: Feedback = SILENT
) -> np.ndarray:
    """The depth in every cell."""
    if surface not in atlas.surfaces:
        raise InputError(tr("This atlas does not hold the bound '{surface}'.", surface=surface))
    atlas = replace(atlas, surfaces={name: atlas.surfaces[name] for name in (ESTIMATE, surface)})  # spares the others
    blocks = []
    for start in range(0, len(atlas.cells), _BLOCK_CELLS):
        feedback.check()
        blocks.append(
            atlas.depths_mm([duration_min], [frequency_years], slice(start, start + _BLOCK_CELLS))[surface][0, 0]
        )
    return np.concatenate(blocks)


def write_atlas(path: Path, atlas: Atlas, feedback: Feedback = SILENT) -> None:
    duration, frequency = overview(atlas)
    names = [f"depth_mm_{duration}min_c{frequency:g}"]
    names += [
        name
        for surface in atlas.surfaces
        for name in _band_names(surface, atlas.durations_min, atlas.frequencies_years)
    ]
    rows = itertools.chain(
        [depth_map(atlas, duration, frequency, feedback=feedback)],
        (row for surface in atlas.surfaces.values() for parameter in surface for row in parameter),
    )
    if atlas.cautions is not None:
        names.append(CAUTION_BAND)
        rows = itertools.chain(rows, [atlas.cautions.astype(np.float32)])
    tags = header_tags(
        ATLAS,
        atlas.provenance,
        durations_min=atlas.durations_min,
        frequencies_years=atlas.frequencies_years,
        surfaces=list(atlas.surfaces),
        cautions=atlas.cautions is not None,
    )

    def bands() -> Iterator[np.ndarray]:
        for done, row in enumerate(rows):
            feedback.progress(_WRITTEN * done / len(names))
            yield atlas.grid.spread(atlas.cells, row)

    write_raster(path, atlas.grid, names, bands(), tags, feedback.part(_WRITTEN, 1))


def read_atlas(path: Path, feedback: Feedback = SILENT) -> Atlas:
    with open_kind(path, ATLAS) as (raster, header):
        cells = cells_with_data(raster)
        durations, frequencies = (
            tuple(map(int, header["durations_min"])),
            tuple(map(float, header["frequencies_years"])),
        )
        surfaces = {
            surface: read_bands(raster, _band_names(surface, durations, frequencies), cells, feedback).reshape(
                -1, len(durations), len(cells)
            )
            for surface in dict.fromkeys([ESTIMATE, *header["surfaces"]])
        }
        cautions = None
        if header.get("cautions"):
            cautions = read_bands(raster, [CAUTION_BAND], cells, feedback)[0].astype(np.uint8)
        return Atlas(raster.grid, cells, durations, surfaces, Provenance.from_json(header), frequencies, cautions)


def write_design_map(
    path: Path,
    atlas: Atlas,
    values: np.ndarray,
    quantity: str,
    duration_min: float,
    frequency_years: float,
    surface: str,
) -> None:
    provenance = Provenance(origin=atlas.provenance.origin)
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
