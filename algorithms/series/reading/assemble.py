"""From a station's rows to its series: what is rain, what is dry and what is a gap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.origin import Origin
from ...base.text import tr
from ...base.units import MINUTES_PER_DAY
from .. import intervals
from ..combine import combine
from ..record import Series, floor_to, to_minutes
from ..settings import Kind, ReadSettings
from .cumulative import to_steps
from .meaning import climbs, doubtful_kind
from .repeats import settle_repeats
from .rows import ROW, Batch
from .steps import find_steps, on_one_hour_of_the_day

_LONGEST_DRY_SPELL_MIN = 60 * MINUTES_PER_DAY
_DENSE_SHARE = 0.75


def assemble(batches: Sequence[Batch], settings: ReadSettings, feedback: Feedback) -> Series:
    """One station's series, from files of any formats."""
    alike = dict.fromkeys(batch.reading for batch in batches if not np.isnan(batch.rows["depth"]).all())
    if not alike:
        raise InputError(tr("Station {station} has no depths at all.", station=batches[0].station))
    parts = [_part([batch for batch in batches if batch.reading == each], settings, feedback) for each in alike]
    return replace(
        combine(parts, feedback),
        origin=Origin().join(*dict.fromkeys(batch.reading.origin for batch in batches)),
    )


def _part(batches: Sequence[Batch], settings: ReadSettings, feedback: Feedback) -> Series:
    station, reading = batches[0].station, batches[0].reading
    if any(batch.out_of_order for batch in batches):
        feedback.warn(tr("Station {station}: rows out of order were sorted by time.", station=station))
    step_min = reading.step_min or settings.step_min
    if reading.kind is Kind.STEPS:
        rows = np.concatenate([batch.rows.view(np.uint8) for batch in batches]).view(ROW)  # bytes join far quicker
    else:
        rows, step_min = to_steps(batches, step_min, feedback)
    if (np.diff(rows["stamp"]) < 0).any():
        rows = rows[np.argsort(rows["stamp"], kind="stable")]
    if reading.kind is Kind.STEPS and reading.kind_assumed and (climbs(rows["depth"]) or _are_tips(rows)):
        raise doubtful_kind(station)
    rows = settle_repeats(station, rows, feedback)
    rows["stamp"] = on_one_hour_of_the_day(rows["stamp"])
    step = find_steps(station, rows, step_min)
    start = rows["stamp"] if reading.at_start else rows["stamp"] - step
    wet = np.flatnonzero(rows["depth"] > 0)
    wet = wet[np.argsort(start[wet], kind="stable")]
    observed = _observed(rows, start, step, reading.missing_is_gap)
    if reading.kind is not Kind.STEPS:  # a logger speaks only for the time from its first entry to its last
        observed = intervals.intersection(observed, np.array([[start[0], rows["stamp"][-1]]]))
    if len(observed) == 0:
        raise InputError(tr("Station {station} has no depths at all.", station=station))
    return Series(
        station,
        start[wet],
        step[wet],
        rows["depth"][wet] * (step[wet] if reading.is_intensity else 1),
        _by_step(observed, start, step),
        dates_only=reading.dates_only,
        interpolated=reading.kind is Kind.PLUVIOGRAPH,
    )


def _are_tips(rows: np.ndarray) -> bool:
    """One and the same depth in every row, and rows that share a stamp: dropping those as copies would lose rain."""
    shared = np.diff(rows["stamp"]) == 0
    return bool(rows["depth"][0] > 0 and (rows["depth"] == rows["depth"][0]).all() and (shared[1:] & shared[:-1]).any())


def _observed(rows: np.ndarray, start: np.ndarray, step: np.ndarray, missing_is_gap: bool | None) -> np.ndarray:
    """In a file that writes out its dry steps, a missing row is a gap. In any other it is dry, within reason."""
    begin, end, empty = start - rows["reach"], start + step, np.isnan(rows["depth"])
    measured = intervals.union(begin[~empty], end[~empty])
    if missing_is_gap:
        return measured
    written = intervals.union(begin, end)
    silences = written[1:, 0] - written[:-1, 1]
    written_min = (written[:, 1] - written[:, 0]).sum()
    unwritten_min = silences[silences < _LONGEST_DRY_SPELL_MIN].sum()
    if (
        missing_is_gap is None
        and (rows["depth"] == 0).mean() > 0.02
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
