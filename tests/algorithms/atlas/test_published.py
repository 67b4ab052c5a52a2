import io

import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.atlas.published import import_atlas
from rainatlas.algorithms.atlas.settings import ImportSettings, Probability
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.units import Quantity
from rainatlas.algorithms.tables.table import Table
from support.tables import site_atlas

EXPECTED = np.array([[12.0, 18.0], [24.0, 36.0]])  # 15 and 120 min, C = 2 and 10


def frame(text):
    return pd.read_csv(io.StringIO(text.replace("|", "\n")), sep=";", dtype=str)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("duration_min;T2;T10|15;12;18|120;24;36", {}),
        ("Czas trwania;C = 10;C = 2;uwagi|2 h;36,0;24,0;x|15 min;18,0;12,0;", {}),
        ("D \\ T;2 lata;10 lat|15;12;18|120;24;36", {}),
        ("t [h];HN_002A;HN_010A|0,25;12;18|2;24;36", {}),
        ("duration (hours);2;10|0,25;12;18|2;24;36", {}),
        ("duration_hr;T2;T10|0,25;12;18|2;24;36", {}),
        ("D \\ T;2;10|15;12;18|120;24;36", {}),
        ("T;2;10|15 min;12;18|2 h;24;36", {}),
        ("Częstość;15;120 min|2;12;24|10;18;36", {}),
        (
            "t [min];p=50%;10 %|15;48;72|120;12;18",
            {"quantity": Quantity.INTENSITY_MM_H, "probability": Probability.RATE},
        ),
        ("p [%];15;120|39,3469;12;24|9,51626;18;36", {"probability": Probability.ANNUAL}),
        ("duration_min;frequency_years;depth_mm|15;2;12|15;10;18|120;2;24|120;10;36", {}),
    ],
)
def test_arrangements_of_one_table(text, settings):
    atlas = site_atlas(frame(text), **settings)
    depths = atlas.depths_mm([15, 120], [2, 10])
    assert list(depths) == ["mean"] and depths["mean"][..., 0] == pytest.approx(EXPECTED)
    with pytest.raises(InputError, match="from 2 to 10 years"):
        atlas.depths_mm([15], [20])


def test_bounds_are_kept_where_the_table_has_them():
    atlas = site_atlas(frame("duration_min;frequency_years;depth_mm;lower_mm;upper_mm;q1_mm|15;2;12;10;15;"))
    assert {name: each.item() for name, each in atlas.depths_mm([15], [2]).items()} == {
        "mean": 12,
        "lower": 10,
        "upper": 15,
    }


def test_a_depth_that_falls_with_duration_is_repaired_and_reported(log):
    table = Table("t", frame("duration_min;T5|30;41|60;52,4|90;52,1"))
    atlas = import_atlas(table, ImportSettings(site=(21, 52), crs="EPSG:4326"), feedback=log.feedback)
    assert atlas.depths_mm([60, 90], [5])["mean"].ravel() == pytest.approx([52.4, 52.4])
    assert log.warned("from 52.1 to 52.4 mm", "90 min")


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("t;50%;10%|15;12;18", {}, "PROBABILITY"),
        ("C/t;15;60|2;12;18|10;18;27", {}, "corner 'C/t'"),
        ("T \\ D;15;60|2;12;18|10;18;27", {}, "corner"),
        ("T;15;60|2;12;18|10;18;27", {}, "corner"),
        ("t;T2;T5;T10|15;12;15;18|120;24;30;9999", {}, "120 min at C = 10 has no value"),
        ("t;T2;T5;T10|15;12;15;18|120;24;30;3600", {}, "120 min at C = 10 exceeds the world record"),
        ("duration_min;frequency_years;depth_mm;lower_mm;upper_mm|15;2;12;15;10", {}, "wrong order"),
        ("t;T2|15;133|120;33", {}, "cannot be in mm"),
        ("t;T2|15;12|120;24", {"quantity": Quantity.INTENSITY_L_S_HA}, r"cannot be in l/\(s ha\)"),
        ("t;T2;T10|15;12;|120;24;36", {}, "row 0: 15 min at C = 10 has no value"),
        ("t;T2|15;12|15;13", {}, "row 1: .* twice"),
        ("t;T2;RN 10 x|15;12;18", {}, "name no frequency.*RN 10 x"),
        ("t;T2|quarter;12", {}, "'quarter' .* not a duration"),
        ("t;T2|15;12", {"site": None}, "LOCATION"),
        ("x;y;t;T2|500000;400000;15;12|550000;400000;60;20", {"site": None}, "not complete"),
        ("x;y;t;T2|500000;400000;15;12|512345;400000;15;20", {"site": None}, "not on one grid"),
        ("x;y;t;T2|500000;400000;15;12|505000;400000;15;20", {"site": None, "cell_size_m": 5}, "would not touch"),
    ],
)
def test_refusals(text, settings, message):
    with pytest.raises(InputError, match=message):
        site_atlas(frame(text), **settings)


@pytest.mark.parametrize("stated", [{"preamble": ["Natężenie [l/(s ha)]"]}, {"units": {"t": "min", "T2": "l/(s ha)"}}])
def test_a_stated_unit_must_be_the_chosen_one(stated):
    table, place = Table("t", frame("t;T2|15;100"), **stated), {"site": (21, 52), "crs": "EPSG:4326"}
    with pytest.raises(InputError, match=r"is in l/\(s ha\), not mm"):
        import_atlas(table, ImportSettings(**place))
    atlas = import_atlas(table, ImportSettings(Quantity.INTENSITY_L_S_HA, **place))
    assert atlas.depths_mm([15], [2])["mean"].item() == pytest.approx(9)
