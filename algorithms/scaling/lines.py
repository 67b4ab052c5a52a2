"""Straight-line fits. Every scaling exponent is the slope of one in logarithms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Line(NamedTuple):
    slope: float
    intercept: float
    r2: float


def fit_line(x: np.ndarray, y: np.ndarray, least: int = 3) -> Line:
    """Fit a line to the finite points by least squares; all NaN if there are fewer than `least`.

    >>> fit_line(np.arange(4.0), np.array([1, 3, -np.inf, 7])).slope
    2.0
    """
    sound = np.isfinite(x) & np.isfinite(y)
    x, y = x[sound], y[sound]
    if len(x) < least or np.ptp(x) == 0:
        return Line(np.nan, np.nan, np.nan)
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    r2 = float(slope * (dx @ dy) / (dy @ dy)) if dy.any() else 1.0
    return Line(slope, float(y.mean() - slope * x.mean()), r2)


def log(values: np.ndarray) -> np.ndarray:
    """Return the natural logarithm, or NaN for values that are not positive."""
    return np.log(np.where(values > 0, values, np.nan))
