"""The grid of cells. Cells are numbered row by row from the top left, starting at 0."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Grid:
    crs: str
    left_m: float
    top_m: float
    cell_size_m: float
    rows: int
    columns: int
    aspect: float = 1.0  # a cell's height over its width; only published atlases have cells that are not square

    @classmethod
    def covering(cls, bounds: tuple[float, ...], cell_size_m: float, crs: str) -> Grid:
        """The grid whose lines are multiples of the cell size, so that atlases of neighbouring areas align."""
        left, bottom, right, top = (edge / cell_size_m for edge in bounds)
        first_column, first_row = math.floor(left), math.ceil(top)
        rows, columns = first_row - math.floor(bottom), math.ceil(right) - first_column
        return cls(crs, first_column * cell_size_m, first_row * cell_size_m, cell_size_m, max(rows, 1), max(columns, 1))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def cell_height_m(self) -> float:
        return self.cell_size_m * self.aspect

    def bounds(self, rows: range, columns: range) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of a block of cells."""
        left, right = (self.left_m + column * self.cell_size_m for column in (columns.start, columns.stop))
        top, bottom = (self.top_m - row * self.cell_height_m for row in (rows.start, rows.stop))
        return left, bottom, right, top

    def bounds_of(self, cell: int) -> tuple[float, float, float, float]:
        row, column = divmod(int(cell), self.columns)
        return self.bounds(range(row, row + 1), range(column, column + 1))

    def centres(self, cells: np.ndarray) -> np.ndarray:
        row, column = np.divmod(cells, self.columns)
        return np.column_stack(
            [self.left_m + (column + 0.5) * self.cell_size_m, self.top_m - (row + 0.5) * self.cell_height_m]
        )

    def cells_at(self, xy: np.ndarray) -> np.ndarray:
        """The cell of each point, or -1 outside the grid. The grid's outer edge is inside."""
        column, row = (xy[:, 0] - self.left_m) / self.cell_size_m, (self.top_m - xy[:, 1]) / self.cell_height_m
        inside = (column >= 0) & (column <= self.columns) & (row >= 0) & (row <= self.rows)
        cells = np.clip(np.floor(row), 0, self.rows - 1) * self.columns + np.clip(np.floor(column), 0, self.columns - 1)
        return np.where(inside, cells, -1).astype(np.int64)

    def spread(self, cells: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The cells' values as a picture, with NaN in all other cells."""
        picture = np.full(self.rows * self.columns, np.nan, dtype=np.float32)
        picture[cells] = values
        return picture.reshape(self.shape)


def positions_in(cells: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where each wanted cell stands in the ascending `cells`, or -1."""
    position = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
    return np.where(cells[position] == wanted, position, -1)
