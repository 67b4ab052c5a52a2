"""The curves that could have given a gauge's record.

The usual bootstrap refits records drawn from the fitted curve. A record that happens to lack a great storm then
never draws one, and its interval misses on the unsafe side. This one works backwards: it draws how rare each of the
record's maxima was, and solves for the curve under which maxima so rare have the observed L-moments.
"""

from __future__ import annotations

import numpy as np

from ...base.feedback import Feedback
from ...frequency.gpd import SHAPE_LIMIT, Gpd, growth
from ...frequency.moments import l_moments
from ..samples import StationSample
from ..settings import StationSettings

_SHAPES = np.linspace(-SHAPE_LIMIT, SHAPE_LIMIT, 11)
_VALUES_AT_ONCE = 200_000


def plausible_curves(sample: StationSample, settings: StationSettings, feedback: Feedback) -> Gpd:
    """One for each resample."""
    rng, block = sample.rng(settings.seed), max(_VALUES_AT_ONCE // len(sample), 1)
    curves = []
    for done in range(0, settings.resamples, block):
        feedback.check()
        curves.append(_solved(sample, _log_frequencies(sample, min(block, settings.resamples - done), rng)))
    return Gpd(*np.hstack(curves))


def _solved(sample: StationSample, log_frequency: np.ndarray) -> Gpd:
    """The L-skewness rises with the shape and owes nothing to the other two parameters, so the shape comes first."""
    mean, scale, third = l_moments(sample.depth_mm[::-1])
    _, trial_scale, trial_third = l_moments(growth(log_frequency[..., None], _SHAPES))
    k = _crossing(trial_third / trial_scale - third / scale)
    unit_mean, unit_scale, _ = l_moments(growth(log_frequency, k))
    return Gpd(mean - unit_mean * scale / unit_scale, scale / unit_scale, k)


def _log_frequencies(sample: StationSample, count: int, rng: np.random.Generator) -> np.ndarray:
    """ln C of the maxima of `count` records like the sample's, as (ascending maximum, record).

    Storms come as a Poisson process. So 1/C of a year's largest is exponential, and 1/C of a record's m-th largest
    is the sum of m exponentials over its years.
    """
    waits = rng.exponential(size=(len(sample), count))
    rate = np.sort(waits, axis=0) if sample.annual else np.cumsum(waits, axis=0) / sample.years
    return np.asarray(-np.log(rate[::-1]))


def _crossing(excess: np.ndarray) -> np.ndarray:
    """The shape at which values that rise along the last axis pass 0, or the nearer limit."""
    passed = np.clip(-excess[..., :-1] / np.maximum(np.diff(excess), 1e-12), 0, 1)
    return np.asarray(_SHAPES[0] + passed @ np.diff(_SHAPES))
