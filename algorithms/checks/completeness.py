"""How much of each year a station observed, and whether the year counts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..maxima.table import Maxima
from ..series.coverage import coverage
from ..series.reading.summary import yearly_totals
from ..series.record import Series
from .days import Days


def series_years(series: Series, days: Days, least_share: float) -> pd.DataFrame:
    """A year counts by the rule that gives it an annual maximum."""
    covered = coverage(series.observed_intervals)
    dates = (days.first_day + np.arange(len(days.depth_mm))).astype("datetime64[D]")
    observed = pd.Series(~np.isnan(days.depth_mm)).groupby(dates.astype("datetime64[Y]").astype(np.int64) + 1970).sum()
    return pd.DataFrame(
        {
            "station": series.station,
            "year": covered.year,
            "observed_days": observed.reindex(covered.year, fill_value=0).to_numpy(dtype=np.int64),
            "season_days": covered.season_days,
            "share": covered.share.round(3),
            "total_mm": np.where(covered.share > 0, yearly_totals(series, covered.year).round(1), np.nan),
            "counts": covered.complete(least_share).astype(np.int64),
        }
    )


def maxima_years(maxima: Maxima) -> pd.DataFrame:
    """A table of annual maxima tells only which years it has; one of peaks, not even that."""
    years = pd.DataFrame({"station": maxima.station, "year": maxima.year})[maxima.year > 0].drop_duplicates()
    unknown = pd.Series(pd.NA, years.index, "Int64")
    return years.assign(
        observed_days=unknown, season_days=unknown, share=np.nan, total_mm=np.nan, counts=1
    ).sort_values(["station", "year"])
