import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.design.areal import areal_factor
from rainatlas.algorithms.design.rain import design_rain
from rainatlas.algorithms.design.rarity import rarity
from rainatlas.algorithms.design.runoff import attenuation_factor, peak_flow, retention
from rainatlas.algorithms.design.settings import Basis
from rainatlas.algorithms.design.sizing import Drainage
from support.tables import formula_mm, site_atlas, square_rain

ATLAS = site_atlas()


def drainage(area_ha, runoff, flow_time):
    return Drainage(*(np.array(each, dtype=float) for each in np.broadcast_arrays(area_ha, runoff, flow_time)))


def test_peak_flow_by_hand_and_null_with_the_reason():
    sized = peak_flow(square_rain(ATLAS, *[100] * 4), drainage([2, 2, 2, 0], [0.5, 50, 0.5, 0.5], [12.5, 10, 2, 10]), 5)
    assert sized.frame.peak_flow_l_s[0] == pytest.approx(0.5 * formula_mm(12.5, 5) / 12.5 * 166.667 * 2, rel=1e-5)
    assert sized.frame.peak_flow_l_s[1:].isna().all()
    assert [
        word in remark
        for word, remark in zip(("runoff coefficient", "5 to 1440 min", "no area"), sized.frame.remark[1:])
    ] == [True] * 3


@given(st.floats(5, 150), st.floats(1, 100))
def test_retention_equals_a_search_of_every_minute(outflow_l_s_ha, frequency):
    minutes = np.arange(5, 1441)
    excess = (formula_mm(minutes, frequency) / minutes * 10_000 / 60 - outflow_l_s_ha) * minutes * 0.06
    frame = retention(
        square_rain(ATLAS, 100), drainage([4], 0.5, 10), np.array([2 * outflow_l_s_ha]), frequency, 1.15, False
    ).frame
    assert frame.volume_m3[0] == pytest.approx(excess.max() * 1.15 * 2, rel=3e-4)
    assert frame.critical_duration_min[0] == pytest.approx(minutes[excess.argmax()], rel=0.03, abs=1)


def test_retention_beyond_the_atlas_is_null_and_no_excess_is_zero():
    frame = retention(
        square_rain(ATLAS, *[100] * 4),
        drainage([1] * 4, 1, [10, 10, 10, 40]),
        np.array([0.5, 900, 10, 10]),
        5,
        1.2,
        True,
    ).frame
    assert np.isnan(frame.volume_m3[0]) and "still grows" in frame.remark[0]
    assert frame.volume_m3[1] == 0 and np.isnan(frame.critical_duration_min[1])
    assert (
        frame.volume_m3[2] / frame.volume_m3[3] == pytest.approx(0.9924, abs=1e-4) and "attenuation" in frame.remark[3]
    )


def test_the_second_check_value_of_the_attenuation_factor():
    assert attenuation_factor(np.array([20]), np.array([20]), 0.5) == pytest.approx(0.9075, abs=1e-4)


def test_areal_reduction_grows_smoothly_with_area_and_shrinks_with_duration():
    factors = areal_factor(np.geomspace(0.01, 5000, 400)[:, None], np.array([15, 60, 1440]))
    assert (np.diff(factors, axis=1) >= 0).all() and np.abs(np.diff(factors, axis=0)).max() < 0.02
    assert (np.diff(factors[::10], axis=0) <= 0).all() and factors.min() >= 0.5 and factors.max() <= 1


def test_factors_are_off_by_default_and_shown_when_on():
    plain = design_rain(square_rain(ATLAS, 10_000), [60], [5])
    assert plain.depth_mm[0] == pytest.approx(formula_mm(60, 5)) and not plain.filter(like="factor").size
    (row,) = design_rain(square_rain(ATLAS, 10_000, areal_reduction=True, climate_factor=1.2), [60], [5]).itertuples()
    assert (row.areal_factor, row.climate_factor) == pytest.approx((0.798, 1.2), abs=0.001)
    assert row.depth_mm == pytest.approx(plain.depth_mm[0] * row.areal_factor * 1.2)
    with pytest.raises(InputError, match="no upper bound"):
        square_rain(ATLAS, 100, basis=Basis.UPPER)


@given(st.integers(15, 360), st.floats(1, 100))
def test_rarity_undoes_design_rain(small_atlas, duration, frequency):
    rain = square_rain(small_atlas, 100)
    (row,) = rarity(rain, [duration], rain.design_mm([duration], frequency)[0]).itertuples()
    assert row.frequency_years == pytest.approx(frequency, rel=1e-3)
    assert not row.lower_years > row.frequency_years and not row.upper_years < row.frequency_years


def test_rain_beyond_the_atlas_gets_a_side_and_no_number():
    frame = rarity(square_rain(ATLAS, 100), [60, 60], [5, 200])
    assert frame.verdict.tolist() == ["C < 1", "C > 100"] and frame.frequency_years.isna().all()


def test_remarks_on_a_critical_rain_shorter_than_the_flow_time_and_on_no_area():
    rain, places = square_rain(ATLAS, *[100] * 3), drainage([2, 2, 0], 0.5, [5, 600, 5])
    frame = retention(rain, places, np.full(3, 20.0), 5, 1.0, False).frame
    assert frame.remark.isna()[0] and "shorter than the flow time" in frame.remark[1]
    assert frame.area_ha.isna().tolist() == [False, False, True]
