import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from swmm.toolkit import solver

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.design.settings import StormSettings, StormShape
from rainatlas.algorithms.design.storms import design_storms
from rainatlas.algorithms.design.summary import storm_set
from rainatlas.algorithms.design.swmm import swmm_lines
from support.tables import formula_mm, site_atlas, square_rain

RAIN = square_rain(site_atlas(credit="two\n[OPTIONS]\nlines"), 100)
INCREMENTS = np.diff(formula_mm(np.arange(0, 61, 5), 5))


def storm(shape, duration=60, step=5, peak=0.0, rain=RAIN):
    return design_storms(rain, duration, 5, StormSettings(shape, step, peak)).depth_mm[0]


@given(
    st.sampled_from(StormShape), st.integers(0, 35), st.integers(1, 36), st.sampled_from([0, 0.01, 0.25, 1 / 3, 0.95])
)
def test_every_storm_sums_to_the_design_depth_without_a_negative_step(shape, steps, step, peak):
    steps += 5
    depths = storm(shape, steps * step, step, peak)
    assert len(depths) == steps and depths.min() >= 0
    assert depths.sum() == pytest.approx(formula_mm(steps * step, 5))


def test_euler_ii_and_the_alternating_block_by_hand():
    assert storm(StormShape.EULER_II) == pytest.approx(INCREMENTS[[3, 2, 1, 0, 4, 5, 6, 7, 8, 9, 10, 11]], rel=1e-5)
    assert storm(StormShape.ALTERNATING) == pytest.approx(INCREMENTS[[10, 8, 6, 4, 2, 0, 1, 3, 5, 7, 9, 11]], rel=1e-5)


def test_every_window_around_chicagos_peak_holds_its_design_depth():
    depths = storm(StormShape.CHICAGO, 100)
    for size in (1, 2, 3):
        assert depths[8 - 2 * size : 8 + 3 * size].sum() == pytest.approx(formula_mm(25 * size, 5))


def test_factors_scale_the_whole_storm():
    reduced = storm(StormShape.EULER_II, rain=square_rain(RAIN.atlas, 10_000, areal_reduction=True, climate_factor=1.2))
    assert reduced / storm(StormShape.EULER_II) == pytest.approx(0.798 * 1.2, abs=0.001)


def test_a_table_that_falls_with_duration_gives_no_negative_step():
    rain = square_rain(
        site_atlas(pd.DataFrame({"duration_min": [5, 30, 60, 90, 120], "T5": [15, 41, 52.4, 52.1, 55]})), 100
    )
    assert storm(StormShape.EULER_II, 90, rain=rain).min() == pytest.approx(0, abs=1e-9)


def test_steps_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="17 min cannot be cut into steps of 5"):
        storm(StormShape.BLOCK, 17)


@pytest.mark.parametrize("shape", [StormShape.EULER_II, StormShape.ALTERNATING, StormShape.CHICAGO])
def test_steps_below_the_shortest_duration_have_its_intensity_and_say_so(shape):
    storms = design_storms(RAIN, 50, 5, StormSettings(shape, step_min=1))
    assert np.sort(storms.depth_mm[0])[-5:] == pytest.approx([formula_mm(5, 5) / 5] * 5)
    assert "constant within the heaviest 5 min" in storms.notes[0]
    assert not design_storms(RAIN, 50, 5, StormSettings(shape, step_min=5)).notes


def test_a_set_has_a_gauge_for_each_place_duration_and_frequency():
    rain = square_rain(RAIN.atlas, 100, 200)
    lines = list(swmm_lines(rain, storm_set(rain, [17, 60], [2, 7.5], StormSettings()), ["a", "b"]))
    series = pd.DataFrame([line.split() for line in lines[lines.index("[TIMESERIES]") + 2 :]])
    totals = series[2].astype(float).groupby(series[0]).sum()
    assert len(totals) == sum("VOLUME" in line for line in lines) == 8
    assert totals[["a_17min_C2", "b_60min_C7_5"]].tolist() == pytest.approx(formula_mm([17, 60], [2, 7.5]), abs=1e-3)
    assert "a_17min_C2  VOLUME  0:01  1.0  TIMESERIES  a_17min_C2" in lines


@pytest.mark.parametrize("shape", StormShape)
@pytest.mark.parametrize(("duration", "step"), [(60, 5), (1440, 90)])
def test_the_swmm_engine_reports_the_design_depth(tmp_path, shape, duration, step):
    rain = square_rain(RAIN.atlas, 100, 200)
    text = "\n".join(
        swmm_lines(rain, [design_storms(rain, duration, 5, StormSettings(shape, step))], ["Łódź; [x]\n1", "łódź x 1"])
    )
    (tmp_path / "model.inp").write_text(
        "[OPTIONS]\nFLOW_UNITS LPS\nSTART_DATE 01/01/2020\nEND_DATE 01/03/2020\nWET_STEP 0:01:00\nREPORT_STEP 0:05:00\n"
        f"{text}\n[OUTFALLS]\nout 0 FREE\n[SUBCATCHMENTS]\na Lodz_x_1 out 1 50 100 1 0\nb lodz_x_1_2 out 1 50 100 1 0\n"
        "[SUBAREAS]\na 0.01 0.1 0 0 0 OUTLET\nb 0.01 0.1 0 0 0 OUTLET\n",
        encoding="utf-8",
    )
    solver.swmm_run(*(str(tmp_path / f"model.{suffix}") for suffix in ("inp", "rpt", "out")))
    reported = re.search(r"Total Precipitation \.+ +\S+ +(\S+)", (tmp_path / "model.rpt").read_text())
    assert float(reported[1]) == pytest.approx(formula_mm(duration, 5), abs=0.001)
