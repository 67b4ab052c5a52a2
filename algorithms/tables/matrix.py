"""Tables whose columns are labelled with values, such as durations, under a header that may take several rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import pandas as pd

from ..base.feedback import Feedback
from ..base.text import listing, tr
from .delimited import DelimitedFile
from .measures import is_unit_row, measure_of, unit_cell
from .table import Table, read_cells, without_trimmings
from .values import column_key

HEADER_LINES = 300  # the header is looked for this far into a file
_NUMBER = re.compile(r"[+-]?\d[\d .,]*")
_MOST_TRAILING_COLUMNS = 2  # of notes, to the right of the last labelled column


def corner_parts(header: str) -> tuple[str, str]:
    r"""Split a corner cell into what names the first column and what names the labels across.

    >>> corner_parts(r"t [min] \ p [%]"), corner_parts("frequency (1/a)"), corner_parts("t, mm/h")
    (('t [min]', 'p [%]'), ('frequency (1/a)', ''), ('t, mm/h', ''))
    """
    masked = re.sub(r"\[.*?\]|\(.*?\)|\b(mm|in|l|1) ?/", lambda found: "_" * len(found[0]), header)
    mark = re.search(r"[\\/]", masked)
    return (header[: mark.start()].strip(), header[mark.end() :].strip()) if mark else (header, "")


def table_under(file: DelimitedFile, line: int, feedback: Feedback) -> Table:
    """Read the table whose header is this one line of the file, counted from 0."""
    return _table(file, file.lines[line] or [""], file.texts[:line], line + 1, feedback)


def likeliest_header(file: DelimitedFile, names: Sequence[str]) -> int:
    """Return the first line that has several cells, and the most of these names among them."""
    wanted = set(map(column_key, names))

    def likeness(number: int) -> tuple[bool, int]:
        line = file.lines[number][:100]
        return sum(map(bool, line)) > 1, sum(column_key(cell) in wanted for cell in line)

    return max(range(min(len(file.lines), HEADER_LINES)), key=likeness)


def read_matrix(
    file: DelimitedFile,
    is_label: Callable[[str], bool],
    feedback: Feedback,
    preference: Callable[[list[str]], int] = lambda _: 0,
) -> Table | None:
    r"""Read the table under the first row of labels, with its header folded into one row; None if there is none.

    Units and subheadings are added to their labels, as in '10 a [mm]'. A caption above the labels is added to the
    corner, as in 'Year \ Duration [min]'. Where several rows label the same columns (return periods, then their
    probabilities), `preference` is above 0 for each of those rows, and the row with the highest is used.
    """
    width = max(map(len, file.lines))
    lines = [line + [""] * (width - len(line)) for line in file.lines[: HEADER_LINES + 50]]
    top = _label_line(lines, is_label)
    if top is None:
        return None
    first = next(column for column, cell in enumerate(lines[top]) if column and is_label(cell))
    labelled = [lines[top]]
    below = []
    end = top + 1
    for line in lines[end:]:
        if not any(_NUMBER.fullmatch(cell) or is_label(cell) for cell in line):
            below.append(line)
        elif preference(line) and not any(map(is_label, line[:first])):
            labelled.append(line)
        else:
            break
        end += 1
    labels = max(labelled, key=preference)
    if not labels[0]:  # the corner may stand in any of these rows
        labels = [labelled[0][0], *labels[1:]]
    header = _folded(lines[top - 1] if top else [""] * width, labels, below, first)
    return _table(file, header, file.texts[:top], end, feedback)


def without_notes(table: Table, is_data: Sequence[bool], feedback: Feedback) -> Table:
    """Return the table without the rows after its last row of data, and name them."""
    count = max((row + 1 for row, data in enumerate(is_data) if data), default=len(is_data))
    if count < len(is_data):
        rows = listing(table.frame.index[count:])
        feedback.warn(tr("{name}: left out as notes below the table: rows {rows}.", name=table.name, rows=rows))
    return table.rows(pd.RangeIndex(len(is_data)) < count)


def name_passed_over(table: Table, headers: Sequence[str], feedback: Feedback) -> None:
    """Warn of those of these unused columns that hold numbers."""
    numeric = [
        header
        for header, cells in table.frame.head(1000).items()
        if header and header in headers and cells.astype(str).str.fullmatch(_NUMBER).any()
    ]
    if numeric:
        feedback.warn(
            tr("{name}: these columns of numbers were not used: {columns}.", name=table.name, columns=listing(numeric))
        )


def _label_line(lines: list[list[str]], is_label: Callable[[str], bool]) -> int | None:
    """Find the first line whose labels span the table's width. A line of data that comes first means there is none."""
    ends = [max(column for column, cell in enumerate(line) if cell) for line in lines if any(line[1:])]
    last = max(set(ends), key=ends.count, default=0)
    for number, line in enumerate(lines[:HEADER_LINES]):
        labels = [column for column, cell in enumerate(line) if column and is_label(cell)]
        bare = all(_NUMBER.fullmatch(line[column]) for column in labels)
        if not labels or len(labels) < 0.6 * sum(map(bool, line[labels[0] :])):
            continue
        if bare and (labels[-1] < last - _MOST_TRAILING_COLUMNS or len(labels) < min(last, 2)):
            continue
        if not bare and sum(map(bool, line)) < last / 3:
            continue
        above = lines[number - 1] if number else [""] * len(line)
        names_above = {above[column] for column in labels if not is_unit_row([above[column]])}
        return None if is_label(line[0]) or (bare and len(names_above) > 1) else number
    return None


def _folded(above: list[str], labels: list[str], below: list[list[str]], first: int) -> list[str]:
    """Fold the rows of a header into one. `first` is the first labelled column."""
    captions, subheadings = [], []
    for line in (above, *below):
        texts = [cell for cell in line[first:] if cell]
        if len(texts) == 1 and len(labels) > first + 1:
            captions.append(texts[0])
        elif line is not above or is_unit_row(texts):
            subheadings.append(line)
    header, label = [], ""
    for column, cell in enumerate(labels):
        if column < first:
            lower = [line[column] for line in below if line[column]]
            if cell and not is_unit_row([cell]) and not is_unit_row(lower):  # the cell names the labels beside it
                captions, cell = [cell, *captions], ""
            header.append(_joined([above[column] if is_unit_row([cell]) and is_unit_row(lower) else "", cell, *lower]))
        else:
            lower = [line[column] for line in subheadings if line[column]]
            label = cell or (label if lower else "")  # a merged cell labels the columns under it
            header.append(_joined([label, *lower]))
    if captions:
        header[first - 1] += " \\ " + _joined(captions)
    return header


def _joined(texts: list[str]) -> str:
    """Join the texts of one column's header, with units in brackets."""
    first, *others = [text for text in texts if text.strip("-=")] or [""]
    units = (f"[{unit_cell(text)}]" if is_unit_row([text]) or measure_of(text) else text for text in others)
    return " ".join([first, *units])


def _table(file: DelimitedFile, header: list[str], preamble: list[str], start: int, feedback: Feedback) -> Table:
    frame = read_cells(file, start, len(header), feedback)
    feedback.check()
    used = [column for column, name in enumerate(header) if name or frame[column].notna().any()]
    frame = frame[used].set_axis([header[column] for column in used], axis=1)
    if file.encoding_doubt:
        feedback.warn(file.encoding_doubt)
    return without_trimmings(Table(file.name, frame, preamble=preamble), feedback)
