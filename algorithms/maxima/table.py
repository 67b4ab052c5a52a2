"""The maxima table: what `extractmaxima` writes and the atlas is built from."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.cells import without_missing_codes
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.table import STATION_NAMES, Table
from ..base.text import SYNTHETIC, listing, tr
from ..base.units import LONGEST_DURATION_MIN
from ..series.record import to_minutes
from ..series.stamps import StampParser

HEADER_NAMES = (*STATION_NAMES, "duration_min", "depth_mm", "rank", "years", "year")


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
    synthetic: bool = False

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
    return pd.DataFrame(columns).assign(note=SYNTHETIC if maxima.synthetic else None)


def read_maxima(table: Table, feedback: Feedback = SILENT) -> Maxima:
    """Check a user's maxima table. Rows without a station or depth are named and left out."""
    station_column, depth_column = table.require(*STATION_NAMES), table.require("depth_mm")
    duration_column = table.require("duration_min")
    depth_mm = without_missing_codes(table.numbers(depth_column))
    station = table.texts(station_column)
    usable = (depth_mm > 0) & (station != "")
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
    maxima = Maxima(
        station[usable],
        table.whole_numbers(duration_column, 1, LONGEST_DURATION_MIN),
        depth_mm[usable],
        rank,
        years,
        year,
        _starts(table),
        _step_factors(table),
        table.synthetic,
    )
    _check_samples(table, maxima, station_column)
    return maxima


def _sampling_columns(table: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rank, years and year. A row with a rank and years is a peak, even if it also has a year."""
    rank_column, years_column, year_column = table.find("rank"), table.find("years"), table.find("year")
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


def _starts(table: Table) -> np.ndarray:
    """Start times serve only to tell which maxima share a storm, so unreadable ones are simply unknown."""
    texts = table.texts(table.find("start"))
    start_min = np.full(len(texts), np.nan)
    given = texts != ""
    if given.any():
        try:
            seconds = StampParser(table.name).seconds(pd.Series(texts[given], dtype=object))
        except InputError:
            return start_min
        start_min[given] = to_minutes(seconds.astype("datetime64[s]"))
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
