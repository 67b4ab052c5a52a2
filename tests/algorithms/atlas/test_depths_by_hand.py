"""The depths that an atlas gives between its stored values, against scipy and arithmetic."""

import numpy as np
import pytest
from scipy.stats import genpareto

from rainatlas.algorithms.atlas.model import Atlas
from rainatlas.algorithms.atlas.provenance import Provenance
from rainatlas.algorithms.spatial.grid import Grid
from support.checks import assert_consistent

GRID = Grid("EPSG:2180", 0, 0, 1000, 1, 1)


def one_cell(durations_min, frequencies_years=(), **surfaces):
    """Each surface is given as (duration, parameter or frequency)."""
    stored = {name: np.array(values, dtype=float).T[..., None] for name, values in surfaces.items()}
    return Atlas(GRID, np.array([0]), durations_min, stored, Provenance(), frequencies_years)


def scipy_mm(parameters, frequency_years):
    mu, sigma, k = parameters
    return genpareto.isf(1 / frequency_years, k, mu, sigma)


def test_halfway_in_log_duration_lies_the_geometric_mean():
    short, long = (10, 3, 0.1), (18, 5, -0.1)
    depth_mm = one_cell((15, 60), mean=[short, long]).depths_mm([30], [7])["mean"].item()
    assert depth_mm == pytest.approx(np.sqrt(scipy_mm(short, 7) * scipy_mm(long, 7)))


def test_halfway_in_log_frequency_a_table_gives_the_arithmetic_mean():
    atlas = one_cell((15, 60), (2, 50), mean=[(10, 20), (16, 36)])
    assert atlas.depths_mm([15, 60], [10])["mean"].ravel() == pytest.approx([15, 26])


def test_where_curves_cross_the_longer_rain_is_raised_to_the_shorter():
    short, long = (10, 5, -0.1), (10.5, 3, 0.2)
    assert scipy_mm(long, 5) < scipy_mm(short, 5)
    depths_mm = one_cell((45, 60), mean=[short, long]).depths_mm([45, 60], [5])["mean"].ravel()
    assert depths_mm == pytest.approx([scipy_mm(short, 5)] * 2)


SOUND = {"lower": 0.8, "q1": 0.9, "mean": 1, "q3": 1.1, "upper": 1.2}


@pytest.mark.parametrize(
    ("factors", "longer", "words"),
    [
        (SOUND, 0.9, "falls with duration"),
        (SOUND, 5, "intensity rises"),
        ({**SOUND, "lower": 1.2, "upper": 0.8}, 2, "lower lies above mean"),
    ],
)
def test_the_check_of_whole_atlases_sees_what_reading_would_repair(factors, longer, words):
    def atlas(factors, longer):
        curves = {name: [(10 * f, 3 * f, 0.1), (10 * f * longer, 3 * f * longer, 0.1)] for name, f in factors.items()}
        return one_cell((15, 60), **curves)

    assert_consistent(atlas(SOUND, 2))
    with pytest.raises(AssertionError, match=words):
        assert_consistent(atlas(factors, longer))
