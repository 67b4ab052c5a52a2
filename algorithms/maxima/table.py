"""The maxima table: what `extractmaxima` writes and the atlas is built from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..series.reading.rejected import START_NAMES
from ..series.reading.stamps import StampParser, is_serial, is_stamp
from ..tables.measures import Measure
from ..tables.table import STATION_NAMES, Table
from ..tables.values import without_missing_codes
from .columns import HEADER_NAMES as HEADER_NAMES
from .columns import RANK_NAMES, YEAR_NAMES, YEARS_NAMES, check_growth, depth_column, durations_of
from .layouts import is_long, long_table


@dataclass(frozen=True)
class Maxima:
    """Arrays with one entry for each maximum.

    Peaks have a `rank` and `years`, and annual maxima a `year`; the rest is 0 or NaN.
    """

    station: np.ndarray
    duration_min: np.ndarray
    depth_mm: np.ndarray
    rank: np.ndarray
    years: np.ndarray
    year: np.ndarray
    start_min: np.ndarray  # as floats, NaN where unknown
    step_factor: np.ndarray  # what the depth would have been with a freely sliding window, as a multiple
    origin: Origin = Origin()
    yearly_total_mm: np.ndarray | None = None  # the station's mean; NaN or None where unknown

    def __len__(self) -> int:
        return len(self.station)

    def select(self, keep: np.ndarray) -> Maxima:
        arrays = {name: value[keep] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)

    def describe(self, row: int) -> str:
        which = str(self.year[row]) if self.year[row] else tr("rank {rank}", rank=self.rank[row])
        return tr(
            "station {station}, {which}: {depth:g} mm in {duration} min",
            station=self.station[row],
            which=which,
            depth=self.depth_mm[row],
            duration=self.duration_min[row],
        )


def maxima_frame(maxima: Maxima, with_totals: bool = False) -> pd.DataFrame:
    """Return the maxima as the table that `read_maxima` reads back."""
    columns = {"station": maxima.station, "duration_min": maxima.duration_min, "depth_mm": maxima.depth_mm}
    if maxima.rank.any():
        columns["rank"] = _null_for_zero(maxima.rank)
        columns["years"] = maxima.years
    if maxima.year.any():
        columns["year"] = _null_for_zero(maxima.year)
    known = ~np.isnan(maxima.start_min)
    starts = np.datetime_as_string(np.where(known, maxima.start_min, 0).astype(np.int64).astype("datetime64[m]"))
    columns["start"] = np.where(known, np.char.replace(starts, "T", " ").astype(object), np.array(None))
    columns["step_factor"] = maxima.step_factor
    if with_totals and maxima.yearly_total_mm is not None:
        columns["yearly_total_mm"] = maxima.yearly_total_mm
    return maxima.origin.mark_table(pd.DataFrame(columns), with_credit=True)


def _null_for_zero(numbers: np.ndarray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(numbers.astype(np.int64), numbers == 0)


def usable_rows(table: Table) -> np.ndarray:
    """Mark the rows of a long table that have a station and a depth. They become the maxima, in their order."""
    return _usable(*_stations_and_depths(table))


def _stations_and_depths(table: Table) -> tuple[np.ndarray, np.ndarray]:
    return table.texts(table.require(*STATION_NAMES)), without_missing_codes(table.numbers(depth_column(table)[0]))


def _usable(station: np.ndarray, depth: np.ndarray) -> np.ndarray:
    return (depth > 0) & (station != "")


def read_maxima(table: Table, feedback: Feedback = SILENT) -> Maxima:
    """Check a user's maxima table, in any layout. Rows without a station or depth are named and left out."""
    if not (table.find(*STATION_NAMES) and is_long(list(table.frame.columns))):
        table = long_table(table, feedback)
    station_column = table.require(*STATION_NAMES)
    _, measure = depth_column(table)
    if measure != Measure():
        feedback.info(tr("{name}: depths were converted from {unit}.", name=table.name, unit=measure.label))
    feedback.check()
    station, depth_mm = _stations_and_depths(table)
    usable = _usable(station, depth_mm)
    if not usable.any():
        raise InputError(tr("{name} holds no maxima.", name=table.name))
    if not usable.all():
        rows = (
            tr("row {row} (station {station})", row=row, station=name or "?")
            for row, name in zip(table.frame.index[~usable], station[~usable])
        )
        feedback.warn(
            tr(
                "{name}: left out for lack of a station or a depth above 0: {rows}.",
                name=table.name,
                rows=listing(rows),
            )
        )
    table = table.rows(usable)
    feedback.check()
    rank, years, year = _sampling_columns(table)
    duration_min = durations_of(table)
    maxima = Maxima(
        station=station[usable],
        duration_min=duration_min,
        depth_mm=(depth_mm[usable] * measure.mm * (duration_min if measure.is_intensity else 1)).round(9),
        rank=rank,
        years=years,
        year=year,
        start_min=_starts(table, feedback),
        step_factor=_step_factors(table),
        origin=table.origin,
        yearly_total_mm=_yearly_totals(table),
    )
    feedback.check()
    _check_samples(table, maxima, station_column)
    check_growth(table.name, maxima.station, duration_min, maxima.depth_mm, measure)
    return maxima


