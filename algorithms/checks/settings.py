"""The choices in checking and screening records."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.units import WORLD_RECORD_MM
from ..maxima.settings import SearchSettings


@dataclass(frozen=True)
class CheckSettings:
    envelope_mm: float | None = None  # the most rain allowed in one hour, if the user or the method sets it
    least_year_share: float = SearchSettings.least_year_share
    neighbour_factor: float = 3.0  # times what the neighbours had, for rain to be doubted
    radius_m: float = 50_000.0  # within which gauges are compared day by day
    keep_all: bool = False  # name every fault, but leave out only what exceeds an envelope that was set

    @property
    def hour_limit_mm(self) -> float:
        """The envelope's depth for one hour: the one that was set, or else that of the world records."""
        return self.envelope_mm or WORLD_RECORD_MM


@dataclass(frozen=True)
class VerifySettings:
    least_daily_ratio: float = 0.9  # Licznar and Zaleski 2020, eq. 4.3
    least_radar_ratio: float = 0.5  # a judgement: radar sees a square kilometre, aloft
    day_start_min: int = 360  # of the days of a daily file that has only dates
    distance_m: float = 5000.0  # to a daily gauge of another id
