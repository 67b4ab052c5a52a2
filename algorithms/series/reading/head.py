"""The top of a series file: its preamble, its header, and its first rows, on which all guesses are tried."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...base.text import listing, tr
from ...tables.delimited import DelimitedFile
from ...tables.measures import Measure, is_unit_row, split_unit, stated_measures
from ...tables.values import column_key
from ..layout import OTHER_COLUMNS, Layout
from .header import first_data_line, header_of
from .roles import NeedsLayout
from .time_format import TimeFormat

_POSITIONS = re.compile(r"#([1-9]\d{0,4})(?:\.\.#?([1-9]\d{0,4})(?:/([1-9]\d?))?)?")  # '#5', '#5..#35', '#5..#125/4'
_MOST_CELLS = 20_000  # that are looked at, so that a table of a thousand stations costs little
_LEAST_ROWS = 100


@dataclass(frozen=True)
class Head:
    """Lines and columns count from 0. `header` and `units` have a cell for every column, if only an empty one."""

    file: DelimitedFile
    first_line: int
    header_line: int | None
    header: list[str]
    units: list[str]
    preamble: list[str]

    @cached_property
    def rows(self) -> list[list[str]]:
        width = len(self.header)
        lines = filter(any, self.file.lines[self.first_line :][: max(_MOST_CELLS // width, _LEAST_ROWS)])
        return [line if len(line) >= width else line + [""] * (width - len(line)) for line in lines]

    @cached_property
    def stated_measures(self) -> set[Measure]:
        return stated_measures(self.preamble)

    def cells(self, column: int) -> list[str]:
        return list(map(operator.itemgetter(column), self.rows))

    def keyed(self, names: Sequence[str]) -> int | None:
        """Return the column of the first of these names that the header has."""
        keys = [column_key(cell) for cell in self.header]
        return next((keys.index(name) for name in names if name in keys), None)

    def column(self, name: str) -> int:
        return self.columns(name)[0]

    def columns(self, name: str) -> list[int]:
        return named_columns(self.file.name, self.header, name)

    def text_after(self, label: str) -> str:
        """Return the rest of the first line above the data that holds this text."""
        for line in self.file.texts[: self.first_line]:
            if found := re.search(re.escape(label), line, re.IGNORECASE):
                return line[found.end() :].lstrip(' \t:;,="')
        raise NeedsLayout(tr("{name}: no line above the data holds '{text}'.", name=self.file.name, text=label))


def named_columns(file_name: str, header: Sequence[str], name: str) -> list[int]:
    """Return the column with this header or position, or those in a range of positions."""
    found = _headed(header, name)
    if not found and (span := _POSITIONS.fullmatch(name)) and int(span[2] or span[1]) <= len(header):
        found = list(range(int(span[1]) - 1, int(span[2] or span[1]), int(span[3] or 1)))
    elif len(found) > 1:
        raise NeedsLayout(
            tr(
                "{name} has more than one column '{column}'. Name it by its position: {positions}.",
                name=file_name,
                column=name,
                positions=listing(f"#{each + 1}" for each in found),
            )
        )
    if not found:
        raise NeedsLayout(
            tr(
                "{name} has no column '{column}'. Its columns are: {columns}.",
                name=file_name,
                column=name,
                columns=listing(cell or f"#{at + 1}" for at, cell in enumerate(header)),
            )
        )
    return found


def _headed(header: Sequence[str], name: str) -> list[int]:
    exact = [at for at, cell in enumerate(header) if cell == name]
    if exact or _POSITIONS.fullmatch(name) or not column_key(name):
        return exact
    return [at for at, cell in enumerate(header) if column_key(name) == column_key(cell)] or [
        at for at, cell in enumerate(header) if column_key(name) == column_key(split_unit(cell)[0])
    ]


def read_head(file: DelimitedFile, layout: Layout) -> Head:
    """Find the header and the first row of data.

    A header that the layout names columns by is looked for wherever it is, because the preambles of one logger's files
    may differ in length.
    """
    file = split(file, layout)
    names = _names(layout)
    first_line = layout.skip_lines
    if first_line is None and layout.header_line:
        first_line = _first_under(file, layout.header_line - 1)
    if first_line is None:
        first_line = _first_in_format(file, layout) if layout.time_format and not names else first_data_line(file)
    if first_line is None and layout.time_columns and not layout.time_format and not names:
        first_line = first_of_numbers(file)
    head = None if first_line is None else _head(file, first_line, layout.header_line, bool(layout.time_columns))
    if names and (head is None or not all(_headed(head.header, name) for name in names)):
        keys = [column_key(name) for name in names]
        for number, line in enumerate(file.lines):
            if keys[0][:3] in column_key(file.texts[number]) and all(_headed(line, name) for name in names):
                head = _head(file, _first_under(file, number), number + 1, True) or head
                break
    if head is None:
        raise NeedsLayout(
            tr("{name}: no rows of data were found where its layout has them.", name=file.name)
            if layout != Layout()
            else tr(
                "{name} is not a series: no column of dates and times (like 2024-06-30 14:05) beside one of depths.",
                name=file.name,
            )
        )
    return head


def split(file: DelimitedFile, layout: Layout) -> DelimitedFile:
    """Return the file with the layout's delimiter or widths, or with the widths that a line of dashes shows."""
    if layout.widths or (layout.delimiter and file.document.content is None):
        return file.split_by(layout.delimiter, layout.widths)
    rulers = (at for at, text in enumerate(file.texts[:100]) if re.fullmatch(r"-+( +-+)+ *", text))
    ruler = next(rulers, None) if file.delimiter == " " else None
    if ruler is None:
        return file
    edges = [found.end() for found in re.finditer("-+", file.texts[ruler])]
    rows = [text for text in file.texts[ruler + 1 :] if text.strip()]
    fits = all(text[edge : edge + 1] in " " for text in rows for edge in edges[:-1])
    if not fits or all(len(text.split()) == len(edges) for text in rows):
        return file
    edges[-1] = max(edges[-1], *map(len, rows)) + 10
    return file.split_by("", tuple(end - start for start, end in zip([0, *edges], edges)))


