"""Fitting of a cascade to a series of 1 or 5 minutes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..scaling.structure import broken_years_in, describe
from ..series.record import Series
from ..series.selection import format_years
from ..series.usable import require_wet_days, usable_days
from ..series.whole_days import WholeDays
from .canonical_fit import fit_canonical, fit_forced
from .microcanonical_fit import fit_microcanonical
from .model import Calibration, Canonical, Cascade, Forced, Microcanonical
from .settings import BLOCK_STEPS, STEP_MIN, CascadeFitSettings, Generator

LEAST_WET_DAYS = 50  # a choice: fewer seldom give every level enough splits
_AMPLE_WET_DAYS = 300  # a choice, about two years of rain: with fewer, the fit draws a warning


@dataclass(frozen=True)
class Fit:
    cascade: Cascade
    blocks_mm: np.ndarray  # the wet ones, as (block, step)


def fine_days(series: Series, feedback: Feedback = SILENT) -> WholeDays:
    """Sum a series to whole days of 5-minute steps, and leave out the years whose time structure is broken."""
    if not series.resolving(STEP_MIN).observed:
        raise InputError(
            tr(
                "Station {station} has a step of {steps} min. This needs a series of 1 or 5 min.",
                station=series.station,
                steps=listing(series.observed),
            )
        )
    days = usable_days(series, STEP_MIN, LEAST_WET_DAYS, feedback)
    broken = broken_years_in(days, feedback)
    for each in broken:
        feedback.warn(tr("Left out: {cause}", cause=describe(each, series.station)))
    days = days.only(~np.isin(days.year, [each.year for each in broken]))
    if broken and days.wet_days < LEAST_WET_DAYS:
        raise InputError(
            tr(
                "Too little is left without the years whose time structure is faulty. {cause}",
                cause=describe(broken[0], series.station),
            )
        )
    require_wet_days(days, LEAST_WET_DAYS)
    return days


def wet_blocks(days: WholeDays) -> np.ndarray:
    """Cut each run of days without a gap into blocks of 1280 min; return the wet ones, as (block, step)."""
    blocks = []
    for run in np.split(days.depth_mm, np.flatnonzero(np.diff(days.number) > 1) + 1):
        cut = run.ravel()[: run.size // BLOCK_STEPS * BLOCK_STEPS].reshape(-1, BLOCK_STEPS)
        blocks.append(cut[cut.any(axis=1)])
    return np.concatenate(blocks)


def fit_model(
    blocks_mm: np.ndarray, settings: CascadeFitSettings, feedback: Feedback = SILENT
) -> Microcanonical | Canonical | Forced:
    if settings.generator.keeps_totals:
        return fit_microcanonical(blocks_mm, settings, feedback)
    return fit_canonical(blocks_mm) if settings.generator is Generator.CANONICAL else fit_forced(blocks_mm)


def fit_cascade(
    days: WholeDays, settings: CascadeFitSettings = CascadeFitSettings(), feedback: Feedback = SILENT
) -> Fit:
    """Fit the chosen generator to days from `fine_days`."""
    if days.wet_days < _AMPLE_WET_DAYS:
        feedback.warn(
            tr(
                "The fit rests on {count} wet days. With fewer than {ample}, its parameters are uncertain.",
                count=days.wet_days,
                ample=_AMPLE_WET_DAYS,
            )
        )
    blocks_mm = wet_blocks(days)
    calibration = Calibration(days.station, format_years(days.year))
    return Fit(
        Cascade(settings.generator, fit_model(blocks_mm, settings, feedback), calibration, days.origin), blocks_mm
    )
