"""All of a simulation that depends on where the stations and cells are, but not on any field's values."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ...base.feedback import SILENT, Feedback
from ...spatial.grid import Grid, positions_in
from ..distances import DistanceClasses
from ..network import declustering_weights
from ..settings import Conditioning, SimulationSettings
from ..variogram import Anisotropy
from .histogram import normal_strata
from .path import earlier_neighbours, levels, random_path

MOST_STORED_DISTANCES = 100_000_000
_BLOCK_CELLS = 6500  # kriged at once: large enough for numpy, small enough for the processor's cache
_BLOCK_DISTANCES = 2_000_000


@dataclass(frozen=True)
class Data:
    """The conditioning points. Stations that are put into one cell become one datum, and such data come first."""

    of_station: np.ndarray
    xy: np.ndarray
    noise: np.ndarray  # each one's nugget, as a multiple of the model's
    covariates: Mapping[str, np.ndarray]
    cells: np.ndarray  # the positions of the cells that take the values of the first data

    def of(self, depth_mm: np.ndarray) -> np.ndarray:
        """From (field, station) to (field, datum)."""
        return np.array([np.bincount(self.of_station, row) for row in depth_mm]) / np.bincount(self.of_station)


@dataclass(frozen=True)
class Layout:
    """What a plan is made from. It is small enough to be sent to another machine."""

    grid: Grid
    cells: np.ndarray
    station_xy: np.ndarray
    station_noise: np.ndarray
    settings: SimulationSettings
    anisotropy: Anisotropy = Anisotropy()
    station_covariates: Mapping[str, np.ndarray] = field(default_factory=dict)
    cell_covariates: Mapping[str, np.ndarray] = field(default_factory=dict)

    @functools.cached_property
    def station_weights(self) -> np.ndarray:
        return declustering_weights(self.station_xy)

    @functools.cached_property
    def data(self) -> Data:
        cell = positions_in(self.cells, self.grid.cells_at(self.station_xy))
        moved = (cell >= 0) & (self.settings.conditioning is Conditioning.CELL)
        fixed = np.unique(cell[moved])
        datum = np.where(moved, np.searchsorted(fixed, cell), len(fixed) + np.cumsum(~moved) - 1)
        xy = np.vstack([self.grid.centres(self.cells[fixed]), self.station_xy[~moved]])
        covariates = {
            name: np.bincount(datum, values) / np.bincount(datum) for name, values in self.station_covariates.items()
        }
        return Data(datum, xy, 1 / np.bincount(datum, 1 / self.station_noise), covariates, fixed)


@dataclass(frozen=True)
class Plan:
    """The cells to simulate are held in the order of simulation, and called nodes."""

    layout: Layout
    node_cells: np.ndarray  # each node's position among the cells
    node_xy: np.ndarray  # this and the next are stretched by the anisotropy
    data_xy: np.ndarray
    levels: list[slice]  # runs of nodes that do not depend on each other
    # Neighbouring nodes come first in a node's kriging system, and then the data.
    neighbours: np.ndarray  # (node, neighbour): among the nodes, or the number of nodes for an absent one
    nearest_data: np.ndarray  # (node, neighbour): among the data
    pair_classes: list[np.ndarray]  # for each block, (pair, node): the strict lower triangle by columns, the node last
    strata: np.ndarray  # (node, realisation): which slice of its local distribution each draw comes from
    mean_scores: np.ndarray  # (direction, realisation): standard normal
    classes: DistanceClasses
    _to_data: dict[int, np.ndarray] = field(default_factory=dict)

    @property
    def data_noise(self) -> np.ndarray:
        return self.layout.data.noise

    @functools.cached_property
    def blocks(self) -> list[slice]:
        return _blocks(len(self.node_cells), len(self.data_xy))

    def classes_to_data(self, block: int) -> np.ndarray:
        """Return the distance classes from a block's nodes to the data, as (node, datum). The first are kept."""
        if block in self._to_data:
            return self._to_data[block]
        found = self.classes.of(cdist(self.node_xy[self.blocks[block]], self.data_xy))
        if self.blocks[block].stop * len(self.data_xy) <= MOST_STORED_DISTANCES:
            self._to_data[block] = found
        return found


