"""The random path, and each cell's neighbours on it. One path serves all realisations and all fields."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...base.feedback import Feedback
from ...spatial.grid import Grid

_COARSEST_SPACING = 32  # cells
_QUERY_BLOCK = 20_000


def random_path(grid: Grid, cells: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An order for the cells: coarse sub-grids first, each in random order, so that long ranges are reproduced."""
    row, column = np.divmod(cells, grid.columns)
    # A cell lies on the sub-grid of spacing 2^j if both its row and its column end in j zero bits. So its coarsest
    # sub-grid is the lowest bit set in either, which x & -x picks out. The constant's bit caps it.
    either = row | column | _COARSEST_SPACING
    spacing = either & -either
    return np.lexsort((rng.random(len(cells)), -spacing))


def earlier_neighbours(xy: np.ndarray, count: int, feedback: Feedback) -> np.ndarray:
    """For each point, the `count` nearest among those before it, nearest first; -1 where there are too few."""
    found = np.full((len(xy), count), -1, dtype=np.int32)
    start = 1
    while start < len(xy):
        stop = min(start + min(max(start // 2, 2 * count), _QUERY_BLOCK), len(xy))
        tree, waiting, asked = cKDTree(xy[:stop]), np.arange(start, stop), 2 * count
        while len(waiting):
            feedback.check()
            asked = min(asked, stop)
            nearest = tree.query(xy[waiting], asked)[1].reshape(len(waiting), asked)
            earlier = nearest < waiting[:, None]
            first = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
            found[waiting, : first.shape[1]] = np.take_along_axis(np.where(earlier, nearest, -1), first, axis=1)
            waiting = waiting[earlier.sum(axis=1) < np.minimum(count, waiting)]
            asked *= 2
        start = stop
    return found


def levels(neighbours: np.ndarray, feedback: Feedback) -> np.ndarray:
    """For each point, one more than the highest level among its neighbours (-1 is none).

    The points of one level do not depend on each other, and can be simulated at once.
    """
    level = np.zeros(len(neighbours) + 1, dtype=np.int32)  # the last entry answers for -1
    for start in range(0, len(neighbours), 256):
        feedback.check()
        block = neighbours[start : start + 256]
        settled = level[start : start + len(block)]
        while not np.array_equal(raised := level[block].max(axis=1) + 1, settled):
            settled[:] = raised
    return level[:-1]
