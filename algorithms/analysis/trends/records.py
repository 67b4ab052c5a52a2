"""The network's largest rain of each duration, against the envelope of the possible."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.units import POLAND_RECORD_MM, WORLD_RECORD_MM
from ...frequency.settings import RankSettings
from ...maxima.envelope import envelope_mm
from ...maxima.table import Maxima, maxima_frame


def record_frame(maxima: Maxima, kept: Maxima, settings: RankSettings, hour_depth_mm: float) -> pd.DataFrame:
    """Tabulate each duration's record among the maxima that the screening `kept`, then all beyond the envelope."""
    largest = pd.Series(kept.depth_mm).groupby(kept.duration_min).idxmax().to_numpy()
    beyond = maxima.depth_mm > envelope_mm(maxima.duration_min, hour_depth_mm)
    parts = [kept.select(largest), *([maxima.select(beyond)] if beyond.any() else [])]
    frame = pd.concat([maxima_frame(part) for part in parts], ignore_index=True)
    frame = frame.reindex(columns=["duration_min", "depth_mm", "station", "year", "start"]).astype({"year": "Int64"})
    for name, depth_mm in (("envelope", hour_depth_mm), ("poland", POLAND_RECORD_MM), ("world", WORLD_RECORD_MM)):
        frame[f"{name}_percent"] = 100 * frame["depth_mm"] / envelope_mm(frame["duration_min"].to_numpy(), depth_mm)
    frame["beyond_envelope"] = (np.arange(len(frame)) >= len(largest)).astype(int)
    return frame[frame["duration_min"].isin(settings.durations_min or maxima.duration_min)]