def make_plan(layout: Layout, feedback: Feedback = SILENT) -> Plan:
    """Draw the random path and the strata from the seed, and find each node's neighbours."""
    settings, rng = layout.settings, np.random.default_rng(layout.settings.seed)
    path = random_path(layout.grid, layout.cells, rng)
    path = path[~np.isin(path, layout.data.cells)]
    path_xy, data_xy = (
        layout.anisotropy.stretched(xy) for xy in (layout.grid.centres(layout.cells[path]), layout.data.xy)
    )
    # A quarter of the neighbours are stations, or cells simulated nearby would soon crowd them all out.
    data_count = min(max(settings.neighbours // 4, 1), len(data_xy))
    neighbours = earlier_neighbours(path_xy, settings.neighbours - data_count, feedback)
    level = levels(neighbours, feedback)
    order = np.lexsort((path, level))  # within a level by place, so that neighbours lie together in memory
    neighbours = np.r_[np.argsort(order), len(order)].astype(np.int32)[neighbours[order]]
    padded_xy = np.vstack([path_xy[order], [np.nan, np.nan]])
    node_xy, tree = padded_xy[:-1], cKDTree(data_xy)
    classes = DistanceClasses(float(np.hypot(*np.ptp(np.vstack([node_xy, data_xy]), axis=0))) + 1)
    nearest_data = np.empty((len(node_xy), data_count), dtype=np.int32)
    strata = np.empty((len(node_xy), settings.realisations), dtype=np.uint16)
    pair_classes = []
    for block in _blocks(len(node_xy), len(data_xy)):
        feedback.check()
        nearest_data[block] = tree.query(node_xy[block], data_count)[1].reshape(-1, data_count)
        points = np.concatenate(
            [padded_xy[neighbours[block]], data_xy[nearest_data[block]], node_xy[block, None]], axis=1
        )
        pair_classes.append(_pair_classes(points, classes))
        strata[block] = _strata(len(points), settings.realisations, rng)
    directions = max(1 + len(layout.cell_covariates), 2)
    mean_scores = normal_strata(settings.realisations)[_strata(directions, settings.realisations, rng)]
    return Plan(
        layout,
        path[order],
        node_xy,
        data_xy,
        _runs(level[order]),
        neighbours,
        nearest_data,
        pair_classes,
        strata,
        mean_scores,
        classes,
    )


def _runs(level: np.ndarray) -> list[slice]:
    edges = np.r_[np.flatnonzero(np.diff(level, prepend=0)), len(level)].tolist()
    return list(map(slice, edges, edges[1:]))


def _blocks(nodes: int, data: int) -> list[slice]:
    size = min(_BLOCK_CELLS, _BLOCK_DISTANCES // data + 1)
    return [slice(start, min(start + size, nodes)) for start in range(0, nodes, size)]


def _pair_classes(points: np.ndarray, classes: DistanceClasses) -> np.ndarray:
    x, y = np.ascontiguousarray(points.T)
    first, second = np.triu_indices(len(x), 1)
    distance = np.sqrt((x[first] - x[second]) ** 2 + (y[first] - y[second]) ** 2)
    absent = np.isnan(distance)
    distance[absent] = 0
    found = classes.of(distance)
    found[absent] = classes.count
    return found


def _strata(nodes: int, realisations: int, rng: np.random.Generator) -> np.ndarray:
    """Every node uses each slice once, and two realisations in a row use opposite slices.

    Each realisation is still a fair draw, but their mean and quartiles are far steadier.
    """
    half = realisations // 2
    lower = rng.permuted(np.tile(np.arange(half), (nodes, 1)), axis=1)
    either = np.where(rng.random((nodes, half)) < 0.5, lower, realisations - 1 - lower)
    strata = np.full((nodes, realisations), half)
    strata[:, : 2 * half : 2], strata[:, 1 : 2 * half : 2] = either, realisations - 1 - either
    if realisations % 2:  # the middle slice must not always fall to the last realisation
        other, rows = rng.integers(realisations, size=nodes), np.arange(nodes)
        strata[rows, -1], strata[rows, other] = strata[rows, other], half
    return strata
