"""Areal reduction: rain over an area is less than at its wettest point."""

from __future__ import annotations

import numpy as np

LEAST_FACTOR = 0.5  # the formula goes below this, even below 0, only for rains far too short for their area


def areal_factor(area_km2: np.ndarray, duration_min: np.ndarray) -> np.ndarray:
    """1 - b D^-a, with D in hours, from the British Flood Studies Report. The arguments broadcast.

    >>> areal_factor(np.array([0, 10, 100, 100]), np.array([60, 60, 60, 1440])).round(3).tolist()
    [1.0, 0.911, 0.798, 0.943]
    """
    area = np.maximum(area_km2, 1e-9)
    distance = np.abs(np.log(area) - 4.6)
    a = np.where(
        (area > 20) & (area <= 500), 0.40 - 0.00382 * distance**2, 0.40 - 0.0208 * np.log(np.maximum(distance, 1e-9))
    )
    b = np.select([area < 100, area <= 1000], [0.0394 * area**0.354, 0.0627 * area**0.254], 0.1050 * area**0.180)
    return np.where(area_km2 > 0, np.maximum(1 - b * (duration_min / 60) ** -a, LEAST_FACTOR), 1.0)
