"""Every sample tested for a trend, and for a step at a known change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...base.feedback import SILENT, Feedback
from ...base.text import tr
from ..samples import StationSample, named
from .statistics import change_between, mann_kendall, q_values

FEWEST_MAXIMA = 11  # the normal approximation of Mann and Kendall's S needs more than 10
_FEWEST_A_SIDE = 5  # a choice; docs/single-gauge.md gives the rate of false alarms with so few
_MINUTES_PER_YEAR = 365.2425 * 1440
_TREND_COLUMNS = ("first_year", "last_year", "mk_s", "mk_z", "mk_p", "variance_factor", "mk_corrected_p", "trend_q")
_SLOPE_COLUMNS = ("slope_mm_decade", "slope_percent_decade")
_CHANGE_COLUMNS = ("change_year", "change_percent", "welch_t", "welch_df", "welch_p", "mann_whitney_p", "change_q")


def in_time_order(sample: StationSample) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Return a sample's times in years, calendar years and depths; None for peaks without distinct start times."""
    if sample.annual:
        time = sample.year.astype(float)
        year = sample.year
    elif np.isnan(sample.start_min).any() or len(np.unique(sample.start_min)) < len(sample):
        return None
    else:
        time = 1970 + sample.start_min / _MINUTES_PER_YEAR
        year = 1970 + sample.start_min.astype(np.int64).astype("datetime64[m]").astype("datetime64[Y]").astype(np.int64)
    order = np.argsort(time)
    return time[order], year[order], sample.depth_mm[order]


def trend_frame(
    samples: Sequence[StationSample], change_years: Mapping[str, int], feedback: Feedback = SILENT
) -> pd.DataFrame:
    """Test each sample for a trend and for a step: a row for each, with NULL where it cannot be tested.

    False discoveries are controlled over the whole table, for trends and for steps apart.
    """
    rows = []
    undated = []
    short = []
    lopsided = []
    for done, sample in enumerate(samples):
        feedback.progress(done / len(samples))
        row: dict[str, Any] = {"station": sample.station, "duration_min": sample.duration_min, "count": len(sample)}
        rows.append(row)
        ordered = in_time_order(sample)
        if ordered is None:
            undated.append(sample)
            continue
        time, year, depth_mm = ordered
        row.update(first_year=year[0], last_year=year[-1], change_year=change_years.get(sample.station))
        if len(sample) < FEWEST_MAXIMA:
            short.append(sample)
        else:
            row.update(_trend(time, depth_mm))
        if row["change_year"]:
            before, after = np.split(depth_mm, [np.searchsorted(year, row["change_year"])])
            if min(len(before), len(after)) < _FEWEST_A_SIDE:
                lopsided.append(sample)
            else:
                row.update(
                    zip(_CHANGE_COLUMNS[1:], (100 * (after.mean() / before.mean() - 1), *change_between(before, after)))
                )
    for untested, why in (
        (undated, tr("their peaks lack distinct times in the column 'start'")),
        (short, tr("a trend test needs {count} maxima", count=FEWEST_MAXIMA)),
        (lopsided, tr("a test of a change needs {count} maxima on each side of it", count=_FEWEST_A_SIDE)),
    ):
        if untested:
            feedback.warn(tr("Not tested, because {why}: {samples}.", why=why, samples=named(untested)))
    measures = *_TREND_COLUMNS, *_SLOPE_COLUMNS, *_CHANGE_COLUMNS
    frame = pd.DataFrame(rows, columns=["station", "duration_min", "count", *measures]).astype(
        dict.fromkeys(measures, float)
    )
    frame["trend_q"] = q_values(frame["mk_corrected_p"].to_numpy())
    frame["change_q"] = q_values(frame["mann_whitney_p"].to_numpy())
    return frame.astype(dict.fromkeys(("first_year", "last_year", "mk_s", "change_year"), "Int64"))


def _trend(time: np.ndarray, depth_mm: np.ndarray) -> dict[str, float]:
    trend = mann_kendall(time, depth_mm)
    return {
        "mk_s": trend.s,
        "mk_z": trend.score(),
        "mk_p": trend.p_plain,
        "variance_factor": max(trend.factor, 1),
        "mk_corrected_p": trend.p_corrected,
        "slope_mm_decade": 10 * trend.slope,
        "slope_percent_decade": 1000 * trend.slope / depth_mm.mean(),
    }
