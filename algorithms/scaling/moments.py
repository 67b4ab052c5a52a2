"""Moment scaling and the scaling of exceedance probabilities (Licznar 2009, sections 5.3 to 5.5).

A box is a run of consecutive steps. All methods work on eps, a box's mean intensity divided by the record's. The
scale ratio L of a box is 8 days divided by its length.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..base.units import MINUTES_PER_DAY
from .lines import Line, fit_line, log
from .universal import Universal, c1_from

# The box lengths, orders q, powers eta and singularities gamma follow Licznar's.
BOXES_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
OUTER_MIN = 8 * MINUTES_PER_DAY
ORDERS = np.arange(29) / 4
DOUBLE_ORDERS = np.arange(11, 22) / 10
POWERS = 10 ** (np.arange(-10, 11) / 10)
_STRAIGHT = (0.99, 2.41)  # the range of q * eta in which his curves are straight, on average (table 5.2)
SINGULARITIES = np.arange(1, 26) * 0.04
_LEAST_EXCEEDING = 3  # a choice: a probability estimated from fewer boxes is mostly chance
_LEAST_SCALES = 4  # a choice: the box lengths needed for one slope
_TAIL_SHARE = 0.3  # a choice: this last part of c(gamma) is taken as its straight end


@dataclass(frozen=True)
class WetCells:
    """A record of `size` steps, held as the positions and depths of the wet ones, with the box lengths to use."""

    position: np.ndarray
    value: np.ndarray
    size: int
    step_min: int
    boxes_min: np.ndarray

    @classmethod
    def of(cls, depth_mm: np.ndarray, step_min: int, boxes_min: Sequence[int] = BOXES_MIN) -> WetCells:
        """Take the wet steps of (day, step) depths. Every box length must divide a row, so that no box spans two."""
        position = np.flatnonzero(depth_mm)
        fitting = np.array([box for box in boxes_min if box % step_min == 0])
        return cls(position, depth_mm.ravel()[position], depth_mm.size, step_min, fitting)

    @property
    def ratio(self) -> np.ndarray:
        return OUTER_MIN / self.boxes_min

    def levels(self, eta: float = 1) -> Iterator[tuple[np.ndarray, int]]:
        """Yield, for each box length, eps of the wet boxes and the number of all boxes.

        The depths are raised to the power `eta` before they are summed into boxes.
        """
        value = (self.value / self.value.max()) ** eta
        value /= value.sum()
        for cells in self.boxes_min // self.step_min:
            firsts = np.flatnonzero(np.diff(self.position // cells, prepend=-1))
            yield np.add.reduceat(value, firsts) * (self.size // cells), self.size // cells


@dataclass(frozen=True)
class TraceMoments:
    order: np.ndarray
    moment: np.ndarray  # (order, box length)
    k: np.ndarray

    def at(self, order: float) -> float:
        """Interpolate K(q) at this order."""
        return float(np.interp(order, self.order, self.k))


def trace_moments(cells: WetCells, orders: np.ndarray = ORDERS, eta: float = 1) -> TraceMoments:
    """Estimate K(q) as the slope of ln mean(eps^q) against ln L. Dry boxes add nothing, even at q = 0."""
    moment = np.empty((len(orders), len(cells.boxes_min)))
    for column, (eps, count) in enumerate(cells.levels(eta)):
        logs = np.log(np.maximum(eps, 1e-300))
        moment[:, column] = [np.exp(order * logs).sum() / count for order in orders]
    return TraceMoments(orders, moment, np.array([fit_line(np.log(cells.ratio), log(row)).slope for row in moment]))


@dataclass(frozen=True)
class DoubleTrace:
    k: np.ndarray  # (DOUBLE_ORDERS, POWERS)
    alpha: np.ndarray  # by each order
    c1: np.ndarray

    @property
    def universal(self) -> Universal:
        return Universal(float(self.alpha.mean()), float(self.c1.mean()))


def is_straight(order: float) -> np.ndarray:
    """Mark the `POWERS` that are fitted at this order."""
    return (order * POWERS >= _STRAIGHT[0]) & (order * POWERS <= _STRAIGHT[1])


def double_trace(cells: WetCells, feedback: Feedback = SILENT) -> DoubleTrace:
    """Estimate alpha and C1 by double trace moments: K(q, eta) = eta^alpha K(q).

    For each q, alpha is the slope of ln K(q, eta) against ln eta, and C1 follows from the intercept, ln K(q).
    """
    k = np.empty((len(DOUBLE_ORDERS), len(POWERS)))
    for column, eta in enumerate(POWERS):
        feedback.progress(column / len(POWERS))
        k[:, column] = trace_moments(cells, DOUBLE_ORDERS, eta).k
    alpha = []
    c1 = []
    for order, row in zip(DOUBLE_ORDERS, k):
        straight = is_straight(order)
        line = fit_line(np.log(POWERS[straight]), log(row[straight].round(12)))
        alpha.append(line.slope)
        c1.append(c1_from(float(np.exp(line.intercept)), order, line.slope))
    return DoubleTrace(k, np.array(alpha), np.array(c1))


@dataclass(frozen=True)
class Singularities:
    share: np.ndarray  # (SINGULARITIES, box length)
    codimension: np.ndarray  # NaN where too few boxes reach the singularity
    tail: Line  # the straight end, c = q_D gamma - K(q_D)

    @property
    def divergence_order(self) -> float:
        """q_D, the order from which moments diverge: the slope of the straight end of c(gamma)."""
        return self.tail.slope if self.tail.slope > 1 else np.nan

    @property
    def support_dimension(self) -> float:
        """D = K(q_D) / (q_D - 1), where the straight end meets c = gamma."""
        dimension = -self.tail.intercept / (self.divergence_order - 1)
        return dimension if 0 < dimension <= 1 else np.nan


def singularities(cells: WetCells) -> Singularities:
    """Estimate the codimension c(gamma) from Pr(eps >= L^gamma) ~ L^-c(gamma).

    This is the method of probability distribution and multiple scaling (PD/MS).
    """
    share = np.empty((len(SINGULARITIES), len(cells.boxes_min)))
    for column, (eps, count) in enumerate(cells.levels()):
        reaching = len(eps) - np.searchsorted(np.sort(eps), cells.ratio[column] ** SINGULARITIES)
        share[:, column] = np.where(reaching >= _LEAST_EXCEEDING, reaching / count, np.nan)
    codimension = np.array([-fit_line(np.log(cells.ratio), log(row), _LEAST_SCALES).slope for row in share])
    # A slope that lacks the finest scale would bend the curve where the sample ends.
    codimension[np.isnan(share[:, 0])] = np.nan
    found = np.flatnonzero(np.isfinite(codimension))
    tail = found[int((1 - _TAIL_SHARE) * len(found)) :]
    return Singularities(share, codimension, fit_line(SINGULARITIES[tail], codimension[tail]))
