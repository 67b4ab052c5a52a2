"""From a station's rows to its series: what is rain, what is dry and what is a gap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.origin import Origin
from ...base.text import tr
from .. import intervals
from ..combine import combine
from ..record import Series
from ..settings import Kind, ReadSettings
from .absences import observed_time, outside_the_files, require_plain_gaps, warn_of_unread_time, with_dry_blanks
from .cumulative import to_steps
from .repeats import settle_repeats
from .rows import ROW, Batch, as_rows
from .running_totals import are_tips, doubtful_kind, require_dry_time, without_running_total
from .steps import find_steps, on_one_hour_of_the_day


def assemble(batches: Sequence[Batch], settings: ReadSettings, feedback: Feedback, file_lost: bool = False) -> Series:
    """Return one station's series, from files of any formats. `file_lost` says that one of them may be unread."""
    alike = dict.fromkeys(batch.reading for batch in batches if not np.isnan(batch.rows["depth"]).all())
    if not alike:
        raise InputError(tr("Station {station} has no depths at all.", station=batches[0].station))
    unread = np.array([period for batch in batches for period in batch.unread], dtype=np.int64).reshape(-1, 2)
    if file_lost:
        unread = np.vstack([unread, outside_the_files(batches)])
    unread = intervals.union(*unread.T)
    parts = [_part([batch for batch in batches if batch.reading == each], unread, settings, feedback) for each in alike]
    return replace(
        combine(parts, feedback),
        origin=Origin().join(*dict.fromkeys(batch.reading.origin for batch in batches)),
    )


def _part(batches: Sequence[Batch], unread: np.ndarray, settings: ReadSettings, feedback: Feedback) -> Series:
    """Return the series of batches that are read alike. Within the `unread` intervals, only rows count as observed."""
    station = batches[0].station
    reading = batches[0].reading
    if any(batch.out_of_order for batch in batches):
        feedback.warn(tr("Station {station}: rows out of order were sorted by time.", station=station))
    step_min = reading.step_min or settings.step_min
    if reading.kind is Kind.STEPS:
        rows = np.concatenate([batch.rows.view(np.uint8) for batch in batches]).view(ROW)  # bytes join far quicker
    else:
        rows, step_min = to_steps([*batches, *_breaks(batches, unread)], step_min, feedback)
    if (np.diff(rows["stamp"]) < 0).any():
        rows = rows[np.argsort(rows["stamp"], kind="stable")]
    if reading.kind is Kind.STEPS:
        rows = with_dry_blanks(station, rows, feedback)
    if reading.kind is Kind.STEPS and reading.gaps_assumed:
        require_plain_gaps(station, rows)
    is_doubtful = reading.kind is Kind.STEPS and reading.kind_assumed
    if is_doubtful and are_tips(rows):
        raise doubtful_kind(station)
    rows = settle_repeats(station, rows, feedback)
    if is_doubtful:
        rows = without_running_total(station, rows, feedback)
    rows["stamp"] = on_one_hour_of_the_day(rows["stamp"])
    step = find_steps(station, rows, step_min, is_setting=not reading.step_min)
    if reading.kind is Kind.STEPS and reading.column_assumed:
        require_dry_time(station, rows, step)
    start = rows["stamp"] if reading.at_start else rows["stamp"] - step
    wet = np.flatnonzero(rows["depth"] > 0)
    wet = wet[np.argsort(start[wet], kind="stable")]
    observed, taken_as_dry = observed_time(station, rows, start, step, reading.absent, feedback)
    if reading.kind is not Kind.STEPS:  # a logger speaks only for the time from its first entry to its last
        observed = intervals.intersection(observed, np.array([[start[0], rows["stamp"][-1]]]))
    if len(unread) and len(doubtful := intervals.intersection(intervals.intersection(taken_as_dry, unread), observed)):
        warn_of_unread_time(station, doubtful, feedback)
        observed = intervals.difference(observed, doubtful)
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


def _breaks(batches: Sequence[Batch], unread: np.ndarray) -> list[Batch]:
    """Return an empty reading inside each unread period, so that what a counter gained there is no cloudburst."""
    seconds = np.concatenate([batch.rows["stamp"] for batch in batches]) if len(unread) else np.zeros(1)
    middles = 30 * unread.sum(axis=1)
    middles = middles[(middles > seconds.min()) & (middles < seconds.max())]
    if batches[0].reading.kind is Kind.TIPS or not len(middles):
        return []
    return [batches[0]._replace(rows=as_rows(middles, np.full(len(middles), np.nan)))]


def _by_step(observed: np.ndarray, start: np.ndarray, step: np.ndarray) -> dict[int, np.ndarray]:
    """Share the observed time out among the steps: each holds from its first row to the next step's."""
    changes = np.flatnonzero(np.diff(step)) + 1
    if not len(changes):
        return {int(step[0]): observed}
    edges = np.maximum.accumulate(np.r_[observed[0, 0], start[changes], observed[-1, 1]])
    step_of_part = step[np.r_[0, changes]]
    shared = {}
    for length in np.unique(step_of_part):
        others = step_of_part != length
        shared[int(length)] = intervals.difference(observed, intervals.union(edges[:-1][others], edges[1:][others]))
    return shared
