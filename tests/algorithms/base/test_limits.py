import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base import limits
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.limits import Limit, WholeLimit, typed_number
from rainatlas.algorithms.base.units import parse_numbers


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_number_reads_the_same_with_a_comma_as_with_a_point(number):
    assert typed_number(repr(number)) == typed_number(repr(number).replace(".", ",")) == number


@pytest.mark.parametrize(
    ("text", "number"),
    [(" 25,4 ", 25.4), (",5", 0.5), ("1 440", 1440), ("1\xa0440,5", 1440.5), ("−3", -3), ("1E-5", 1e-5)],
)
def test_numbers_as_people_type_them(text, number):
    assert typed_number(text) == number


@pytest.mark.parametrize(
    "value", ["", "abc", "7 min", "60%", "1,2,3", "1.2,3", "1_0", "1 44", "nan", "inf", "٣", True, None, [1], 10**400]
)
def test_what_is_no_number_is_refused_with_the_range(value):
    assert math.isnan(typed_number(value))
    with pytest.raises(InputError, match="depth: must be a number from 0 to 10000"):
        limits.DEPTH_MM.read(value, "depth")


@given(st.floats() | st.integers(-200, 200))
def test_a_value_is_returned_unchanged_or_refused(value):
    for limit, allowed in ((Limit(1, 100), 1 <= value <= 100), (WholeLimit(1, 100), value in range(1, 101))):
        if allowed:
            assert limit.read(value) == limit.read(np.float64(value)) == value
        else:
            with pytest.raises(InputError, match="from 1 to 100"):
                limit.read(value)


def test_a_whole_number_comes_back_as_an_int():
    assert type(limits.SEED.read(1.0)) is int and limits.RANKS.read("0") == 0
    with pytest.raises(InputError, match="0, or a whole number from 5 to 100"):
        limits.RANKS.read(3)


def test_a_comma_that_may_set_off_thousands_is_refused_only_where_both_readings_fit():
    with pytest.raises(InputError, match="Write 1.25 or 1250"):
        limits.OUTFLOW_L_S.read("1,250")
    assert limits.CLIMATE_FACTOR.read("1,250") == limits.OUTFLOW_L_S.read("1.250") == 1.25
    assert limits.OUTFLOW_L_S.read("0,250") == 0.25


@pytest.mark.parametrize(
    ("text", "numbers", "warned"),
    [
        ("5,15,60", (5, 15, 60), False),
        ("5, 15, 1 440", (5, 15, 1440), False),
        ("60 120 180", (60, 120, 180), False),
        ("2,5; 1 440", (2.5, 1440), False),
        ("1,5 2,5", (1, 2, 5), True),
        ("7,5, 15", (5, 7, 15), True),
        ("1 440", (1, 440), True),
    ],
)
def test_a_list_that_may_have_been_meant_otherwise_is_repeated_as_read(log, text, numbers, warned):
    assert parse_numbers(text, "list", log.feedback) == numbers and log.warned("was read as the list") == warned
