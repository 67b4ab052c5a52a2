"""How many years a record is worth.

A station's *season* is the days of the year that it observed at least half as often as its best-observed
day. A year counts by the share of the season observed in it. So gaps shorten a record, and a record of
summers only counts its summers.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.units import MINUTES_PER_DAY
from . import intervals
from .record import floor_to, to_minutes

_SHORTEST_SEASON_DAYS = 90  # or a week's record would count as a year
_DAYS = 365
_LEAP_DAY = 59


@dataclass(frozen=True)
class Coverage:
    year: np.ndarray
    share: np.ndarray  # of the season observed in each year
    season_days: int

    @property
    def years(self) -> float:
        return float(self.share.sum())

    def complete(self, least_share: float) -> np.ndarray:
        """Return which years have at least this share of the season observed."""
        return (self.share >= least_share - 1e-9) & (self.share > 0)


def coverage(observed: np.ndarray) -> Coverage:
    """Return the coverage of a record that was observed in these intervals."""
    if len(observed) == 0:
        return Coverage(np.empty(0, dtype=np.int64), np.empty(0), 0)
    if len(np.unique(observed % MINUTES_PER_DAY)) == 1:  # a day read at 06:00 counts for the date on which it began
        observed = observed - observed[0, 0] % MINUTES_PER_DAY
    new_years: np.ndarray = np.arange(floor_to("Y", observed[0, 0]), floor_to("Y", observed[-1, 1] - 1, later=2))
    new_year_min = to_minutes(new_years)
    days = intervals.minutes_between(observed, np.arange(new_year_min[0], new_year_min[-1] + 1, MINUTES_PER_DAY))
    first_day = (new_year_min - new_year_min[0]) // MINUTES_PER_DAY
    leap_days = first_day[:-1][np.diff(first_day) > _DAYS] + _LEAP_DAY
    seen = np.delete(days, leap_days).reshape(-1, _DAYS) / MINUTES_PER_DAY
    times_seen = seen.sum(axis=0)
    season = times_seen >= times_seen.max() / 2
    share = seen[:, season].sum(axis=1) / max(season.sum(), _SHORTEST_SEASON_DAYS)
    return Coverage(new_years[:-1].astype(np.int64) + 1970, share, int(season.sum()))
