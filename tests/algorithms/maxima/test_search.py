import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.maxima.search import WetSteps, annual_maxima, peaks
from rainatlas.algorithms.maxima.settings import Sampling, SearchSettings
from rainatlas.algorithms.maxima.table import maxima_frame
from rainatlas.algorithms.series.combine import combine
from rainatlas.algorithms.series.reading.read import read_series
from support.cascades import synthetic_days, write_days
from support.real_data import danish_minutes, real
from support.records import dense_series, minute, rain_frame, read_frame


def brute_force(units, width, count, latest):
    """Slide over every step, wet or dry; take the largest sum; wipe that rain; repeat."""
    units = np.r_[np.zeros(width, dtype=np.int64), units, np.zeros(width, dtype=np.int64)]
    found = []
    for _ in range(count):
        total = np.r_[0, np.cumsum(units)]
        sums = total[width:] - total[:-width]
        if sums.max() == 0:
            break
        start = np.flatnonzero(sums == sums.max())[-1 if latest else 0]
        found.append(int(sums[start]))
        units[start : start + width] = 0
    return found


def depths(series, duration, count, **options):
    return [window.depth_mm for window in peaks(WetSteps.of(series), duration, count, **options)]


@settings(max_examples=250)
@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 1, 2, 3, 7]), max_size=80),
    st.integers(1, 12),
    st.integers(1, 15),
    st.sampled_from([1, 5]),
)
def test_the_search_equals_brute_force(tenths, width, count, step):
    expected = max(brute_force(np.array(tenths, dtype=np.int64), width, count, latest) for latest in (False, True))
    assert depths(dense_series(np.array(tenths) * 0.1, step), width * step, count) == [each / 10 for each in expected]


@given(st.integers(0, 10_000), st.integers(1, 30), st.integers(1, 8), st.integers(0, 4))
def test_long_records_equal_brute_force_too(seed, width, count, start):
    rng = np.random.default_rng(seed)
    tenths = rng.geometric(0.5, 2000) * (rng.random(2000) < 0.2)
    expected = max(brute_force(tenths, width, count, latest) for latest in (False, True))
    assert depths(dense_series(tenths * 0.1, 5, start), width * 5, count) == [each / 10 for each in expected]


def test_a_window_across_two_blocks_does_not_hide_the_next_peak():
    """The two wettest blocks of the clock hold one window between them, so the second peak lies in a lighter one."""
    assert depths(dense_series([0, 5, 5, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 1]), 2, 2) == [10, 2]


def test_few_peaks_among_many_short_showers_equal_brute_force():
    """Here most of the rain is set aside before the search, and showers often straddle the blocks of the clock."""
    rng = np.random.default_rng(0)
    for _ in range(400):
        width, count = rng.integers(2, 6), rng.integers(2, 5)
        tenths = np.repeat(rng.geometric(0.1, 60) * (rng.random(60) < 0.3), 3) * rng.integers(1, 3, 180)
        expected = max(brute_force(tenths, width, count, latest) for latest in (False, True))
        assert depths(dense_series(tenths * 0.1), width, count) == [each / 10 for each in expected]


def test_the_tie_that_leaves_more_wins():
    assert depths(dense_series([2, 3, 3, 3]), 2, 2) == [6, 5]  # the earliest 6 would leave 3 and 2
    assert depths(dense_series([3, 3, 3, 2]), 2, 2) == [6, 5]


def test_a_stretch_left_between_two_windows_counts():
    windows = peaks(WetSteps.of(dense_series([9, 5, 5, 2, 2, 5, 5, 8])), 3, 3)
    assert [(window.depth_mm, window.start_min) for window in windows] == [(19, 0), (18, 5), (4, 3)]


def test_a_dry_gap_gives_one_window_a_storm():
    series = dense_series([5, 5, 4, 0, 4, 0, 0, 0, 1, 1])
    assert depths(series, 2, 3) == [10, 4, 4]
    assert depths(series, 2, 3, dry_gap_min=3) == [10, 2]


def test_a_dry_spell_of_exactly_the_gap_separates_two_storms():
    series = dense_series([5, 0, 0, 4, 0, 3], step=10)
    assert depths(series, 10, 3, dry_gap_min=20) == [5, 4]
    assert depths(series, 10, 3, dry_gap_min=21) == [5]


def test_the_old_year_keeps_what_the_new_years_maximum_leaves():
    """The old year's best window, 3 + 6, runs into the new year's, 6 + 6. Its next best is 4, some hours before."""
    series = dense_series([4, 0, 0, 3, 6, 6], step=60, start=minute("2019-12-31T20:00"))
    found = annual_maxima(WetSteps.of(series), 120, np.array([2019, 2020]))
    assert {year: window.depth_mm for year, window in found.items()} == {2019: 4, 2020: 12}


def test_rain_across_new_year_serves_one_year_only():
    series = dense_series([1, 0, 0, 0, 6, 6, 6, 2, 0, 0], step=60, start=minute("2019-12-31T19:00"))
    found = annual_maxima(WetSteps.of(series), 180, np.array([2019, 2020]))
    assert {year: window.depth_mm for year, window in found.items()} == {2019: 18, 2020: 2}


