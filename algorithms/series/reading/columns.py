"""The rows of any file that has its times and depths in columns. A format or a layout only says which they are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import tr
from ...base.units import MINUTES_PER_DAY
from ...tables.delimited import DelimitedFile
from ...tables.values import MISSING_WORDS, numbers_or_nan, to_number, to_numbers, to_text
from ..layout import Across
from ..settings import Kind, ReadSettings
from .across import times_across
from .depth_cells import BLANKS, matches, read_depths
from .left_out import LeftOut
from .roles import ColumnRoles, Depths
from .row_times import RowTimes
from .rows import Batch, Reading, as_rows, make_batch, station_rows
from .zones import Clock

_MOST_FAULTS_TO_READ_ON = 10_000  # a large file that is misread from the start is refused without reading it all


def read_columns(
    file: DelimitedFile, roles: ColumnRoles, settings: ReadSettings, feedback: Feedback
) -> Iterator[Batch]:
    """Yield the file's rows in batches, one for each chunk and station, and then name what was left out."""
    reader = ColumnReader(file.name, roles, settings)
    numeric = [] if _blanks_may_be_dry(file, roles) else roles.depth_columns
    for chunk, share in file.chunks(roles.first_line, len(roles.header), numeric, spoil=roles.depth_columns):
        feedback.progress(share)
        yield from reader.batches(chunk)
    reader.report(feedback)


def _blanks_may_be_dry(file: DelimitedFile, roles: ColumnRoles) -> bool:
    """Return whether the depths must be read as text, which is slower, so that one mark can be told from another."""
    if {word.casefold() for word in roles.dry_words} & {word.casefold() for word in MISSING_WORDS}:
        return True
    columns = roles.depth_columns
    has_blanks = False
    for line in filter(any, file.lines[roles.first_line :]):
        cells = [line[column] if column < len(line) else "" for column in columns]
        if any(to_number(cell) == 0 for cell in cells):
            return False
        has_blanks = has_blanks or not set(cells).isdisjoint(BLANKS)
    return has_blanks


