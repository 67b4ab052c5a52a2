"""A user's table, from a file or a layer, with columns found by name and errors that name the row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import SYNTHETIC_NOTE, Origin
from ..base.text import listing, tr
from .delimited import DelimitedFile, sniff
from .documents import MOST_BYTES_IN_MEMORY, Document, documents
from .measures import is_unit_row, unit_cell
from .values import column_key, summary_rows, to_numbers, to_text

STATION_NAMES = (
    "station",
    "station_id",
    "stationid",
    "stations_id",
    "station_code",
    "gauge",
    "gauge_id",
    "site",
    "stacja",
    "kod_stacji",
    "id_stacji",
    "posterunek",
    "messstelle",
    "station_no",
    "station_number",
    "numer_stacji",
    "nr_stacji",
    "stationsnummer",
)


@dataclass(frozen=True)
class Table:
    """`frame` holds the cells as they came; its index is the row number that the user sees."""

    name: str
    frame: pd.DataFrame
    units: Mapping[str, str] = field(default_factory=dict)  # by header, from a row of units
    preamble: Sequence[str] = ()

    def find(self, *names: str) -> str | None:
        """Return the header of the first of `names` that the table has, however it is capitalised or spaced."""
        headers = list(self.frame.columns)
        for name in names:
            matches = [header for header in headers if header == name] or [
                header for header in headers if column_key(name) in _keys(header)
            ]
            if len(matches) > 1:
                raise InputError(
                    tr("{name} has more than one column '{column}'. Remove or rename one.", name=self.name, column=name)
                )
            if matches:
                return str(matches[0])
        return None

    def require(self, *names: str) -> str:
        """Return the header that `find` gives, or refuse the table for lacking it."""
        header = self.find(*names)
        if header is None:
            raise InputError(
                tr(
                    "{name} has no column '{column}'. Its columns are: {columns}.",
                    name=self.name,
                    column=names[0],
                    columns=listing(self.frame.columns),
                )
            )
        return header

    def texts(self, header: str | None) -> np.ndarray:
        """Return a column as text; all empty if the column is absent."""
        if header is None:
            return np.full(len(self.frame), "", dtype=object)
        codes, distinct = pd.factorize(self.frame[header].to_numpy(dtype=object))
        return np.array([*map(to_text, distinct), ""], dtype=object)[codes]

    def numbers(self, header: str | None) -> np.ndarray:
        """Return a column as floats; all NaN if the column is absent."""
        if header is None:
            return np.full(len(self.frame), np.nan)
        cells = self.frame[header]
        if cells.dtype.kind == "O" and "," in "".join(map(str, pd.unique(cells.to_numpy()))):
            doubtful = cells.astype(str).str.fullmatch(r"-?[1-9]\d{0,2},\d{3}").to_numpy(dtype=bool)
            if doubtful.any() and self._has_decimal_points():
                self.refuse(doubtful, header, tr("has a comma where other numbers have a decimal point"))
        return to_numbers(cells, self.name, header)

    def whole_numbers(self, header: str, least: int, most: int) -> np.ndarray:
        numbers = self.numbers(header)
        sound = (numbers == np.round(numbers)) & (numbers >= least) & (numbers <= most)
        self.refuse(~sound, header, tr("must be a whole number from {least} to {most}", least=least, most=most))
        return numbers.astype(np.int64)

    def refuse(self, bad: np.ndarray, header: str | None, problem: str) -> None:
        """Raise for the first row that `bad` marks, if any."""
        if bad.any():
            row = int(bad.argmax())
            raise InputError(
                tr(
                    "{name}, row {row}: '{value}' in column '{column}' {problem}.",
                    name=self.name,
                    row=self.frame.index[row],
                    value=self.texts(header)[row],
                    column=header,
                    problem=problem,
                )
            )

    def rows(self, keep: np.ndarray) -> Table:
        return replace(self, frame=self.frame[keep])

    @property
    def origin(self) -> Origin:
        """The origin that the columns `note` and `credit` state."""
        synthetic = any(SYNTHETIC_NOTE in note for note in set(self.texts(self.find("note"))))
        credits = dict.fromkeys(self.texts(self.find("credit")))
        return Origin(synthetic=synthetic).join(*(Origin(credit=credit) for credit in credits))

    def _has_decimal_points(self) -> bool:
        return any(cells.astype(str).str.fullmatch(r"-?\d+\.\d+").any() for _, cells in self.frame.head(1000).items())


def _keys(header: str) -> tuple[str, str]:
    """Return the header's key without and with its brackets: 'Depth (mm)' is both `depth` and `depth_mm`."""
    return column_key(header), column_key(header.translate(str.maketrans("[]()", "    ")))


