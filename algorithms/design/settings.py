"""A designer's choices."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ..base.text import tr


class Basis(Enum):
    """Which of an atlas's depths a design rests on. The values are the names of its surfaces."""

    ESTIMATE = "mean"
    UPPER = "upper"

    @property
    def label(self) -> str:
        return tr("estimate") if self is Basis.ESTIMATE else tr("upper bound (90 %)")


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


@dataclass(frozen=True)
class RainSettings:
    basis: Basis = Basis.ESTIMATE
    areal_reduction: bool = False
    climate_factor: float = 1.0


@dataclass(frozen=True)
class StormSettings:
    shape: StormShape = StormShape.EULER_II
    step_min: int = 5
    peak_share: float = 0.0  # of the duration; 0 takes the shape's usual one


def land_uses() -> dict[str, float]:
    """PN-EN 752's frequencies of design rain, in years."""
    return {
        tr("rural areas"): 1,
        tr("residential areas"): 2,
        tr("city centres, industry and services"): 5,
        tr("underpasses and underground railways"): 10,
    }
