"""Gaps, seasons, steps and repeated stamps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.series import intervals
from rainatlas.algorithms.series.coverage import coverage
from support.records import minute, rain_frame, read_frame

HOURLY = rain_frame("2001-01-01", "2007-01-01", 60)
BEGIN = HOURLY.time - pd.Timedelta(hours=1)
dense_and_wet = pytest.mark.parametrize(
    "thin", [lambda frame: frame, lambda frame: frame[frame.depth_mm != 0]], ids=["dense", "wet"]
)


def years(series):
    return coverage(series.observed_intervals).years


@dense_and_wet
@pytest.mark.parametrize(
    ("kept", "expected"),
    [
        (BEGIN.notna(), 6),
        (~BEGIN.dt.year.isin([2002, 2005]), 4),
        (BEGIN.dt.month.between(5, 10), 6),
        (BEGIN.dt.month.between(5, 10) & (BEGIN.dt.year != 2003), 5),
        (~BEGIN.between("2003-01-01", "2003-06-30 23:00"), 5.5),
    ],
    ids=["whole", "years missing", "summers", "a summer missing", "half a year missing"],
)
def test_years_count_what_was_observed(tmp_path, thin, kept, expected):
    assert years(read_frame(tmp_path, thin(HOURLY[kept]))) == pytest.approx(expected, abs=0.02)


@dense_and_wet
def test_empty_depths_are_not_dry_time(tmp_path, thin):
    frame = HOURLY.assign(depth_mm=HOURLY.depth_mm.mask(BEGIN.dt.year == 2004))
    assert years(read_frame(tmp_path, thin(frame))) == pytest.approx(5, abs=0.01)


def test_missing_rows_are_gaps_only_where_dry_steps_are_written(tmp_path):
    frame = HOURLY[~BEGIN.between("2003-03-01", "2003-03-20")]
    assert not intervals.contains(read_frame(tmp_path, frame).observed_intervals, minute("2003-03-10"))
    assert intervals.contains(read_frame(tmp_path, frame[frame.depth_mm > 0]).observed_intervals, minute("2003-03-10"))


def test_a_file_of_one_storm_a_year_counts_its_years(tmp_path):
    times = [pd.Timestamp(2000 + year, 5 + year % 4, 3, 12, step) for year in range(12) for step in range(5)]
    assert years(read_frame(tmp_path, pd.DataFrame({"time": times, "mm": 1.0}))) == pytest.approx(12)


@dense_and_wet
@pytest.mark.parametrize("steps", [(10, 1), (1, 10), (15, 10)])
def test_a_change_of_step_is_found_and_totals_are_kept(tmp_path, thin, steps):
    parts = [rain_frame("2020-01-01", "2020-02-01", steps[0]), rain_frame("2020-02-01", "2020-03-01", steps[1], seed=1)]
    series = read_frame(tmp_path, thin(pd.concat(parts)))
    assert series.depth_mm.sum() == pytest.approx(sum(part.depth_mm.sum() for part in parts))
    for step, part in zip(steps, parts):
        assert series.depth_mm[series.step_min == step].sum() == pytest.approx(part.depth_mm.sum(), rel=0.02)


def test_steady_drizzle_is_no_change_of_step(tmp_path):
    times = [
        *pd.date_range("2020-01-01 00:01", periods=5, freq="1min"),
        *pd.date_range("2020-01-02", periods=40, freq="10min"),
    ]
    assert list(read_frame(tmp_path, pd.DataFrame({"time": times, "mm": 0.1})).observed) == [1]


def test_daily_readings_in_local_time_keep_their_step(tmp_path):
    times = (
        pd.date_range("2020-01-01 06:00", "2021-01-01", freq="D", tz="UTC")
        .tz_convert("Europe/Warsaw")
        .tz_localize(None)
    )
    series = read_frame(tmp_path, pd.DataFrame({"time": times, "mm": 1.0}))
    assert list(series.observed) == [1440] and set(np.diff(series.start_min)) == {1440}


@dense_and_wet
@pytest.mark.parametrize("in_order", [False, True])
def test_the_autumn_clock_change_neither_loses_nor_doubles_rain(tmp_path, log, thin, in_order):
    utc = pd.date_range("2020-10-24 18:00", "2020-10-25 12:00", freq="10min", tz="UTC")
    depth = np.where((utc >= "2020-10-24 23:30Z") & (utc < "2020-10-25 02:30Z"), 1.0, 0.0)
    frame = pd.DataFrame({"time": utc.tz_convert("Europe/Warsaw").tz_localize(None), "depth_mm": depth})
    series = read_frame(tmp_path, thin(frame.sort_values("time", kind="stable") if in_order else frame), log.feedback)
    assert series.depth_mm.tolist() == [1.0] * 18
    assert set(np.diff(series.start_min)) == {10}
    assert log.warned("2020-10-25 02:00", "twice")


def test_overlapping_exports_count_once_and_shuffled_rows_are_sorted(tmp_path, log):
    frame = rain_frame("2020-10-20", "2020-10-30", 10)
    series = read_frame(tmp_path, pd.concat([frame, frame[500:1200]]).sample(frac=1, random_state=1), log.feedback)
    assert series.depth_mm.tolist() == frame.depth_mm[frame.depth_mm > 0].tolist()
    assert log.warned("700", "counted once") and log.warned("sorted")


def test_different_depths_under_one_stamp_are_added(tmp_path, log):
    frame = pd.DataFrame({"time": ["2020-06-01 10:00", "2020-06-01 10:05", "2020-06-01 10:05"], "mm": [1, 2, 3]})
    assert read_frame(tmp_path, frame, log.feedback).depth_mm.tolist() == [1, 5]
    assert log.warned("were added", "2020-06-01 10:05")


spans = st.lists(st.tuples(st.integers(0, 40), st.integers(1, 8)), max_size=6)


@given(spans, spans)
def test_interval_algebra_against_sets(first, second):
    def both(pairs):
        start, length = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return intervals.union(start, start + length), {each for a, n in pairs for each in range(a, a + n)}

    (a, in_a), (b, in_b) = both(first), both(second)
    left = intervals.difference(a, b)
    assert intervals.minutes_between(left, np.arange(51)).tolist() == [each in in_a - in_b for each in range(50)]
