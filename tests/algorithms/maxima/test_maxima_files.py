import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.maxima.files import holds_maxima, read_maxima_table
from rainatlas.algorithms.maxima.table import maxima_frame, read_maxima
from rainatlas.algorithms.tables.table import Table
from support.real_data import real

FILES = Path(__file__).parents[2] / "fixtures" / "tables"
EXPECTED = {(2001, 15): 9, (2001, 120): 18, (2002, 15): 12, (2002, 120): 30}
BODY = "|2001;9;18|2002;12;30"


def read(path, *feedback):
    return read_maxima(read_maxima_table(path, *feedback), *feedback)


def by_year(maxima):
    return dict(zip(zip(maxima.year.tolist(), maxima.duration_min.tolist()), maxima.depth_mm.tolist()))


def written(folder, text, name="Kraków.csv"):
    (folder / name).write_text(text.replace("|", "\n"), encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(
    "text",
    [
        "Rok;15 min;2 godz." + BODY,
        "Maksima roczne||Rok;15;120" + BODY + "|2003;;-99,9|Średnia;10,5;24|2001-2002;12;30",
        "Year;Duration [h];|;0.25;2" + BODY,
        "Jahr;15;2|;min;h" + BODY,
        "year \\ duration [h];0,25;2" + BODY,
        "year;D15;D120" + BODY,
        "year;max_15min;max_2h;total|2001;9;18;600|2002;12;30;650",
        "Rok;15 min;;2 h;|;mm;data;mm;data|2001;9;3 VI;18;3 VI|2002;12;7 VII;30;8 VII",
        "Year;15 min [mm/h];2 h [mm/h]|2001;36;9|2002;48;15",
        "Year;15 min;2 h|;l/(s ha);l/(s ha)|2001;100;25|2002;133,33333;41,666667",
        "Year;Intensity [mm/h];|;15 min;2 h|2001;36;9|2002;48;15",
        "Rainfall in cm|Year;15 min;2 h|2001;0.9;1.8|2002;1.2;3",
        "Year;15 min [mm];15 min [mm/h];2 h [mm]|2001;9;36;18|2002;12;48;30",
        "duration;2001;2002|15 min;9;12|2 h;18;30",
        "year;duration;depth|2001;15 min;9|2001;2 h;18|2002;15 min;12|2002;2 h;30",
    ],
)
def test_layouts_of_one_station(tmp_path, text):
    maxima = read(written(tmp_path, text))
    assert by_year(maxima) == pytest.approx(EXPECTED) and set(maxima.station) == {"Kraków"}


def test_stations_down_peaks_and_unused_columns(tmp_path, log):
    text = "ID;rank;years;height;15;120|7;1;2;310;12;30|7;2;2;310;9;18|8;1;2;200;11;20|8;2;2;200;8;19"
    maxima = read(written(tmp_path, text), log.feedback)
    assert maxima.station.tolist() == ["7"] * 4 + ["8"] * 4 and maxima.rank.tolist() == [1, 1, 2, 2] * 2
    assert log.warned("not used: height")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year;15 min;2 h|2001;36;9|2002;48;15", "probably intensities"),
        ("Year;15 min [mm/h];2 h [mm/h]" + BODY, "probably depths"),
        ("station;year;duration_min;depth_mm|A;2001;15;36|A;2001;120;9", "probably intensities"),
        ("Year;1;24" + BODY, "probably hours"),
        ("station;year;duration;depth|A;2001;1;16|A;2001;24;40", "probably hours"),
        ("Year;100;105;115|2001;31;45;38|2002;52;33;41", "do not show that they are minutes"),
        ("Year;60 min;1 h" + BODY, "more than one column for 60 min"),
        ("Pegel;Year;15 min|A;2001;9|B;2001;8", "no column 'station'"),
        ("Year;15 min;2 h|2001;9;18|2002;n.b.;30", "row 3: 'n.b.' in column '15 min'"),
        ("time;depth|2001-01-01;3", "not a table of maxima"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text))


def test_a_sheet_or_a_file_for_each_station(tmp_path, log):
    folder, book = tmp_path / "maxima", openpyxl.Workbook()
    folder.mkdir()
    book.active.append(["Compiled from", "the yearbooks"])
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for station, factor in (("A", 1), ("007", 2)):
            rows = [["Year", "15 min", "2 h"], [2001, 9 * factor, 18 * factor], [2002, 12 * factor, 30 * factor]]
            sheet = book.create_sheet(station)
            for row in rows:
                sheet.append(row)
            archive.write(written(folder, "|".join(";".join(map(str, row)) for row in rows), f"{station}.csv"))
    book.save(tmp_path / "all.xlsx")
    written(folder, "station;lon;lat|A;20;50", "stations.csv")
    for path in (folder, tmp_path / "all.zip", tmp_path / "all.xlsx"):
        maxima = read(path, log.feedback)
        assert by_year(maxima.select(maxima.station == "A")) == EXPECTED
        assert by_year(maxima.select(maxima.station == "007")) == {key: 2 * mm for key, mm in EXPECTED.items()}
    assert log.warned("Passed over", "stations.csv") and holds_maxima(folder)
    assert set(read_maxima(read_maxima_table(tmp_path / "all.xlsx", sheet="007")).station) == {"007"}


def test_yearly_totals_are_kept_from_several_files(tmp_path):
    written(tmp_path, "station,duration_min,depth_mm,year,yearly_total_mm|A,60,20,2001,610", "A.csv")
    written(tmp_path, "station,duration_min,depth_mm,year|B,60,25,2001", "B.csv")
    np.testing.assert_array_equal(read(tmp_path).yearly_total_mm, [610, np.nan])


def test_series_are_not_taken_for_maxima(tmp_path):
    shutil.copy(FILES / "ams_wide.csv", tmp_path)
    written(tmp_path, "year;month;day;1;2;3|2001;1;1;0;0;0", "a.csv")
    written(tmp_path, "year;month;day;depth|2001;1;1;0", "b.csv")
    assert not holds_maxima(tmp_path)


def test_environment_canadas_real_file():
    maxima = read(real("services/eccc_idf_v3-40_DAWSON.txt"))
    depths = pd.Series(maxima.depth_mm).groupby(maxima.duration_min)
    # As the file's own summary prints them
    assert depths.size().tolist() == [36, 36, 36, 36, 36, 37, 35, 35, 37]
    assert depths.mean().tolist() == pytest.approx([4.4, 6.2, 7.1, 8.9, 10.6, 12.7, 16.3, 19.1, 21.9], abs=0.051)
    assert set(maxima.station) == {"2100LRP"} and "Canada" in maxima.origin.credit


def test_maxima_with_32_bit_integers_are_written():
    maxima = read(FILES / "ams_wide.csv")
    narrow = {name: getattr(maxima, name).astype(np.int32) for name in ("duration_min", "rank", "year")}
    assert by_year(read_maxima(Table("t", maxima_frame(replace(maxima, **narrow))))) == by_year(maxima)
