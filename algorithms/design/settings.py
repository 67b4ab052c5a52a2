"""A designer's choices, and the range that each may take."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ..base.limits import Limit
from ..base.text import tr

AREA_HA = Limit(0.0001, 1e7)
SURFACE_M2 = Limit(0, 1e11)
CONDUCTIVITY_M_S = Limit(1e-10, 0.1)  # from clay to clean gravel
SOIL_FACTOR = Limit(0.01, 1)
SWALE_AREA_M2 = Limit(0.1, 1e7)
SWALE_DEPTH_M = Limit(0.01, 5)
TRENCH_SIDE_M = Limit(0.05, 100)
VOID_SHARE = Limit(0.05, 1)


class Basis(Enum):
    """Which of an atlas's depths a design rests on. The values are the names of its surfaces."""

    ESTIMATE = "mean"
    UPPER = "upper"

    @property
    def label(self) -> str:
        return tr("best estimate") if self is Basis.ESTIMATE else tr("upper bound")


class StormShape(Enum):
    EULER_II = "euler2"
    BLOCK = "block"
    ALTERNATING = "alternating"
    CHICAGO = "chicago"

    @property
    def label(self) -> str:
        return {
            "euler2": tr("Euler type II"),
            "block": tr("block"),
            "alternating": tr("alternating block"),
            "chicago": tr("Chicago"),
        }[self.value]


class Device(Enum):
    """What stores the runoff."""

    TANK = "tank"
    SWALE = "swale"
    TRENCH = "trench"

    @property
    def label(self) -> str:
        return {
            "tank": tr("Retention tank"),
            "swale": tr("Infiltration swale"),
            "trench": tr("Infiltration trench"),
        }[self.value]


@dataclass(frozen=True)
class ClimateTable:
    """Climate factors as (duration, frequency). Both axes ascend."""

    durations_min: tuple[float, ...]
    frequencies_years: tuple[float, ...]
    factors: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class RainSettings:
    basis: Basis = Basis.ESTIMATE
    areal_reduction: bool = False
    climate_factor: float = 1.0
    climate_table: ClimateTable | None = None  # its factors multiply `climate_factor`

    @property
    def has_climate_factor(self) -> bool:
        return self.climate_factor != 1 or self.climate_table is not None


@dataclass(frozen=True)
class StormSettings:
    shape: StormShape = StormShape.EULER_II
    step_min: int = 5
    peak_share: float = 0.0  # of the duration; 0 takes the shape's usual one


@dataclass(frozen=True)
class InfiltrationSettings:
    device: Device = Device.SWALE
    soil_factor: float = 0.5  # design rate over measured conductivity; DWA-A 138 of 2005 halves it
    swale_depth_m: float = 0.3  # the usual limit of DWA-A 138-1
    trench_width_m: float = 1.0
    trench_height_m: float = 1.0
    void_share: float = 0.35  # gravel; plastic crates have about 0.95


def land_uses() -> dict[str, float]:
    """List PN-EN 752's frequencies of design rain, in years (Licznar and Zaleski 2020, table 2.2)."""
    return {
        tr("rural areas"): 1,
        tr("residential areas"): 2,
        tr("city centres, industry and services"): 5,
        tr("underpasses and underground railways"): 10,
    }
