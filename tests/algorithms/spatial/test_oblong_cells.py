"""Grids whose cells are not square, or that lie at negative coordinates, against shapely's own clipping."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from rainatlas.algorithms.spatial.grid import Grid
from rainatlas.algorithms.spatial.overlap import overlap

GRID = Grid("EPSG:2180", left_m=-20, top_m=30, cell_size_m=10, rows=3, columns=4, aspect=1.5)
BOXES = [box(x, y - 15, x + 10, y) for y in (30, 15, 0) for x in (-20, -10, 0, 10)]


def test_centres_lie_in_the_middle_of_their_cells():
    centres = np.array([each.centroid.coords[0] for each in BOXES])
    assert GRID.centres(np.arange(12)) == pytest.approx(centres)
    assert GRID.cells_at(centres).tolist() == list(range(12))


def test_a_grid_covers_bounds_on_both_sides_of_zero():
    grid = Grid.covering((-12, -27, 3, -4), 10, "EPSG:2180")
    assert grid.bounds(range(grid.rows), range(grid.columns)) == (-20, -30, 10, 0)


@pytest.mark.parametrize(
    ("geometry", "measure"),
    [(Point(8, 3).buffer(21), "area"), (LineString([(-27, 26), (13, -9), (17, 41)]), "length")],
    ids=["polygon", "line"],
)
def test_shares_are_of_the_whole_even_where_it_leaves_the_grid(geometry, measure):
    expected = [getattr(geometry.intersection(each), measure) / getattr(geometry, measure) for each in BOXES]
    cells, shares = overlap(GRID, geometry)
    assert np.bincount(cells, shares, 12) == pytest.approx(expected, abs=1e-9)
    assert shares.sum() < 0.95
