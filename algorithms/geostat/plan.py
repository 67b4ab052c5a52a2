"""All of a simulation that depends on where the stations and cells are, but not on any field's values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..base.feedback import SILENT, Feedback
from .grid import Grid, positions_in
from .histogram import declustering_weights, normal_strata
from .path import earlier_neighbours, levels, random_path
from .settings import Conditioning, SimulationSettings

BLOCK_CELLS = 2048  # kriged at once: large enough for numpy, small enough for the processor's cache
_LEVEL_CELLS = 1024  # simulated at once
_DISTANCE_CLASSES = 1 << 14
_MOST_STORED_DISTANCES = 100_000_000


@dataclass(frozen=True)
class Ruler:
    """Distances as 16-bit classes, so that a covariance is computed once a class and then looked up.

    Classes are finest at short distances. One more class, `nowhere`, stands for an absent neighbour.
    """

    longest_m: float
    nowhere: int = _DISTANCE_CLASSES

    @property
    def distances_m(self) -> np.ndarray:
        return self.longest_m * np.linspace(0, 1, _DISTANCE_CLASSES) ** 2

    def classes(self, distance_m: np.ndarray) -> np.ndarray:
        return (np.sqrt(distance_m / self.longest_m) * (_DISTANCE_CLASSES - 1) + 0.5).astype(np.uint16)


@dataclass(frozen=True)
class Plan:
    """The cells to simulate are held in the order of simulation, and called nodes."""

    station_weights: np.ndarray
    datum_of_station: np.ndarray  # stations that are put into one cell become one datum
    data_xy: np.ndarray
    data_noise: np.ndarray  # each datum's nugget, as a multiple of the model's
    node_xy: np.ndarray
    node_cells: np.ndarray  # each node's position among the cells
    fixed_cells: np.ndarray  # the cells that take the values of the first data
    levels: list[slice]  # runs of nodes that do not depend on each other
    # Neighbouring nodes come first in a node's kriging system, and then the data.
    neighbours: np.ndarray  # (node, neighbour): among the nodes, or the number of nodes for an absent one
    nearest_data: np.ndarray  # (node, neighbour): among the data
    pair_classes: list[np.ndarray]  # for each block, (pair, node): the strict lower triangle by columns, the node last
    data_classes: list[np.ndarray] | None  # for each block, (node, datum); None if that would be too large
    strata: np.ndarray  # (node, realisation): which slice of its local law each draw comes from
    mean_scores: np.ndarray  # (realisation,): standard normal
    ruler: Ruler
    settings: SimulationSettings

    @property
    def cell_count(self) -> int:
        return len(self.node_cells) + len(self.fixed_cells)

    @property
    def blocks(self) -> list[slice]:
        return _blocks(len(self.node_cells))

    def classes_to_data(self, block: int) -> np.ndarray:
        if self.data_classes is not None:
            return self.data_classes[block]
        return self.ruler.classes(cdist(self.node_xy[self.blocks[block]], self.data_xy))


def make_plan(
    grid: Grid,
    cells: np.ndarray,
    station_xy: np.ndarray,
    noise: np.ndarray,
    settings: SimulationSettings,
    feedback: Feedback = SILENT,
) -> Plan:
    random = np.random.default_rng(settings.seed)
    data_xy, datum_of_station, fixed_cells = _data(grid, cells, station_xy, settings.conditioning)
    path = random_path(grid, cells, random)
    path = path[~np.isin(path, fixed_cells)]
    # A quarter of the neighbours are stations, or cells simulated nearby would soon crowd them all out.
    data_count = min(max(settings.neighbours // 4, 1), len(data_xy))
    neighbours = earlier_neighbours(grid.centres(cells[path]), settings.neighbours - data_count, feedback)
    level = levels(neighbours, feedback)
    order = np.argsort(level, kind="stable")
    neighbours = np.r_[np.argsort(order), len(order)].astype(np.int32)[neighbours[order]]
    node_xy = grid.centres(cells[path[order]])
    ruler = Ruler(float(np.hypot(*np.ptp(np.vstack([node_xy, data_xy]), axis=0))) + 1)
    blocks = _blocks(len(node_xy))
    nearest_data = cKDTree(data_xy).query(node_xy, data_count)[1].reshape(len(node_xy), data_count)
    padded_xy = np.vstack([node_xy, [np.nan, np.nan]])
    pair_classes, data_classes = [], []
    stored = len(node_xy) * len(data_xy) <= _MOST_STORED_DISTANCES
    strata = np.empty((len(node_xy), settings.realisations), dtype=np.uint16)
    for block in blocks:
        feedback.check()
        points = np.concatenate(
            [padded_xy[neighbours[block]], data_xy[nearest_data[block]], node_xy[block, None]], axis=1
        )
        pair_classes.append(_pair_classes(points, ruler))
        if stored:
            data_classes.append(ruler.classes(cdist(node_xy[block], data_xy)))
        strata[block] = _strata(len(points), settings.realisations, random)
    return Plan(
        declustering_weights(station_xy),
        datum_of_station,
        data_xy,
        1 / np.bincount(datum_of_station, 1 / noise),
        node_xy,
        path[order],
        fixed_cells,
        _runs(level[order]),
        neighbours,
        nearest_data,
        pair_classes,
        data_classes if stored else None,
        strata,
        normal_strata(settings.realisations)[_strata(1, settings.realisations, random)[0]],
        ruler,
        settings,
    )


def _runs(level: np.ndarray) -> list[slice]:
    edges = np.r_[np.flatnonzero(np.diff(level, prepend=0)), len(level)].tolist()
    return [
        slice(start, min(start + _LEVEL_CELLS, stop))
        for first, stop in zip(edges, edges[1:])
        for start in range(first, stop, _LEVEL_CELLS)
    ]


def _blocks(nodes: int) -> list[slice]:
    return [slice(start, min(start + BLOCK_CELLS, nodes)) for start in range(0, nodes, BLOCK_CELLS)]


def _data(
    grid: Grid, cells: np.ndarray, station_xy: np.ndarray, conditioning: Conditioning
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The conditioning points, each station's among them, and the cells in which the first of them stand."""
    cell = positions_in(cells, grid.cells_at(station_xy))
    moved = (cell >= 0) & (conditioning is Conditioning.CELL)
    fixed_cells = np.unique(cell[moved])
    datum = np.where(moved, np.searchsorted(fixed_cells, cell), len(fixed_cells) + np.cumsum(~moved) - 1)
    return np.vstack([grid.centres(cells[fixed_cells]), station_xy[~moved]]), datum, fixed_cells


