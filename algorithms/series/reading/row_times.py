"""The time of each row of a file, and what becomes of the rows that have none."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.text import tr
from ...tables.values import numbers_or_nan, summary_rows, to_text
from ..settings import DateOrder
from .left_out import LeftOut
from .roles import ColumnRoles
from .stamps import BadStamps, StampParser
from .time_format import TimeFormat

_COMMENT = r"(?!#+$|#\w+[!?]$|#N/[AD]$)#"  # but not a spreadsheet's mark for a cell that it cannot show
_BEGINS_LIKE_A_DATE = r"\s*(\d{1,4}[-./]\d\d?[-./]\d|\d{8})"


class RowTimes:
    """Reads one file's times, chunk by chunk."""

    def __init__(self, name: str, roles: ColumnRoles, order: DateOrder, left_out: LeftOut) -> None:
        self.parser = StampParser(name, order)
        self._roles = roles
        self._left_out = left_out
        self._format = TimeFormat(roles.time_format) if roles.time_format else None
        self._rows_so_far: dict[str, int] = {}  # of each station, where rows have no time of their own

    def dated(self, chunk: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray, pd.Index]:
        """Return the rows that have a time, their times in seconds, and the numbers of the wet rows that have none."""
        if self._roles.first_time:
            return (*self._counted(chunk), chunk.index[:0])
        has_cell = chunk[self._roles.time_columns[0]].notna()
        rows = chunk if has_cell.all() else chunk[has_cell]
        seconds = np.empty(0, dtype=np.int64)
        while len(rows):
            try:
                seconds = self._seconds(rows)
                break
            except BadStamps as error:
                rows = rows[~error.bad]
        if len(rows) == len(chunk):
            return rows, seconds, chunk.index[:0]
        undated = chunk.drop(rows.index).dropna(how="all")
        return rows, seconds, self._sort_out(undated, rows.index[-1] if len(rows) else 0)

    def _seconds(self, rows: pd.DataFrame) -> np.ndarray:
        columns = self._roles.time_columns
        texts = rows[columns[0]]
        if self._format:
            for column in columns[1:]:
                texts = texts + " " + rows[column].fillna("?")
            return self._format.seconds(texts, self.parser)
        if len(columns) > 2:
            fields = [each for column in columns for each in _field(rows[column])]
            self.parser.dates_only &= len(fields) == 3
            return self.parser.from_fields(rows[list(columns)], *fields)
        if len(columns) == 2:  # a spreadsheet may write the date with a midnight of its own
            texts = texts.str.replace(r"([ T]00:00(:00)?)?\s*$", "", regex=True) + " " + _clock_times(rows[columns[1]])
        return self.parser.seconds(texts)

    def _counted(self, chunk: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
        """Return the rows and their seconds.

        Each station's rows follow each other from the first time on. An empty row keeps its place.
        """
        column = self._roles.station_column
        stations = pd.Series("", chunk.index) if column is None else chunk[column].dropna()
        place = stations.groupby(stations).cumcount() + stations.map(self._rows_so_far).fillna(0).astype(np.int64)
        self._rows_so_far.update((place.groupby(stations).max() + 1).to_dict())
        first = TimeFormat(self._roles.time_format).seconds(pd.Series([self._roles.first_time]), self.parser)[0]
        return chunk.loc[stations.index], first + 60 * self._roles.reading.step_min * place.to_numpy(dtype=np.int64)

    def _sort_out(self, undated: pd.DataFrame, last_dated_row: int) -> pd.Index:
        """Count the rows without a time as comments, totals, notes or lost rain. Return the numbers of the last."""
        roles = self._roles
        undated = undated[~undated[0].astype(str).str.match(_COMMENT).to_numpy(dtype=bool)]
        if undated.empty:
            return undated.index
        times = undated[list(roles.time_columns)].fillna("").astype(str)
        texts = pd.Series([" ".join(cells).strip() for cells in times.to_numpy()], undated.index)
        is_header = (times.iloc[:, 0].str.strip() == roles.header[roles.time_columns[0]]).to_numpy() & (texts != "")
        self._require_same_header(undated[is_header])
        is_total = summary_rows(undated) | is_header
        like_a_date = texts.str.match(_BEGINS_LIKE_A_DATE).to_numpy(dtype=bool)
        has_rain = like_a_date & (undated.notna().sum(axis=1) == 1).to_numpy()  # the whole row may be in this cell
        for column in roles.depth_columns:
            has_rain |= numbers_or_nan(undated[column]) > 0
        lost = has_rain & ~is_total & (like_a_date | (undated.index < last_dated_row) | (last_dated_row == 0))
        first_cells = pd.Series([to_text(next(filter(pd.notna, row))) for row in undated.to_numpy()], undated.index)
        for faults, rows in (
            (self._left_out.totals, first_cells[is_total]),
            (self._left_out.spoilt_times, texts[lost]),
            (self._left_out.notes, texts.where(texts != "", first_cells)[~lost & ~is_total]),
        ):
            faults.add(rows.index.tolist(), rows.tolist())
        return undated.index[lost]

    def _require_same_header(self, rows: pd.DataFrame) -> None:
        """Refuse a repeated header that differs from the first.

        Files that were pasted together may differ in their columns or their unit.
        """
        for row, cells in rows.iterrows():
            if any(to_text(cells[each]) not in ("", self._roles.header[each]) for each in self._roles.depth_columns):
                raise InputError(
                    tr(
                        "{name}, row {row}: another table begins here, with other columns. Give each its own file.",
                        name=self.parser.source,
                        row=row,
                    )
                )


def _clock_times(cells: pd.Series) -> pd.Series:
    """Return the times of day, with the leading zeros put back where they are numbers such as 1405 and 5."""
    cells = cells.fillna("?")
    if not cells.iloc[len(cells) // 2].strip().isdigit():
        return cells
    cells = cells.str.strip()
    return cells.str.zfill(4) if np.count_nonzero(numbers_or_nan(cells) > 24) > 0.1 * len(cells) else cells


def _field(cells: pd.Series) -> list[np.ndarray]:
    """Return a column of years, days or hours as numbers, and a column of clock times as hours and minutes."""
    if ":" not in str(cells.iloc[len(cells) // 2]):
        return [numbers_or_nan(cells)]
    parts = cells.str.extract(r"^\s*(\d\d?):(\d\d)(?::00)?\s*$")
    return [numbers_or_nan(parts[column]) for column in parts]
