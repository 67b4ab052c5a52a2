"""Design rain for catchments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..atlas.model import ESTIMATE, Atlas
from ..base.feedback import SILENT, Feedback
from ..base.text import SYNTHETIC
from ..base.units import Quantity
from .catchments import Catchments

_COLUMN_OF_SURFACE = {ESTIMATE: "depth_mm", "q1": "q1_mm", "q3": "q3_mm", "lower": "lower_mm", "upper": "upper_mm"}
_VALUES_AT_ONCE = 1_000_000


def catchment_depths(
    atlas: Atlas,
    catchments: Catchments,
    durations_min: Sequence[float],
    frequencies_years: Sequence[float],
    feedback: Feedback = SILENT,
) -> dict[str, np.ndarray]:
    """Each surface's depths as (catchment, duration, frequency): the mean over the covered part, or NaN."""
    atlas.require(durations_min, frequencies_years)
    shape = len(catchments), len(durations_min), len(frequencies_years)
    depths = {name: np.zeros(shape) for name in atlas.surfaces}
    used = np.unique(catchments.weights.indices)
    size = max(_VALUES_AT_ONCE // (max(shape[1], len(atlas.durations_min)) * shape[2]), 1)
    for start in range(0, len(used), size):
        feedback.check()
        positions = used[start : start + size]
        weights = catchments.weights[:, positions]
        for name, values in atlas.depths_mm(durations_min, frequencies_years, positions).items():
            depths[name] += (weights @ values.reshape(-1, len(positions)).T).reshape(shape)
    for values in depths.values():
        values[catchments.weights.getnnz(axis=1) == 0] = np.nan
    return depths


def design_rain(
    atlas: Atlas,
    catchments: Catchments,
    durations_min: Sequence[float],
    frequencies_years: Sequence[float],
    feedback: Feedback = SILENT,
) -> pd.DataFrame:
    """A row for each catchment, duration and frequency. The index is the catchment's position."""
    depths = catchment_depths(atlas, catchments, durations_min, frequencies_years, feedback)
    axes = np.arange(len(catchments)), np.array(durations_min, dtype=float), np.array(frequencies_years, dtype=float)
    catchment, duration, frequency = (axis.ravel() for axis in np.meshgrid(*axes, indexing="ij"))
    frame = pd.DataFrame({"duration_min": duration, "frequency_years": frequency}, index=catchment)
    for surface, column in _COLUMN_OF_SURFACE.items():
        frame[column] = depths[surface].ravel() if surface in depths else np.nan
    for quantity in (Quantity.INTENSITY_L_S_HA, Quantity.INTENSITY_MM_H):
        frame[quantity.value] = quantity.of(frame["depth_mm"], duration)
    frame["covered_share"] = catchments.covered_share[catchment]
    return frame.assign(note=SYNTHETIC if atlas.provenance.synthetic else None)
