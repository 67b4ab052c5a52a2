"""A checked network as the analyst's window shows it: its gauges, its cases, and the records behind them."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..maxima.extract import extract_maxima
from ..maxima.table import Maxima
from ..series.store import SeriesStore
from ..spatial.stations import Stations, match_ids
from ..tables.values import column_key
from .cases import Case, Neighbourhood, by_effect, largest_storms, with_effect
from .evidence import Witnesses
from .records import Checked
from .rulings import Ruling

_STATION_FILE_WORDS = ("stations", "stacje", "stationen")
_STATION_FILE_SUFFIXES = (".csv", ".gpkg", ".geojson", ".shp", ".xlsx", ".txt")


@dataclass(frozen=True)
class Survey:
    checked: Checked
    crs: str  # of the places; empty without stations
    witnesses: Witnesses
    cases: list[Case]  # the findings, by their effect

    @classmethod
    def of(
        cls,
        checked: Checked,
        stations: Stations | None,
        series: SeriesStore | None = None,
        daily: SeriesStore | None = None,
        radar: SeriesStore | None = None,
        feedback: Feedback = SILENT,
    ) -> Survey:
        """`daily` may hold gauges that are not among those checked, and `stations` their positions."""
        places, names = dict(checked.places), {}
        if stations is not None:
            for ids in (daily.stations if daily else [], checked.stations):
                for station, at in match_ids(ids, stations.ids).items():
                    places[station] = stations.xy[at]
                    names[station] = str(stations.names[at])
        found = [Case.of(each) for each in checked.findings]
        around = Neighbourhood(_with_left_out(checked, series, feedback), places, found)
        cases = by_effect(found, around, feedback)
        return cls(checked, stations.crs if stations else "", Witnesses(around, names, series, daily, radar), cases)

    @functools.cached_property
    def gauges(self) -> pd.DataFrame:
        """A row for each station with a position, by id: `x`, `y`, the `years` of its record, and its `findings`."""
        places, maxima = self.witnesses.around.places, self.checked.maxima
        placed = [station for station in self.checked.stations if station in places]
        frame = pd.DataFrame(np.reshape([places[each] for each in placed], (-1, 2)), placed, ["x", "y"])
        frame["years"] = 0.0
        if maxima is not None:
            samples = pd.Series(maxima.years).groupby([maxima.station, maxima.duration_min])
            years = samples.max().fillna(samples.size()).groupby(level=0).max()
            frame["years"] = years.reindex(placed).fillna(0)
        found = pd.Series([case.station for case in self.cases], dtype=object).value_counts()
        return frame.assign(findings=found.reindex(placed).fillna(0).astype(int))

    def agenda(self, rulings: Sequence[Ruling], station: str = "") -> list[Case]:
        """The findings and whatever else was ruled on, by their effect. For one station, its largest storms follow."""
        around = self.witnesses.around
        cases = [case for case in self.cases if station in ("", case.station)]
        storms = [
            storm
            for storm in largest_storms(station, around)
            if not any(case.start_min <= storm.start_min and storm.end_min <= case.end_min for case in cases)
        ]
        listed = {(case.station, case.key) for case in [*cases, *storms]}
        others = {each.key: each for each in rulings if each.key not in listed and station in ("", each.station)}
        cases += [with_effect(each.as_case(), around) for each in others.values()]
        return sorted(cases, key=lambda case: -abs(case.effect)) + storms


def _with_left_out(checked: Checked, series: SeriesStore | None, feedback: Feedback) -> Maxima | None:
    """The maxima as they were measured. Those of checked series lack what the screening cut, which is to be shown."""
    screened = list(dict.fromkeys(each.station for each in checked.findings if each.left_out))
    if series is None or not screened:
        return checked.maxima
    try:
        whole = extract_maxima(
            (series[each] for each in screened), feedback=Feedback(is_cancelled=feedback.is_cancelled)
        )
    except InputError:  # they hold no rain
        return checked.maxima
    if checked.maxima is None:
        return whole
    rest = checked.maxima.select(~pd.Series(checked.maxima.station).isin(screened).to_numpy())
    columns = {name: value for name, value in vars(whole).items() if isinstance(value, np.ndarray)}
    return replace(whole, **{name: np.r_[getattr(rest, name), value] for name, value in columns.items()})


def stations_beside(records: Path) -> Path | None:
    """The one file in or beside the records that is called like a list of stations, if there is just one."""
    for folder in [records, records.parent] if records.is_dir() else [records.parent]:
        found = [
            path
            for path in sorted(folder.glob("*"))
            if path.suffix.lower() in _STATION_FILE_SUFFIXES and column_key(path.stem) in _STATION_FILE_WORDS
        ]
        if len(found) == 1 and found[0] != records:
            return found[0]
    return None
