"""Which records enter an atlas, and how their distribution is fitted."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

FEWEST_RANKS = 5
FULL_RECORD_YEARS = 10  # an atlas needs some records this long
SHORT_RECORD_YEARS = 3  # the fewest that give three L-moments


class FitMethod(Enum):
    L_MOMENTS = "L-moments"
    LIKELIHOOD = "constrained likelihood"


@dataclass(frozen=True)
class DailySettings:
    """The exponents of depth on duration before any recording gauge is seen: those of the PANDa book's curves."""

    short_exponent: float = 0.48
    long_exponent: float = 0.24
    break_min: float = 30.0


@dataclass(frozen=True)
class RankSettings:
    durations_min: tuple[int, ...] = ()  # none: all that enough stations have
    least_years: int = 0  # 0: short records count too, beside enough full ones
    apply_step_factor: bool = True
    weigh_by_years: bool = True  # trust a short record less
    ranks: int = 0  # 0: the stations' median record length, but from 10 to 30
    daily: DailySettings | None = None  # if given, daily gauges are scaled down to shorter durations
    mean_rainfall: bool = False  # try the stations' mean yearly totals as a covariate

    @property
    def shortest_years(self) -> int:
        """The length below which a record is left out."""
        return self.least_years or SHORT_RECORD_YEARS

    @property
    def needed_years(self) -> int:
        """The length that at least three records must reach."""
        return self.least_years or FULL_RECORD_YEARS


@dataclass(frozen=True)
class FitSettings:
    method: FitMethod = FitMethod.L_MOMENTS
    steady: bool = True  # take the curves from the climate model, rather than from each rank kriged alone
