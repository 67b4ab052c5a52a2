"""Functional box counting, N(t) ~ t^-D (Licznar 2009, section 5.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.units import MINUTES_PER_DAY
from ..series import intervals
from ..series.whole_days import WholeDays
from .lines import fit_line, log

THRESHOLDS_MM_H = (0, 1, 5)  # Licznar's, as are the fitted range and the longest box
FITTED_MIN = (80, 20_480)  # shorter boxes are all alike and longer ones are all wet
_LONGEST_MIN = 114 * MINUTES_PER_DAY
_LEAST_OBSERVED_SHARE = 0.9  # a choice: a box with more gaps is left out


@dataclass(frozen=True)
class BoxCount:
    threshold_mm_h: float
    box_min: np.ndarray
    count: np.ndarray
    dimension: float


def count_boxes(days: WholeDays, threshold_mm_h: float) -> BoxCount:
    """Count the boxes of each length t that hold a step above the threshold, and fit N(t) ~ t^-D.

    Boxes with gaps are left out, and the count is scaled up to all the observed time.
    """
    day, step = np.nonzero(days.depth_mm > threshold_mm_h * days.step_min / 60 * (1 + 1e-9))
    marked_min = days.number[day] * MINUTES_PER_DAY + step * days.step_min
    observed = days.observed - days.start_min[0]
    box_min = days.step_min * 2 ** np.arange(int(np.log2(_LONGEST_MIN / days.step_min)) + 1)
    count = np.full(len(box_min), np.nan)
    for position, length in enumerate(box_min):
        edges = np.arange(0, observed[-1, 1] + length, length)
        whole = intervals.minutes_between(observed, edges) >= _LEAST_OBSERVED_SHARE * length
        if whole.any():
            count[position] = whole[np.unique(marked_min // length)].sum() / whole.sum()
    count *= len(days) * MINUTES_PER_DAY / box_min
    fitted = (box_min >= FITTED_MIN[0]) & (box_min <= FITTED_MIN[1])
    return BoxCount(threshold_mm_h, box_min, count, -fit_line(np.log(box_min[fitted]), log(count[fitted])).slope)
