"""Random cascades, which share a parent's depth between its two halves again and again (Licznar 2009, chapter 6).

Each model's `halves` takes the depths of n parents, and of the blocks that they belong to, as (n,) in whole
millionths of a millimetre. It returns the depths of the halves as (n, 2).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..base.errors import InputError
from ..base.origin import Origin
from ..series.selection import parse_years
from .settings import LEVELS, UNITS_PER_MM, Generator

_LN2 = np.log(2)


@dataclass(frozen=True)
class Split:
    """The distribution of W, the first half's share, for parents deeper than `above_mm`.

    The cases are tried in the order below, each with its probability among the parents that are left.
    """

    above_mm: float
    p0: float  # W is 0 or 1
    p05: float  # W is 0.5
    p_beta: float  # W ~ Beta(a, a), and otherwise W ~ Normal(0.5, sigma) within 0 to 1
    a: float
    sigma: float

    @classmethod
    def beta(cls, above_mm: float, p0: float, a: float) -> Split:
        return cls(above_mm=above_mm, p0=p0, p05=0.0, p_beta=1.0, a=a, sigma=0.0)

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Draw `count` values of W."""
        edges = 1 - np.cumprod([1 - self.p0, 1 - self.p05, 1 - self.p_beta])
        chance = rng.random(count)
        weight = np.full(count, 0.5)
        weight[chance < edges[0]] = 1
        weight[chance < edges[0] / 2] = 0
        beta = np.flatnonzero((chance >= edges[1]) & (chance < edges[2]))
        weight[beta] = rng.beta(self.a, self.a, len(beta))
        normal = np.flatnonzero(chance >= edges[2])
        if len(normal):
            tail = ndtr(-0.5 / self.sigma)
            weight[normal] = np.clip(0.5 + self.sigma * ndtri(rng.uniform(tail, 1 - tail, len(normal))), 0, 1)
        return weight


@dataclass(frozen=True)
class Microcanonical:
    """A cascade that keeps every total: the halves get W and 1 - W of their parent."""

    levels: Sequence[Sequence[Split]]  # from 1280 min down; within a level, by ascending depth

    def halves(self, level: int, parent: np.ndarray, total: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        splits = self.levels[level]
        kind = np.searchsorted([round(split.above_mm * UNITS_PER_MM) for split in splits[1:]], parent)
        first = np.empty(len(parent))
        for number, split in enumerate(splits):
            which = np.flatnonzero(kind == number)
            first[which] = np.rint(parent[which] * split.draw(len(which), rng))
        return np.column_stack([first, parent - first])


@dataclass(frozen=True)
class Canonical:
    """A cascade that keeps totals on average: each half gets W / 2 of its parent, with a W of its own.

    W is 0 with probability 1 - 2^-beta, and otherwise 2^(beta - sigma2 ln(2) / 2 + sqrt(sigma2) X), X ~ N(0, 1).
    """

    beta: float
    sigma2: float

    def beta_of(self, total_mm: np.ndarray) -> np.ndarray:
        return np.full(np.shape(total_mm), self.beta)

    def halves(self, level: int, parent: np.ndarray, total: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return _beta_lognormal_halves(parent, self.beta_of(total / UNITS_PER_MM), self.sigma2, rng)


@dataclass(frozen=True)
class Forced:
    """A canonical cascade with beta = slope ln(total / r_max), and 0 above r_max: wetter days have fewer dry steps."""

    slope: float
    r_max_mm: float
    sigma2: float

    def beta_of(self, total_mm: np.ndarray) -> np.ndarray:
        return np.maximum(self.slope * np.log(total_mm / self.r_max_mm), 0)

    def halves(self, level: int, parent: np.ndarray, total: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return _beta_lognormal_halves(parent, self.beta_of(total / UNITS_PER_MM), self.sigma2, rng)


def _beta_lognormal_halves(parent: np.ndarray, beta: np.ndarray, sigma2: float, rng: np.random.Generator) -> np.ndarray:
    shape = (len(parent), 2)
    beta = beta[:, None]
    wet = rng.random(shape) < np.exp2(-beta)
    weight = np.exp2(beta - sigma2 * _LN2 / 2 + np.sqrt(sigma2) * rng.standard_normal(shape))
    return np.rint(parent[:, None] * weight * wet / 2)


@dataclass(frozen=True)
class Calibration:
    """The station and the years that a cascade was fitted to."""

    station: str = ""
    years: str = ""

    def years_of(self, station: str) -> set[int]:
        """Return the years of this station that went into the fit; none if `years` cannot be read."""
        try:
            return set(parse_years(self.years, "")) if station == self.station else set()
        except InputError:
            return set()


@dataclass(frozen=True)
class Cascade:
    """A generator with its parameters, and the data that they came from."""

    generator: Generator
    model: Microcanonical | Canonical | Forced
    calibration: Calibration = Calibration()
    origin: Origin = Origin()

    def disaggregate(
        self, total_mm: np.ndarray, rng: np.random.Generator, levels: int = LEVELS
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Halve each total `levels` times, down to 5 min.

        Returns three arrays over the wet steps, in the order of time: the position in `total_mm`, the step within
        that total, and the depth in millionths of a millimetre.
        """
        total = np.rint(np.asarray(total_mm, dtype=float) * UNITS_PER_MM)
        cell = np.flatnonzero(total > 0)
        depth = total[cell]
        for done in range(levels):
            # Cell i has the halves 2 i and 2 i + 1, so after `done` halvings it belongs to total i // 2^done.
            halves = self.model.halves(LEVELS - levels + done, depth, total[cell >> done], rng).ravel()
            wet = np.flatnonzero(halves)
            cell = 2 * cell[wet >> 1] + (wet & 1)
            depth = halves[wet]
        return cell >> levels, cell & (2**levels - 1), depth.astype(np.int64)
