"""The rows of any file that has its times and depths in columns. A format only says which they are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import tr
from ...tables.delimited import DelimitedFile
from ...tables.measures import Measure
from ...tables.table import summary_warning
from ...tables.values import summary_rows, to_numbers, without_missing_codes
from ..settings import Kind, ReadSettings
from .rows import Batch, Reading, as_rows, make_batch, station_rows
from .stamps import StampParser
from .zones import Clock


@dataclass(frozen=True)
class Depths:
    """A column of rain. In a log of tips there may be none: every row is then one of the unit."""

    column: int | None
    station: str  # which a column of stations overrides
    measure: Measure = Measure()


@dataclass(frozen=True)
class ColumnRoles:
    first_line: int
    header: list[str]
    time_columns: tuple[int, ...]  # a stamp; a date and a clock time; or year, month, day and so on
    depths: tuple[Depths, ...]
    station_column: int | None = None
    reading: Reading = Reading()
    quality_column: int | None = None
    empty_is_no_reading: bool = False  # the row belongs to another sensor, rather than marking a gap


def read_columns(
    file: DelimitedFile, layout: ColumnRoles, settings: ReadSettings, feedback: Feedback
) -> Iterator[Batch]:
    parser = StampParser(file.name, settings.date_order)
    zone = layout.reading.zone or settings.time_zone
    clock = Clock(zone, file.name) if zone else None
    numeric = [each.column for each in layout.depths if each.column is not None]
    coded = 0
    for chunk, share in file.chunks(layout.first_line, len(layout.header), numeric):
        feedback.progress(share)
        try:
            chunk, seconds = _dated(chunk, layout, parser)
        except InputError:  # looking for totals and comments is slow, so it waits for a reason
            chunk, seconds = _dated(_without_trimmings(chunk, layout, file.name, feedback), layout, parser)
        if chunk.empty:
            continue
        reading = replace(layout.reading, zone="UTC" if parser.zoned else zone)
        if parser.dates_only and reading.kind is Kind.STEPS:  # a bare date names its day
            reading = replace(reading, at_start=True, dates_only=True, zone="")
        groups = list(station_rows(chunk, layout.station_column, file.name))
        if clock and reading.zone and not parser.zoned:
            for name, rows in groups:
                seconds[rows] = clock.to_utc(seconds[rows], name)
        stamps = (
            _whole_minutes(seconds, chunk[layout.time_columns[0]], file.name) if reading.kind is Kind.STEPS else seconds
        )
        poor = _poor_quality(chunk, layout, settings.least_quality, file.name)
        for depths in layout.depths:
            numbers = np.ones(len(chunk))
            if depths.column is not None:
                numbers = to_numbers(chunk[depths.column], file.name, layout.header[depths.column])
            values = _without_codes(numbers, reading.kind)
            coded += int(np.isnan(values).sum() - np.isnan(numbers).sum())
            values = values if depths.measure.mm == 1 else (values * depths.measure.mm).round(9)
            values[poor] = np.nan
            how = replace(reading, is_intensity=depths.measure.is_intensity, unit=depths.measure.label)
            for name, rows in groups:
                yield from _batch(name or depths.station, stamps[rows], values[rows], how, layout)
    if coded:
        feedback.warn(
            tr("{name}: {count} negative values or codes such as 9999 were read as gaps.", name=file.name, count=coded)
        )


def _without_codes(numbers: np.ndarray, kind: Kind) -> np.ndarray:
    values = without_missing_codes(numbers)
    if kind in (Kind.COUNTER, Kind.PLUVIOGRAPH):  # a counter passes through 999, and a pen may dip below zero
        near = np.abs(numbers - pd.Series(values).ffill().to_numpy()) <= np.where(numbers < 0, 0, 0.02 * numbers)
        return np.where(near | ((numbers < 0) & (numbers > -1)), numbers, values)
    return values


def _batch(
    station: str, stamps: np.ndarray, values: np.ndarray, reading: Reading, layout: ColumnRoles
) -> Iterator[Batch]:
    if layout.empty_is_no_reading:
        stamps, values = stamps[~np.isnan(values)], values[~np.isnan(values)]
    if len(stamps) and reading.kind is Kind.STEPS:
        yield make_batch(station, stamps, values, reading)
    elif len(stamps):
        yield Batch(station, as_rows(stamps, values), reading, bool((np.diff(stamps) < 0).any()))


def _without_trimmings(chunk: pd.DataFrame, layout: ColumnRoles, name: str, feedback: Feedback) -> pd.DataFrame:
    """Totals, comments, and the header again where files were joined."""
    time = layout.time_columns[0]
    extra = summary_rows(chunk) | (chunk[time].astype(str).str.strip() == layout.header[time]).to_numpy()
    if extra.any():
        feedback.warn(summary_warning(name, chunk.index[extra]))
    return chunk[~extra & ~chunk[0].astype(str).str.startswith("#").to_numpy()]


def _dated(chunk: pd.DataFrame, layout: ColumnRoles, parser: StampParser) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows that are not blank, and their times in seconds."""
    columns = layout.time_columns
    undated = chunk[columns[0]].isna()
    if undated.any():
        stray = (
            chunk.loc[undated, [each.column for each in layout.depths if each.column is not None]].notna().any(axis=1)
        )
        if stray.any():
            raise InputError(
                tr(
                    "{name}, row {row}: a depth without a time. Add the time or remove the row.",
                    name=parser.source,
                    row=stray.idxmax(),
                )
            )
        chunk = chunk[~undated]
    if chunk.empty:
        return chunk, np.empty(0, dtype=np.int64)
    texts = chunk[columns[0]]
    if len(columns) == 2:  # a spreadsheet may write the date with a midnight of its own
        texts = texts.str.replace(r"([ T]00:00(:00)?)?\s*$", "", regex=True) + " " + chunk[columns[1]].fillna("?")
    elif len(columns) > 2:
        fields = [each for column in columns for each in _field(chunk[column], parser.source, layout.header[column])]
        parser.dates_only &= len(fields) == 3
        return chunk, parser.from_fields(chunk[list(columns)], *fields)
    return chunk, parser.seconds(texts)


