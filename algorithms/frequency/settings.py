"""Which records enter an atlas, and how their distribution is fitted."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

FEWEST_RANKS = 5


class FitMethod(Enum):
    L_MOMENTS = "L-moments"
    LIKELIHOOD = "constrained likelihood"


@dataclass(frozen=True)
class DailySettings:
    """The exponents of depth on duration where no recording gauge lends any: those of the PANDa book's curves."""

    short_exponent: float = 0.48
    long_exponent: float = 0.24
    break_min: float = 30.0


@dataclass(frozen=True)
class RankSettings:
    durations_min: tuple[int, ...] = ()  # none: all that enough stations have
    least_years: int = 10
    apply_step_factor: bool = True
    weigh_by_years: bool = True  # trust a short record less
    ranks: int = 0  # 0: the stations' median record length, but from 10 to 30
    daily: DailySettings | None = None  # if given, daily gauges are scaled down to shorter durations


@dataclass(frozen=True)
class FitSettings:
    method: FitMethod = FitMethod.L_MOMENTS
    steady: bool = True  # draw each cell's spread and tail towards its region's
