"""A synthetic table in the layout of a published national atlas, which has oblong cells."""

import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.atlas.published import import_atlas
from rainatlas.algorithms.atlas.settings import ImportSettings
from rainatlas.algorithms.tables.table import Table
from support.tables import formula_mm


def test_every_printed_depth_comes_back_at_the_corner_of_its_cell():
    durations_min = np.array([5, 60, 1440])
    frequencies_years = [1, 3, 20, 100]
    corners = [(3_889_975 + 8150 * column, 3_124_647.9 + 8200 * row) for column in range(3) for row in range(4)][1:]
    wetness = np.random.default_rng(0).uniform(0.8, 1.2, len(corners))
    printed_mm = (formula_mm(durations_min[:, None], frequencies_years)[..., None] * wetness).round(1)
    rows = [
        (cell, x, x + 8150, y, y + 8200, duration, *printed_mm[number, :, cell])
        for cell, (x, y) in enumerate(corners)
        for number, duration in enumerate(durations_min)
    ]
    header = ["cell", "xmin", "xmax", "ymin", "ymax", "duration_min", "T1", "T3", "T20", "T100"]
    atlas = import_atlas(Table("grid", pd.DataFrame(rows, columns=header)), ImportSettings(crs="EPSG:3034"))
    positions = np.searchsorted(atlas.cells, atlas.grid.cells_at(np.array(corners) + np.array([8149, 1])))
    found_mm = atlas.depths_mm(durations_min, frequencies_years, positions)["mean"]
    assert found_mm == pytest.approx(printed_mm, abs=1e-4)