def _pair_classes(points: np.ndarray, ruler: Ruler) -> np.ndarray:
    x, y = np.ascontiguousarray(points.T)
    first, second = np.triu_indices(len(x), 1)
    distance = np.sqrt((x[first] - x[second]) ** 2 + (y[first] - y[second]) ** 2)
    absent = np.isnan(distance)
    distance[absent] = 0
    classes = ruler.classes(distance)
    classes[absent] = ruler.nowhere
    return classes


def _strata(nodes: int, realisations: int, random: np.random.Generator) -> np.ndarray:
    """Every node uses each slice once, and two realisations in a row use opposite slices.

    Each realisation is still a fair draw, but their mean and quartiles are far steadier.
    """
    half = realisations // 2
    lower = random.permuted(np.tile(np.arange(half), (nodes, 1)), axis=1)
    either = np.where(random.random((nodes, half)) < 0.5, lower, realisations - 1 - lower)
    strata = np.full((nodes, realisations), half)
    strata[:, : 2 * half : 2], strata[:, 1 : 2 * half : 2] = either, realisations - 1 - either
    if realisations % 2:  # the middle slice must not always fall to the last realisation
        other, rows = random.integers(realisations, size=nodes), np.arange(nodes)
        strata[rows, -1], strata[rows, other] = strata[rows, other], half
    return strata
