"""The choices in variogram fitting and simulation."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Kriging(Enum):
    SIMPLE = "simple"
    ORDINARY = "ordinary"


class Conditioning(Enum):
    TRUE_POSITION = "true position"
    CELL = "cell"  # as published: a gauge's cell takes its value


class VariogramFit(Enum):
    POOLED = "pooled likelihood"
    EACH = "least squares for each field"  # as published


@dataclass(frozen=True)
class VariogramSettings:
    fit: VariogramFit = VariogramFit.POOLED
    anisotropy: bool = False  # look for it, in a pooled fit
    lags: int = 12
    mask_threshold: float = 3.5  # in robust standard deviations
    mask_share: float = 0.05  # the most that is masked automatically; 0 masks none
    always_mask: tuple[str, ...] = ()
    never_mask: tuple[str, ...] = ()


@dataclass(frozen=True)
class SimulationSettings:
    realisations: int = 100
    seed: int = 1
    kriging: Kriging = Kriging.SIMPLE
    conditioning: Conditioning = Conditioning.TRUE_POSITION
    neighbours: int = 16