class ColumnReader:
    """Turns the chunks of one file into batches, and keeps count of what it could not read."""

    def __init__(self, name: str, roles: ColumnRoles, settings: ReadSettings) -> None:
        self._name = name
        self._roles = roles
        self._least_quality = settings.least_quality
        self._left_out = LeftOut(name, roles.time_format)
        self._times = RowTimes(name, roles, settings.date_order, self._left_out)
        self._zone = roles.reading.zone or settings.time_zone
        self._clock = Clock(self._zone, name) if self._zone else None
        self._rows_not_wanted = 0

    def batches(self, chunk: pd.DataFrame) -> Iterator[Batch]:
        roles = self._roles
        left_out = self._left_out
        for match in roles.only_rows:
            wanted = matches(chunk[match.column], match.values)
            self._rows_not_wanted += int(np.count_nonzero(~wanted))
            chunk = chunk[wanted]
        if chunk.empty:
            return
        dated, seconds, lost_rows = self._times.dated(chunk)
        left_out.rows += len(dated)
        if len(dated):
            reading = self._reading()
            groups = list(station_rows(dated, roles.station_column, self._name))
            if roles.across is Across.STATIONS:
                yield from self._down(dated, seconds, lost_rows, reading, groups)
            else:
                yield from self._across(dated, seconds, lost_rows, reading, groups)
        if left_out.notes.count + left_out.spoilt_times.count > max(_MOST_FAULTS_TO_READ_ON, left_out.rows):
            left_out.refuse_if_many()

    def report(self, feedback: Feedback) -> None:
        """Name what was left out, or refuse the file if that is too much."""
        self._left_out.report(feedback)
        if self._rows_not_wanted:
            wanted = "; ".join(
                f"{self._roles.name_of(at)} = {', '.join(values)}" for at, values in self._roles.only_rows
            )
            if not self._left_out.rows:
                raise InputError(tr("{name} has no row with {wanted}.", name=self._name, wanted=wanted))
            feedback.info(
                tr(
                    "{name}: only the rows with {wanted} were read. Other rows: {count}.",
                    name=self._name,
                    wanted=wanted,
                    count=self._rows_not_wanted,
                )
            )

    def _reading(self) -> Reading:
        parser = self._times.parser
        reading = replace(
            self._roles.reading, zone="UTC" if parser.zoned else self._zone, needed_date_order=parser.needed_order
        )
        by_day = self._roles.across not in (Across.HOURS, Across.STEPS)
        if parser.dates_only and by_day and reading.kind is Kind.STEPS:  # a bare date names its day
            return replace(reading, at_start=True, dates_only=True, zone="")
        return reading

    def _down(
        self, chunk: pd.DataFrame, seconds: np.ndarray, lost_rows: pd.Index, reading: Reading, groups: list
    ) -> Iterator[Batch]:
        """Yield the batches of a table in which each row is one time, and each depth column a station."""
        for name, rows in groups:
            if self._clock and reading.zone and not self._times.parser.zoned:
                seconds[rows] = self._clock.to_utc(seconds[rows], name)
        stamps = self._whole_minutes(seconds, chunk) if reading.kind is Kind.STEPS else seconds
        unread = {name: _around(lost_rows, chunk.index, seconds, rows) for name, rows in groups}
        for depths in self._roles.depths:
            values, blank = self._depths(chunk, depths)
            how = replace(reading, is_intensity=depths.measure.is_intensity, unit=depths.measure.label)
            for name, rows in groups:
                mine, periods = values[rows], unread[name]
                if self._roles.period_column is not None and how.kind is Kind.STEPS:
                    mine, covered = self._without_totals(
                        chunk[self._roles.period_column].iloc[rows], stamps[rows], mine, how
                    )
                    periods += covered
                for batch in self._batch(
                    name or depths.station, stamps[rows], mine, None if blank is None else blank[rows], how
                ):
                    yield batch._replace(unread=periods)

    def _across(
        self, chunk: pd.DataFrame, seconds: np.ndarray, lost_rows: pd.Index, reading: Reading, groups: list
    ) -> Iterator[Batch]:
        """Yield the batches of a table in which each row holds several times of one station."""
        roles = self._roles
        first = self._roles.depths[0]
        columns = [self._depths(chunk, each, (each.column or 0) - (first.column or 0)) for each in roles.depths]
        values = np.column_stack([each for each, _ in columns])
        blank = np.column_stack([np.zeros(len(chunk), dtype=bool) if each is None else each for _, each in columns])
        start_min, exists = times_across(seconds // 60, len(columns), roles.across, reading.step_min)
        misplaced = ((values > 0) & ~exists).any(axis=1)
        dates = [" ".join(cells) for cells in chunk.loc[misplaced, list(roles.time_columns)].to_numpy()]
        self._left_out.spoilt_times.add(chunk.index[misplaced].tolist(), dates)
        how = replace(reading, at_start=True, is_intensity=first.measure.is_intensity, unit=first.measure.label)
        for name, rows in groups:
            kept = exists[rows]
            stamps = start_min[rows][kept]
            if self._clock and reading.zone and not self._times.parser.zoned:
                stamps = self._clock.to_utc(stamps * 60, name) // 60
            order = np.argsort(stamps, kind="stable")
            batch = make_batch(
                name or first.station, stamps[order], values[rows][kept][order], how, blank[rows][kept][order]
            )
            yield batch._replace(unread=_around(lost_rows, chunk.index, seconds, rows))

    def _depths(self, chunk: pd.DataFrame, depths: Depths, shift: int = 0) -> tuple[np.ndarray, np.ndarray | None]:
        """Return one column's depths in mm, and its blanks. In a table across, its flags lie `shift` columns on."""
        roles = self._roles
        if depths.column is None:
            return np.full(len(chunk), depths.measure.mm), None
        values, blank = read_depths(chunk[depths.column], depths.measure, roles, self._left_out)
        bad = self._poor_quality(chunk)
        for flags, is_gap in ((roles.gap_flags, True), (roles.good_flags, False)):
            for column, wanted in flags:
                follows_each = shift and roles.depth_columns[0] < column < roles.depth_columns[1]
                cells = chunk[min(column + shift, len(roles.header) - 1) if follows_each else column]
                flagged = matches(cells, wanted) == is_gap
                lost = flagged & ~np.isnan(values)
                self._left_out.flagged.add(chunk.index[lost].tolist(), [to_text(cell) for cell in cells[lost][:10]])
                bad = flagged if bad is None else bad | flagged
        if bad is None:
            return values, blank
        return np.where(bad, np.nan, values), None if blank is None else blank & ~bad

    def _without_totals(
        self, cells: pd.Series, stamp_min: np.ndarray, values: np.ndarray, how: Reading
    ) -> tuple[np.ndarray, tuple[tuple[int, int], ...]]:
        """Return the depths without the totals of several steps and the dry rows before them, and their periods."""
        values = values.copy()
        steps = numbers_or_nan(cells)
        totals = np.flatnonzero((steps > 1) & (values > 0))
        self._left_out.several_steps.add(cells.index[totals].tolist(), cells.iloc[totals].tolist())
        step_min = how.step_min or max(int(np.gcd.reduce(np.diff(stamp_min))), 1)
        periods = []
        for row in totals:
            first_min = stamp_min[row] - int(min(steps[row], 1e4) - 1) * step_min
            values[(stamp_min >= first_min) & (stamp_min < stamp_min[row]) & (values == 0)] = np.nan
            values[row] = np.nan
            periods.append((int(first_min - (0 if how.at_start else step_min)), int(stamp_min[row])))
        return values, tuple(periods)

    def _batch(
        self,
        station: str,
        stamps: np.ndarray,
        values: np.ndarray,
        blank: np.ndarray | None,
        reading: Reading,
    ) -> Iterator[Batch]:
        if self._roles.empty_is_no_reading:
            stamps = stamps[~np.isnan(values)]
            values = values[~np.isnan(values)]
            blank = None
        if len(stamps) and reading.kind is Kind.STEPS:
            yield make_batch(station, stamps, values, reading, blank)
        elif len(stamps):
            yield Batch(station, as_rows(stamps, values), reading, bool((np.diff(stamps) < 0).any()))

    def _whole_minutes(self, seconds: np.ndarray, chunk: pd.DataFrame) -> np.ndarray:
        # Spreadsheets and loggers are a second off now and then; more than that is another kind of record.
        uneven = np.abs((seconds - seconds[0] + 30) % 60 - 30) > 2
        if uneven.any():
            row = int(uneven.argmax())
            raise InputError(
                tr(
                    "{name}, row {row}: '{value}' is not a whole number of minutes after the first stamp. If the rows "
                    "are tips, a counter's readings or break points, set 'Rows are' (SERIES_KIND).",
                    name=self._name,
                    row=chunk.index[row],
                    value=chunk[self._roles.time_columns[0]].iloc[row],
                )
            )
        return (seconds - seconds[0] + 30) // 60 + (seconds[0] + 30) // 60

    def _poor_quality(self, chunk: pd.DataFrame) -> np.ndarray | None:
        column = self._roles.quality_column
        if column is None or not self._least_quality:
            return None
        quality = to_numbers(chunk[column], self._name, self._roles.header[column])
        if (quality > 1).any():
            raise InputError(
                tr(
                    "{name}, row {row}: the quality index must be from 0 to 1.",
                    name=self._name,
                    row=chunk.index[(quality > 1).argmax()],
                )
            )
        return ~(quality >= self._least_quality)


def _around(
    lost_rows: pd.Index, numbers: pd.Index, seconds: np.ndarray, rows: np.ndarray | slice
) -> tuple[tuple[int, int], ...]:
    """Return the minutes between the two of a station's `rows` that flank each lost row; a day, at either end."""
    periods = []
    for after in np.unique(np.searchsorted(numbers[rows], lost_rows)) if len(lost_rows) else ():
        beside = seconds[rows][max(after - 1, 0) : after + 1] // 60
        margin = MINUTES_PER_DAY * (len(beside) == 1)
        periods.append((int(beside.min() - margin), int(beside.max() + margin)))
    return tuple(periods)
