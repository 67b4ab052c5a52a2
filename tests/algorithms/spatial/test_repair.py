import numpy as np
import pytest
from matplotlib.path import Path
from shapely.geometry import LineString, Point, Polygon, box

from rainatlas.algorithms.spatial.repair import from_linework


@pytest.mark.parametrize("seed", range(10))
def test_a_tangled_ring_covers_the_points_that_the_even_odd_rule_gives(seed):
    rng = np.random.default_rng(seed)
    ring, points = rng.random((8, 2)), rng.random((100, 2))
    repaired = from_linework(Polygon(ring))
    assert repaired.is_valid
    assert [repaired.contains(Point(xy)) for xy in points] == Path(ring).contains_points(points).tolist()


def test_a_stray_hole_and_collapsed_shapes():
    crossing_hole = Polygon(box(0, 0, 2, 2).exterior, [box(1, 1, 3, 3).exterior])
    assert from_linework(crossing_hole).area == 6
    assert from_linework(Polygon([(0, 0), (1, 0), (2, 0)])).length == 2
    assert from_linework(LineString([(1, 1), (1, 1)])) == from_linework(Polygon([(1, 1)] * 3)) == Point(1, 1)
