"""Which samples, each the maxima of one station and duration, are fit for a frequency analysis."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY
from ..maxima.table import Maxima
from .settings import FEWEST_RANKS, SHORT_RECORD_YEARS, RankSettings

_LEAST_PEAKS_A_YEAR = 0.3  # fewer say too little about the frequent rains


def usable_maxima(
    maxima: Maxima, settings: RankSettings, fewest: int = FEWEST_RANKS, feedback: Feedback = SILENT
) -> Maxima:
    """Return the maxima of the durations asked for, without the samples that `sample_faults` finds, which are named."""
    maxima = select_durations(maxima, settings, feedback)
    usable = np.full(len(maxima), True)
    for why, rows in sample_faults(maxima, settings, fewest).items():
        usable &= ~rows
        samples = pd.Series(maxima.duration_min[rows]).groupby(maxima.station[rows]).unique()
        partly = set(maxima.station[~rows])
        named = listing(
            f"{station} ({listing(np.sort(durations), 4)} min)" if station in partly else station
            for station, durations in samples.items()
        )
        feedback.warn(
            tr(
                "{count} stations are left out, at some or all durations, for {why}: {stations}.",
                count=len(samples),
                why=why,
                stations=named,
            )
        )
    return maxima.select(usable)


def sample_faults(maxima: Maxima, settings: RankSettings, fewest: int = FEWEST_RANKS) -> dict[str, np.ndarray]:
    """Find the samples that are too short, have too few maxima, or repeat one value.

    Returns each reason that applies, in the user's words, with a mask of the maxima that it is the first to exclude.
    """
    depths = pd.Series(maxima.depth_mm).groupby([maxima.station, maxima.duration_min], sort=False)
    count, least_mm, most_mm = (depths.transform(how).to_numpy() for how in ("size", "min", "max"))
    years = np.where(maxima.rank > 0, maxima.years, count)
    short = years + 0.5 < settings.shortest_years
    # A record of an atlas that is shorter than `fewest` years need have no more maxima than years.
    needed = np.clip(np.floor(years), SHORT_RECORD_YEARS, fewest) if fewest == FEWEST_RANKS else fewest
    sparse = ~short & (count < np.maximum(needed, _LEAST_PEAKS_A_YEAR * years))
    constant = ~short & ~sparse & np.isclose(least_mm, most_mm)
    faults = {
        tr("fewer than {years} years ('Shortest record', MIN_YEARS)", years=settings.shortest_years): short,
        tr("too few maxima (fewer than {count}, or than 3 in 10 years)", count=fewest): sparse,
        tr("maxima that are all equal"): constant,
    }
    return {why: rows for why, rows in faults.items() if rows.any()}


def select_durations(maxima: Maxima, settings: RankSettings, feedback: Feedback) -> Maxima:
    """Return the maxima of the durations asked for, and the daily ones if shorter durations are derived from them."""
    if not settings.durations_min:
        return maxima
    present = np.unique(maxima.duration_min).tolist()
    derivable = settings.daily is not None and MINUTES_PER_DAY in present
    absent = [
        each for each in settings.durations_min if each not in present and not (derivable and each < MINUTES_PER_DAY)
    ]
    message = tr(
        "There are no maxima for {absent} min, only for {present} min.",
        absent=listing(absent),
        present=listing(present),
    )
    if len(absent) == len(settings.durations_min):
        raise InputError(message)
    if absent:
        feedback.warn(message)
    return maxima.select(np.isin(maxima.duration_min, [*settings.durations_min, *[MINUTES_PER_DAY] * derivable]))
