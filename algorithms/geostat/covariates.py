"""Rank correlations between the stations' depths and what might explain them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from ..base.feedback import SILENT, Feedback
from .network import Network

_FEWEST_PAIRS = 5
_KINDS = {
    "covariate": object,
    "duration_min": int,
    "rank": "Int64",
    "stations": int,
    "spearman_rho": float,
    "p_value": float,
}


def spearman_frame(network: Network, covariates: Mapping[str, np.ndarray], feedback: Feedback = SILENT) -> pd.DataFrame:
    """Spearman's rho for each covariate, duration and rank, and for the mean over the ranks, whose rank is NULL.

    Covariates have a value or NaN for each station. Rho is NULL where there are too few pairs or no spread.
    """
    depths = network.depths
    rows: list[list[object]] = []
    for name, values in covariates.items():
        for duration, fields in zip(depths.durations_min, depths.depth_mm):
            feedback.progress(len(rows) / (len(covariates) * len(depths.depth_mm) * (depths.ranks + 1)))
            known = network.present(duration) & ~np.isnan(values)
            for rank, depth_mm in zip(
                [None, *range(1, depths.ranks + 1)], [fields[:, known].mean(axis=0), *fields[:, known]]
            ):
                telling = known.sum() >= _FEWEST_PAIRS and np.ptp(depth_mm) > 0 and np.ptp(values[known]) > 0
                rows.append(
                    [
                        name,
                        duration,
                        rank,
                        known.sum(),
                        *(spearmanr(values[known], depth_mm) if telling else (np.nan, np.nan)),
                    ]
                )
    return depths.origin.mark_table(pd.DataFrame(rows, columns=list(_KINDS)).astype(_KINDS))
