"""The months in which maxima fall."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.feedback import SILENT, Feedback
from ...base.text import tr
from ..samples import StationSample, named

MONTHS = np.arange(1, 13)


def season_frame(samples: Sequence[StationSample], feedback: Feedback = SILENT) -> pd.DataFrame:
    """Count each sample's maxima by the month of their midpoint: twelve rows for each sample with start times."""
    undated = [sample for sample in samples if np.isnan(sample.start_min).any()]
    if undated:
        feedback.warn(tr("Maxima without a 'start' are not counted by month: {samples}.", samples=named(undated)))
    dated = [sample for sample in samples if not np.isnan(sample.start_min).all()]
    counts = np.array([_monthly_counts(sample) for sample in dated], dtype=np.int64).reshape(-1, len(MONTHS))
    return pd.DataFrame(
        {
            "station": np.repeat(np.array([sample.station for sample in dated], dtype=object), len(MONTHS)),
            "duration_min": np.repeat(np.array([sample.duration_min for sample in dated], dtype=np.int64), len(MONTHS)),
            "month": np.tile(MONTHS, len(dated)),
            "count": counts.ravel(),
            "share_percent": (100 * counts / counts.sum(axis=1, keepdims=True)).ravel(),
        }
    )


def _monthly_counts(sample: StationSample) -> np.ndarray:
    middle_min = (sample.start_min[~np.isnan(sample.start_min)] + sample.duration_min // 2).astype(np.int64)
    months = middle_min.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)
    return np.bincount(months % len(MONTHS), minlength=len(MONTHS))
