"""From a station's rows to its series: what is rain, what is dry and what is a gap."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from . import intervals
from .record import Series, floor_to, to_minutes
from .repeats import settle_repeats
from .rows import Batch
from .settings import ReadSettings, Stamp
from .steps import find_steps, on_one_hour_of_the_day

_LONGEST_DRY_SPELL_MIN = 60 * MINUTES_PER_DAY
_DENSE_SHARE = 0.75


def assemble(batches: Sequence[Batch], settings: ReadSettings, feedback: Feedback) -> Series:
    station = batches[0].station
    rows = np.concatenate([batch.rows for batch in batches])
    if np.isnan(rows["depth"]).all():
        raise InputError(tr("Station {station} has no depths at all.", station=station))
    if any(batch.out_of_order for batch in batches):
        feedback.warn(tr("Station {station}: rows out of order were sorted by time.", station=station))
    if (np.diff(rows["stamp"]) < 0).any():
        rows = rows[np.argsort(rows["stamp"], kind="stable")]
    rows = settle_repeats(station, rows, feedback)
    rows["stamp"] = on_one_hour_of_the_day(rows["stamp"])
    step = find_steps(station, rows, settings.step_min)
    # A bare date names its day, so it marks the start whatever stamps with a time do.
    at_start = settings.stamp is Stamp.START or all(batch.dates_only for batch in batches)
    start = rows["stamp"] if at_start else rows["stamp"] - step
    wet = np.flatnonzero(rows["depth"] > 0)
    wet = wet[np.argsort(start[wet], kind="stable")]
    observed = _by_step(_observed(rows, start, step), start, step)
    return Series(
        station, start[wet], step[wet], rows["depth"][wet], observed, any(batch.synthetic for batch in batches)
    )


def _observed(rows: np.ndarray, start: np.ndarray, step: np.ndarray) -> np.ndarray:
    """In a file that writes out its dry steps, a missing row is a gap. In any other it is dry, within reason."""
    begin, end, empty = start - rows["reach"], start + step, np.isnan(rows["depth"])
    measured = intervals.union(begin[~empty], end[~empty])
    written = intervals.union(begin, end)
    silences = written[1:, 0] - written[:-1, 1]
    written_min = (written[:, 1] - written[:, 0]).sum()
    unwritten_min = silences[silences < _LONGEST_DRY_SPELL_MIN].sum()
    if (
        (rows["depth"] == 0).mean() > 0.02
        and written_min >= _DENSE_SHARE * (written_min + unwritten_min)
        and _has_dry_runs(rows, step)
    ):
        return measured
    gaps = intervals.difference(intervals.union(begin[empty], end[empty]), measured)
    return intervals.difference(_watched(written), gaps)


def _has_dry_runs(rows: np.ndarray, step: np.ndarray) -> bool:
    """Whether dry steps follow each other, rather than only frame the storms."""
    dry = rows["depth"] == 0
    return bool((dry[1:] & dry[:-1] & (np.diff(rows["stamp"]) <= step[1:])).any())


def _watched(written: np.ndarray) -> np.ndarray:
    """When a gauge that reports only rain was at work: always, but for the months inside its long silences."""
    silences = written[1:, 0] - written[:-1, 1]
    spells = silences[silences > MINUTES_PER_DAY]
    # Where long silences are the rule (a desert, a file of storms only), it takes a longer one to mean a gap.
    longest = max(_LONGEST_DRY_SPELL_MIN, 8 * float(np.median(spells)) if len(spells) else 0)
    years = floor_to("Y", written - [0, 1])
    active = intervals.union(to_minutes(years[:, 0]), to_minutes(years[:, 1] + 1))
    quiet = np.column_stack([np.r_[active[0, 0], written[:, 1]], np.r_[written[:, 0], active[-1, 1]]])
    quiet = quiet[quiet[:, 1] - quiet[:, 0] > longest]
    months = np.column_stack([to_minutes(floor_to("M", quiet[:, 0] - 1) + 1), to_minutes(floor_to("M", quiet[:, 1]))])
    return intervals.difference(active, months)


def _by_step(observed: np.ndarray, start: np.ndarray, step: np.ndarray) -> dict[int, np.ndarray]:
    """Share the observed time out among the steps: each holds from its first row to the next step's."""
    changes = np.flatnonzero(np.diff(step)) + 1
    edges = np.maximum.accumulate(np.r_[observed[0, 0], start[changes], observed[-1, 1]])
    step_of_part = step[np.r_[0, changes]]
    shared = {}
    for length in np.unique(step_of_part):
        others = step_of_part != length
        shared[int(length)] = intervals.difference(observed, intervals.union(edges[:-1][others], edges[1:][others]))
    return shared