def _field(cells: pd.Series, name: str, header: str) -> list[np.ndarray]:
    """A column of years, days or hours as numbers; a column of clock times as hours and minutes."""
    if ":" not in str(cells.iloc[0]):
        return [to_numbers(cells, name, header)]
    parts = cells.str.extract(r"^\s*(\d\d?):(\d\d)(?::00)?\s*$")
    return [to_numbers(parts[column], name, header) for column in parts]


def _whole_minutes(seconds: np.ndarray, texts: pd.Series, name: str) -> np.ndarray:
    # Spreadsheets and loggers are a second off now and then; more than that is another kind of record.
    uneven = np.abs((seconds - seconds[0] + 30) % 60 - 30) > 2
    if uneven.any():
        row = int(uneven.argmax())
        raise InputError(
            tr(
                "{name}, row {row}: '{value}' is not a whole number of minutes after the first stamp. If the rows are "
                "tips, a counter's readings or break points, set 'Rows are' (SERIES_KIND).",
                name=name,
                row=texts.index[row],
                value=texts.iloc[row],
            )
        )
    return (seconds - seconds[0] + 30) // 60 + (seconds[0] + 30) // 60


def _poor_quality(chunk: pd.DataFrame, layout: ColumnRoles, least: float, name: str) -> np.ndarray | slice:
    if layout.quality_column is None or not least:
        return slice(0)
    quality = to_numbers(chunk[layout.quality_column], name, layout.header[layout.quality_column])
    if (quality > 1).any():
        raise InputError(
            tr(
                "{name}, row {row}: the quality index must be from 0 to 1.",
                name=name,
                row=chunk.index[(quality > 1).argmax()],
            )
        )
    return ~(quality >= least)
