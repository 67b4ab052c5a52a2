from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import box

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.design.climate import HEADERS, read_climate_table, stored_climate_table
from rainatlas.algorithms.design.rain import design_rain
from rainatlas.algorithms.design.settings import ClimateTable, StormSettings, StormShape
from rainatlas.algorithms.design.storms import design_storms
from rainatlas.algorithms.design.surfaces import cover_shares
from rainatlas.algorithms.tables.table import read_table
from support.tables import formula_mm, site_atlas, square_rain

ATLAS = site_atlas()
TABLE = ClimateTable((60, 240), (2, 50), ((1.3, 1.5), (1.1, 1.2)))


def read(tmp_path, text):
    (tmp_path / "factors.csv").write_text(text, encoding="utf-8")
    return read_climate_table(read_table(tmp_path / "factors.csv", HEADERS))


@pytest.mark.parametrize(
    "text",
    [
        "duration_min,C=2,C=50,\n60,1.3,1.5,\n240,1.1,1.2,\n",
        "Czas trwania [h];50 lat;2 lata\n4;1,2;1,1\n1;1,5;1,3\n",
        "duration_min,frequency_years,factor\n60,2,1.3\n60,50,1.5\n240,2,1.1\n240,50,1.2\n",
    ],
)
def test_each_layout_gives_the_same_table(tmp_path, text):
    assert read(tmp_path, text) == TABLE == stored_climate_table(asdict(TABLE))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("duration_min,C=2\n60,20\n", "write 1.2 for 20 % more"),
        ("duration_min,C=2,C=5\n60,1.2,\n", "must be a factor"),
        ("duration_min,10%\n60,1.2\n", "not a frequency"),
        ("duration_min,factor\n60,1.2\n60,1.3\n", "exactly one factor"),
        ("duration_min,frequency_years,factor\n60,2,1.2\n90,5,1.3\n", "exactly one factor"),
        ("frequency_years,factor\n0,1.2\n", "above 0"),
        ("duration,factor\n1,1.2\n24,1.1\n", "probably hours"),
        ("a,b\n60,1.2\n", "not a table of climate factors"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_factors_by_hand_inside_and_beyond_the_table(tmp_path):
    frame = design_rain(square_rain(ATLAS, 100, climate_factor=2, climate_table=TABLE), [5, 120], [10, 100])
    expected = 2 * np.array([1.4, 1.5, 1.275, 1.35])
    assert frame.climate_factor.tolist() == pytest.approx(expected)
    assert frame.depth_mm.tolist() == pytest.approx(expected * formula_mm([5, 5, 120, 120], [10, 100] * 2), rel=1e-5)
    by_frequency = read(tmp_path, "frequency_years,factor\n2,1.2\n100,1.4\n")
    frame = design_rain(square_rain(ATLAS, 100, climate_table=by_frequency), [5, 1440], [100])
    assert frame.climate_factor.tolist() == [1.4, 1.4]


@settings(max_examples=15)
@given(st.sampled_from(StormShape), st.floats(0.5, 3), st.floats(0.5, 3))
def test_a_storm_sums_to_the_design_depth_however_the_factor_falls(shape, first, last):
    rain = square_rain(ATLAS, 100, climate_table=ClimateTable((30, 60), (1,), ((first,), (last,))))
    depths = design_storms(rain, 90, 5, StormSettings(shape)).depth_mm[0]
    assert depths.sum() == pytest.approx(last * formula_mm(90, 5), rel=1e-5) and depths.min() >= 0


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.integers(-3, 9), st.integers(-3, 9), st.integers(1, 9)), max_size=6, unique_by=lambda s: s[2])
)
def test_land_cover_equals_painting_a_raster_from_large_to_small(squares):
    painted = np.full((10, 10), None)
    for x, y, side in sorted(squares, key=lambda each: -each[2]):
        painted[max(x, 0) : max(x + side, 0), max(y, 0) : max(y + side, 0)] = str(side % 3)
    shares = cover_shares(box(0, 0, 10, 10), [(str(side % 3), box(x, y, x + side, y + side)) for x, y, side in squares])
    assert shares == pytest.approx({name: (painted == name).mean() for name in set(painted.ravel())})
