"""A cross-validation's errors and residuals as tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .cross_validation import Validation
from .folds import OURS
from .unseen import UnseenYears

DESIGN_DEPTH, RANKED_FIELD = "design depth", "ranked field"
_KINDS = {
    "target": object,
    "method": object,
    "duration_min": int,
    "frequency_years": float,
    "rank": "Int64",
    "stations": int,
    "mape_percent": float,
    "bias_percent": float,
    "in_q1_q3_percent": float,
    "in_interval_percent": float,
}


def _scores(predicted: np.ndarray, observed: np.ndarray, bands: np.ndarray) -> list[float]:
    """The count, MAPE and bias, then how often each pair of `bands` holds the observed depth."""
    known = ~np.isnan(predicted + observed)
    error = 100 * (predicted[known] / observed[known] - 1)
    held = [
        100 * np.mean(((low <= observed) & (observed <= high))[known]) for low, high in zip(bands[::2], bands[1::2])
    ]
    return [known.sum(), np.abs(error).mean(), error.mean(), *held, *[np.nan] * (2 - len(held))]


def error_frame(validation: Validation) -> pd.DataFrame:
    """Errors against what the left-out stations observed. Derived depths are not observations, and do not count."""
    depths, rows = validation.network.depths, []
    for method, predicted in validation.design_mm.items():
        bands = validation.bands_mm if method == OURS else validation.bands_mm[:0]
        for row, column in np.argwhere(~np.isnan(predicted + validation.observed_mm).all(axis=-1)):
            scores = _scores(predicted[row, column], validation.observed_mm[row, column], bands[:, row, column])
            rows.append(
                [DESIGN_DEPTH, method, depths.durations_min[row], validation.frequencies_years[column], None, *scores]
            )
    measured = np.where(depths.scaling_error[:, None] > 0, np.nan, depths.depth_mm)
    for kriging, predicted in validation.fields_mm.items():
        for row, rank in np.argwhere(~np.isnan(measured).all(axis=-1)):
            scores = _scores(predicted[0, row, rank], measured[row, rank], predicted[1:, row, rank])
            rows.append(
                [RANKED_FIELD, f"{kriging.value}_kriging", depths.durations_min[row], np.nan, rank + 1, *scores]
            )
    return depths.origin.mark_table(pd.DataFrame(rows, columns=list(_KINDS)).astype(_KINDS))


def unseen_frame(unseen: UnseenYears) -> pd.DataFrame:
    """Return each method's relative loss for each place of scoring, duration and frequency."""
    frame = unseen.by_duration().rename(columns={"where": "scored_at"})
    differ = {method: unseen.halves_differ(method) for method in set(frame["method"])}
    frame["halves_differ_percent"] = frame["method"].map(differ)
    frame["halves_agree_percent"] = np.where(frame["method"] == OURS, unseen.halves_agree_percent, np.nan)
    return unseen.network.depths.origin.mark_table(frame.astype({"duration_min": int, "stations": int}))


def pooled(errors: pd.DataFrame, *by: str) -> pd.DataFrame:
    """The percentages of an `error_frame` over all the stations of each group of its rows."""
    percentages = errors.filter(like="_percent")
    groups = [errors[name] for name in by]
    totals = percentages.mul(errors["stations"], axis=0).groupby(groups, sort=False).sum(min_count=1)
    return totals.div(errors["stations"].groupby(groups, sort=False).sum(), axis=0)


def residual_frame(validation: Validation) -> pd.DataFrame:
    """A row for each station, duration and frequency, with the station's `x` and `y`."""
    network, predicted = validation.network, validation.design_mm[OURS]
    where = row, column, station = np.nonzero(~np.isnan(predicted + validation.observed_mm))
    columns = {
        "station": network.stations.ids[station],
        "duration_min": np.array(network.depths.durations_min)[row],
        "frequency_years": np.array(validation.frequencies_years, dtype=float)[column],
        "observed_mm": validation.observed_mm[where],
        "predicted_mm": predicted[where],
        "error_percent": 100 * (predicted[where] / validation.observed_mm[where] - 1),
        "x": network.stations.xy[station, 0],
        "y": network.stations.xy[station, 1],
    }
    return network.depths.origin.mark_table(pd.DataFrame(columns))
