"""The generators, their settings, and the eight halvings from 1280 to 5 min that they share (Licznar 2009)."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ..base.text import tr

STEP_MIN = 5
LEVELS = 8
BLOCK_STEPS = 2**LEVELS
BLOCK_MIN = STEP_MIN * BLOCK_STEPS
PARENTS_MIN = tuple(BLOCK_MIN // 2**level for level in range(LEVELS))  # what each level halves: 1280 to 10 min
UNITS_PER_MM = 1_000_000  # generated depths are whole numbers of this unit, so that totals hold in a file too


class Generator(Enum):
    """The values are the names in a cascade file."""

    BETA_NORMAL = "microcanonical beta-normal"
    BETA = "microcanonical beta"
    CANONICAL = "canonical beta-lognormal"
    FORCED = "canonical with large-scale forcing"

    @property
    def label(self) -> str:
        return {
            Generator.BETA_NORMAL: tr("microcanonical beta-normal"),
            Generator.BETA: tr("microcanonical beta"),
            Generator.CANONICAL: tr("canonical beta-lognormal"),
            Generator.FORCED: tr("canonical with large-scale forcing"),
        }[self]

    @property
    def keeps_totals(self) -> bool:
        return self in (Generator.BETA_NORMAL, Generator.BETA)


@dataclass(frozen=True)
class CascadeFitSettings:
    generator: Generator = Generator.BETA_NORMAL
    depth_classes: int = 4  # of a microcanonical level; chosen on one Danish gauge. 1 is the published method


@dataclass(frozen=True)
class EnsembleSettings:
    realisations: int = 10
    seed: int = 1
