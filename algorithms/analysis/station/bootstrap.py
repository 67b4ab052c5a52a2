"""The sampling uncertainty of a gauge's curve, as the set of curves that could have given its record.

The usual bootstrap refits records drawn from the fitted curve. A record that happens to lack a great storm then
never draws one, and its interval misses on the unsafe side. This one works backwards: it draws the frequency C of
each of the record's maxima, and solves for the curve under which maxima so rare have the observed L-moments.
"""

from __future__ import annotations

import numpy as np

from ...base.feedback import Feedback
from ...frequency.gpd import SHAPE_LIMIT, Gpd, growth
from ...frequency.moments import l_moments
from ..samples import StationSample
from ..settings import StationSettings

_SHAPES = np.linspace(-SHAPE_LIMIT, SHAPE_LIMIT, 11)  # the values of k between which the solution is interpolated
_VALUES_AT_ONCE = 200_000  # bounds the memory


def plausible_curves(sample: StationSample, settings: StationSettings, feedback: Feedback) -> Gpd:
    """Draw GPDs that could have given the sample. Each parameter is (resample,)."""
    rng = sample.rng(settings.seed)
    block = max(_VALUES_AT_ONCE // len(sample), 1)
    curves = []
    for done in range(0, settings.resamples, block):
        feedback.check()
        curves.append(_solved(sample, _log_frequencies(sample, min(block, settings.resamples - done), rng)))
    return Gpd(*np.hstack(curves))


def _solved(sample: StationSample, log_frequency: np.ndarray) -> Gpd:
    """Solve for the GPDs whose depths at these ln C, given as (maximum, resample), have the sample's L-moments.

    With g = (C^k - 1) / k, the depths are mu + sigma g. Their L-skewness is that of g, which rises with k, so k is
    found first. Then sigma = l2(sample) / l2(g), and mu = l1(sample) - sigma l1(g).
    """
    mean, scale, third = l_moments(sample.depth_mm[::-1])
    _, trial_scale, trial_third = l_moments(growth(log_frequency[..., None], _SHAPES))
    k = _crossing(trial_third / trial_scale - third / scale)
    unit_mean, unit_scale, _ = l_moments(growth(log_frequency, k))
    return Gpd(mean - unit_mean * scale / unit_scale, scale / unit_scale, k)


def _log_frequencies(sample: StationSample, count: int, rng: np.random.Generator) -> np.ndarray:
    """Draw ln C of the maxima of `count` records like the sample's, as (ascending maximum, record).

    Storms come as a Poisson process. So 1/C of a year's largest is exponential, and 1/C of a record's m-th largest
    is the sum of m exponentials divided by its years.
    """
    waits = rng.exponential(size=(len(sample), count))
    rate = np.sort(waits, axis=0) if sample.annual else np.cumsum(waits, axis=0) / sample.years
    return np.asarray(-np.log(rate[::-1]))


def _crossing(excess: np.ndarray) -> np.ndarray:
    """Interpolate the shape at which `excess`, which rises along its last axis, is 0; or return the nearer limit.

    Each interval between two of `_SHAPES` adds the part of its width over which `excess` is below 0.
    """
    passed = np.clip(-excess[..., :-1] / np.maximum(np.diff(excess), 1e-12), 0, 1)
    return np.asarray(_SHAPES[0] + passed @ np.diff(_SHAPES))
