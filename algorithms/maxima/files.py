"""Maxima as files: one table, or a sheet or a file for each station, in a workbook, a zip or a folder."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..tables.delimited import DelimitedFile, sniff
from ..tables.documents import MOST_BYTES_IN_MEMORY, Document, documents
from ..tables.matrix import HEADER_LINES, likeliest_header, read_matrix, table_under
from ..tables.table import Table
from . import eccc
from .columns import HEADER_NAMES, RANK_NAMES, YEAR_NAMES
from .layouts import is_label, is_long, is_wide, long_table
from .table import maxima_frame, read_maxima

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".zip")
_FILES_LOOKED_AT = 5


def read_maxima_table(path: Path, feedback: Feedback = SILENT, sheet: str = "") -> Table:
    """Read a file or a folder of maxima, in any layout, as one long table for `read_maxima`.

    A sheet or file with no column of stations is the station that it is named after. `sheet` chooses one sheet.
    """
    every = [part for file in maxima_files(path) for part in _parts(file, feedback)]
    parts = [part for part in every if not sheet or part.sheet in ("", sheet)]
    if not parts:
        raise InputError(tr("{name} is empty.", name=path.name))
    tables = []
    for part in parts:
        feedback.check()
        tables.append(_table(sniff(part, MOST_BYTES_IN_MEMORY), feedback))
    found = [(part, table) for part, table in zip(parts, tables) if table is not None]
    if not found:  # reading it all the same gives the refusal that says what is missing
        file = sniff(parts[0], MOST_BYTES_IN_MEMORY)
        return long_table(table_under(file, likeliest_header(file, HEADER_NAMES), feedback), feedback, parts[0].stem)
    if others := [part.name for part, table in zip(parts, tables) if table is None]:
        feedback.warn(tr("Passed over, as no tables of maxima: {names}.", names=listing(others)))
    stems = [part.stem for part in every] if sheet else [part.stem for part, _ in found]
    long = [
        long_table(table, feedback, part.sheet if part.sheet and stems.count(part.stem) > 1 else part.stem)
        for part, table in found
    ]
    if len(long) == 1:
        return long[0]
    frames = [maxima_frame(read_maxima(table, feedback), with_totals=True).astype(object) for table in long]
    named = [frame.set_axis([table.name] * len(frame), axis=0) for frame, table in zip(frames, long)]
    frame = pd.concat(named)
    return Table(path.name, frame.where(frame.notna(), None))


def maxima_files(path: Path) -> list[Path]:
    """Return the file itself, or the tables in a folder."""
    if not path.is_dir():
        return [path]
    named = (each for each in path.iterdir() if each.suffix.lower() in _SUFFIXES and each.name[0] not in ".~")
    return sorted(each for each in named if each.is_file())


def holds_maxima(folder: Path) -> bool:
    """Tell a folder of maxima tables from a folder of series, by the headers of most of a few of its files."""
    files = maxima_files(folder)
    chosen = files[:: max(len(files) // _FILES_LOOKED_AT, 1)]
    return 2 * sum(map(_has_maxima_header, chosen)) > len(chosen)


def _has_maxima_header(path: Path) -> bool:
    try:
        files = [sniff(part) for part in _parts(path, SILENT)[:1]]
    except InputError:
        return False
    return any(eccc.is_idf_file(file.texts) or _has_header(file) for file in files)


def _has_header(file: DelimitedFile) -> bool:
    """Tell whether a line names the columns of a maxima table."""
    lines = [line[:100] for line in file.lines[:HEADER_LINES]]
    named = [row for row, line in enumerate(lines) if any(cell[:1].isalpha() for cell in line)][:50]
    return any(is_long(lines[row]) or is_wide(lines[row]) for row in named)


def _parts(path: Path, feedback: Feedback) -> list[Document]:
    """Return a file's sheets, or those members of a zip that can be tables."""
    parts = documents(path, feedback)
    return [part for part in parts if not part.member or part.member.lower().endswith(_SUFFIXES[:-2])]


def _table(file: DelimitedFile, feedback: Feedback) -> Table | None:
    """Read one sheet or file, or return None if it is no table of maxima."""
    if eccc.is_idf_file(file.texts):
        return eccc.annual_maxima(file.texts, file.name, file.document.stem)
    line = likeliest_header(file, HEADER_NAMES)
    if is_long(file.lines[line]):
        table = table_under(file, line, feedback)
        return table if table.find(*YEAR_NAMES, *RANK_NAMES) else None
    if not any(is_wide([*above, *below]) for above, below in zip([[], *file.lines], file.lines[:HEADER_LINES])):
        return None
    wide = read_matrix(file, is_label, feedback)
    return wide if wide is not None and is_wide(list(wide.frame.columns)) else None
