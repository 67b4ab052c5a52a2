"""The maxima table: what `extractmaxima` writes and the atlas is built from."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..base.units import LONGEST_DURATION_MIN
from ..series.reading.rejected import START_NAMES
from ..series.reading.stamps import StampParser, is_serial, is_stamp
from ..tables.measures import Measure, measure_of, minutes_of, split_unit, stated_measures
from ..tables.table import STATION_NAMES, Table
from ..tables.values import column_key, without_missing_codes

_DURATION_NAMES = (
    "duration_min",
    "duration",
    "duration_h",
    "czas_trwania",
    "czas_trwania_min",
    "dauer",
    "dauerstufe",
    "dauer_min",
)
_DEPTH_NAMES = (
    "depth_mm", "depth", "rain", "rainfall", "precipitation", "opad", "wysokosc_opadu", "suma_opadu", "niederschlag",
    "niederschlagshohe", "niederschlagshoehe", "regenhohe", "intensity", "natezenie", "regenspende", "intensitat",
)  # fmt: skip
_INTENSITY_NAMES = _DEPTH_NAMES[-4:]
_RANK_NAMES = ("rank", "ranga", "rang")
_YEARS_NAMES = ("years", "lata", "liczba_lat", "jahre")
_YEAR_NAMES = ("year", "rok", "jahr")
HEADER_NAMES = (*STATION_NAMES, *_DURATION_NAMES, *_DEPTH_NAMES, *_RANK_NAMES, *_YEARS_NAMES, *_YEAR_NAMES)


@dataclass(frozen=True)
class Maxima:
    """One entry a maximum. Peaks have a `rank` and `years`, annual maxima a `year`; the rest is 0 or NaN."""

    station: np.ndarray
    duration_min: np.ndarray
    depth_mm: np.ndarray
    rank: np.ndarray
    years: np.ndarray
    year: np.ndarray
    start_min: np.ndarray  # as floats, NaN where unknown
    step_factor: np.ndarray  # what the depth would have been with a freely sliding window, as a multiple
    origin: Origin = Origin()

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


def maxima_frame(maxima: Maxima) -> pd.DataFrame:
    columns = {"station": maxima.station, "duration_min": maxima.duration_min, "depth_mm": maxima.depth_mm}
    if maxima.rank.any():
        columns["rank"] = pd.Series(maxima.rank, dtype="Int64").mask(maxima.rank == 0)
        columns["years"] = maxima.years
    if maxima.year.any():
        columns["year"] = pd.Series(maxima.year, dtype="Int64").mask(maxima.year == 0)
    known = ~np.isnan(maxima.start_min)
    starts = np.datetime_as_string(np.where(known, maxima.start_min, 0).astype(np.int64).astype("datetime64[m]"))
    columns["start"] = np.where(known, np.char.replace(starts, "T", " ").astype(object), np.array(None))
    columns["step_factor"] = maxima.step_factor
    return maxima.origin.mark_table(pd.DataFrame(columns), with_credit=True)


def usable_rows(table: Table) -> np.ndarray:
    """Those with a station and a depth, which become the maxima, in their order."""
    depth = without_missing_codes(table.numbers(_depth_column(table)[0]))
    return (depth > 0) & (table.texts(table.require(*STATION_NAMES)) != "")


def read_maxima(table: Table, feedback: Feedback = SILENT) -> Maxima:
    """Check a user's maxima table. Rows without a station or depth are named and left out."""
    station_column, duration_column = table.require(*STATION_NAMES), table.require(*_DURATION_NAMES)
    depth_column, measure = _depth_column(table)
    if measure != Measure():
        feedback.info(tr("{name}: depths were converted from {unit}.", name=table.name, unit=measure.label))
    depth_mm = without_missing_codes(table.numbers(depth_column))
    station = table.texts(station_column)
    usable = usable_rows(table)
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
    rank, years, year = _sampling_columns(table)
    duration_min = _durations(table, duration_column)
    maxima = Maxima(
        station[usable],
        duration_min,
        (depth_mm[usable] * measure.mm * (duration_min if measure.is_intensity else 1)).round(9),
        rank,
        years,
        year,
        _starts(table, feedback),
        _step_factors(table),
        table.origin,
    )
    _check_samples(table, maxima, station_column)
    return maxima


def _depth_column(table: Table) -> tuple[str, Measure]:
    """The unit is the one in the header, the row of units or the preamble; failing those, millimetres."""
    bare = {column_key(split_unit(header)[0]): header for header in table.frame.columns}
    name = next((name for name in _DEPTH_NAMES if name in bare or table.find(name)), _DEPTH_NAMES[0])
    header = table.find(name) or bare.get(name) or table.require(name)
    stated = {split_unit(header)[1], measure_of(table.units.get(header, ""))} - {None}
    measures = [each for each in stated or stated_measures(table.preamble) if each]
    if len(measures) > 1 or (name in _INTENSITY_NAMES and not any(each.is_intensity for each in measures)):
        raise InputError(
            tr(
                "{name}: the unit of column '{column}' is in doubt. State one in its header, like 'depth [mm]'.",
                name=table.name,
                column=header,
            )
        )
    return header, measures[0] if measures else Measure()


def _durations(table: Table, header: str) -> np.ndarray:
    unit_min = minutes_of(table.units.get(header, "")) or minutes_of(re.split(r"[\s_\[(]", header.strip())[-1]) or 1
    if unit_min == 1:
        return table.whole_numbers(header, 1, LONGEST_DURATION_MIN)
    minutes = table.numbers(header) * unit_min
    whole = np.round(minutes)  # 0.083 h is 5 min
    sound = (np.abs(minutes - whole) <= 0.25) & (whole >= 1) & (whole <= LONGEST_DURATION_MIN)
    table.refuse(~sound, header, tr("is not a whole number of minutes"))
    return whole.astype(np.int64)


def _sampling_columns(table: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rank, years and year. A row with a rank and years is a peak, even if it also has a year."""
    rank_column, years_column, year_column = (table.find(*each) for each in (_RANK_NAMES, _YEARS_NAMES, _YEAR_NAMES))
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


def _starts(table: Table, feedback: Feedback) -> np.ndarray:
    """An atlas can do without start times, so unreadable ones are named and taken as unknown."""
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
    frame = pd.DataFrame(
        {"station": maxima.station, "duration": maxima.duration_min, "rank": maxima.rank, "year": maxima.year}
    )
    table.refuse(
        frame.duplicated().to_numpy(),
        station_column,
        tr("has this duration with this rank or year twice. Remove one of the rows"),
    )
    samples = frame.assign(years=np.nan_to_num(maxima.years, nan=-1), depth=maxima.depth_mm).groupby(
        ["station", "duration"]
    )
    table.refuse(
        (samples["years"].transform("min") != samples["years"].transform("max")).to_numpy(),
        station_column,
        tr("mixes peaks with annual maxima, or different 'years', for one duration"),
    )
    by_rank = frame.assign(depth=maxima.depth_mm)[maxima.rank > 0].sort_values("rank")
    rises = by_rank.groupby(["station", "duration"])["depth"].diff().reindex(frame.index) > 1e-9
    table.refuse(
        rises.to_numpy(),
        station_column,
        tr("has a larger depth here than at the rank before. Rank 1 must be the largest"),
    )
