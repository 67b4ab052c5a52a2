"""Places (points, lines and polygons) as weights on an atlas's cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from ..atlas.cautions import Caution
from ..atlas.model import Atlas
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr, with_decimal_mark
from ..spatial.grid import positions_in
from ..spatial.overlap import overlap, sound
from ..spatial.projection import areal_scale

WHOLLY_COVERED = 0.9995


@dataclass(frozen=True)
class Catchments:
    weights: Any  # sparse, (catchment, position among the atlas's cells); a row sums to 1, or is empty
    covered_share: np.ndarray  # of each one's area, length or points that has values
    area_ha: np.ndarray  # on the ground; 0 for points and lines
    cautions: np.ndarray  # the `Caution` flags of any of each one's cells

    def __len__(self) -> int:
        return len(self.covered_share)

    def select(self, rows: np.ndarray) -> Catchments:
        return Catchments(self.weights[rows], self.covered_share[rows], self.area_ha[rows], self.cautions[rows])

    def warnings(self, named: Callable[[np.ndarray], Sequence[str]]) -> list[str]:
        """Name the catchments that are not wholly covered, or where the atlas only extrapolates.

        `named` gives the names of the catchments at some positions.
        """
        share, lines = self.covered_share, []
        outside, partly = np.flatnonzero(share == 0), np.flatnonzero((share > 0) & (share < WHOLLY_COVERED))
        if len(outside):
            lines.append(
                tr(
                    "Outside the atlas or without a geometry, and so left NULL: {places}.",
                    places=listing(named(outside)),
                )
            )
        if len(partly):
            names = (
                f"{name} {with_decimal_mark(f'{min(each, 0.999):.1%}')}"
                for name, each in zip(named(partly), share[partly])
            )
            lines.append(
                tr(
                    "Only partly inside the atlas; the values are those of the covered share: {places}.",
                    places=listing(names),
                )
            )
        for caution in Caution:
            marked = np.flatnonzero(self.cautions & caution.value)
            if len(marked):
                lines.append(
                    tr(
                        "The rain is only extrapolated here, {reason}: {places}.",
                        reason=caution.words,
                        places=listing(named(marked)),
                    )
                )
        return lines


def locate(atlas: Atlas, geometries: Sequence[Any], feedback: Feedback = SILENT) -> Catchments:
    """Weigh the cells under shapely geometries, which are in the atlas's CRS and may be invalid or None."""
    positions, weights = [np.empty(0, dtype=np.int64)], [np.empty(0)]
    covered, area_ha = np.zeros((2, len(geometries)))
    centres = np.zeros((len(geometries), 2))
    for row, geometry in enumerate(map(sound, geometries)):
        if row % 64 == 0:
            feedback.progress(row / len(geometries))
        cells, shares = (positions[0], weights[0]) if geometry is None else overlap(atlas.grid, geometry, feedback)
        position = positions_in(atlas.cells, cells)
        shares = shares[position >= 0]
        positions.append(position[position >= 0])
        weights.append(shares / (shares.sum() or 1))
        if len(shares):
            covered[row], area_ha[row], centres[row] = (
                shares.sum(),
                geometry.area / 10_000,
                atlas.grid.centres(cells).mean(axis=0),
            )
    if area_ha.any():
        area_ha[area_ha > 0] *= areal_scale(centres[area_ha > 0], atlas.grid.crs)
    starts = np.cumsum([len(each) for each in positions])
    matrix = csr_matrix(
        (np.concatenate(weights), np.concatenate(positions), starts), shape=(len(geometries), len(atlas.cells))
    )
    cautions = np.zeros(len(geometries), dtype=int)
    if atlas.cautions is not None:
        for caution in Caution:
            cautions[matrix @ (atlas.cautions & caution.value) > 0] |= caution.value
    return Catchments(matrix, covered.round(6), area_ha, cautions)
