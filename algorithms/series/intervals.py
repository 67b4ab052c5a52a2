"""Sets of time intervals, as (n, 2) arrays of whole minutes: sorted, disjoint, the end excluded."""

from __future__ import annotations

import numpy as np


def union(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Merge intervals that overlap or touch.

    >>> union(np.array([5, 0, 2]), np.array([6, 2, 3])).tolist()
    [[0, 3], [5, 6]]
    """
    if len(start) == 0:
        return np.empty((0, 2), dtype=np.int64)
    order = np.argsort(start, kind="stable")
    start = start[order]
    reach = np.maximum.accumulate(end[order])
    opens = np.r_[True, start[1:] > reach[:-1]]
    return np.column_stack([start[opens], reach[np.r_[opens[1:], True]]])


def difference(kept: np.ndarray, removed: np.ndarray) -> np.ndarray:
    """Return the time in `kept` that is not in `removed`."""
    edges = np.unique(np.concatenate([kept.ravel(), removed.ravel()]))
    start, end = edges[:-1], edges[1:]
    stays = contains(kept, start) & ~contains(removed, start)
    return union(start[stays], end[stays])


def intersection(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return difference(first, difference(first, second))


def minutes_within(intervals: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return how many of the minutes from each `start` to its `end` lie in the intervals."""
    return minutes_between(intervals, np.column_stack([start, end]).ravel())[::2] if len(start) else np.zeros(0)


def contains(intervals: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    return np.searchsorted(intervals.ravel(), minutes, side="right") % 2 == 1


def minutes_between(intervals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Return how many of the minutes between each pair of neighbouring `edges` lie in the intervals."""
    if len(intervals) == 0:
        return np.zeros(len(edges) - 1)
    total = np.cumsum(intervals[:, 1] - intervals[:, 0])
    held = np.column_stack([np.r_[0, total[:-1]], total]).ravel()
    return np.diff(np.interp(edges, intervals.ravel(), held))


def runs(flags: np.ndarray) -> np.ndarray:
    """Return the index intervals over which `flags` is true."""
    return np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)
