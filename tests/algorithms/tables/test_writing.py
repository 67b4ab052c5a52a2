import codecs
import csv
import io

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.tables.table import read_table
from rainatlas.algorithms.tables.values import to_text
from rainatlas.algorithms.tables.writing import write_csv, write_csv_file

ROWS = [["Łódź", 15, 20.5], ["A;=1+1", 60, None]]
HEADER = ["name", "duration_min", "depth_mm"]


def test_a_plain_table_is_written_as_pythons_own_writer_would(tmp_path):
    rows, expected = [["a, b", 1, 0.1 + 0.2, None, 'say "x"', 1e-7, True]], io.StringIO()
    csv.writer(expected, lineterminator="\n").writerows([list("abcdefg"), *rows])
    write_csv_file(tmp_path / "a.csv", list("abcdefg"), rows)
    assert (tmp_path / "a.csv").read_bytes() == expected.getvalue().encode("ascii")


def test_polish_letters_get_the_mark_that_excel_needs_and_scripts_still_read_them(tmp_path):
    write_csv_file(tmp_path / "a.csv", HEADER, ROWS)
    assert (tmp_path / "a.csv").read_bytes().startswith(codecs.BOM_UTF8) and len(list(tmp_path.iterdir())) == 1
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "a.csv"), pd.DataFrame(ROWS, columns=HEADER))


def test_the_dialect_of_polish_excel_reads_back(tmp_path):
    write_csv_file(tmp_path / "a.excel.csv", HEADER, ROWS)
    found = pd.read_csv(tmp_path / "a.excel.csv", sep=";", decimal=",")
    pd.testing.assert_frame_equal(found, pd.DataFrame(ROWS, columns=HEADER))
    assert read_table(tmp_path / "a.excel.csv", HEADER).numbers("depth_mm")[0] == 20.5


@given(st.lists(st.text('a=+@;,"', min_size=1), min_size=1, max_size=3), st.booleans())
def test_text_comes_back_whole_and_is_no_formula_with_either_separator(texts, semicolons):
    file = io.StringIO()
    write_csv(file, texts, [], semicolons)
    (cells,) = csv.reader([file.getvalue()], delimiter=";" if semicolons else ",")
    assert list(map(to_text, cells)) == texts
    (in_polish_excel,) = csv.reader([file.getvalue()], delimiter=";")
    assert not any(cell.startswith(("=", "+", "@")) for cell in in_polish_excel)
