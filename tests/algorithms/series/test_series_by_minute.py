"""A series' totals, cuts, joins and coverage, against counting minute by minute."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.series.combine import combine, cut
from rainatlas.algorithms.series.coverage import coverage
from support.records import dense_series, minute

DEPTHS = st.lists(st.sampled_from([0, 0, 1, 2, 5]), min_size=1, max_size=12)


def minutes_of(intervals):
    return {each for start, end in intervals for each in range(start, end)}


def steps_of(depths, step, start):
    """Each step as its set of minutes and its depth."""
    return [(minutes_of([(start + i * step, start + (i + 1) * step)]), depth) for i, depth in enumerate(depths)]


def assert_holds_only(series, steps):
    assert minutes_of(series.observed_intervals) == set().union(*(minutes for minutes, _ in steps))
    wet = sorted((min(minutes), len(minutes), depth) for minutes, depth in steps if depth)
    assert list(zip(series.start_min, series.step_min, series.depth_mm)) == wet


@given(DEPTHS, st.integers(0, 4))
def test_a_total_holds_the_steps_that_share_a_minute_with_the_period(depths, start):
    first = np.arange(-6, 70)
    steps = steps_of(depths, 5, start)
    expected = [sum(depth for minutes, depth in steps if minutes & set(range(each, each + 7))) for each in first]
    assert dense_series(depths, 5, start).total_mm(first, first + 7).tolist() == expected


@given(DEPTHS, st.integers(0, 4), st.integers(-5, 50), st.integers(1, 20))
def test_a_cut_takes_every_step_that_it_touches_whole(depths, start, first, length):
    removed = np.array([[first, first + length]])
    left = [step for step in steps_of(depths, 5, start) if not step[0] & minutes_of(removed)]
    assert_holds_only(cut(dense_series(depths, 5, start), removed), left)


@given(DEPTHS, DEPTHS, st.integers(0, 40))
def test_where_records_overlap_the_finer_one_holds(fine, coarse, start):
    fine_steps = steps_of(fine, 5, start)
    taken = set().union(*(minutes for minutes, _ in fine_steps))
    coarse_steps = [step for step in steps_of(coarse, 10, 0) if not step[0] & taken]
    joined = combine([dense_series(coarse, 10), dense_series(fine, 5, start)], SILENT)
    assert_holds_only(joined, fine_steps + coarse_steps)


def test_a_duration_is_resolved_only_by_steps_that_divide_it():
    joined = combine([dense_series([7, 9], 10), dense_series([1, 2], 5, 20)], SILENT)
    assert_holds_only(joined.resolving(15), steps_of([1, 2], 5, 20))


def observed(*spans):
    return np.array([[minute(first), minute(end)] for first, end in spans])


def test_one_whole_year_among_summers_does_not_lengthen_the_season():
    summers = [(f"{year}-05-01", f"{year}-11-01") for year in (2001, 2002)]
    covered = coverage(observed(*summers, ("2003-01-01", "2004-01-01")))
    assert (covered.season_days, covered.years) == (184, 3)


def test_a_gap_takes_its_share_of_the_year():
    covered = coverage(observed(("2003-01-01", "2004-07-01"), ("2004-08-01", "2006-01-01")))
    assert covered.share.tolist() == pytest.approx([1, 1 - 31 / 365, 1])


def test_a_month_of_record_is_not_a_year():
    assert coverage(observed(("2001-06-01", "2001-07-01"))).years == pytest.approx(30 / 90)