def test_annual_maxima_equal_pandas_and_skip_part_years(tmp_path, log):
    frame = rain_frame("2001-01-01", "2005-04-01", 60)
    maxima = extract_maxima([read_frame(tmp_path, frame)], SearchSettings((180,), Sampling.ANNUAL), log.feedback)
    expected = frame.depth_mm.rolling(3).sum().groupby(frame.time.dt.year).max()[:4]
    assert dict(zip(maxima.year, maxima.depth_mm)) == pytest.approx(expected.to_dict())
    assert log.warned("80%", "2005")


@pytest.mark.slow
def test_the_danish_gauge_gives_the_expected_maxima(tmp_path):
    minutes, expected = danish_minutes(), pd.read_csv(real("denmark/expected-maxima.csv"))
    found = maxima_frame(extract_maxima([read_frame(tmp_path, minutes)])).merge(
        expected, on=["duration_min", "rank"], how="outer"
    )
    excess = found.depth_mm_x - found.depth_mm_y
    assert len(found) == 16 * 18 and (excess > -0.0051).all()
    position = ((minutes.time - minutes.time.min()) // pd.Timedelta(minutes=1)).to_numpy()
    units = np.bincount(position, (minutes.depth_mm * 1e6).round()).astype(np.int64)
    assert set(found.duration_min[excess > 0.0051]) == {60}  # which the latest of equal windows explains:
    assert found.depth_mm_x[found.duration_min == 60].tolist() == [
        each / 1e6 for each in brute_force(units, 60, 18, latest=True)
    ]


def test_a_synthetic_gauge_read_from_a_file_gives_the_maxima_of_brute_force(tmp_path):
    days = synthetic_days().only(synthetic_days().year < 2001)
    (series,) = read_series([write_days(tmp_path / "gauge.csv", days)])
    found = maxima_frame(extract_maxima([series], SearchSettings(count=3)))
    units = np.round(days.depth_mm.ravel() * 1e6).astype(np.int64)
    assert len(found) == 16 * 3
    for duration, rows in found.groupby("duration_min"):
        expected = max(brute_force(units, duration // 5, 3, latest) for latest in (False, True))
        assert rows.depth_mm.tolist() == pytest.approx([each / 1e6 for each in expected])


def test_durations_that_the_step_cannot_give_are_named(log):
    maxima = extract_maxima(
        [dense_series([1, 2, 3, 0] * 50, step=60)], SearchSettings((45, 60, 90, 120, 300), count=1), log.feedback
    )
    assert dict(zip(maxima.duration_min, maxima.step_factor)) == {60: 1.14, 120: 1.07, 300: 1.0}
    assert maxima.depth_mm.tolist() == [3, 5, 9]
    assert log.warned("60 min step", "45, 90 min")
    with pytest.raises(InputError, match="1440 min step: 5 min"):
        extract_maxima([dense_series([1, 2], step=1440)], SearchSettings((5,)))


def test_step_factors_are_kostras():
    """As printed in Licznar and Zaleski (2020), table 7.1."""
    maxima = extract_maxima([dense_series([1, 2, 3, 0] * 50, step=5)], SearchSettings((5, 10, 15, 20, 25), count=1))
    assert maxima.step_factor.tolist() == [1.14, 1.07, 1.04, 1.03, 1]


def test_each_maximum_gets_the_factor_of_the_step_that_measured_it():
    series = combine([dense_series([0, 9, 0], step=60), dense_series([0, 2, 0] * 4, step=5, start=180)], SILENT)
    maxima = extract_maxima([series], SearchSettings((60,), count=2))
    assert list(zip(maxima.depth_mm, maxima.step_factor)) == [(9, 1.14), (8, 1)]


@pytest.mark.parametrize(("days", "count"), [(3 * 365 + 150, 3), (3 * 365 + 220, 4)])
def test_there_are_as_many_peaks_as_the_record_has_years_to_the_nearest(days, count):
    series = dense_series(np.arange(1, days + 1) / 20, step=1440)
    assert len(extract_maxima([series], SearchSettings((1440,)))) == count


def test_too_few_wet_spells_give_no_filler(log):
    assert extract_maxima(
        [dense_series([1, 0, 0, 2])], SearchSettings((2,), count=5), log.feedback
    ).depth_mm.tolist() == [2, 1]
    assert log.warned("Fewer wet spells")


def test_no_short_maximum_comes_from_the_coarse_part_of_a_record(tmp_path, log):
    coarse, fine = rain_frame("2018-01-01", "2020-01-01", 10), rain_frame("2020-01-01", "2021-01-01", 5, seed=1)
    coarse.loc[1000, "depth_mm"] = 50
    frame = maxima_frame(
        extract_maxima([read_frame(tmp_path, pd.concat([coarse, fine]))], SearchSettings((5, 10)), log.feedback)
    )
    best = frame[frame["rank"] == 1].set_index("duration_min")
    assert best.depth_mm[5] == fine.depth_mm.max() and best.depth_mm[10] >= 50
    assert best.years.to_dict() == {5: 1, 10: 3}
    assert log.warned("step changes", "For 5 min")
