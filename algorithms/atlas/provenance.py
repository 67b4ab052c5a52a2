"""What an atlas was made from, and how."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import Enum
from typing import Any

from ..base.origin import Origin
from ..checks.findings import Finding, left_out_frame
from ..checks.settings import CheckSettings
from ..geostat.network import Network


@dataclass(frozen=True)
class StationUsed:
    station: str
    name: str
    x: float  # in the atlas's CRS
    y: float
    years: float  # of its longest record, among the durations
    fewest_years: float  # of its shortest
    derived: bool = False  # its short durations are scaled down from daily maxima


@dataclass(frozen=True)
class LeftOut:
    """A row of the table of all that a build left out. Without a period or depth, it is the station's whole record."""

    station: str
    start: str | None
    end: str | None
    duration_min: int | None
    depth_mm: float | None
    reason: str
    detail: str


@dataclass(frozen=True)
class Provenance:
    stations: tuple[StationUsed, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)  # by stage; they include the random seed
    origin: Origin = Origin()
    left_out: tuple[LeftOut, ...] = ()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Provenance:
        stations = tuple(StationUsed(**station) for station in data["stations"])
        origin = Origin(synthetic=bool(data["synthetic"]), credit=str(data["credit"]))
        left_out = tuple(LeftOut(**each) for each in data.get("left_out", ()))
        return cls(stations, dict(data["settings"]), origin, left_out)

    def with_screening(self, settings: CheckSettings, findings: Sequence[Finding]) -> Provenance:
        """Return this provenance with a record of how the data were screened, and of all that was left out."""
        frame = left_out_frame(findings).astype(object)
        rows = frame.where(frame.notna(), None).to_dict("records")
        used = {"envelope_mm": settings.hour_limit_mm, "keep_all": settings.keep_all}
        return replace(
            self, settings={**self.settings, "screening": used}, left_out=tuple(LeftOut(**row) for row in rows)
        )

    def to_json(self) -> dict[str, Any]:
        data = asdict(self)
        origin = data.pop("origin")
        return {**data, "credit": origin["credit"], "synthetic": origin["synthetic"]}


def stations_used(network: Network) -> tuple[StationUsed, ...]:
    stations, depths = network.stations, network.depths
    rows = zip(stations.ids, stations.names, stations.xy.round(1).tolist(), depths.years.T, depths.scaling_error.T)
    return tuple(
        StationUsed(station, name, x, y, float(years.max()), float(years[years > 0].min()), bool(error.any()))
        for station, name, (x, y), years, error in rows
    )


def plain_settings(settings: Any) -> dict[str, Any]:
    """A settings dataclass as JSON's own types."""

    def plain(value: Any) -> Any:
        return value.value if isinstance(value, Enum) else list(value) if isinstance(value, tuple) else value

    return {name: plain(value) for name, value in asdict(settings).items()}
