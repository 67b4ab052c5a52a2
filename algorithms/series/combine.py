"""Cutting time out of a series, and joining the records that different files give of one station."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.feedback import Feedback
from ..base.text import tr
from . import intervals
from .record import Series


def cut(series: Series, removed: np.ndarray) -> Series:
    """Return the series with a gap in place of every step that overlaps these intervals."""
    keep = intervals.minutes_within(removed, series.start_min, series.start_min + series.step_min) == 0
    observed = {}
    for step, spans in series.observed.items():
        if len(spans):
            wet = series.start_min[series.step_min == step]
            phase = wet[0] if len(wet) else spans[0, 0]
            whole = intervals.union(
                removed[:, 0] - (removed[:, 0] - phase) % step, removed[:, 1] + (phase - removed[:, 1]) % step
            )
            observed[step] = intervals.difference(spans, whole)
    return replace(
        series,
        start_min=series.start_min[keep],
        step_min=series.step_min[keep],
        depth_mm=series.depth_mm[keep],
        observed={step: spans for step, spans in observed.items() if len(spans)},
    )


def combine(parts: Sequence[Series], feedback: Feedback) -> Series:
    """Return one series from several of a station.

    Where they overlap, the finer step is used, so no rain counts twice.
    """
    whole, *others = sorted(parts, key=lambda part: min(part.observed))
    for part in others:
        if len(intervals.intersection(part.observed_intervals, whole.observed_intervals)):
            feedback.warn(
                tr(
                    "Station {station}: two records cover the same time. There, the one with a step of {kept} min was "
                    "used, and the one with {dropped} min was not.",
                    station=whole.station,
                    kept=min(whole.observed),
                    dropped=min(part.observed),
                )
            )
            part = cut(part, whole.observed_intervals)
        order = np.argsort(np.r_[whole.start_min, part.start_min], kind="stable")
        observed = dict(whole.observed)
        for step, spans in part.observed.items():
            observed[step] = intervals.union(*np.vstack([spans, observed.get(step, spans)]).T)
        whole = Series(
            whole.station,
            np.r_[whole.start_min, part.start_min][order],
            np.r_[whole.step_min, part.step_min][order],
            np.r_[whole.depth_mm, part.depth_mm][order],
            observed,
            dates_only=whole.dates_only and part.dates_only,
            interpolated=whole.interpolated or part.interpolated,
        )
    return whole
