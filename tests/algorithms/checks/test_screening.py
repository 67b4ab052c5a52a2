"""The screening of maxima, on synthetic networks with planted faults and planted real extremes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.checks.findings import Check, findings_frame
from rainatlas.algorithms.checks.screening import screen, screen_maxima
from rainatlas.algorithms.checks.settings import CheckSettings
from rainatlas.algorithms.checks.typical import main_group_medians
from rainatlas.algorithms.checks.verdicts import without_rejected
from rainatlas.algorithms.maxima.table import Maxima, read_maxima
from rainatlas.algorithms.series.reading.rejected import read_periods
from rainatlas.algorithms.series.settings import DateOrder
from rainatlas.algorithms.tables.table import Table
from rainatlas.benchmarks.spoiled import DURATIONS_MIN, FIRST_YEAR, TABLES, YEARS, CleanNetwork, maxima_of_storms

NETWORK = CleanNetwork(seed=7, count=40)
IDS, XY = NETWORK.stations.ids, NETWORK.stations.xy
PLACES = dict(zip(IDS, XY))
YEAR = FIRST_YEAR + np.arange(NETWORK.storms_mm.shape[1]) // 12


def spoiled(form="annual", where=0, factor=1.0, years=None):
    storms = NETWORK.storms_mm.copy()
    chosen = np.zeros(storms.shape, dtype=bool)
    chosen[where] = True
    if years is not None:
        chosen[:, ~np.isin(YEAR, years)] = False
    return maxima_of_storms(IDS, np.where(chosen, storms * factor, storms), form)


def left_out(screened):
    return [(each.subject, each.check) for each in screened.findings if each.left_out]


def periods(log, *rows, columns=("station", "start", "end", "verdict")):
    return read_periods(Table("ruled", pd.DataFrame(rows, columns=columns)), DateOrder.AUTOMATIC, log.feedback)


@pytest.mark.parametrize("form", TABLES)
@pytest.mark.parametrize("places", [PLACES, {}], ids=["placed", "unplaced"])
def test_a_clean_network_has_no_finding(form, places):
    maxima = spoiled(form)
    screened = screen_maxima(maxima, places)
    assert screened.maxima is maxima and not screened.findings and not screened.doubts


@settings(max_examples=20)
@given(st.sampled_from(TABLES), st.integers(0, 39), st.sampled_from([10, 0.1, 25.4, 1 / 25.4, 100, 100 / 25.4]))
def test_a_gauge_in_another_unit_is_left_out_and_nothing_else(form, gauge, factor):
    screened = screen_maxima(spoiled(form, gauge, factor), PLACES)
    assert left_out(screened) == [(f"station {IDS[gauge]}", Check.STATION_LEVEL)]
    assert screened.findings[0].factor == pytest.approx(factor, rel=0.35)
    np.testing.assert_array_equal(screened.maxima.depth_mm, spoiled(form).depth_mm[spoiled(form).station != IDS[gauge]])


@settings(max_examples=20)
@given(st.integers(0, 39), st.integers(2, 13), st.integers(0, 7), st.sampled_from([10, 0.1, 25.4, 1 / 25.4]))
def test_no_year_of_a_run_in_another_unit_survives_even_if_it_is_most_of_the_record(gauge, length, first, factor):
    years = FIRST_YEAR + first + np.arange(length)
    kept = screen_maxima(spoiled("annual", gauge, factor, years), PLACES).maxima
    own = kept.station == IDS[gauge]
    assert not np.isin(kept.year[own], years).any() and (~own).sum() == 39 * YEARS * len(DURATIONS_MIN)
    assert length > YEARS / 2 or own.sum() >= (YEARS - length - 2) * len(DURATIONS_MIN)


def test_a_district_in_tenths_cannot_vouch_for_itself(log):
    nearest = np.argsort(np.hypot(*(XY - XY.min(axis=0)).T))
    assert {subject for subject, _ in left_out(screen_maxima(spoiled(where=nearest[:8], factor=10), PLACES))} == {
        f"station {name}" for name in IDS[nearest[:8]]
    }
    with pytest.raises(InputError, match="do not share one unit: 15 of 40 .*tenths of a millimetre"):
        screen(spoiled(where=nearest[:15], factor=10), PLACES)


def test_years_in_which_the_whole_network_is_in_tenths_are_left_out():
    kept = screen_maxima(spoiled(where=slice(None), factor=10, years=[2005]), PLACES).maxima
    assert set(kept.year) == set(YEAR) - {2005} and len(kept) == 40 * (YEARS - 1) * len(DURATIONS_MIN)


@pytest.mark.parametrize(("factor", "unit"), [(0.1, "centimetres"), (1 / 25.4, "inches"), (10, "tenths")])
def test_a_network_in_another_unit_is_refused_unless_all_is_kept(log, factor, unit):
    maxima = spoiled(where=slice(None), factor=factor)
    with pytest.raises(InputError, match=f"{unit}.*KEEP_ALL"):
        screen(maxima, PLACES)
    assert len(screen(maxima, PLACES, CheckSettings(keep_all=True), feedback=log.feedback)[0]) == len(maxima)
    assert log.warned(unit)


def test_intensities_are_refused_for_a_network_and_left_out_for_a_gauge():
    with pytest.raises(InputError, match="not intensities"):
        screen(spoiled(where=slice(None), factor=60 / DURATIONS_MIN), PLACES)
    kept = screen_maxima(spoiled(where=3, factor=60 / DURATIONS_MIN), PLACES).maxima
    assert set(kept.duration_min[kept.station == "G03"]) <= {60}  # at one hour, intensity is depth


def test_swapped_durations_are_left_out_and_the_others_stay():
    storms = NETWORK.storms_mm.copy()
    storms[5, :, [0, 2]] = storms[5, :, [2, 0]]
    kept = screen_maxima(maxima_of_storms(IDS, storms, "annual"), PLACES).maxima
    assert set(kept.duration_min[kept.station == "G05"]) in ({60, 1440}, {1440})


@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_slipped_decimal_point_costs_one_maximum(factor):
    maxima = spoiled()
    row = np.flatnonzero((maxima.station == "G02") & (maxima.duration_min == 60) & (maxima.year == 2004))
    depth_mm = maxima.depth_mm.copy()
    depth_mm[row] *= factor
    screened = screen_maxima(replace(maxima, depth_mm=depth_mm), PLACES)
    np.testing.assert_array_equal(screened.maxima.depth_mm, np.delete(depth_mm, row))
    assert [each.duration_min for each in screened.findings] == [60]


def test_a_wet_mountain_and_a_dry_valley_lose_nothing():
    distance_km = np.hypot(*(XY - XY[0]).T) / 1000
    for factor in (1 + 2.5 * np.exp(-distance_km / 25), 1 - 0.7 * np.exp(-distance_km / 25), 1 + 1.2 * (IDS == "G00")):
        assert not left_out(screen_maxima(spoiled(where=slice(None), factor=factor[:, None, None]), PLACES))


@pytest.mark.parametrize("form", TABLES)
def test_real_extremes_survive(form):
    """A lone cloudburst, and a hurricane that brought eight times the usual day to a district."""
    storms = NETWORK.storms_mm.copy()
    usual = np.median(np.sort(storms, axis=1)[:, -YEARS:], axis=1)
    storms[9, 50] = usual[9] * [4.5, 5, 4.2, 2.7]
    near = np.argsort(np.hypot(*(XY - XY[20]).T))[:12]
    storms[near, 100] = usual[near] * [1.5, 2.3, 3.6, 8] ** np.linspace(1, 0.6, 12)[:, None]
    maxima = maxima_of_storms(IDS, storms, form)
    assert len(screen_maxima(maxima, PLACES).maxima) == len(maxima)


def test_a_record_of_three_years_gets_the_benefit_of_the_doubt():
    def kept(factor, years=None):
        maxima = spoiled("annual", 4, factor, years)
        screened = screen_maxima(maxima.select((maxima.station != "G04") | (maxima.year < FIRST_YEAR + 3)), PLACES)
        return set(screened.maxima.year[screened.maxima.station == "G04"] - FIRST_YEAR)

    assert kept(2.5) == kept(0.4) == {0, 1, 2} and kept(10) == kept(0.1) == set()
    assert kept(25.4, [FIRST_YEAR + 1]) == {0, 2}


@pytest.mark.parametrize("form", ["dated peaks", "undated peaks"])
def test_false_peaks_give_up_their_ranks_and_their_years(form):
    maxima = spoiled(form)
    false = (maxima.station == "G01") & (maxima.rank <= 4)
    start_min = np.where(false, maxima.start_min * 0 + 1e7 + 1e5 * maxima.rank, maxima.start_min)
    kept = screen_maxima(
        replace(maxima, depth_mm=maxima.depth_mm * np.where(false, 10, 1), start_min=start_min), PLACES
    )
    own = kept.maxima.select((kept.maxima.station == "G01") & (kept.maxima.duration_min == 60))
    assert own.rank.tolist() == list(range(1, YEARS - 3))
    assert set(own.years) == {YEARS - (1 if form == "dated peaks" else 4)}


def test_a_year_that_has_displaced_the_true_peaks_takes_the_station_with_it():
    storms = NETWORK.storms_mm.copy()
    storms[6, 24:48] *= 4
    screened = screen_maxima(maxima_of_storms(IDS, storms, "dated peaks"), PLACES)
    assert [subject for subject, _ in left_out(screened)] == ["station G06"]


def storm_of(depth_mm):
    """Twenty dated peaks of one and two hours at one gauge, of which the first has this depth in an hour."""
    starts = [f"{2000 + year}-06-01 10:00" for year in range(20)]
    hour = pd.DataFrame({"duration_min": 60, "depth_mm": [depth_mm, *range(59, 40, -1)], "rank": range(1, 21)})
    frame = pd.concat([hour, hour.assign(duration_min=120, depth_mm=hour.depth_mm + 5)], ignore_index=True)
    return read_maxima(Table("maxima", frame.assign(station="007", years=20, start=starts * 2)))


def test_the_envelope_is_the_worlds_unless_it_is_set_and_then_it_always_holds(log):
    assert len(screen(storm_of(130), {})[0]) == 40 and len(screen(storm_of(430), {})[0]) == 38
    for keep_all in (False, True):
        kept, _ = screen(storm_of(130), {}, CheckSettings(envelope_mm=120, keep_all=keep_all), feedback=log.feedback)
        assert kept.rank.tolist() == [*range(1, 20)] * 2 and kept.depth_mm.max() == 64 and set(kept.years) == {20}
    assert log.warned("station 007, 2000-06-01: 130.0 mm in 60 min; the envelope is 120 mm")
    assert len(screen(storm_of(430), {}, CheckSettings(keep_all=True))[0]) == 40
    with pytest.raises(InputError, match="100% of the maxima exceed the envelope of 12 mm"):
        screen(storm_of(60), {}, CheckSettings(envelope_mm=12))


def test_a_mistyped_position_is_named_but_kept():
    (finding,) = screen_maxima(spoiled(), {**PLACES, "G11": XY[11] + [0, 500_000]}).findings
    assert (finding.station, finding.check, finding.left_out) == ("G11", Check.POSITION, False)


def test_rejected_years_leave_a_table_and_accepted_ones_stay(log):
    ruled = periods(log, ("G00", "2003-01-01", "2004-12-31", "rejected"), ("G01", "", "", "rejected"))
    annual, findings = without_rejected(spoiled(), ruled, log.feedback)
    assert set(annual.year[annual.station == "G00"]) == set(YEAR) - {2003, 2004} and "G01" not in annual.station
    assert [each.subject for each in findings] == ["station G00, 2003-2004", "station G01"] and not log.warnings
    storms = np.delete(NETWORK.storms_mm[0, :, 0], np.isin(YEAR, [2003, 2004]))
    peaks = without_rejected(spoiled("dated peaks"), ruled)[0]
    own = peaks.select((peaks.station == "G00") & (peaks.duration_min == 15))
    assert own.depth_mm.tolist() == np.sort(storms)[::-1][own.rank - 1].tolist() and set(own.years) == {YEARS - 2}
    faulty = spoiled(factor=10, years=[2003, 2004])
    accepted = periods(log, ("G00", "2003-01-01", "2003-12-31", "accepted"))
    kept = screen_maxima(faulty, PLACES, periods=accepted).maxima
    assert set(kept.year[kept.station == "G00"]) == set(YEAR) - {2004}


def test_a_period_that_can_have_no_effect_says_so(log):
    without_rejected(
        spoiled("undated peaks"), periods(log, ("G00", "2003-01-01", "2003-12-31", "rejected")), log.feedback
    )
    without_rejected(spoiled(), periods(log, ("X", "2003-01-01", "2003-12-31", "rejected")), log.feedback)
    assert log.warned("station G00, 2003", "without a 'start'") and log.warned(
        "station X, 2003", "Check their stations"
    )
    with pytest.raises(InputError, match="Give the period, or the station"):
        periods(log, ("*", "", "", "rejected"))


@pytest.mark.parametrize("form", TABLES)
def test_rejecting_the_findings_removes_what_the_screening_removes(log, form):
    maxima = spoiled(form, 3, 10)
    top = (maxima.station == "G08") & (maxima.duration_min == 60) & ((maxima.rank == 1) | (maxima.year == 2010))
    maxima = replace(maxima, depth_mm=maxima.depth_mm * np.where(top, 10, 1))
    screened = screen_maxima(maxima, PLACES)
    table = Table("findings", findings_frame(screened.findings).astype(object).assign(verdict="rejected"))
    kept, _ = without_rejected(maxima, read_periods(table, DateOrder.AUTOMATIC, log.feedback))
    assert len(kept) == len(maxima) - 81 and kept.depth_mm.tolist() == screened.maxima.depth_mm.tolist()


def test_the_log_of_many_faults_is_short(log):
    storms = NETWORK.storms_mm.copy()
    for gauge in range(40):
        storms[gauge, 24 * (gauge % 10) : 24 * (gauge % 10 + 1)] /= 25.4
    _, findings = screen(maxima_of_storms(IDS, storms, "annual"), PLACES, feedback=log.feedback)
    assert len(findings) == 40 and len(log.warnings) == 21 and log.warned("20 more faults", "G39")


def test_a_samples_median_is_that_of_its_main_group():
    log_depth = np.log([20, 22, 25, 210, 230, 240, 18, 19, 21, 24, 23, 27, 30])
    medians = main_group_medians(log_depth, np.repeat([0, 1, 3], [6, 5, 2]), 4, 1)
    np.testing.assert_allclose(np.exp(medians), [22, 21, np.nan, np.sqrt(27 * 30)])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_any_table_is_screened_to_a_valid_one(seed):
    """Few stations, mixed kinds of maxima, missing durations and dates, and wild depths."""
    random, rows = np.random.default_rng(seed), []
    for station in range(random.integers(1, 8)):
        for duration in random.choice([5, 60, 1440], random.integers(1, 4), replace=False):
            depths = np.sort(np.exp(random.normal(random.choice([0, 3, 3, 5]), 1.2, random.integers(1, 14))))[::-1]
            annual, years = random.random() < 0.5, random.choice([0, 0.3, 3, 12])
            for rank, depth in enumerate(depths, 1):
                start = random.integers(9) * 525_600.0 if random.random() < 0.7 else np.nan
                which = (0, np.nan, 1970 + rank) if annual else (rank, years, 0)
                rows.append((str(station), duration, depth, *which, start, 1.0))
    station, *numbers = map(np.array, zip(*rows))
    maxima = Maxima(station.astype(object), *numbers)
    screened = screen_maxima(
        maxima, {str(each): random.integers(3, size=2) * 1e4 for each in range(random.integers(8))}
    )
    kept = screened.maxima
    assert (len(kept) < len(maxima)) == any(each.left_out for each in screened.findings)
    for ranks in pd.Series(kept.rank).groupby([kept.station, kept.duration_min]).agg(list):
        assert ranks in ([0] * len(ranks), list(range(1, len(ranks) + 1)))
