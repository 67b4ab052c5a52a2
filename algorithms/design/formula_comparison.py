"""An atlas's design rain beside the older formulas, as a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..atlas.model import Atlas
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..spatial.projection import WGS84, project_points
from .catchments import Catchments
from .older_formulas import Site, older_depths
from .rain import Rain, design_rain

_POLAND = np.array([[14.0, 48.9], [24.2, 54.9]])  # a box around it, in degrees


def formula_frame(
    atlas: Atlas,
    catchments: Catchments,
    durations_min: Sequence[float],
    frequencies_years: Sequence[float],
    site: Site,
    feedback: Feedback = SILENT,
) -> pd.DataFrame:
    """A row for each catchment, duration, frequency and formula. The index is the catchment's position."""
    rain = design_rain(Rain(atlas, catchments, feedback=feedback), durations_min, frequencies_years)
    if outside_poland(atlas, catchments):
        feedback.warn(foreign_warning())
    older = [
        each
        for duration in durations_min
        for years in frequencies_years
        for each in older_depths(duration, years, site)
    ]
    frame = rain[["duration_min", "frequency_years", "depth_mm", "lower_mm", "upper_mm"]]
    frame = frame.iloc[np.repeat(np.arange(len(rain)), len(older) * len(catchments) // len(rain))].copy()

    def column(name: str, kind: type = object) -> np.ndarray:
        return np.tile(np.array([getattr(each, name) for each in older], dtype=kind), len(catchments))

    frame["formula"], frame["formula_mm"] = column("key"), column("depth_mm", float)
    frame["difference_percent"] = 100 * (frame["formula_mm"].to_numpy() / frame["depth_mm"].to_numpy() - 1)
    frame["valid_range"], frame["flaw"] = column("valid_range"), column("flaw")
    silent = {each.name: each.valid_range for each in older}
    for each in older:
        if each.depth_mm is not None:
            silent.pop(each.name, None)
    for name, valid_range in silent.items():
        feedback.warn(
            tr("{formula} gives no value here. Its range: {valid_range}", formula=name, valid_range=valid_range)
        )
    return atlas.provenance.origin.mark_table(frame)


def outside_poland(atlas: Atlas, catchments: Catchments) -> bool:
    """Whether any of the catchments' cells is plainly abroad."""
    cells = atlas.cells[np.unique(catchments.weights.indices)]
    if not len(cells):
        return False
    lon_lat = project_points(atlas.grid.centres(cells), atlas.grid.crs, WGS84)
    return bool(((lon_lat < _POLAND[0]) | (lon_lat > _POLAND[1])).any())


def foreign_warning() -> str:
    return tr("Some places lie outside Poland. These formulas were made for Poland, and Reinhold's for Germany.")
