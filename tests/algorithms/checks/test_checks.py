"""The checks, on real records with known or planted faults and on made-up ones. `-s` prints the rates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.checks import faults
from rainatlas.algorithms.checks.findings import Check
from rainatlas.algorithms.checks.records import check_maxima, check_series
from rainatlas.algorithms.checks.review import review_sheet
from rainatlas.algorithms.checks.settings import VerifySettings
from rainatlas.algorithms.checks.verify import against_daily, against_radar
from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.maxima.table import HEADER_NAMES, read_maxima
from rainatlas.algorithms.series import intervals
from rainatlas.algorithms.series.combine import cut
from rainatlas.algorithms.series.reading.read import read_series
from rainatlas.algorithms.tables.table import Table, read_table
from support.real_data import danish_minutes, real
from support.records import dense_series, minute, read_frame

DAY = 1440


def nowhere(_):
    return {}


@pytest.fixture(scope="module")
def danish():
    (series,) = read_series([real("denmark/gauge-5056.km2")])
    return series


def test_norways_known_bad_values_are_found_among_few_others():
    maxima = read_maxima(read_table(real("norway/annual-maxima.csv"), HEADER_NAMES))
    stations = pd.read_csv(real("norway/stations.csv"), dtype={"station": str})
    checked = check_maxima(maxima, lambda _: dict(zip(stations.station, stations[["x", "y"]].to_numpy())))
    storms = [each for each in checked.findings if each.check in (Check.ENVELOPE, Check.NEIGHBOURS)]
    found = {(each.station, pd.Timestamp(each.start_min, unit="m").year) for each in storms}
    known = {("26500", 2015), ("26580", 2015), ("26590", 2015), ("44190", 2017)}
    print(f"\nNorway: {len(found & known)} of 4 found; {len(found - known)} of {len(checked.years) - 4} others flagged")
    assert known <= found and len(found - known) <= 0.005 * len(checked.years)


def plant(depth, kind, first, random):
    """Spoil the minutes from `first` on, within 120 days, and give the period concerned."""
    if kind == "stuck":
        stop = first + random.integers(60, 720)
        depth[first:stop] = random.choice([0.1, 0.2, 0.5, 1])
    elif kind == "blocked":
        stop = first + random.integers(30, 90) * DAY
        depth[first:stop] = 0
    elif kind == "spike":
        first += (depth[first:] > 0).argmax() * random.integers(2)  # half of them in rain
        stop = first + 1
        depth[first] += np.exp(random.uniform(np.log(2), np.log(30)))
    else:
        days = random.integers(2, 6)
        first += DAY * int(
            (
                np.convolve(depth[first : first + 110 * DAY].reshape(-1, DAY).sum(axis=1), np.ones(days), "valid") >= 5
            ).argmax()
        )
        stop = first + days * DAY
        depth[first:stop] = np.r_[
            np.full(days * DAY - 1, np.nan if kind == "total after a gap" else 0), depth[first:stop].sum()
        ]
    return first, stop


@pytest.mark.slow
def test_faults_planted_in_the_danish_series_are_found_with_few_false_alarms(danish, monkeypatch):
    assert check_series([danish], nowhere).findings == []
    monkeypatch.setattr(faults, "broken_years", lambda *_: [])  # naming only the year is no hit
    kinds = {"stuck": 0.9, "spike": 0.75, "total after a gap": 0.95, "total after dry steps": 0.95, "blocked": 0.5}
    origin, end = danish.observed_intervals[[0, -1], [0, 1]]
    slots = [
        at
        for at in range(0, end - origin - 130 * DAY, 130 * DAY)
        if intervals.minutes_within(danish.observed_intervals, [origin + at], [origin + at + 130 * DAY]) == 130 * DAY
    ]
    hits, false_alarms = [], 0
    for seed in range(5):
        random, depth = np.random.default_rng(seed), np.zeros(end - origin)
        depth[danish.start_min - origin] = danish.depth_mm
        planted = [
            (kind, *(origin + np.array(plant(depth, kind, at, random))))
            for at, kind in zip(slots, np.roll(np.tile(list(kinds), 20), seed))
        ]
        gaps = np.vstack(
            [intervals.runs(np.isnan(depth)) + origin, danish.observed_intervals.ravel()[1:-1].reshape(-1, 2)]
        )
        findings = check_series([cut(dense_series(depth, start=origin), intervals.union(*gaps.T))], nowhere).findings
        meets = np.array(
            [[each.start_min < stop and first < each.end_min for each in findings] for _, first, stop in planted]
        )
        hits += [(kind, hit) for (kind, _, _), hit in zip(planted, meets.any(axis=1))]
        false_alarms += (~meets.any(axis=0)).sum()
    rates = pd.DataFrame(hits).groupby(0)[1].agg(["sum", "size", "mean"])
    print(f"\n{rates}\nfalse alarms: {false_alarms}")
    assert all(rates["mean"][kind] >= least for kind, least in kinds.items()) and false_alarms <= 2


def test_a_year_of_daily_totals_spread_evenly_is_found_by_its_structure(danish):
    first, days = (
        minute("2005-01-01"),
        pd.date_range("2005-01-01", "2006-01-01").to_numpy().astype("datetime64[m]").astype(int),
    )
    spread = dense_series(np.repeat(danish.total_mm(days[:-1], days[1:]) / 288, 288), 5, first)
    assert (Check.STRUCTURE, first) in [
        (each.check, each.start_min) for each in check_series([spread], nowhere).findings
    ]


def network():
    """Six synthetic daily gauges, 5 km apart, that share their weather."""
    random = np.random.default_rng(3)
    weather = (random.random(2192) < 0.45) * random.exponential(4, 2192)
    return (weather * random.uniform(0.8, 1.2, (6, 2192))).round(1)


def checked_network(depths, places=True):
    gauges = [
        replace(dense_series(each, DAY, minute("2001-01-01")), station=str(number))
        for number, each in enumerate(depths)
    ]
    return check_series(gauges, lambda names: {name: np.array([5000.0 * int(name), 0]) for name in names if places})


def test_neighbours_reveal_what_one_daily_gauge_cannot():
    depths = network()
    assert checked_network(depths).findings == []
    depths[:, 100:103], depths[:, 500:504] = 2, [10, 12, 8, 3]
    depths[0, 101], depths[1, 500:504], depths[2, 1000:1040], depths[3, 1500:1505] = 66, [0, 0, 0, 33], 0, 7.3
    found = [
        (each.station, each.check, (each.start_min - minute("2001-01-01")) // DAY)
        for each in checked_network(depths).findings
    ]
    assert found[:2] == [("0", Check.NEIGHBOURS, 101), ("1", Check.ACCUMULATED, 503)]
    assert found[2][:2] == ("2", Check.BLOCKED) and found[3:] == [("3", Check.STUCK, 1500)]
    assert [each.check for each in checked_network(depths, places=False).findings] == [Check.STUCK]


def test_a_finding_beyond_the_envelope_is_no_wider_than_its_fault():
    depths = np.zeros(5000)
    depths[[100, 300, 301, 302, 900]] = 1, 900, 950, 990, 1
    total, finding = check_series([dense_series(depths, 10)], nowhere).findings
    assert total.check is Check.YEARLY_TOTAL
    assert (finding.check, finding.start_min, finding.end_min, finding.depth_mm) == (Check.ENVELOPE, 3000, 3030, 2840)


def test_completeness_against_a_count_of_days(tmp_path):
    frame = pd.DataFrame({"date": pd.date_range("2001-01-01", "2005-12-31"), "mm": network()[0, :1826]})
    frame.loc[
        frame.date.between("2002-03-01", "2002-06-30")
        | frame.date.between("2003-08-01", "2003-08-20")
        | (frame.date.dt.year == 2004),
        "mm",
    ] = None
    checked = check_series([read_frame(tmp_path, frame)], nowhere)
    by_year = frame.mm.groupby(frame.date.dt.year)
    assert checked.years.observed_days.tolist() == by_year.count().tolist()
    assert checked.years.total_mm.tolist() == pytest.approx(by_year.sum(min_count=1).tolist(), nan_ok=True)
    assert checked.years.counts.tolist() == [1, 0, 1, 0, 1]
    assert checked.station_frame().loc[0, ["first_year", "last_year", "years_counted"]].tolist() == [2001, 2005, 3]


def maxima_at(*rows):
    frame = pd.DataFrame(rows, columns=["station", "start", "duration_min", "depth_mm"])
    return read_maxima(Table("maxima", frame.assign(year=range(1, len(rows) + 1))))


def test_the_five_classes_of_the_daily_ratio(tmp_path):
    days = pd.DataFrame(
        {"date": pd.date_range("2020-06-01", periods=13), "mm": [18, 0, 0, 17.9, 0, 0, 0, 0, 25, 0, None, 12, 9]}
    )
    gauge = replace(read_frame(tmp_path, days), station="7")
    starts = ["02 04:00", "04 12:00", "06 12:00", "10 12:00", "11 12:00", "13 05:30", "20 12:00"]
    maxima = maxima_at(*(("007", f"2020-06-{start}", 60, 20) for start in starts))
    found = against_daily(maxima, [gauge])
    assert found.outcome.tolist() == [
        "confirmed",
        "suspect",
        "no_rain",
        "wrong_date",
        "no_data",
        "confirmed",
        "no_data",
    ]
    assert found.depth_mm.tolist() == pytest.approx([18, 17.9, 0, 0, np.nan, 21, np.nan], nan_ok=True)
    assert against_daily(maxima, [gauge], settings=VerifySettings(day_start_min=0)).outcome[0] == "wrong_date"
    with pytest.raises(InputError, match="None of the series.*007"):
        against_daily(maxima, [replace(gauge, station="8")])


def test_the_nearest_daily_gauge_with_data_is_taken():
    maxima = maxima_at(("a", "1970-01-01 12:00", 60, 20), ("a", "1970-01-02 12:00", 60, 20))
    gauges = [
        replace(dense_series(depths, DAY), station=name)
        for name, depths in (("far", [99, 99]), ("mid", [5, 30]), ("near", [20]))
    ]
    found = against_daily(maxima, gauges, lambda name: np.full(2, {"near": 10, "mid": 4000, "far": 6000}[name]))
    assert found.station.tolist() == ["near", "mid"] and found.depth_mm.tolist() == [20, 30]


def test_true_danish_maxima_are_confirmed_by_totals_summed_here_and_swollen_ones_are_not(danish):
    minutes, maxima = danish_minutes().set_index("time").depth_mm, extract_maxima([danish])
    for compare, step, offset in ((against_daily, DAY, "6h"), (against_radar, 10, "0h")):
        sums = minutes.resample(f"{step}min", offset=offset, closed="right", label="left").sum()
        other = replace(dense_series(sums.to_numpy(), step, minute(sums.index[0])), station="5056")
        assert set(compare(maxima, [other]).outcome) == {"confirmed"}
        assert (compare(replace(maxima, depth_mm=maxima.depth_mm * 5), [other]).outcome != "confirmed").mean() > 0.9


def test_episodes_are_overlapping_windows_of_the_top_maxima():
    sheet = review_sheet(
        maxima_at(
            ("a", "2020-06-01 12:00", 15, 30), ("a", "2020-06-01 11:50", 60, 35), ("a", "2020-06-01 12:50", 15, 9),
            ("a", "2021-01-01 00:00", 15, 8), ("b", "2020-06-01 12:40", 15, 5),
        ),
        count=2,
    )  # fmt: skip
    assert sheet[["station", "start", "end", "best_rank", "peak_depth_mm", "other_stations"]].to_numpy().tolist() == [
        ["a", "2020-06-01 11:50", "2020-06-01 12:50", 1, 30, 1],
        ["b", "2020-06-01 12:40", "2020-06-01 12:55", 1, 5, 1],
        ["a", "2020-06-01 12:50", "2020-06-01 13:05", 2, 9, 1],
    ]
    assert sheet.maxima[0] == "15 min: 30.0 mm (#1); 60 min: 35.0 mm (#1)"
