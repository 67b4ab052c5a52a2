"""Direct sequential simulation of one field, in millimetres, for all realisations at once.

Each node is drawn from a local law whose mean and variance are kriged from the stations and from the nodes
simulated before it. That mean is split in two: the kriging of all stations, plus the weighted departures of the
neighbouring nodes from theirs. With unlimited neighbours the split changes nothing. With a limited number it
keeps every station's influence whole, so that the mean of the realisations shows no trace of the path.
"""

from __future__ import annotations

import numpy as np

from ..base.feedback import SILENT, Feedback
from .histogram import LocalLaws
from .kriging import krige
from .plan import BLOCK_CELLS, Plan
from .variogram import Variogram


def simulate_field(plan: Plan, depth_mm: np.ndarray, variogram: Variogram, feedback: Feedback = SILENT) -> np.ndarray:
    """The realisations, as (cell, realisation), given each station's depth."""
    data_mm = np.bincount(plan.datum_of_station, depth_mm) / np.bincount(plan.datum_of_station)
    mean_mm = float(plan.station_weights @ depth_mm)
    field = np.empty((plan.cell_count, plan.settings.realisations), dtype=np.float32)
    field[plan.fixed_cells] = data_mm[: len(plan.fixed_cells), None]
    if np.ptp(depth_mm) <= 1e-6 * mean_mm or variogram.sill_mm2 == 0 or len(plan.node_cells) == 0:
        field[plan.node_cells] = mean_mm
        return field
    kriged = krige(plan, data_mm, mean_mm, variogram, feedback)
    laws = LocalLaws.build(depth_mm, plan.station_weights, kriged.deviation_mm, plan.settings.realisations)
    expected = kriged.mean_mm[:, None]
    if kriged.drift_mm is not None:  # each realisation has its own value of the unknown mean
        expected = expected + np.outer(kriged.drift_mm, plan.mean_scores)
    expected = np.clip(expected, laws.lowest_mm, laws.highest_mm).astype(np.float32)
    deviation = kriged.deviation_mm.astype(np.float32)[:, None]
    offsets = laws.offsets(deviation).astype(np.int32)
    weights = kriged.weights[:, None, :]
    departure = np.empty((len(expected) + 1, plan.settings.realisations), dtype=np.float32)
    departure[-1] = 0  # for absent neighbours
    for level in plan.levels:
        feedback.check()
        mean = (weights[level] @ departure.take(plan.neighbours[level], axis=0, mode="wrap"))[:, 0]
        mean += expected[level]
        np.subtract(
            laws.draw(mean, deviation[level], offsets[level] + plan.strata[level]),
            expected[level],
            out=departure[level],
        )
    departure[:-1] += expected
    field[plan.node_cells] = departure[:-1]
    return field


def summarise(field: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
    """The mean, Q1 and Q3 of each cell's realisations, as (3, cell).

    Quartiles interpolate between the middles of the slices, which is exact for stratified draws.
    """
    count = field.shape[1]
    position = np.array([0.25, 0.75]) * count - 0.5
    below, share = np.floor(position).astype(int), position % 1
    summary = np.empty((3, len(field)), dtype=np.float32)
    for start in range(0, len(field), BLOCK_CELLS):
        feedback.check()
        block = slice(start, start + BLOCK_CELLS)
        ascending = np.sort(field[block], axis=1)
        summary[0, block] = ascending.mean(axis=1)
        summary[1:, block] = (ascending[:, below] * (1 - share) + ascending[:, below + 1] * share).T
    return summary
