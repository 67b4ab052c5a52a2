"""Depth against duration: depth never falls with duration, and intensity never rises.

Depths are arrays whose first axis follows the ascending durations.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def raise_to_consistency(depth_mm: np.ndarray, durations_min: Sequence[float]) -> np.ndarray:
    """The lowest consistent depths that are nowhere below those given.

    >>> raise_to_consistency(np.array([52.4, 52.1, 130.0]), [60, 90, 180]).tolist()
    [52.4, 65.0, 130.0]
    """
    depth = np.maximum.accumulate(depth_mm, axis=0)
    for longer in range(len(depth) - 1, 0, -1):
        depth[longer - 1] = np.maximum(
            depth[longer - 1], depth[longer] * (durations_min[longer - 1] / durations_min[longer])
        )
    return depth


def reconcile(depth_mm: np.ndarray, durations_min: Sequence[float]) -> np.ndarray:
    """Consistent depths, halfway on a log scale between the nearest consistent ones above and below.

    Where separate fits disagree, neither is known to be the wrong one. Depths that agree stay as they are.
    """
    lower = np.minimum.accumulate(depth_mm[::-1], axis=0)[::-1].copy()
    for longer in range(1, len(lower)):
        lower[longer] = np.minimum(
            lower[longer], lower[longer - 1] * (durations_min[longer] / durations_min[longer - 1])
        )
    return np.sqrt(lower * raise_to_consistency(depth_mm, durations_min))


def interpolate(depth_mm: np.ndarray, durations_min: Sequence[float], asked_min: Sequence[float]) -> np.ndarray:
    """Depths at other durations within the range: log depth is linear in log duration."""
    position = np.interp(np.log(asked_min), np.log(durations_min), np.arange(len(durations_min)))
    shorter, longer = np.floor(position).astype(int), np.ceil(position).astype(int)
    share = (position - shorter).reshape(-1, *[1] * (depth_mm.ndim - 1))
    return depth_mm[shorter] * (depth_mm[longer] / depth_mm[shorter]) ** share


def closeness(durations_min: Sequence[float]) -> np.ndarray:
    """Weights with which each duration (row) borrows from the others: Gaussian in log duration, summing to 1."""
    weights = np.exp(-0.5 * np.subtract.outer(np.log(durations_min), np.log(durations_min)) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)
