"""The screening of series, on synthetic gauges."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.checks.findings import Check
from rainatlas.algorithms.checks.records import check_series
from rainatlas.algorithms.checks.series_screening import screen_series, screened_maxima
from rainatlas.algorithms.checks.settings import CheckSettings
from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.series.combine import cut
from rainatlas.algorithms.series.settings import Period
from rainatlas.benchmarks.spoiled import CleanNetwork
from support.records import dense_series, minute

DAYS = CleanNetwork(seed=7).days_mm


def gauge(depths):
    return dense_series(depths, 1440, minute("2001-01-01"))


def scaled(first, last, factor, station="G00"):
    depths = DAYS[station].copy()
    depths[first:last] *= factor
    return gauge(depths)


@settings(max_examples=30)
@given(st.sampled_from(list(DAYS)), st.integers(2001, 2008), st.integers(1, 13), st.sampled_from([10, 0.1, 25.4, 0]))
def test_years_in_another_unit_or_without_rain_become_a_gap(station, first, length, factor):
    rest, findings = screen_series(scaled(str(first), str(first + length - 1), factor, station))
    gap = np.array([[minute(f"{first}-01-01"), minute(f"{first + length}-01-01")]])
    sound = cut(gauge(DAYS[station]), gap)
    assert [(each.check, each.left_out) for each in findings] == [(Check.OWN_YEARS if factor else Check.DEAD, True)]
    assert rest.total_mm(*gap[0]) == 0 and rest.depth_mm.sum() == pytest.approx(sound.depth_mm.sum(), rel=0.06)
    assert np.diff(rest.observed_intervals).sum() == pytest.approx(np.diff(sound.observed_intervals).sum(), rel=0.05)


@pytest.mark.parametrize(("first", "last"), [("2005-11", "2007-02"), ("2005-07", "2005-07"), ("2020-03", "2020-12")])
def test_a_unit_need_not_change_at_new_year(first, last):
    rest, _ = screen_series(scaled(first, last, 10))
    assert rest.depth_mm.max() <= DAYS.G00.max() and rest.depth_mm.sum() > 0.88 * DAYS.G00.sum()


def test_dry_seasons_deserts_droughts_and_floods_are_no_faults():
    random = np.random.default_rng(1)
    monsoon = 4 * DAYS.G00 * DAYS.index.month.isin([6, 7, 8, 9])
    deserts = [DAYS[each] * 2 * (random.random(len(DAYS)) < 0.03) for each in DAYS]
    weather = DAYS.G00.copy()
    weather["2003-07-01":"2003-08-25"] = 0
    weather["2010-07-04":"2010-07-09"] = [31.2, 122.4, 233.5, 179.1, 40.3, 12.6]
    for depths in (monsoon, weather, *deserts):
        series = gauge(depths)
        assert screen_series(series)[0] is series


def test_a_code_and_a_stuck_week_are_cut_and_the_search_finds_the_true_peaks():
    depths = DAYS.G00.copy()
    depths["2004-02-01"] = 6999.3
    depths["2009-01-10":"2009-01-19"] = 77.7
    maxima, findings = screened_maxima([gauge(depths)])
    assert [(each.check, each.left_out) for each in findings] == [(Check.ENVELOPE, True), (Check.STUCK, True)]
    assert maxima.depth_mm[maxima.duration_min == 1440].tolist() == DAYS.G00.nlargest(20).tolist()


def test_a_days_total_spread_evenly_over_its_hours_is_kept():
    depths = np.zeros(24 * 30)
    depths[[3, 200]], depths[48:72] = 0.1, 3.5
    series = dense_series(depths, 60)
    rest, (finding,) = screen_series(series)
    assert rest is series and finding.check is Check.STUCK


def test_keeping_all_names_the_fault_and_accepting_it_does_not():
    series = scaled("2005", "2006", 10)
    rest, (finding,) = screen_series(series, CheckSettings(keep_all=True))
    assert rest is series and finding.subject == "station s, 2005-2006" and not finding.left_out
    accepted = Period("s", minute("2005-01-01"), minute("2007-01-01"), accepted=True)
    rest, findings = screen_series(series, periods=[accepted])
    assert rest is series and not findings


def test_checkrecords_finds_what_a_build_leaves_out():
    stations = [scaled("2005", "2006", 10), replace(scaled("2001", "2020", 0), station="dry"), gauge(DAYS.G01)]
    stations[2] = replace(stations[2], station="sound")
    maxima, findings = screened_maxima(stations)
    checked = check_series(stations, lambda _: {})
    assert {each.subject for each in findings} == {each.subject for each in checked.findings if each.left_out}
    assert len(findings) == 2 and checked.maxima.depth_mm.tolist() == maxima.depth_mm.tolist()
    assert maxima.depth_mm[maxima.station == "sound"].tolist() == extract_maxima(stations[2:]).depth_mm.tolist()
    assert checked.station_frame().years_counted.tolist() == [18, 0, 20]
