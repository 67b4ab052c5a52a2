"""Which records enter an atlas, and how their distribution is fitted."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

FEWEST_RANKS = 5


class FitMethod(Enum):
    L_MOMENTS = "L-moments"
    LIKELIHOOD = "constrained likelihood"


@dataclass(frozen=True)
class RankSettings:
    durations_min: tuple[int, ...] = ()  # none: all that enough stations have
    least_years: int = 10
    envelope_mm: float = 120.0  # for one hour; Poland's records
    apply_step_factor: bool = True
    weigh_by_years: bool = True  # trust a short record less
    ranks: int = 0  # 0: the stations' median record length, but from 10 to 30


@dataclass(frozen=True)
class FitSettings:
    method: FitMethod = FitMethod.L_MOMENTS
    steady: bool = True  # draw each cell's spread and tail towards its region's
