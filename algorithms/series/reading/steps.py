"""The length of the step behind each row, told from the spacing of the stamps."""

from __future__ import annotations

import math

import numpy as np

from ...base.errors import InputError
from ...base.text import tr
from ...base.units import MINUTES_PER_DAY
from .. import intervals
from ..record import format_time

_USUAL_STEPS_MIN = (1440, 720, 360, 180, 120, 60, 30, 20, 15, 10, 6, 5, 3, 2)
# A run of spacings that are all multiples of a coarser step proves that step when chance, at the finer one,
# would give such a run less than once in exp(30) tries.
_PROOF = 30.0
_PROOF_IN_DRY_ROWS = 5


def on_one_hour_of_the_day(stamps: np.ndarray) -> np.ndarray:
    """Return daily stamps at one hour of the day, where summer time has moved them twice a year."""
    spacing = np.diff(stamps)
    if len(spacing) == 0 or spacing.min() < MINUTES_PER_DAY - 60:
        return stamps
    shift = (stamps - stamps[0] + 60) % MINUTES_PER_DAY - 60
    return stamps - shift if shift.any() and np.isin(shift, (-60, 0, 60)).all() else stamps


def find_steps(station: str, rows: np.ndarray, asked_min: int, is_setting: bool = True) -> np.ndarray:
    """Return each row's step in minutes. A record may change its step, as when a logger is replaced.

    `asked_min` is 0 or the step, which comes from the setting or, unless `is_setting`, from the format or the layout.
    """
    spacing = np.diff(rows["stamp"])
    finest = int(np.gcd.reduce(spacing)) if len(spacing) else 0
    if asked_min:
        advice = (
            tr("Correct 'Step' (STEP) or leave it at 0.")
            if is_setting
            else tr("That step is its file's or its layout's.")
        )
        off = spacing % asked_min != 0
        if off.any():
            raise InputError(
                tr(
                    "Station {station}: the stamp {time} does not fit a step of {step} min. {advice}",
                    advice=advice,
                    station=station,
                    time=format_time(rows["stamp"][off.argmax() + 1]),
                    step=asked_min,
                )
            )
        dry, wet = rows["depth"][1:][spacing == finest] == 0, rows["depth"] > 0
        if finest > asked_min and dry.sum() >= _PROOF_IN_DRY_ROWS and wet.any():
            raise InputError(
                tr(
                    "Station {station}: the rows, dry ones included, come every {found} min, so the step is not "
                    "{step} min. {advice}",
                    advice=advice,
                    station=station,
                    found=finest,
                    step=asked_min,
                )
            )
        return np.full(len(rows), asked_min)
    if not 0 < finest <= MINUTES_PER_DAY or spacing.min() >= 7 * MINUTES_PER_DAY:
        raise InputError(
            tr(
                "Station {station}: the stamps are too far apart to tell the step. Set 'Step' (STEP), in minutes.",
                station=station,
            )
        )
    steps = np.full(len(rows), finest)
    common = np.bincount(np.minimum(spacing, MINUTES_PER_DAY + 1), minlength=MINUTES_PER_DAY + 1)
    for step in _USUAL_STEPS_MIN:
        if step > finest and step % finest == 0 and common[step] >= 2:
            for first, last in _coarse_runs(rows, spacing, step, finest):
                # The run's first row is the last fine one, unless there is room for a coarse step before it.
                begin = first if first == 0 or spacing[first - 1] >= step else first + 1
                steps[begin : last + 1] = np.maximum(steps[begin : last + 1], step)
    return steps


def _coarse_runs(rows: np.ndarray, spacing: np.ndarray, step: int, finest: int) -> np.ndarray:
    """Return the first and last row of each stretch that was recorded at `step`."""
    runs = intervals.runs(spacing % step == 0)
    runs = runs[runs[:, 1] - runs[:, 0] >= _PROOF_IN_DRY_ROWS]
    if len(runs) == 0:
        return runs
    first, last = runs.T

    def count(flags: np.ndarray) -> np.ndarray:
        total = np.r_[0, np.cumsum(flags)]
        return total[last] - total[first]

    adjacent = spacing == step
    # Steady drizzle tips a bucket at even intervals too, but not for a whole day, and never writes a zero.
    by_chance = ((last - first) * math.log(step / finest) < _PROOF) | (
        rows["stamp"][last] - rows["stamp"][first] < MINUTES_PER_DAY
    )
    written_out = (count(adjacent) >= _PROOF_IN_DRY_ROWS) & (count(adjacent & ~(rows["depth"][1:] > 0)) >= 2)
    return runs[written_out | (~by_chance & (count(adjacent) >= 2))]
