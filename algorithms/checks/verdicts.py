"""A person's verdicts on periods, applied to a table of maxima."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..maxima.table import Maxima
from ..series import intervals
from ..series.reading.rejected import stations_named
from ..series.record import calendar_year, year_starts
from ..series.settings import Period
from .events import periods_of
from .findings import Finding, Reason

_MINUTES_PER_YEAR = 365.25 * 1440
ROUNDING_MM = 0.0051  # the table of findings has two decimals


def ruled_rows(maxima: Maxima, periods: Sequence[Period]) -> Iterator[tuple[Period, str, np.ndarray]]:
    """Yield each period with each station that it names, and the rows of that station's maxima that it concerns.

    Those are the maxima whose window overlaps the period. An annual maximum without a start may lie anywhere in its
    year, so its year counts as its window.
    """
    if not periods:
        return
    rows_of = pd.Series(maxima.depth_mm).groupby(maxima.station).indices
    start, end = periods_of(maxima)
    named = stations_named(periods, list(rows_of))
    for period in periods:
        for station in named[period.station]:
            rows = rows_of[station]
            if period.duration_min:
                rows = rows[maxima.duration_min[rows] == period.duration_min]
            if period.depth_mm:
                rows = rows[np.abs(maxima.depth_mm[rows] - period.depth_mm) < ROUNDING_MM]
            if not period.whole_record:
                rows = rows[(start[rows] < period.end_min) & (end[rows] > period.start_min)]
            yield period, station, rows


def without_rejected(
    maxima: Maxima, periods: Sequence[Period], feedback: Feedback = SILENT
) -> tuple[Maxima, list[Finding]]:
    """Return the maxima that no period rejects, and a finding for each period that removed any.

    The peaks below a removed one move up a rank, and a record of peaks is shorter by the rejected time. A period that
    can have no effect is named in a warning.
    """
    rejected = [each for each in periods if not each.accepted]
    removed = np.zeros(len(maxima), dtype=bool)
    findings, used = [], set()
    spans: dict[tuple[str, int], list[Period]] = {}
    for period, station, rows in ruled_rows(maxima, rejected):
        if not period.whole_record:
            spans.setdefault((station, period.duration_min), []).append(period)
        if len(rows):
            used.add(period)
            removed[rows] = True
            findings.append(rejection(period, station, tr("maxima: {count}", count=len(rows))))
    if removed.all():
        raise InputError(tr("All the maxima were rejected."))
    if removed.any():
        stations = sorted(set(maxima.station[removed]))
        feedback.info(
            tr(
                "Left out as rejected: {count} maxima, of the stations {stations}.",
                count=int(removed.sum()),
                stations=listing(stations),
            )
        )
    idle = [each for each in rejected if each not in used]
    if idle:
        undated = ((maxima.rank > 0) & np.isnan(maxima.start_min)).any()
        advice = (
            tr("Peaks without a 'start' can be rejected only by 'duration_min' and 'depth_mm', with no period.")
            if undated
            else tr("Check their stations, dates and time zone.")
        )
        feedback.warn(
            tr(
                "These rejected periods hold no maximum of the table: {periods}. {advice}",
                periods=listing(rejection(each, each.station or "*", "").subject for each in idle),
                advice=advice,
            )
        )
    return without_rows(maxima, removed, _rejected_years(maxima, spans)), findings


def rejection(period: Period, station: str, detail: str) -> Finding:
    """Record that a period was cut from a station's record."""
    start, end = (np.nan, np.nan) if period.whole_record else (period.start_min, period.end_min)
    depth_mm = period.depth_mm or np.nan
    return Finding(
        station, Reason.REJECTED, start, end, depth_mm, detail, left_out=True, duration_min=period.duration_min
    )


def _rejected_years(maxima: Maxima, spans: dict[tuple[str, int], list[Period]]) -> np.ndarray:
    """For each peak, the rejected time within the calendar years from its station's first peak to its last."""
    lost = np.zeros(len(maxima))
    dated = np.flatnonzero((maxima.rank > 0) & ~np.isnan(maxima.start_min))
    rows_of = pd.Series(dated).groupby(maxima.station[dated]).indices if spans else {}
    for (station, duration_min), periods in spans.items():
        if station in rows_of:
            rows = dated[rows_of[station]]
            years = calendar_year(maxima.start_min[rows].astype(np.int64))
            time = intervals.union(*np.array([(each.start_min, each.end_min) for each in periods]).T)
            minutes = intervals.minutes_between(time, year_starts(np.array([years.min(), years.max() + 1])))[0]
            rows = rows[maxima.duration_min[rows] == duration_min] if duration_min else rows
            lost[rows] += minutes / _MINUTES_PER_YEAR
    return lost


def without_rows(maxima: Maxima, removed: np.ndarray, lost_years: np.ndarray) -> Maxima:
    """Remove the marked maxima, move up the peaks that ranked below them, and shorten each record of peaks.

    `lost_years` has a value for each maximum, and the same one throughout a sample.
    """
    if not removed.any() and not lost_years.any():
        return maxima
    rank = maxima.rank.copy()
    if (removed & (rank > 0)).any():
        order = np.argsort(rank, kind="stable")
        above = pd.Series(removed[order].astype(int)).groupby([maxima.station[order], maxima.duration_min[order]])
        rank[order] -= above.cumsum().to_numpy() * (rank[order] > 0)
    years = np.maximum(maxima.years - lost_years.round(1), 0)
    return replace(maxima, rank=rank, years=years).select(~removed)
