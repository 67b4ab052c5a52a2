"""Tips, counters, pluviograph traces, units, time zones and rejected periods."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.series import intervals
from rainatlas.algorithms.series.reading.rejected import read_periods
from rainatlas.algorithms.series.settings import DateOrder, Kind, Unit
from rainatlas.algorithms.tables import delimited
from rainatlas.algorithms.tables.table import Table
from support.records import minute, rain_frame, read_frame, read_text

NOON = pd.Timestamp("2020-06-01 12:00")


def at(seconds, **columns):
    return pd.DataFrame({"time": NOON + pd.to_timedelta(seconds, "s"), **columns})


def by_minute(series):
    return dict(zip((series.start_min - minute(NOON)).tolist(), series.depth_mm.round(6)))


@settings(max_examples=25)
@given(st.lists(st.integers(1, 900), min_size=3, max_size=40))
def test_tips_fall_into_their_minutes(tmp_path, seconds):
    expected = {each: round(0.2 * sum(60 * each < s <= 60 * each + 60 for s in seconds), 6) for each in range(15)}
    series = read_frame(tmp_path, at(sorted(seconds)), kind=Kind.TIPS, tip_mm=0.2)
    assert by_minute(series) == {each: depth for each, depth in expected.items() if depth}


def test_a_counter_with_daily_resets_gives_the_steps_it_was_made_from(tmp_path, log):
    frame = rain_frame("2020-01-01", "2020-01-20", 10)
    level = frame.depth_mm.groupby((frame.time - pd.Timedelta(minutes=10)).dt.date).cumsum().round(1)
    series = read_frame(tmp_path, frame.assign(depth_mm=level), log.feedback, kind=Kind.COUNTER)
    wet = frame[1:].query("depth_mm > 0")
    assert series.start_min.tolist() == [minute(time) - 10 for time in wet.time]
    assert series.depth_mm == pytest.approx(wet.depth_mm) and log.warned("was reset")


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ([50, 50, 50.2, 50.1, 50.2, 50.1, 51], {1: 0.2, 5: 0.8}),
        ([50, 50, 51, 0, 0, 51, 52, 0, 52], {1: 1, 5: 1}),
        ([400, 400, 401, 150, 150, 152], {1: 1, 4: 2}),
        ([997, 998, 999, 1000, 1000], {0: 1, 1: 1, 2: 1}),
        ([5, 6, 9999, 9, 9, 10], {0: 1, 4: 1}),
    ],
    ids=["jitter", "dropout", "emptied bucket", "through 999", "code"],
)
def test_a_counter_invents_no_rain(tmp_path, levels, expected):
    assert by_minute(read_frame(tmp_path, at(60 * np.arange(len(levels)), mm=levels), kind=Kind.COUNTER)) == expected


def test_what_a_counter_gained_in_a_gap_is_no_cloudburst(tmp_path, log):
    frame = at(600 * np.r_[0:6, 500:506], mm=[1, 1, 1, 2, 2, 2, 60, 60, 60, 61, 61, 61])
    series = read_frame(tmp_path, frame, log.feedback, kind=Kind.COUNTER)
    assert series.depth_mm.tolist() == [1, 1] and log.warned("58.0 mm", "gap")
    assert (series.observed[10] - minute(NOON)).tolist() == [[0, 50], [5000, 5050]]


def test_a_trace_is_linear_between_its_points_and_siphon_drops_are_no_rain(tmp_path):
    frame = at([0, 120, 270, 270, 300, 900], mm=[7, 7, 10, 0, 2, 2])
    assert by_minute(read_frame(tmp_path, frame, kind=Kind.PLUVIOGRAPH)) == {2: 1.2, 3: 1.2, 4: 2.6}


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(1, 400), st.integers(0, 6)), min_size=2, max_size=15))
def test_a_trace_against_second_by_second_sums(tmp_path, strokes):
    points, each_second = [(0, 0)], []
    for seconds, rise in strokes:
        points.append((points[-1][0] + seconds, points[-1][1] + rise))
        each_second += [rise / seconds] * seconds
        if points[-1][1] >= 10:
            points.append((points[-1][0], 0))
    found = by_minute(
        read_frame(tmp_path, at([s for s, _ in points], mm=[mm for _, mm in points]), kind=Kind.PLUVIOGRAPH)
    )
    expected = [sum(each_second[first : first + 60]) for first in range(0, len(each_second), 60)]
    assert [found.pop(each, 0) for each in range(len(expected))] == pytest.approx(expected, abs=1e-5) and not found


@pytest.mark.parametrize(
    ("unit", "depth"), [(Unit.INCH, 76.2), (Unit.TENTH_MM, 0.3), (Unit.MM_H, 0.25), (Unit.L_S_HA, 0.09)]
)
def test_units(tmp_path, unit, depth):
    assert read_frame(tmp_path, at([0, 300], rain=[0, 3]), unit=unit).depth_mm == pytest.approx([depth])


@pytest.mark.parametrize("factor", [10, 1 / 25.4])
def test_a_wrong_unit_shows_in_the_yearly_total(tmp_path, log, factor):
    frame = rain_frame("2020-01-01", "2021-01-01", 60, wet_share=0.12)
    read_frame(tmp_path, frame, log.feedback)
    assert not log.warnings
    read_frame(tmp_path, frame.assign(depth_mm=frame.depth_mm * factor), log.feedback)
    assert log.warned("hardly any climate", "SERIES_UNIT")


@pytest.mark.parametrize("order", [lambda f: f, lambda f: f[::-1], lambda f: f.sort_values("time", kind="stable")])
def test_local_time_becomes_utc_through_both_clock_changes(tmp_path, monkeypatch, order):
    monkeypatch.setattr(delimited, "_CHUNK_CHARACTERS", 50_000)
    frame = rain_frame("2020-03-20", "2020-11-01", 30, wet_share=1)
    local = frame.time.dt.tz_localize("UTC").dt.tz_convert("Europe/Warsaw").dt.tz_localize(None)
    series = read_frame(tmp_path, order(frame.assign(time=local)), time_zone="Europe/Warsaw")
    assert series.start_min.tolist() == [minute(time) - 30 for time in frame.time]
    assert series.depth_mm.tolist() == frame.depth_mm.tolist()


def test_a_zone_that_does_not_fit_is_refused(tmp_path):
    frame = rain_frame("2020-03-28", "2020-03-30", 10, wet_share=1)
    assert read_frame(tmp_path, frame, time_zone="UTC+1").start_min[0] == minute("2020-03-27T23:00")
    for zone, message in (
        ("Europe/Warsaw", "skipped 2020-03-29 02:10"),
        ("Mars/Base", "not a time zone"),
        ("CET", "UTC"),
    ):
        with pytest.raises(InputError, match=message):
            read_frame(tmp_path, frame, time_zone=zone)


def periods(log, **columns):
    return read_periods(Table("sheet", pd.DataFrame(columns)), DateOrder.AUTOMATIC, log.feedback)


def test_only_rejected_periods_are_cut_and_they_become_gaps(tmp_path, log):
    rejected = periods(
        log,
        station=[7, 7, 7, 8],
        start=["2020-06-01 12:12", "2020-06-01 12:40", "2021-01-01", "2020-06-01"],
        end=["2020-06-01 12:25", "2020-06-01 12:50", "2021-01-01", "2020-06-01"],
        verdict=["Odrzucone", None, "rejected", "rejected"],
    )
    text = at(600 * np.arange(1, 7), mm=[1, 2, 3, 4, 5, 6]).to_csv(index=False)
    (series,) = read_text(tmp_path, text, log.feedback, name="007.csv", rejected=rejected)
    assert series.depth_mm.tolist() == [1, 4, 5, 6]
    assert intervals.contains(series.observed[10], minute(NOON) + np.array([9, 10, 29, 30])).tolist() == [
        True,
        False,
        False,
        True,
    ]
    assert log.warned("no rain lies", "2021-01-01") and log.warned("have no series: 8")


def test_a_rejected_date_names_the_day_of_a_daily_gauge(tmp_path, log):
    frame = pd.DataFrame({"time": pd.date_range("2020-06-02 06:00", periods=3), "mm": [1, 2, 3]})
    rejected = periods(log, stacja=["*"], od=["02.06.2020"], do=["02.06.2020"])
    assert read_frame(tmp_path, frame, rejected=rejected).depth_mm.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"verdict": ["no"]}, "must be 'rejected'"),
        ({"end": ["2019-01-01"]}, "later than"),
        ({"station": [None]}, "is empty"),
        ({"start": [None]}, "not a date"),
    ],
)
def test_unclear_rejections_are_refused(log, change, message):
    with pytest.raises(InputError, match=f"sheet, row 0.*{message}"):
        periods(log, **{"station": ["a"], "start": ["2020-01-01"], "end": ["2020-01-02"], **change})