def _names(layout: Layout) -> list[str]:
    """Return the columns that the layout names by their headers."""
    flags = [*layout.only_rows, *layout.gap_flags, *layout.good_flags]
    names = [*layout.time_columns, *layout.depth_columns, layout.station_column, layout.period_column, *flags]
    return [name for name in names if name and name != OTHER_COLUMNS and not _POSITIONS.fullmatch(name)]


def _first_under(file: DelimitedFile, header_line: int) -> int:
    below = enumerate(file.lines[header_line + 1 :], header_line + 1)
    return next((number for number, line in below if not is_unit_row(line)), len(file.lines))


def first_of_numbers(file: DelimitedFile) -> int | None:
    """Return the first line that has the commonest number of cells, and of cells with digits."""
    counts = {
        at: (len(line), sum(bool(re.search(r"\d", cell)) for cell in line[:6]))
        for at, line in enumerate(file.lines)
        if any(line)
    }
    usual = Counter(counts.values()).most_common(1)[0][0]
    return next((at for at, count in counts.items() if count == usual), None)


def _first_in_format(file: DelimitedFile, layout: Layout) -> int | None:
    """Return the first line whose time has the layout's format or, if rows have none, that holds only a number."""
    if layout.time_from_line:
        return next((at for at, text in enumerate(file.texts) if re.fullmatch(r"\s*-?[\d.,]+\s*", text)), None)
    pattern = TimeFormat(layout.time_format).pattern
    positions = [_POSITIONS.fullmatch(name) for name in layout.time_columns or ("#1",)]
    columns = [at for each in positions if each for at in range(int(each[1]) - 1, int(each[2] or each[1]))]
    for number, line in enumerate(file.lines):
        if len(line) > max(columns, default=0) and pattern.fullmatch(" ".join(line[at] for at in columns)):
            return number
    return None


def _head(file: DelimitedFile, first_line: int, header_line: int | None, may_widen: bool) -> Head | None:
    """Return the head of a file whose data begin at this line, if it has any.

    `header_line` is as in a layout: from 1, with 0 for none and None for not known.
    """
    first_line = next((at for at in range(first_line, len(file.lines)) if any(file.lines[at])), len(file.lines))
    if first_line >= len(file.lines) or (header_line or 0) > first_line:
        return None
    line, header, units = header_of(file, first_line, header_line)
    # Rows may have more cells than the first one, or than the header. With commas, that may be a decimal comma.
    if may_widen and (line is None or file.delimiter != ","):
        widths = sorted(len(each) for each in file.lines[first_line:] if any(each))
        header = header + [""] * (widths[len(widths) // 2] - len(header))
    preamble = file.texts[: first_line if line is None else line]
    return Head(file, first_line, line, header, (units + [""] * len(header))[: len(header)], preamble)
