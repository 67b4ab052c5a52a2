from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rainatlas.algorithms.analysis.samples import StationSample
from rainatlas.algorithms.analysis.trends.changes import read_changes
from rainatlas.algorithms.analysis.trends.seasons import season_frame
from rainatlas.algorithms.analysis.trends.statistics import change_between, mann_kendall, q_values
from rainatlas.algorithms.analysis.trends.table import trend_frame
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.gauges import false_alarms, sample_of
from support.records import minute

X = np.array([12.0, 15, 11, 18, 15, 22, 19, 15, 27, 22, 31, 41])


def annual(station, depths, years=None):
    years = 1990 + np.arange(len(depths)) if years is None else years
    order, size = np.argsort(-depths), len(depths)
    return StationSample(station, 60, depths[order], size, np.arange(1, size + 1), years[order], np.full(size, np.nan))


def test_worked_examples():
    trend = mann_kendall(np.arange(12), X)
    assert (trend.s, trend.variance, trend.factor) == (46, 208, 1)
    assert (trend.score(), trend.p_corrected, trend.slope) == pytest.approx((3.1202, 0.00181, 1.8875), abs=5e-5)
    assert change_between(X[:6], X[6:])[:3] == pytest.approx((-2.486, 6.803, 0.0428), rel=1e-3)
    wavy = mann_kendall(
        np.arange(20), np.array([10, 12, 14, 15, 14, 12, 10, 9, 10, 13, 16, 18, 19, 18, 16, 14, 13, 14, 17, 20])
    )
    assert (wavy.s, wavy.variance) == pytest.approx((73, 933.67), abs=0.005)
    assert (wavy.score(), wavy.factor, wavy.score(wavy.factor)) == pytest.approx((2.3563, 0.6339, 2.9596), abs=1e-4)
    assert wavy.p_corrected == wavy.p_plain


@given(st.lists(st.integers(1, 12), min_size=11, max_size=30).filter(lambda values: len(set(values)) > 1))
def test_against_scipy_with_ties_and_missing_years(values):
    values, time = np.array(values) / 10, np.cumsum(1 + np.arange(len(values)) % 3)
    trend = mann_kendall(time, values)
    assert trend.slope == pytest.approx(stats.theilslopes(values, time)[0])
    uncorrected = 2 * stats.norm.sf(abs(trend.s) / np.sqrt(trend.variance))
    assert uncorrected == pytest.approx(stats.kendalltau(time, values, method="asymptotic")[1])
    if len(set(values)) < len(values):  # with ties, every scipy takes the normal approximation
        sides = [stats.mannwhitneyu(values[:5], values[5:], alternative=each).pvalue for each in ("less", "greater")]
        assert change_between(values[:5], values[5:]).rank_p == pytest.approx(min(2 * min(sides), 1))
    if np.ptp(values[:5]) and np.ptp(values[5:]):
        welch = stats.ttest_ind(values[:5], values[5:], equal_var=False)
        assert change_between(values[:5], values[5:]).welch_p == pytest.approx(welch[1])


@pytest.mark.slow
def test_false_alarms_are_about_5_percent():
    alarms = false_alarms(2500)
    assert alarms.pop("welch_uneven") > 0.065  # which is why q rests on the other test
    assert all(0.03 <= share <= 0.065 for share in alarms.values()), alarms
    persistent = false_alarms(300, correlation=0.5)
    assert persistent["corrected"] < persistent["plain"]


@given(st.lists(st.floats(1e-6, 1), min_size=1, max_size=30), st.floats(0.011, 0.3))
def test_q_values_reject_what_the_step_up_rule_rejects(p_values, level):
    passing = [p for rank, p in enumerate(sorted(p_values), start=1) if p * len(p_values) / rank <= level]
    assert (q_values(np.array(p_values)) <= level).tolist() == [p <= max(passing, default=0) for p in p_values]


def test_a_network_keeps_its_planted_trend_and_step_and_loses_the_chance_ones():
    depths = stats.gumbel_r(20, 4).rvs((200, 40), random_state=1)
    depths[0] += 0.6 * np.arange(40)
    depths[1, 20:] *= 1.6
    samples = [annual(str(number), each) for number, each in enumerate(depths)]
    frame = trend_frame(samples, {each.station: 2010 for each in samples[1:]})
    assert (frame.mk_p[2:] <= 0.05).sum() >= 5 and set(frame.station[frame.trend_q <= 0.05]) == {"0", "1"}
    assert frame.slope_mm_decade[0] == pytest.approx(10 * stats.theilslopes(depths[0])[0]) and np.isnan(
        frame.change_q[0]
    )
    assert frame.slope_percent_decade[0] == pytest.approx(100 * frame.slope_mm_decade[0] / depths[0].mean())
    assert set(frame.station[frame.change_q <= 0.05]) == {"1"}
    assert frame.change_percent[1] == pytest.approx(100 * (depths[1, 20:].mean() / depths[1, :20].mean() - 1))


def test_peaks_are_tested_in_time_order_or_not_at_all(log):
    undated = sample_of(X, "undated")
    starts = np.array([minute(f"{2000 + year}-07-01") for year in np.argsort(-X, kind="stable")], dtype=float)
    samples = [replace(undated, station="dated", start_min=starts), undated, annual("short", X[:10])]
    frame = trend_frame(samples, {"dated": 2006, "short": 1992}, log.feedback)
    assert frame.mk_s[0] == 46 and frame.slope_mm_decade[0] == pytest.approx(18.875, rel=1e-3)
    assert frame.welch_t[0] == pytest.approx(-2.486, abs=1e-3) and frame[["mk_p", "welch_p"]][1:].isna().all(axis=None)
    assert log.warned("undated", "start") and log.warned("short", "11 maxima") and log.warned("short", "each side")


def test_a_rain_counts_in_the_month_of_its_midpoint(log):
    starts = ["1965-06-30T13:00", "2001-07-31T11:00", "2002-12-31T20:00", "2003-07-05", "2004-02-29"]
    dated = replace(sample_of(X[:5], duration_min=1440), start_min=np.array([minute(each) for each in starts], float))
    frame = season_frame([dated, sample_of(X, "undated")], log.feedback)
    assert frame["count"].tolist() == [1, 1, 0, 0, 0, 0, 3, 0, 0, 0, 0, 0] and frame.share_percent[6] == 60
    assert log.warned("undated")


@pytest.mark.parametrize(("years", "problem"), [([2001, 2005], "second change"), ([2001, 5], "whole number")])
def test_a_bad_table_of_changes_is_refused(years, problem):
    with pytest.raises(InputError, match=f"changes, row 1.*{problem}"):
        read_changes(Table("changes", pd.DataFrame({"station": ["a", "a"], "year": years})))
