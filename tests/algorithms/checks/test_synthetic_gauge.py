"""The checks of a whole record, on synthetic rain, so that they are tested without the folder of real data too."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.checks.records import check_series
from rainatlas.algorithms.checks.verify import against_daily, against_radar
from rainatlas.algorithms.maxima.extract import extract_maxima
from support.cascades import synthetic_days
from support.records import dense_series, minute

START = minute("1998-01-01")
DAY_STEPS = 288


def two_years_mm():
    return synthetic_days().depth_mm[:730].ravel().copy()


def stuck(depth_mm):
    depth_mm[:60] = 0.5


def spike(depth_mm):
    depth_mm[0] = 90


def booked_at_once(depth_mm):
    depth_mm[:] = np.r_[np.zeros(len(depth_mm) - 1), depth_mm.sum()]


@pytest.mark.parametrize(("spoil", "days"), [(stuck, 1), (spike, 1), (booked_at_once, 30)])
def test_a_planted_fault_is_found_where_the_sound_record_has_no_finding(spoil, days):
    first, stop = 500 * DAY_STEPS, (500 + days) * DAY_STEPS

    def found(depth_mm):
        findings = check_series([dense_series(depth_mm, 5, START)], lambda _: {}).findings
        return any(each.start_min < START + 5 * stop and each.end_min > START + 5 * first for each in findings)

    depth_mm = two_years_mm()
    assert not found(depth_mm)
    spoil(depth_mm[first:stop])
    assert found(depth_mm)


@pytest.mark.parametrize(("compare", "step_min", "offset"), [(against_daily, 1440, "6h"), (against_radar, 10, "0h")])
def test_true_maxima_are_confirmed_by_totals_summed_here_and_swollen_ones_are_not(compare, step_min, offset):
    depth_mm = two_years_mm()
    maxima = extract_maxima([dense_series(depth_mm, 5, START)])
    rain = pd.Series(depth_mm, pd.date_range("1998-01-01", periods=len(depth_mm), freq="5min"))
    sums = rain.resample(f"{step_min}min", offset=offset).sum()
    other = dense_series(sums.to_numpy(), step_min, minute(sums.index[0]))
    assert set(compare(maxima, [other]).outcome) == {"confirmed"}
    swollen = replace(maxima, depth_mm=np.full(len(maxima), 2 * sums.nlargest(500).sum()))
    assert "confirmed" not in set(compare(swollen, [other]).outcome)
