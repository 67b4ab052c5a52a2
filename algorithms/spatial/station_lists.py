"""Station lists as files: delimited text, workbooks, and DWD's fixed-width lists."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..tables.delimited import DelimitedFile, sniff
from ..tables.documents import MOST_BYTES_IN_MEMORY, documents
from ..tables.table import Table, read_table
from .stations import HEADER_NAMES

_DWD_HEADER = re.compile(r"(?i)\s*Stations_id([^\S\t]+\w+)+\s+Stationsname(\s+\w+)*\s*")


def read_station_table(path: Path, id_column: str = "", feedback: Feedback = SILENT, sheet: str = "") -> Table:
    """Read a file of stations as a table for `read_stations`."""
    parts = documents(path, feedback)
    if len(parts) == 1:
        file = sniff(parts[0], MOST_BYTES_IN_MEMORY)
        for line, text in enumerate(file.texts[:20]):
            if _DWD_HEADER.fullmatch(text):
                return _dwd_table(file, line)
    return read_table(path, (*HEADER_NAMES, id_column) if id_column else HEADER_NAMES, feedback, sheet)


def _dwd_table(file: DelimitedFile, header_line: int) -> Table:
    """Read DWD's list. Single blanks part the numbers; names hold blanks, so two or more part the texts after them.

    The row of dashes under the header does not match the columns' widths.
    """
    header = file.texts[header_line].split()
    numbers = [name.casefold() for name in header].index("stationsname")
    lines = b"".join(block for block, _, _ in file.blocks(header_line + 1)).decode().split("\n")
    rows = {}
    for row, line in enumerate(lines, header_line + 2):
        if not line.strip("- \t\r"):
            continue
        *fields, rest = line.split(maxsplit=numbers)
        if len(fields) < numbers or not all(re.fullmatch(r"-?\d+([.,]\d+)?", field) for field in fields):
            raise InputError(tr("{name}, row {row}: there is not one value for each column.", name=file.name, row=row))
        rows[row] = [*fields, *re.split(r"\s{2,}", rest.strip()), *[None] * len(header)][: len(header)]
    return Table(file.name, pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object))