def _sampling_columns(table: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each row's rank, years of record and year. A rank and years make a peak, even beside a year."""
    rank_column, years_column, year_column = (table.find(*each) for each in (RANK_NAMES, YEARS_NAMES, YEAR_NAMES))
    if not year_column and not (rank_column and years_column):
        raise InputError(
            tr(
                "{name} needs either the columns 'rank' and 'years' (peaks over threshold) or 'year' (annual maxima).",
                name=table.name,
            )
        )
    years = table.numbers(years_column)
    is_peak = ~np.isnan(table.numbers(rank_column)) & ~np.isnan(years) if year_column else np.full(len(years), True)
    rank, year = np.zeros((2, len(years)), dtype=np.int64)
    if rank_column and is_peak.any():
        rank[is_peak] = table.rows(is_peak).whole_numbers(rank_column, 1, 1_000_000)
        table.refuse(
            is_peak & ~((years >= 0) & (years <= 1000)), years_column, tr("must be the length of the record in years")
        )
    if year_column:
        year[~is_peak] = table.rows(~is_peak).whole_numbers(year_column, 1, 9999)
    return rank, np.where(is_peak, years, np.nan), year


def _step_factors(table: Table) -> np.ndarray:
    column = table.find("step_factor")
    factor = table.numbers(column)
    table.refuse((factor < 1) | (factor > 1.5), column, tr("must be from 1 to 1.5"))
    return np.nan_to_num(factor, nan=1.0)


def _yearly_totals(table: Table) -> np.ndarray | None:
    column = table.find("yearly_total_mm")
    if column is None:
        return None
    total_mm = without_missing_codes(table.numbers(column))
    table.refuse(
        (total_mm < 1) | (total_mm > 30_000), column, tr("must be from {least:g} to {most:g}", least=1, most=30_000)
    )
    return total_mm


def _starts(table: Table, feedback: Feedback) -> np.ndarray:
    """Return the start times in minutes. An atlas can do without them, so unreadable ones are named and are NaN."""
    texts = pd.Series(table.texts(table.find(*START_NAMES)), table.frame.index, dtype=object)
    start_min = np.full(len(texts), np.nan)
    given = (texts != "").to_numpy()
    legible = texts.map({text: is_stamp(text) or is_serial(text) for text in set(texts)}).to_numpy(dtype=bool)
    if (given & ~legible).any():
        rows = listing(f"{row} ('{text}')" for row, text in texts[given & ~legible].items())
        feedback.warn(
            tr(
                "{name}: the start is not a date and time, and is taken as unknown, in rows {rows}.",
                name=table.name,
                rows=rows,
            )
        )
    if legible.any():
        try:
            start_min[legible] = (StampParser(table.name).seconds(texts[legible]) + 30) // 60
        except InputError as error:
            feedback.warn(tr("All start times are taken as unknown; write them year first. {cause}", cause=error))
    return start_min


def _check_samples(table: Table, maxima: Maxima, station_column: str) -> None:
    """Refuse repeated ranks or years, mixed kinds of sampling, and depths that rise with their rank."""
    frame = pd.DataFrame(
        {"station": maxima.station, "duration": maxima.duration_min, "rank": maxima.rank, "year": maxima.year}
    )
    table.refuse(
        frame.duplicated().to_numpy(),
        station_column,
        tr("has this duration with this rank or year twice. Remove one of the rows"),
    )
    # Sorted neighbours are compared in numpy, because grouped transforms and differences fail on some pandas 1.3.
    station = pd.factorize(maxima.station)[0]
    order = np.lexsort((maxima.rank, maxima.duration_min, station))
    same_sample = (np.diff(station[order]) == 0) & (np.diff(maxima.duration_min[order]) == 0)
    mixed, rises = np.zeros((2, len(maxima)), dtype=bool)
    mixed[order[1:]] = same_sample & (np.diff(np.nan_to_num(maxima.years, nan=-1)[order]) != 0)
    rises[order[1:]] = same_sample & (maxima.rank[order[1:]] > 0) & (np.diff(maxima.depth_mm[order]) > 1e-9)
    table.refuse(mixed, station_column, tr("mixes peaks with annual maxima, or different 'years', for one duration"))
    table.refuse(
        rises,
        station_column,
        tr("has a larger depth here than at the rank before. Rank 1 must be the largest"),
    )
