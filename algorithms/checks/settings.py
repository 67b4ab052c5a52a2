"""The thresholds of the checks that a user may move."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.units import POLAND_RECORD_MM
from ..maxima.settings import SearchSettings


@dataclass(frozen=True)
class CheckSettings:
    envelope_mm: float = POLAND_RECORD_MM  # in one hour
    least_year_share: float = SearchSettings.least_year_share
    neighbour_factor: float = 3.0  # times what the neighbours had
    radius_m: float = 50_000.0  # within which gauges are compared day by day


@dataclass(frozen=True)
class VerifySettings:
    least_daily_ratio: float = 0.9  # Licznar and Zaleski 2020, eq. 4.3
    least_radar_ratio: float = 0.5  # radar sees a square kilometre, aloft
    day_start_min: int = 360  # of the days of a daily file that has only dates
    distance_m: float = 5000.0  # to a daily gauge of another id
