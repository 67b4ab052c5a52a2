"""How rare was this rain?"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..atlas.model import ESTIMATE
from ..maxima.table import Maxima, maxima_frame
from .rain import Rain

_FREQUENCIES = 120
_ROUNDING = 1e-6


def rarity(rain: Rain, durations_min: Sequence[float], depths_mm: Sequence[float]) -> pd.DataFrame:
    """The frequency of each depth at its duration, a row for each catchment and depth. The index is the catchment.

    The bounds come from the atlas's 90 % interval. A frequency beyond the atlas's range is NULL, and `verdict` says
    on which side it lies.
    """
    least, most = rain.atlas.frequency_range
    nodes = np.unique(
        [
            *np.geomspace(least, most, _FREQUENCIES).clip(least, most),
            *rain.atlas.usual_frequencies_years,
            *rain.atlas.frequencies_years,
        ]
    )
    parts = []
    for duration, depth in zip(durations_min, depths_mm):
        curves = {name: each[:, 0] for name, each in rain.depths_mm([duration], nodes.tolist()).items()}
        columns: dict[str, object] = {"duration_min": float(duration), "depth_mm": float(depth)}
        # A depth on the upper bound's curve is at its most frequent.
        for column, surface in (("frequency_years", ESTIMATE), ("lower_years", "upper"), ("upper_years", "lower")):
            columns[column] = _inverted(curves[surface], nodes, depth) if surface in curves else np.nan
        frame, estimate = pd.DataFrame(columns), curves[ESTIMATE]
        beyond = [np.isnan(estimate[:, 0]), frame["frequency_years"].notna(), depth < estimate[:, 0]]
        frame["verdict"] = np.select(beyond, [np.array(None), "within range", f"C < {least:g}"], f"C > {most:g}")
        parts.append(frame)
    frame = pd.concat(parts).sort_index(kind="stable")
    return rain.annotated(frame, frame["duration_min"].to_numpy())


def series_rarity(rain: Rain, maxima: Maxima) -> pd.DataFrame:
    """The same for observed maxima, corrected for their fixed steps, each with its station and start."""
    frame = rarity(rain, maxima.duration_min.tolist(), (maxima.depth_mm * maxima.step_factor).tolist())
    observed = maxima_frame(maxima)
    for position, name in enumerate(("station", "start", "step_factor")):
        frame.insert(position, name, np.tile(observed[name].to_numpy(), len(rain.catchments)))
    frame["depth_mm"] = np.tile(maxima.depth_mm, len(rain.catchments))
    return maxima.origin.mark_table(frame) if maxima.origin.synthetic else frame


def _inverted(curves: np.ndarray, frequencies: np.ndarray, depth_mm: float) -> np.ndarray:
    reached = (curves[:, 0] * (1 - _ROUNDING) <= depth_mm) & (depth_mm <= curves[:, -1] * (1 + _ROUNDING))
    return np.array(
        [
            np.exp(np.interp(depth_mm, curve, np.log(frequencies))) if inside else np.nan
            for curve, inside in zip(curves, reached)
        ]
    )
