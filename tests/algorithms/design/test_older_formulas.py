import numpy as np
import pytest
from scipy.optimize import curve_fit

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.design.older_formulas import RainRegion, Site, older_depths
from support.real_data import real

WARSAW = Site(600, RainRegion.CENTRAL)


def depths(duration, frequency, site=WARSAW):
    return {each.key: each.depth_mm for each in older_depths(duration, frequency, site)}


def given(*arguments):
    return {key for key, depth in depths(*arguments).items() if depth is not None}


def test_values_worked_out_from_the_printed_equations():
    found = depths(15, 5)
    assert found["blaszczyk"] == pytest.approx(11.9, abs=0.05)
    assert found["bogdanowicz_stachy"] == pytest.approx(19.0, abs=0.05)
    # b = 0.03028, n = 0.6806: 19.404 / 0.28028^0.6806 + 0.047 = 46.16 mm/h
    assert found["lambor"] == pytest.approx(46.16 / 4, abs=0.01)
    # alpha = 9.2065: 3.4706 + 9.2065 * 1.3204
    assert depths(15, 5, Site(region=RainRegion.NORTH_WEST))["bogdanowicz_stachy"] == pytest.approx(15.63, abs=0.01)
    # Reinhold's factor is 1 for his reference rain, and 1.784 for C = 5.
    assert depths(15, 1, Site(reinhold_l_s_ha=120))["reinhold"] == pytest.approx(120 * 0.09, rel=1e-3)
    assert found["reinhold"] == pytest.approx(1.784 * 9, rel=1e-3)


def test_chomicz_is_the_least_squares_fit_to_the_published_points():
    lines = real("../papers/weglarczyk-chomicz-equations.txt").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t")[1:] for line in lines if line.startswith(("4\t10%", "8\t20%", "19\t50%", "37\t100%"))]
    assert len(rows) == 4
    for percent, *cells in rows:
        points = [float(cell.replace(",", ".")) for cell in cells if cell != "-"]
        durations = np.array([5, 15, 30, 45, 60, 90, 120, 180])[: len(points)]
        (a, b), _ = curve_fit(lambda t, a, b: a * np.sqrt(t) - b * t, durations, points)
        frequency = 100 / float(percent[:-1])
        ours = [depths(duration, frequency)["chomicz"] for duration in durations]
        assert ours == pytest.approx(a * np.sqrt(durations) - b * durations, abs=0.01)
        assert depths(durations[-1] + 1, frequency)["chomicz"] is None


def test_no_formula_answers_outside_its_range_or_without_its_input():
    assert given(5, 3) == {"bogdanowicz_stachy", "lambor", "reinhold"}
    assert given(61, 10) == {"blaszczyk", "lambor", "reinhold", "chomicz"}
    assert given(60, 50) == {"bogdanowicz_stachy", "lambor"}
    assert given(45, 5, Site(region=RainRegion.NORTH_WEST)) == given(15, 5, Site()) == {"reinhold", "chomicz"}
    assert given(2880, 5) == given(4, 5) == given(15, 0.5) == given(15, 101) == given(float("nan"), 5) == set()
    assert all(each.flaw and each.valid_range and each.name for each in older_depths(2880, 5))


def test_the_difference_is_relative_to_the_design_depth():
    reinhold, chomicz = older_depths(15, 3)[3:]
    assert reinhold.difference_percent(2 * reinhold.depth_mm) == -50 and chomicz.difference_percent(10) is None


def test_a_yearly_total_in_metres_is_refused():
    with pytest.raises(InputError, match="300 to 2000 mm, not 0.6"):
        Site(0.6)
