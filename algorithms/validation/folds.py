"""The dealing of stations into folds, and the names of the methods that are compared."""

from __future__ import annotations

import numpy as np

OURS, PUBLISHED = "rainatlas", "published"
USED, LEFT_OUT = "gauges used", "left-out gauges"  # where a map is scored


def deal(ids: np.ndarray, folds: int) -> list[np.ndarray]:
    """Deal the stations into folds in the order of their ids, or one to a fold if `folds` is 0. Returns indices."""
    order = np.array(sorted(range(len(ids)), key=lambda station: (len(ids[station]), ids[station])))
    count = min(folds or len(ids), len(ids))
    return [order[fold::count] for fold in range(count)]
