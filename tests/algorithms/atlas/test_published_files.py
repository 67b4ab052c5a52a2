"""Published tables as files: headers of several rows, units, and guesses that the values must bear out."""

import functools

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rainatlas.algorithms.atlas import published_places
from rainatlas.algorithms.atlas.published_files import import_path
from rainatlas.algorithms.atlas.settings import ImportSettings, Inches, Probability
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.units import Quantity
from support.tables import formula_mm, site_atlas

cached_site_region = functools.cache(published_places.site_region)
SITE = {"site": (21, 52), "crs": "EPSG:4326"}
EXPECTED = np.array([[12.7, 19.05], [25.4, 38.1]])  # 15 and 120 min, C = 2 and 10
BODY = "|15;12,7;19,05|120;25,4;38,1"
RATE, MM_H = {"probability": Probability.RATE}, {"quantity": Quantity.INTENSITY_MM_H}


@pytest.fixture(autouse=True)
def one_projection_for_each_site(monkeypatch):
    """Projecting the site takes most of an import's time, and these tests have only two sites."""
    monkeypatch.setattr(published_places, "site_region", cached_site_region)


def imported(folder, text, **settings):
    (folder / "t.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    return import_path(folder / "t.csv", ImportSettings(**SITE, **settings))


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Tabela 3|Stacja;Kraków||Czas trwania;Częstość C [lata];|[min];2;10" + BODY + "||Źródło: atlas", {}),
        ("t [min];Prawdopodobieństwo p [%];|;50;10" + BODY, RATE),
        ("frequency (1/a);0,5;0,1|return period (a);2;10|duration (min);;" + BODY, {}),
        ("p [%];50;10|C [lata];2;10|t [min];;" + BODY, {}),
        ("t [min];p=50%;p=10%|;C=2;C=10" + BODY + "|Note;in mm", {}),
        ("t [min] \\ n [1/a];0,5;0,1" + BODY, {}),
        ("Duration;2-year;10-year|min;mm;mm" + BODY, {}),
        (";;;|;Duration;2 yr;10 yr|;15 min;12.7;19.05|;2 hours;25.4;38.1", {}),
        ("Dauerstufe;2 a;;10 a;|;hN;rN;hN;rN|15 min;12,7;141,1;19,05;211,7|2 h;25,4;35,3;38,1;52,9", {}),
        ("D;T 2;T 2;T 10;T 10|min;mm;l/(s ha);mm;l/(s ha)|15;12,7;141,1;19,05;211,7|120;25,4;35,3;38,1;52,9", {}),
        ("Return period;Duration (hours);|years;0.25;2|2;12.7;25.4|10;19.05;38.1", {}),
        ("Rainfall in inches|duration;T2;T10|15;0.5;0.75|120;1;1.5", {}),
        ("duration;T2 (in);T10 (in)|15;0.5;0.75|120;1;1.5", {}),
        ("duration [min] \\ depth [cm];T2;T10|15;1.27;1.905|120;2.54;3.81", {}),
        ("duration;T2;T10|15;0.5;0.75|120;1;1.5", {"quantity": Inches.DEPTH_IN}),
        ("duration;T2;T10|15;2;3|120;0.5;0.75", {"quantity": Inches.INTENSITY_IN_H}),
        ("Intensity (in/hr)|duration;T2;T10|15;2;3|120;0.5;0.75", MM_H),
        ("D [min];T [a];hN [mm]|15;2;12,7|15;10;19,05|120;2;25,4|120;10;38,1", {}),
        ("T;D;h|2;15;12,7|10;15;19,05|2;120;25,4|10;120;38,1", {}),
        ("czas;p [%];natężenie|15;50;50,8|15;10;76,2|120;50;12,7|120;10;19,05", {**RATE, **MM_H}),
        ("duration_h;return_period;depth_mm;intensity_mm_h|0.25;2;12.7;1|0.25;10;19.05;1|2;2;25.4;1|2;10;38.1;1", {}),
    ],
)
def test_layouts_of_one_table(tmp_path, text, settings):
    atlas = imported(tmp_path, text, **settings)
    assert (atlas.durations_min, atlas.frequencies_years) == ((15, 120), (2, 10))
    assert atlas.depths_mm([15, 120], [2, 10])["mean"][..., 0] == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("t;50;10" + BODY, {}, "percent.*PROBABILITY"),
        ("t;0,5;0,1" + BODY, RATE, "fractions or percentages"),
        ("t;C=50;C=10" + BODY, RATE, "not what their labels say"),
        ("t;50%;90%" + BODY, RATE, "probabilities of exceedance"),
        ("t;T2;10%" + BODY, RATE, "mixes"),
        ("t;15;60|5;12;18|10;14;21", {}, "look like durations"),
        ("t;T2;T10|1;16;26|3;22;35|6;27;42", {}, "probably hours"),
        ("t;T2;T10|5;36;52|10;44;60", {}, "probably hours"),
        ("t [min];T2;T10|1;26;36|2;32;45", {}, "too much for any climate"),
        ("t;T2;T10|15;0.5;0.75|120;1;1.5", {}, "inches or centimetres"),
        ("t;T2;T10|15;12;18|60;24;36|120;21;40", {}, "21 mm in 120 min .* does not fit 24 mm in 60 min"),
        ("duration;frequency;intensity|15;2;50|120;2;12", {}, "QUANTITY"),
        ("t;T2 [l/(s ha)]|15;141|120;35", MM_H, "says that it is in l/"),
        ("x;y|1;2", {}, "name no frequency"),
        ("15;12;18|120;24;36", {}, "corner"),
    ],
)
def test_what_the_values_contradict_is_refused(tmp_path, text, settings, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, text, **settings)


def test_a_workbook_with_a_sheet_of_notes(tmp_path, log):
    book = openpyxl.Workbook()
    book.active.append(["About", "this table"])
    sheet = book.create_sheet("IDF")
    for row in (["Duration", "Return period"], ["min", 2, 10, "years"], [15, 12.7, 19.05, 30], [120, 25.4, 38.1, 30]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    atlas = import_path(tmp_path / "t.xlsx", ImportSettings(**SITE), log.feedback)
    assert atlas.depths_mm([15, 120], [2, 10])["mean"][..., 0] == pytest.approx(EXPECTED)
    assert log.warned("not used: years")


@pytest.mark.parametrize("seed", range(2))
def test_a_slipped_decimal_mark_in_any_cell_is_refused_and_rounding_never_is(seed):
    random = np.random.default_rng(seed)
    durations = np.sort(random.choice([5, 10, 15, 30, 60, 120, 360, 1440], 4, replace=False))
    years = np.sort(random.choice([1, 2, 5, 10, 20, 50, 100], 3, replace=False))
    sound = (random.uniform(0.5, 1.5) * formula_mm(durations[:, None], years)).round(seed % 2)

    def atlas_of(depths):
        return site_atlas(pd.DataFrame(depths, columns=[f"T{each}" for each in years]).assign(duration_min=durations))

    assert atlas_of(sound).depths_mm(durations, years)["mean"][..., 0] == pytest.approx(sound)
    for cell in np.ndindex(sound.shape):
        spoilt = sound.copy()
        spoilt[cell] *= random.choice([0.1, 10])
        with pytest.raises(InputError):
            atlas_of(spoilt)