def read_cells(file: DelimitedFile, start: int, width: int, feedback: Feedback) -> pd.DataFrame:
    """Read the rows from line `start` on, with blank cells as missing, and without blank rows."""
    blocks, lines = [np.empty((0, width), dtype=object)], [np.empty(0, dtype=np.int64)]
    for chunk, _ in file.chunks(start, width):
        cells = chunk.to_numpy(dtype=object, copy=True)
        filled = np.full(len(cells), False)
        for column in cells.T:
            feedback.check()
            codes, distinct = pd.factorize(column)
            blank = np.array([*(not text.strip() for text in distinct), True])[codes]
            column[blank] = np.nan
            filled |= ~blank
        blocks.append(cells[filled])
        lines.append(chunk.index.to_numpy()[filled])
    return pd.DataFrame(np.concatenate(blocks), np.concatenate(lines), dtype=object)


def read_table(path: Path, expected: Sequence[str], feedback: Feedback = SILENT, sheet: str = "") -> Table:
    """Read delimited text or a workbook. The header is the first line with the most of the `expected` names.

    Of several sheets, the one with the most of them is taken, unless `sheet` names one.
    """
    wanted = {column_key(name) for name in expected}
    parts = [part for part in documents(path, feedback) if not sheet or part.sheet in ("", sheet)]
    if not parts:
        raise InputError(tr("{name} is empty.", name=path.name))
    found = [_with_header(part, wanted) for part in parts]
    likeness, header_line, file = max(found, key=lambda each: each[0])
    rivals = [each[2].name for each in found if each[0] == likeness]
    if len(rivals) > 1:
        raise InputError(
            tr(
                "Several tables would fit: {names}. Load the right one as a layer, and choose it.",
                names=listing(rivals),
            )
        )
    header = file.lines[header_line] or [""]
    frame = read_cells(file, header_line + 1, len(header), feedback)
    frame.columns = header
    if file.encoding_doubt:
        feedback.warn(file.encoding_doubt)
    return without_trimmings(Table(file.name, frame, preamble=file.texts[:header_line]), feedback)


def _with_header(document: Document, wanted: set[str]) -> tuple[tuple[bool, int], int, DelimitedFile]:
    file = sniff(document, MOST_BYTES_IN_MEMORY)

    def likeness(number: int) -> tuple[bool, int]:
        line = file.lines[number]
        return sum(map(bool, line)) > 1, sum(not wanted.isdisjoint(_keys(cell)) for cell in line[:100])

    header_line = max(range(min(len(file.lines), 300)), key=likeness)
    return likeness(header_line), header_line, file


def without_trimmings(table: Table, feedback: Feedback) -> Table:
    """Return the table without its row of units, which it keeps aside, and without totals at its foot."""
    frame = table.frame
    units = {}
    first = [to_text(cell) for cell in frame.iloc[0]] if len(frame) else []
    if any(first) and is_unit_row(first):
        frame, units = frame[1:], {header: unit_cell(cell) for header, cell in zip(frame.columns, first) if cell}
    totals = int(np.cumprod(summary_rows(frame.tail(5))[::-1]).sum())
    if totals:
        feedback.warn(summary_warning(table.name, frame.index[-totals:]))
    return replace(table, frame=frame[: len(frame) - totals], units=units)


def summary_warning(name: str, rows: Sequence[int]) -> str:
    return tr("{name}: left out as totals or headings, not data: rows {rows}.", name=name, rows=listing(rows))
