"""The published cascades of Wrocław-Swojec: 38 frost-free seasons of pluviograph charts (Licznar 2009, chapter 6)."""

from __future__ import annotations

import math

from .model import Calibration, Canonical, Cascade, Forced, Microcanonical, Split
from .settings import PARENTS_MIN, STEP_MIN, Generator

CALIBRATION = Calibration("Wrocław-Swojec (Licznar 2009)", "1962-2004")
_SCALES = [parent_min // (2 * STEP_MIN) for parent_min in PARENTS_MIN]  # k: a half's length in steps


def wroclaw(generator: Generator) -> Cascade:
    """Return a generator with Licznar's parameters (equations 6.25 to 6.34 and 6.44 to 6.49)."""
    model: Microcanonical | Canonical | Forced
    if generator is Generator.CANONICAL:
        model = Canonical(beta=0.251, sigma2=0.251)
    elif generator is Generator.FORCED:
        model = Forced(slope=-0.08, r_max_mm=110, sigma2=0.251)
    elif generator is Generator.BETA:
        model = Microcanonical(tuple((Split.beta(0, _p0(k), 4 * k**-0.454),) for k in _SCALES))
    else:
        model = Microcanonical(tuple((_beta_normal(k),) for k in _SCALES))
    return Cascade(generator, model, CALIBRATION)


def _p0(k: int) -> float:
    return float(0.0663 * k**0.521)


def _beta_normal(k: int) -> Split:
    """Return the smoothed parameters that the published runs used, for halves of k steps."""
    a = 0.858 if k < 4 else 0.999 - 0.102 * math.log(k) if k <= 32 else 0.646
    if k >= 32:
        return Split.beta(0, _p0(k), a)
    return Split(
        above_mm=0, p0=_p0(k), p05=0.5 - 0.144 * math.log(k), p_beta=0.4 + 0.173 * math.log(k), a=a, sigma=0.123
    )
