"""Realisations of 5-minute rain from daily totals.

A day has nine slots of 160 min and a cascade's block has eight. One slot, drawn anew for every day and realisation,
stays dry, and the block fills the others in order. So rain is equally likely at every time of day, midnight too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.names import plain_names
from ..base.origin import GENERATED
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY
from ..series.record import Series
from ..series.usable import usable_days
from ..series.whole_days import WholeDays
from .model import Cascade
from .settings import BLOCK_MIN, STEP_MIN, UNITS_PER_MM, EnsembleSettings

SLOT_MIN = MINUTES_PER_DAY - BLOCK_MIN
_SLOTS = MINUTES_PER_DAY // SLOT_MIN
_DAYS_AT_ONCE = 4096  # bounds the memory; changing it changes the realisations of a seed


def daily_totals(series: Series, feedback: Feedback = SILENT) -> WholeDays:
    """Sum a series to its whole days, with a warning if that discards finer steps."""
    if not series.resolving(MINUTES_PER_DAY).observed:
        raise InputError(
            tr(
                "Station {station} has a step of {steps} min, which does not add up to days.",
                station=series.station,
                steps=listing(series.observed),
            )
        )
    if min(series.observed) < MINUTES_PER_DAY:
        feedback.warn(
            tr(
                "Station {station} has steps shorter than a day. Only their daily totals are used.",
                station=series.station,
            )
        )
    return usable_days(series, MINUTES_PER_DAY, 1, feedback)


def random_for(seed: int, *key: int) -> np.random.Generator:
    """Return a realisation's own random numbers, so that it is the same however many others there are."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def spread(
    cascade: Cascade, total_mm: np.ndarray, duration_min: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Disaggregate totals over `duration_min`, which is a day or the length of one of the cascade's levels.

    Returns three arrays over the wet steps: the position in `total_mm`, the minute within the total, and the depth.
    """
    levels = (min(duration_min, BLOCK_MIN) // STEP_MIN).bit_length() - 1
    which, step, units = cascade.disaggregate(total_mm, rng, levels)
    minute = step * STEP_MIN
    if duration_min == MINUTES_PER_DAY:
        dry_slot = rng.integers(_SLOTS, size=len(total_mm))
        minute += SLOT_MIN * (minute >= SLOT_MIN * dry_slot[which])
    return which, minute, units / UNITS_PER_MM


def realisations(
    cascade: Cascade, days: WholeDays, ensemble: EnsembleSettings, feedback: Feedback = SILENT
) -> Iterator[Series]:
    """Yield the realisations one at a time, each under a station name of its own that is safe in any file."""
    total_mm = days.total_mm
    observed = days.observed
    for number, station in enumerate(realisation_names(plain_names([days.station])[0], ensemble.realisations)):
        rng = random_for(ensemble.seed, number)
        starts = []
        depths = []
        for first in range(0, len(days), _DAYS_AT_ONCE):
            feedback.progress((number + first / len(days)) / ensemble.realisations)
            day, minute, depth_mm = spread(cascade, total_mm[first : first + _DAYS_AT_ONCE], MINUTES_PER_DAY, rng)
            starts.append(days.start_min[first + day] + minute)
            depths.append(depth_mm)
        yield generated_series(station, np.concatenate(starts), np.concatenate(depths), observed)


def generated_series(station: str, start_min: np.ndarray, depth_mm: np.ndarray, observed: np.ndarray) -> Series:
    return Series(station, start_min, np.full(len(start_min), STEP_MIN), depth_mm, {STEP_MIN: observed}, GENERATED)


def realisation_names(stem: str, count: int) -> Sequence[str]:
    """Name the realisations as stations.

    >>> realisation_names("007", 2)
    ['007_r001', '007_r002']
    """
    return [f"{stem}_r{number:03}" for number in range(1, count + 1)]
