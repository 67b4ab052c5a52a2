"""Fitting of every candidate distribution to every sample, with tests of fit and information criteria."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import tr
from ..samples import StationSample, named
from ..settings import ComparisonSettings
from .catalogue import TWO_PARAMETER, USUAL
from .distribution import Distribution, Parameters, ScipyDistribution
from .goodness import goodness_of_fit
from .likelihood import criteria, fit_by_likelihood
from .moments import sample_l_moments

FEWEST_MAXIMA = 10  # a choice: twice the parameters of Wakeby's distribution
L_MOMENTS = "l_moments"
LIKELIHOOD = "likelihood"
PARAMETER_COLUMNS = ("location_mm", "scale_mm", "shape", "scale_2_mm", "shape_2")
_SHOWN_YEARS = (10, 100)
_VALUES_AT_ONCE = 30_000  # bounds the memory


def compare_distributions(
    samples: Sequence[StationSample], settings: ComparisonSettings = ComparisonSettings(), feedback: Feedback = SILENT
) -> pd.DataFrame:
    """Fit every distribution to every sample, and return a row for each sample, distribution and method.

    The rows of L-moment fits carry the tests of fit, and those of likelihood fits the information criteria. The
    index is the sample's position in `samples`.
    """
    _require_one_kind(samples)
    if settings.level * (settings.resamples + 1) < 1:
        raise InputError(
            tr(
                "With {resamples} resamples no test can reject at the level {level:g}. Raise RESAMPLES.",
                resamples=settings.resamples,
                level=settings.level,
            )
        )
    distributions = (*USUAL, *(TWO_PARAMETER if settings.two_parameter else ()))
    frames = []
    for done, distribution in enumerate(distributions):
        part = feedback.step(done, len(distributions))
        frames.append(_moment_rows(distribution, samples, settings, part.part(0, 0.8)))
        if isinstance(distribution, ScipyDistribution):
            frames.extend(_likelihood_rows(distribution, samples, part.part(0.8, 1)))
    return pd.concat(frames).sort_index(kind="stable")


def _require_one_kind(samples: Sequence[StationSample]) -> None:
    peaks = [sample for sample in samples if not sample.annual]
    if 0 < len(peaks) < len(samples):
        raise InputError(
            tr(
                "The table mixes annual maxima with peaks, which follow different distributions. Compare each kind by "
                "itself. The peaks are: {samples}.",
                samples=named(peaks),
            )
        )


def _moment_rows(
    distribution: Distribution, samples: Sequence[StationSample], settings: ComparisonSettings, feedback: Feedback
) -> pd.DataFrame:
    tested = []
    for done, sample in enumerate(samples):
        feedback.progress(done / len(samples))
        tested.append(
            goodness_of_fit(
                distribution, sample.depth_mm[::-1], settings.resamples, sample.rng(settings.seed), feedback
            )
        )
    fitted = distribution.fit(np.array([sample_l_moments(sample.depth_mm[::-1]) for sample in samples]).T[..., None])
    return pd.DataFrame(_fit_columns(distribution, L_MOMENTS, samples, fitted)).join(pd.DataFrame(tested))


def _likelihood_rows(
    distribution: ScipyDistribution, samples: Sequence[StationSample], feedback: Feedback
) -> list[pd.DataFrame]:
    frames = []
    count = min(_VALUES_AT_ONCE // max(map(len, samples)), 200)
    for first in range(0, len(samples), count):
        feedback.progress(first / len(samples))
        block = samples[first : first + count]
        fitted, log_likelihood = fit_by_likelihood(distribution, [sample.depth_mm[::-1] for sample in block], feedback)
        columns = _fit_columns(distribution, LIKELIHOOD, block, fitted)
        columns.update(
            log_likelihood=log_likelihood, **criteria(log_likelihood, distribution.parameter_count, columns["count"])
        )
        frames.append(pd.DataFrame(columns, index=range(first, first + len(block))))
    return frames


def _fit_columns(
    distribution: Distribution, method: str, samples: Sequence[StationSample], fitted: Parameters
) -> dict[str, Any]:
    columns = {
        "station": [sample.station for sample in samples],
        "duration_min": [sample.duration_min for sample in samples],
        "count": np.array([len(sample) for sample in samples]),
        "distribution": distribution.key,
        "method": method,
    }
    columns.update(zip(PARAMETER_COLUMNS, (each[:, 0] for each in np.broadcast_arrays(*fitted))))
    depths = distribution.quantile(np.array([_probability_below(sample) for sample in samples]), fitted)
    columns.update({f"depth_mm_c{years}": depth for years, depth in zip(_SHOWN_YEARS, depths.T)})
    return columns


def _probability_below(sample: StationSample) -> np.ndarray:
    """Return the probability that one of the sample's maxima stays below the C-year depth, for C = 10 and 100.

    It is exp(-1 / C) for annual maxima, and 1 - N / (n C) for n peaks in N years.
    """
    rate = 1 / np.array(_SHOWN_YEARS)
    return np.exp(-rate) if sample.annual else 1 - rate * sample.years / sample.rank[-1]
