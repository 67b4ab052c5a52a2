import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.units import parse_numbers, parse_whole_numbers
from rainatlas.algorithms.tables.table import Table, read_table
from rainatlas.algorithms.tables.values import guard_formula, to_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250"])
@pytest.mark.parametrize(("delimiter", "depth"), [(",", "12.5"), (";", "12,5"), ("\t", "12,5"), (",", '"12,5"')])
def test_dialects_give_one_table(tmp_path, encoding, delimiter, depth):
    rows = [
        ["Maksima, 2024"],
        [],
        ["Station", "Name", "Depth (mm)"],
        ["007", "Łódź", depth],
        ["", "", ""],
        ["NA", "Ełk", "3"],
    ]
    path = tmp_path / "t.csv"
    path.write_bytes("\r\n".join(map(delimiter.join, rows)).encode(encoding))
    table = read_table(path, ["station", "depth_mm"])
    assert table.texts(table.require("station")).tolist() == ["007", "NA"]
    assert table.texts(table.require("name")).tolist() == ["Łódź", "Ełk"]
    assert table.numbers(table.require("depth_mm")).tolist() == [12.5, 3]
    assert table.frame.index.tolist() == [4, 6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n1,12,5\n", "row 3: more values"),
        ("a,b\n1,2\n1,2,3,4,5\n", "row 3: more values"),
        ("a,b\n1,2\n1,wet\n", "row 3: 'wet' in column 'b' is not a number"),
        ('a,b\n1.5,"47,617"\n', "row 2: '47,617' .* has a comma"),
        ("a,b,b\n1,2,3\n", "more than one column 'b'"),
        ("a,c\n1,2\n", "no column 'b'. Its columns are: a, c"),
        ("\n\n", "is empty"),
        ("PK\x03\x04\0\0 and more of a zip", "cannot be read"),
        ("%PDF\0\0 and more of a document", "not a text file"),
    ],
)
def test_refusals_name_the_file_and_the_place(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        table = read_table(tmp_path / "t.csv", ["a", "b"])
        table.numbers(table.require("b"))


def test_a_legacy_encoding_is_reported_and_a_stray_byte_does_not_make_one(tmp_path, log):
    path, text = tmp_path / "t.csv", "station,name\n1,Łódź\n2,Ełk\n"
    path.write_bytes(text.encode("cp1250"))
    assert read_table(path, ["name"], log.feedback).texts("name").tolist() == ["Łódź", "Ełk"]
    assert log.warned("t.csv is not UTF-8", "cp1250")
    path.write_bytes(text.encode() + b"3,5 \xb0C\n")
    assert read_table(path, ["name"], log.feedback).texts("name").tolist() == ["Łódź", "Ełk", "5 °C"]
    assert log.warned("t.csv, row 4", "not UTF-8")


def test_a_workbook_with_a_title_units_totals_and_other_sheets(tmp_path, log):
    book = openpyxl.Workbook()
    book.active.append(["About", "this book"])
    sheet = book.create_sheet("Data")
    for row in (["Title"], [], ["station", "depth"], [None, "[mm]"], ["007", 12.5], [], [8, "3,5"], ["Razem", 16]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", ["station", "depth"], log.feedback)
    assert (table.texts("station").tolist(), table.numbers("depth").tolist()) == (["007", "8"], [12.5, 3.5])
    assert table.frame.index.tolist() == [5, 7] and table.units == {"depth": "mm"}
    assert log.warned("totals", "rows 8")
    book.copy_worksheet(sheet)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="Several tables would fit"):
        read_table(tmp_path / "t.xlsx", ["station", "depth"])
    assert read_table(tmp_path / "t.xlsx", ["station"], sheet="Data").name == "t.xlsx [Data]"


def test_a_place_named_like_a_total_is_kept(tmp_path):
    (tmp_path / "t.csv").write_text("name,lon\nEłk,22\nŚrednia Wieś,22\nŚrednia:,22\n", encoding="utf-8")
    assert read_table(tmp_path / "t.csv", ["name"]).texts("name").tolist() == ["Ełk", "Średnia Wieś"]


def test_numbers_as_people_write_them():
    table = Table("t", pd.DataFrame({"a": ["1 440", "1,234.5", "1.234,5", " 2e1", "---", None, 3]}))
    np.testing.assert_array_equal(table.numbers("a"), [1440, 1234.5, 1234.5, 20, np.nan, np.nan, 3])


@given(st.text("=+-@abc1() ", min_size=1).filter(lambda text: text == text.strip()))
def test_guarded_text_is_no_formula_and_comes_back(text):
    guarded = guard_formula(text)
    assert guarded[0] not in "=@"
    assert to_text(guarded) == text


@pytest.mark.parametrize("text", ["5,x", "0", "-5", "nan", "inf"])
def test_bad_lists_are_refused(text):
    with pytest.raises(InputError, match="Durations: .* is not a positive number"):
        parse_numbers(text, "Durations")


def test_whole_lists():
    assert parse_whole_numbers("60 5;15", "") == (5, 15, 60)
    with pytest.raises(InputError, match="a whole number from 1 to 527040, not .7.5."):
        parse_whole_numbers("7.5", "")
