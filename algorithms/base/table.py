"""A user's table, from a file or a layer, with columns found by name and errors that name the row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from .cells import column_key, to_numbers, to_text
from .delimited import sniff
from .errors import InputError
from .text import SYNTHETIC, listing, tr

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
)


@dataclass(frozen=True)
class Table:
    """`frame` holds the cells as they came; its index is the row number that the user sees."""

    name: str
    frame: pd.DataFrame

    def find(self, *names: str) -> str | None:
        """The header of the first of `names` that the table has, however it is capitalised or spaced."""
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
        """A column as text; all empty if the column is absent."""
        if header is None:
            return np.full(len(self.frame), "", dtype=object)
        codes, distinct = pd.factorize(self.frame[header].to_numpy(dtype=object))
        return np.array([*map(to_text, distinct), ""], dtype=object)[codes]

    def numbers(self, header: str | None) -> np.ndarray:
        """A column as floats; all NaN if the column is absent."""
        if header is None:
            return np.full(len(self.frame), np.nan)
        cells = self.frame[header]
        if cells.dtype.kind == "O":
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
        return Table(self.name, self.frame[keep])

    @property
    def synthetic(self) -> bool:
        """Whether any row's note carries the mark of synthetic data."""
        return any(SYNTHETIC in note for note in set(self.texts(self.find("note"))))

    def _has_decimal_points(self) -> bool:
        return any(cells.astype(str).str.fullmatch(r"-?\d+\.\d+").any() for _, cells in self.frame.head(1000).items())


def _keys(header: str) -> tuple[str, str]:
    """'Depth (mm)' answers to both `depth` and `depth_mm`."""
    return column_key(header), column_key(header.translate(str.maketrans("[]()", "    ")))


def read_table(path: Path, expected: Sequence[str]) -> Table:
    """Read a delimited file whose header is the first line with the most of the `expected` names."""
    file = sniff(path)
    wanted = {column_key(name) for name in expected}

    def likeness(number: int) -> tuple[bool, int]:
        line = file.lines[number]
        return sum(map(bool, line)) > 1, sum(not wanted.isdisjoint(_keys(cell)) for cell in line)

    header_line = max(range(min(len(file.lines), 200)), key=likeness)
    header = file.lines[header_line]
    chunks = [chunk for chunk, _ in file.chunks(header_line + 1, max(len(header), 1))]
    frame = pd.concat(chunks) if chunks else pd.DataFrame(columns=range(len(header)))
    frame = frame.replace(r"^\s*$", np.nan, regex=True).dropna(how="all").astype(object)
    frame.columns = header or [""]
    return Table(path.name, frame)
