"""An atlas's cells and stations as tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd

from ..base.units import STANDARD_FREQUENCIES_YEARS
from ..geostat.network import Network
from .cautions import Caution
from .model import ESTIMATE, Atlas

_BLOCK_CELLS = 2000
_MOST_COLUMNS = 1900  # a GeoPackage takes 2,000


def depth_column(duration_min: int, frequency_years: float) -> str:
    return f"depth_mm_{duration_min}min_c{frequency_years:g}"


def cell_frames(atlas: Atlas) -> Iterator[pd.DataFrame]:
    """The cells in blocks: `cell`, the centre's `x` and `y`, and each duration's depths and GPD of the estimate."""
    durations = atlas.durations_min[: _MOST_COLUMNS // (len(STANDARD_FREQUENCIES_YEARS) + 3)]
    for start in range(0, len(atlas.cells), _BLOCK_CELLS):
        block = slice(start, start + _BLOCK_CELLS)
        x, y = atlas.grid.centres(atlas.cells[block]).T
        columns = {"cell": atlas.cells[block], "x": x, "y": y}
        for duration, depths in zip(durations, atlas.depths_mm(durations, STANDARD_FREQUENCIES_YEARS, block)[ESTIMATE]):
            columns.update(
                {
                    depth_column(duration, frequency): row.round(2)
                    for frequency, row in zip(STANDARD_FREQUENCIES_YEARS, depths)
                }
            )
        for duration, gpd in zip(durations, atlas.surfaces[ESTIMATE][:, :, block].transpose(1, 0, 2)):
            columns.update(
                {
                    f"{name}_{duration}min": np.round(row.astype(float), 4)
                    for name, row in zip(("mu_mm", "sigma_mm", "k"), gpd)
                }
            )
        if atlas.cautions is not None:
            columns["caution"] = np.array(
                [Caution(int(each)).code or None for each in atlas.cautions[block]], dtype=object
            )
        yield atlas.provenance.origin.mark_table(pd.DataFrame(columns))


def station_frame(atlas: Atlas) -> pd.DataFrame:
    return atlas.provenance.origin.mark_table(
        pd.DataFrame(map(asdict, atlas.provenance.stations)).astype({"derived": int})
    )


def derived_frame(network: Network) -> pd.DataFrame:
    """The ranked depths that were scaled down from daily maxima, each with its relative standard error."""
    depths = network.depths
    row, rank, column = np.nonzero(np.broadcast_to(depths.scaling_error[:, None] > 0, depths.depth_mm.shape))
    columns = {
        "station": network.stations.ids[column],
        "duration_min": np.array(depths.durations_min)[row],
        "rank": rank + 1,
        "depth_mm": depths.depth_mm[row, rank, column],
        "scaling_error": depths.scaling_error[row, column],
    }
    return depths.origin.mark_table(pd.DataFrame(columns))
