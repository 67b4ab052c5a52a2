"""The factors of a design, each followed through to the final number and worked out here from its formula."""

import numpy as np
import pytest
from shapely.geometry import box

from rainatlas.algorithms.atlas.model import Atlas
from rainatlas.algorithms.atlas.provenance import Provenance
from rainatlas.algorithms.design.areal import areal_factor
from rainatlas.algorithms.design.catchments import locate
from rainatlas.algorithms.design.rain import Rain
from rainatlas.algorithms.design.runoff import Drainage, retention
from rainatlas.algorithms.design.settings import StormSettings, StormShape
from rainatlas.algorithms.design.storms import design_storms
from rainatlas.algorithms.spatial.grid import Grid
from support.tables import X, Y, formula_mm, site_atlas, square_rain

ATLAS = site_atlas()


@pytest.mark.parametrize(
    ("area_km2", "a", "b"),
    [
        (5, 0.40 - 0.0208 * np.log(4.6 - np.log(5)), 0.0394 * 5**0.354),
        (50, 0.40 - 0.00382 * (4.6 - np.log(50)) ** 2, 0.0394 * 50**0.354),
        (300, 0.40 - 0.00382 * (4.6 - np.log(300)) ** 2, 0.0627 * 300**0.254),
        (700, 0.40 - 0.0208 * np.log(np.log(700) - 4.6), 0.0627 * 700**0.254),
        (3000, 0.40 - 0.0208 * np.log(np.log(3000) - 4.6), 0.1050 * 3000**0.180),
    ],
)
def test_each_row_of_the_areal_reduction_table(area_km2, a, b):
    assert areal_factor(np.array(area_km2), np.array(360)) == pytest.approx(1 - b * 6**-a)


@pytest.mark.parametrize("shape", list(StormShape)[:4])
def test_a_storm_carries_the_climate_and_the_areal_factor(shape):
    rain = square_rain(ATLAS, 10_000, climate_factor=1.2, areal_reduction=True)
    storm = design_storms(rain, 60, 10, StormSettings(shape=shape))
    assert storm.depth_mm.sum() == pytest.approx(formula_mm(60, 10) * 1.2 * 0.798, rel=2e-3)  # 100 km2, 1 h


def test_the_chicago_storm_peaks_at_two_fifths_of_its_duration():
    storm = design_storms(square_rain(ATLAS, 100), 100, 10, StormSettings(shape=StormShape.CHICAGO))
    assert storm.depth_mm[0, :8].sum() == pytest.approx(0.4 * formula_mm(100, 10), rel=1e-5)
    assert storm.depth_mm[0].argmax() in (7, 8)


def test_the_mean_over_very_many_cells_is_that_of_the_covered_part():
    """So many values are summed in several blocks. A quarter of the catchment lies outside the atlas."""
    side = 60
    wetness = np.random.default_rng(0).uniform(0.5, 1.5, side**2)
    table = formula_mm([[5], [1440]], np.array([1, 100])[:, None, None]) * wetness
    grid = Grid("EPSG:2180", X, Y, 100, side, side)
    atlas = Atlas(grid, np.arange(side**2), (5, 1440), {"mean": table}, Provenance(), (1, 100))
    rain = Rain(atlas, locate(atlas, [box(X, Y - 6000, X + 8000, Y)]))
    durations_min = np.arange(5, 605)
    expected_mm = formula_mm(durations_min, 10) * wetness.mean()
    assert rain.design_mm(durations_min.tolist(), 10)[0] == pytest.approx(expected_mm)


@pytest.mark.parametrize(("outflow_l_s_ha", "attenuation"), [(20, 0.9075), (45, 1)])
def test_a_tank_is_attenuated_only_within_the_range_of_the_formula(outflow_l_s_ha, attenuation):
    """0.9075 is fA for a flow time of 20 min, 20 l/(s ha) and C = 2."""
    drainage = Drainage(area_ha=np.array([4.0]), runoff_coefficient=np.array([0.5]), flow_time_min=np.array([20.0]))
    sized = retention(square_rain(ATLAS, 200), drainage, np.array([2.0 * outflow_l_s_ha]), 2, 1.15, True)
    minutes = np.arange(5, 1441)
    inflow_m3 = formula_mm(minutes, 2) / 1000 * 20_000
    outflow_m3 = 2 * outflow_l_s_ha / 1000 * 60 * minutes
    assert sized.frame.volume_m3[0] == pytest.approx((inflow_m3 - outflow_m3).max() * 1.15 * attenuation, rel=1e-3)
