"""Fitting of microcanonical cascades to observed breakdown coefficients (Licznar 2009, equations 6.35 to 6.49).

A parent is a span of time that is halved. Its breakdown coefficient W is the first half's share of its rain.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, erf

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from .model import Microcanonical, Split
from .settings import LEVELS, PARENTS_MIN, CascadeFitSettings, Generator

LEAST_SPLITS = 30  # a choice: the fewest parents behind any estimate
HALF_TOLERANCE = 0.0005  # a W this near to 0.5 is an even split; Licznar counts W = 0.500, to three decimals
_LEAST_PARENT_MM = 0.002  # no gauge measures less: the shares of such a parent are made by rounding
_A_RANGE = (0.05, 500)  # This and the next bound the search, and lie far outside the published fits.
_SIGMA_RANGE = (0.005, 0.5)
# (p_beta, a, sigma): near Wrocław's fit, and to either side of it
_STARTS = ((0.5, 0.8, 0.12), (0.8, 1.5, 0.03), (0.3, 0.5, 0.25))


@dataclass(frozen=True)
class Breakdown:
    """The wet parents of one level. W is symmetric about 0.5, so `share` is the smaller half's: min(W, 1 - W)."""

    parent_mm: np.ndarray
    share: np.ndarray

    @classmethod
    def of(cls, blocks_mm: np.ndarray, level: int) -> Breakdown:
        halves = blocks_mm.reshape(len(blocks_mm) * 2**level, 2, -1).sum(axis=2)
        halves = halves[halves.sum(axis=1) >= _LEAST_PARENT_MM]
        return cls(halves.sum(axis=1).round(9), halves.min(axis=1) / halves.sum(axis=1))

    @property
    def shared(self) -> np.ndarray:
        """The shares of the parents that wet both halves."""
        return self.share[self.share > 0]

    def between(self, above_mm: float, most_mm: float) -> Breakdown:
        keep = (self.parent_mm > above_mm) & (self.parent_mm <= most_mm)
        return Breakdown(self.parent_mm[keep], self.share[keep])


def fit_microcanonical(blocks_mm: np.ndarray, settings: CascadeFitSettings, feedback: Feedback) -> Microcanonical:
    """Fit the distribution of W for each level and depth class, to blocks given as (block, step)."""
    levels = []
    for level, parent_min in enumerate(PARENTS_MIN):
        breakdown = Breakdown.of(blocks_mm, level)
        if len(breakdown.shared) < LEAST_SPLITS:
            raise InputError(
                tr(
                    "Only {count} spans of {duration} min have rain in both halves, and the fit needs {least}. "
                    "Give a longer record.",
                    count=len(breakdown.shared),
                    duration=parent_min,
                    least=LEAST_SPLITS,
                )
            )
        edges = _class_edges(breakdown.parent_mm, settings.depth_classes)
        splits = []
        for above_mm, most_mm in zip(edges, edges[1:]):
            feedback.progress(level / LEVELS)
            part = breakdown.between(above_mm, most_mm)
            # Single tips of a bucket never wet both halves, so their class borrows the level's shape.
            shared = part.shared if len(part.shared) >= LEAST_SPLITS else breakdown.shared
            p0 = float(np.mean(part.share == 0))
            if settings.generator is Generator.BETA:
                splits.append(Split.beta(above_mm, p0, beta_shape(shared)))
            else:
                splits.append(Split(above_mm, p0, *_beta_normal(shared)))
        levels.append(tuple(splits))
    return Microcanonical(tuple(levels))


def _class_edges(parent_mm: np.ndarray, classes: int) -> list[float]:
    """Return the edges of depth classes that hold equal parts of the rain, with enough parents in each."""
    ordered = np.sort(parent_mm)
    fallen = np.cumsum(ordered) / ordered.sum()
    for count in range(classes, 1, -1):
        inner = np.unique(ordered[np.searchsorted(fallen, np.arange(1, count) / count)].round(4))
        sizes = np.diff(np.r_[0, np.searchsorted(ordered, inner, side="right"), len(ordered)])
        if sizes.min() >= LEAST_SPLITS:
            return [0.0, *inner.tolist(), np.inf]
    return [0.0, np.inf]


def beta_shape(shared: np.ndarray) -> float:
    """Estimate the shape of a symmetric beta distribution by moments: a = 1 / (8 Var W) - 1/2."""
    return float(np.clip(1 / (8 * max(float(np.mean((shared - 0.5) ** 2)), 1e-12)) - 0.5, *_A_RANGE))


def mixture_density(share: np.ndarray, p_beta: float, a: float, sigma: float) -> np.ndarray:
    """Return the density of W where it is none of 0, 0.5 and 1.

    It is p_beta Beta(a, a) + (1 - p_beta) Normal(0.5, sigma), with the normal truncated to 0 to 1.
    """
    density = p_beta * np.exp((a - 1) * (np.log(share) + np.log1p(-share)) - betaln(a, a))
    if p_beta < 1:
        inside = sigma * np.sqrt(2 * np.pi) * erf(0.5 / sigma / np.sqrt(2))
        density = density + (1 - p_beta) * np.exp(-0.5 * ((share - 0.5) / sigma) ** 2) / inside
    return density


def _beta_normal(shared: np.ndarray) -> tuple[float, float, float, float]:
    """Estimate p05 by counting, and p_beta, a and sigma by maximum likelihood.

    The normal part is kept only if it lowers BIC: its two parameters must raise ln L by more than ln n.
    """
    uneven = shared[shared < 0.5 - HALF_TOLERANCE]
    p05 = 1 - len(uneven) / len(shared)
    if len(uneven) < LEAST_SPLITS:
        return p05, 1.0, beta_shape(uneven if len(uneven) else shared), 0.0
    logs, counts = np.unique(np.log(uneven).round(3), return_counts=True)
    share = np.exp(logs)
    weight = counts / len(uneven)

    def cost(p_beta: float, log_a: float, log_sigma: float) -> float:
        return float(-weight @ np.log(mixture_density(share, p_beta, np.exp(log_a), np.exp(log_sigma)) + 1e-300))

    log_a = tuple(np.log(_A_RANGE))
    alone = minimize(lambda x: cost(1, x[0], 0), [np.log(beta_shape(uneven))], bounds=[log_a])
    bounds = [(0.01, 1), log_a, tuple(np.log(_SIGMA_RANGE))]
    mixed = min(
        (minimize(lambda x: cost(*x), [p_beta, *np.log(rest)], bounds=bounds) for p_beta, *rest in _STARTS),
        key=lambda result: result.fun,
    )
    if len(uneven) * (alone.fun - mixed.fun) <= np.log(len(uneven)):
        return p05, 1.0, float(np.exp(alone.x[0])), 0.0
    return p05, float(mixed.x[0]), float(np.exp(mixed.x[1])), float(np.exp(mixed.x[2]))
