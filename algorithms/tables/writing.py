"""CSV files that both scripts and spreadsheets read as they were written."""

from __future__ import annotations

import codecs
import itertools
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from ..base.staging import writing
from .values import guard_formula

# A file named so is for an Excel whose decimal mark is the comma, as in Poland. That parts columns at semicolons only.
EXCEL_ENDING = ".excel.csv"
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_csv(file: IO[str], header: Iterable[str], rows: Iterable[Iterable[object]], semicolons: bool = False) -> bool:
    """Write a table with commas and decimal points, or with semicolons and decimal commas.

    No text can be taken for a formula. Returns whether all of it was ASCII.

    >>> import sys
    >>> write_csv(sys.stdout, ["name", "mm"], [["A;=1+1", 1.5], ["=B", None]])
    name,mm
    "A;=1+1",1.5
    '=B,
    True
    """
    is_ascii = True
    for row in itertools.chain([header], rows):
        cells = [_cell(value, semicolons, column) for column, value in enumerate(row)]
        line = (";" if semicolons else ",").join(cells) or '""'
        is_ascii = is_ascii and line.isascii()
        file.write(line + "\n")
    return is_ascii


def write_csv_file(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table in UTF-8, in the dialect that the file's name asks for.

    Excel needs a byte-order mark to show letters such as Ł. Some scripts trip over one, so ASCII files get none.
    """
    with writing(path):
        with path.open("w", encoding="utf-8", errors="replace") as file:
            is_ascii = write_csv(file, header, rows, semicolons=path.name.lower().endswith(EXCEL_ENDING))
        if not is_ascii:
            marked = path.with_suffix(".bom")
            with path.open("rb") as source, marked.open("wb") as target:
                target.write(codecs.BOM_UTF8)
                shutil.copyfileobj(source, target)
            marked.replace(path)


def _cell(value: object, semicolons: bool, column: int) -> str:
    if not isinstance(value, str):
        text = "" if value is None else str(value)
        return text.replace(".", ",") if semicolons else text
    text = guard_formula(value)
    if column and not semicolons:
        # An Excel that parts at semicolons honours quotes only at the start of the line, and would begin a cell here.
        text = re.sub(r';(?="*[=+\-@])', ";'", text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
