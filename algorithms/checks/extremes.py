"""Maxima beyond the envelope, or far beyond those of the stations around."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..base.feedback import Feedback
from ..base.text import tr
from ..maxima.envelope import envelope_mm
from ..maxima.table import Maxima
from ..series.record import to_minutes
from .findings import Check, Finding
from .settings import CheckSettings

NEIGHBOURS = 8
_POOLED_MAXIMA, _FEWEST_MAXIMA, _FEWEST_STATIONS = 100, 30, 3
_QUANTILE = 0.9

Places = Mapping[str, np.ndarray]  # each station's x and y, in metres


def nearest_first(station: str, others: list[str], xy: np.ndarray, places: Places) -> tuple[list[str], np.ndarray]:
    """The `others`, which lie at `xy`, by their distance from the station; without the station itself."""
    distance_m = np.hypot(*(xy - places[station]).T)
    order = [index for index in map(int, np.argsort(distance_m, kind="stable")) if others[index] != station]
    return [others[index] for index in order], distance_m[order]


def neighbours_depth_mm(maxima: Maxima, places: Places, feedback: Feedback) -> np.ndarray:
    """For each maximum, the 90th percentile of the nearest stations' maxima of its duration; NaN without enough."""
    reference = np.full(len(maxima), np.nan)
    for rows in pd.Series(maxima.duration_min).groupby(maxima.duration_min).indices.values():
        samples = {
            name: rows[at]
            for name, at in pd.Series(rows).groupby(maxima.station[rows]).indices.items()
            if name in places
        }
        names = list(samples)
        xy = np.array([places[name] for name in names])
        for station, own in samples.items():
            feedback.check()
            pool: list[np.ndarray] = []
            for name in nearest_first(station, names, xy, places)[0]:
                pool.append(samples[name])
                if len(pool) >= NEIGHBOURS and sum(map(len, pool)) >= _POOLED_MAXIMA:
                    break
            if len(pool) >= _FEWEST_STATIONS and sum(map(len, pool)) >= _FEWEST_MAXIMA:
                reference[own] = np.quantile(maxima.depth_mm[np.concatenate(pool)], _QUANTILE)
    return reference


def periods_of(maxima: Maxima) -> tuple[np.ndarray, np.ndarray]:
    """Each maximum's window or, without a start, its year; NaN if neither is known."""
    by_year = np.isnan(maxima.start_min) & (maxima.year > 0)
    first, after = (to_minutes((maxima.year - 1970 + each).astype("datetime64[Y]")) for each in (0, 1))
    return np.where(by_year, first, maxima.start_min), np.where(by_year, after, maxima.start_min + maxima.duration_min)


def maxima_faults(maxima: Maxima, places: Places, settings: CheckSettings, feedback: Feedback) -> Iterator[Finding]:
    """One finding for all the durations that one storm or year has swollen, named after the worst."""
    reference = neighbours_depth_mm(maxima, places, feedback)
    limit = envelope_mm(maxima.duration_min, settings.envelope_mm)
    start, end = periods_of(maxima)
    for check, excess in (
        (Check.ENVELOPE, maxima.depth_mm / limit),
        (Check.NEIGHBOURS, maxima.depth_mm / (settings.neighbour_factor * reference)),
    ):
        waiting = np.flatnonzero(excess > 1)
        while len(waiting):
            feedback.check()
            row = waiting[excess[waiting].argmax()]
            same = (
                (maxima.station[waiting] == maxima.station[row])
                & (start[waiting] < end[row])
                & (end[waiting] > start[row])
            )
            waiting = waiting[~same & (waiting != row)]
            depth, duration = maxima.depth_mm[row], maxima.duration_min[row]
            if check is Check.ENVELOPE:
                detail = tr(
                    "{depth:.1f} mm in {duration} min; the envelope is {limit:.0f} mm",
                    depth=depth,
                    duration=duration,
                    limit=limit[row],
                )
            else:
                detail = tr(
                    "{depth:.1f} mm in {duration} min; nine in ten of the neighbours' maxima are under {limit:.1f} mm",
                    depth=depth,
                    duration=duration,
                    limit=reference[row],
                )
            yield Finding(maxima.station[row], check, start[row], end[row], depth, detail)
