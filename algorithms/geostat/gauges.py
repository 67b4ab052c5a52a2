"""From stations and maxima as the user gave them to a network."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY, STANDARD_DURATIONS_MIN
from ..frequency.ranks import RankedDepths, Records
from ..frequency.settings import FULL_RECORD_YEARS, RankSettings
from ..maxima.table import Maxima
from ..spatial.projection import WGS84
from ..spatial.stations import Stations, match_ids
from .daily import DailyRelation, scaled_down
from .network import FEWEST_STATIONS, Network

_FEW_STATIONS = 20  # about the fewest whose pairs show a variogram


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

    def without(self, ids: Collection[str]) -> Gauges:
        """Return the gauges without these stations' maxima."""
        gone = set(ids)
        samples = {
            duration: {station: sample for station, sample in by_station.items() if station not in gone}
            for duration, by_station in self.records.samples.items()
        }
        return replace(
            self, records=replace(self.records, samples={key: each for key, each in samples.items() if each})
        )

    def network(
        self, feedback: Feedback = SILENT, blind: np.ndarray | None = None, least_years: int | None = None
    ) -> Network:
        """Bring the records to common ranks, and keep the durations that enough stations have.

        The stations that `blind` marks keep their own depths, but have no part in those of others. `least_years` is the
        length that enough records must reach, if not that of the settings.
        """
        least_years = self.settings.needed_years if least_years is None else least_years
        seen = np.full(len(self.stations.ids), True) if blind is None else ~blind
        depths = self.records.ranked(set(self.stations.ids[~seen]), feedback)
        relations: dict[int, DailyRelation] = {}
        if self.settings.daily is not None and MINUTES_PER_DAY in depths.durations_min:
            lon_lat = self.stations.projected(WGS84).xy
            depths, relations = scaled_down(
                depths, lon_lat, self._durations_with_derived(), self.settings.daily, seen, feedback
            )
        counts = ((depths.years > 0) & (depths.years + 0.5 >= least_years)).sum(axis=1)
        enough = counts >= FEWEST_STATIONS
        if not enough.any():
            raise InputError(
                tr(
                    "An atlas needs at least {least} stations with a position and {years} years of maxima each; "
                    "there are {count}. "
                    "Add stations or maxima (a peak for each year), or lower 'Shortest record' (MIN_YEARS).",
                    least=FEWEST_STATIONS,
                    years=least_years,
                    count=max(counts, default=0),
                )
            )
        if self.settings.daily is not None and not relations:
            feedback.warn(
                tr("'Scale daily gauges down' (DAILY_GAUGES) has no effect: no station has daily maxima alone.")
            )
        if not enough.all():
            thin = np.array(depths.durations_min)[~enough]
            feedback.warn(
                tr(
                    "Left out, having fewer than {least} stations of {years} years: {durations} min.",
                    years=least_years,
                    least=FEWEST_STATIONS,
                    durations=listing(thin),
                )
            )
        used = depths.years[enough].any(axis=0)
        depths = depths.select(enough, used)
        _log(depths, feedback)
        return Network(
            self.stations.select(used), depths, self.settings.weigh_by_years, self.records.samples, relations
        )

    def _durations_with_derived(self) -> list[int]:
        measured = list(self.records.samples)
        if self.settings.durations_min:
            # The day stays in the network, since the shorter durations rest on its map.
            asked = sorted({*self.settings.durations_min, MINUTES_PER_DAY})
            return [each for each in asked if each in measured or each < MINUTES_PER_DAY]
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
    short = int((depths.years.max(axis=0) + 0.5 < FULL_RECORD_YEARS).sum())
    if short:
        feedback.info(tr("{count} of them have fewer than {years} years.", count=short, years=FULL_RECORD_YEARS))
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
