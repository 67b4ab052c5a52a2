"""From stations and maxima as the user gave them to a network."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY, STANDARD_DURATIONS_MIN
from ..frequency.ranks import RankedDepths, Records
from ..frequency.settings import RankSettings
from ..maxima.table import Maxima
from ..spatial.stations import Stations, match_ids
from .daily import scaled_down
from .network import FEWEST_STATIONS, Network

_FEW_STATIONS = 20


@dataclass(frozen=True)
class Gauges:
    """Stations with their usable records, in one order. Ids keep the spelling they have in the maxima."""

    stations: Stations
    records: Records
    settings: RankSettings

    @classmethod
    def of(
        cls, stations: Stations, maxima: Maxima, settings: RankSettings = RankSettings(), feedback: Feedback = SILENT
    ) -> Gauges:
        """`stations` come from `place_stations`."""
        position = _positions(stations, maxima, feedback)
        records = Records.of(
            maxima.select(np.array([station in position for station in maxima.station])), settings, feedback
        )
        used = stations.select(np.array([position[station] for station in records.stations], dtype=int))
        return cls(replace(used, ids=np.array(records.stations, dtype=object)), records, settings)

    def network(self, feedback: Feedback = SILENT, blind: np.ndarray | None = None) -> Network:
        """The stations that `blind` marks keep their own depths, but have no part in those of others."""
        seen = np.full(len(self.stations.ids), True) if blind is None else ~blind
        depths = self.records.ranked(set(self.stations.ids[~seen]), feedback)
        if self.settings.daily is not None and MINUTES_PER_DAY in depths.durations_min:
            depths = scaled_down(depths, self.stations.xy, self._durations_with_derived(), self.settings.daily, seen)
        counts = (depths.years > 0).sum(axis=1)
        enough = counts >= FEWEST_STATIONS
        if not enough.any():
            raise InputError(
                tr(
                    "An atlas needs at least {least} stations with a position and {years} years of maxima each; "
                    "there are {count}. "
                    "Add stations or maxima (a peak for each year), or lower 'Shortest record' (MIN_YEARS).",
                    least=FEWEST_STATIONS,
                    years=self.settings.least_years,
                    count=max(counts, default=0),
                )
            )
        if not enough.all():
            thin = np.array(depths.durations_min)[~enough]
            feedback.warn(
                tr(
                    "Left out, having fewer than {least} stations: {durations} min.",
                    least=FEWEST_STATIONS,
                    durations=listing(thin),
                )
            )
        used = depths.years[enough].any(axis=0)
        depths = depths.select(enough, used)
        _log(depths, feedback)
        return Network(self.stations.select(used), depths, self.settings.weigh_by_years)

    def _durations_with_derived(self) -> list[int]:
        measured = list(self.records.samples)
        if self.settings.durations_min:
            return [each for each in self.settings.durations_min if each in measured or each < MINUTES_PER_DAY]
        return [each for each in STANDARD_DURATIONS_MIN if each < MINUTES_PER_DAY <= measured[0]] + measured


def _positions(stations: Stations, maxima: Maxima, feedback: Feedback) -> dict[str, int]:
    measured = list(dict.fromkeys(maxima.station))
    position = match_ids(measured, stations.ids)
    if not position:
        raise InputError(
            tr(
                "No station of the maxima ({measured}) is among the stations ({placed}). Check 'Station id field' "
                "(STATION_FIELD).",
                measured=listing(measured, 3),
                placed=listing(stations.ids, 3),
            )
        )
    unplaced = [station for station in measured if station not in position]
    if unplaced:
        feedback.warn(
            tr(
                "{count} stations have maxima but no position, and are left out: {stations}.",
                count=len(unplaced),
                stations=listing(unplaced),
            )
        )
    return position


def _log(depths: RankedDepths, feedback: Feedback) -> None:
    years, derived = depths.years[depths.years > 0], depths.scaling_error.any(axis=0)
    feedback.info(
        tr(
            "{stations} stations with {shortest:.0f} to {longest:.0f} years, brought to {ranks} common ranks, for "
            "{durations} min.",
            stations=len(depths.stations),
            shortest=years.min(),
            longest=years.max(),
            ranks=depths.ranks,
            durations=listing(depths.durations_min),
        )
    )
    if derived.any():
        feedback.warn(
            tr(
                "At {count} stations the short durations are not measured but derived from daily maxima, with a "
                "standard error of up to {error:.0%}.",
                count=int(derived.sum()),
                error=depths.scaling_error.max(),
            )
        )
    if len(depths.stations) < _FEW_STATIONS:
        feedback.warn(
            tr(
                "With only {count} stations the spatial pattern is poorly known; {few} or more are advisable.",
                count=len(depths.stations),
                few=_FEW_STATIONS,
            )
        )
