"""Ranking of distributions by their AIC ranks, summed over stations and durations (Licznar and Zaleski 2020).

PANDa first dropped every distribution that failed any test in any sample. Tests that allow for fitted parameters
reject even the true one in 5 % of samples, so here one is dropped only if it fails clearly more often than that.

In samples of a few decades AIC favours distributions with a sharp threshold, whichever is true. So one is also
dropped if the samples lie, on average, clearly to one side of it in the L-moment diagram.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.stats import binom, norm

from .comparison import L_MOMENTS, LIKELIHOOD
from .goodness import TESTS

# These four are choices, checked on the synthetic networks of benchmarks/gauges.py. A station's durations share their
# storms, so they count as no more independent samples than this:
_INDEPENDENT_DURATIONS = 3
_ALLOWANCE = 1.2  # the true distribution may be rejected this many times the level: small-sample tests are inexact
_LEAST_OFFSET = 0.17  # a smaller mean z never drops one: the true distribution's can be 0.1 in a network of any size
_CERTAINTY = 0.99  # the confidence with which an excess of rejections, or a mean z, counts as clear


def rank_distributions(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Rank the distributions over all samples, then for each duration, then for each station.

    `fits` comes from `compare_distributions`. The rows over all samples have no station and no duration.
    """
    scores = _scores(fits, level)
    scopes = [_ranking(scores, [], level), *(_ranking(scores, [by], level) for by in ("duration_min", "station"))]
    frame = pd.concat(scopes, ignore_index=True).astype({"duration_min": "Int64"})
    frame["station"] = frame["station"].astype(object)
    return frame[["station", "duration_min", *scopes[0].columns]]


def overall(ranking: pd.DataFrame) -> pd.DataFrame:
    """Select the rows of a ranking that are over all samples."""
    return ranking[ranking["station"].isna() & ranking["duration_min"].isna()]


def _scores(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """Return, for each sample and distribution, its ranks by AIC and by Anderson-Darling, and the rejections."""
    sample = ["station", "duration_min"]
    criteria = fits.loc[fits["method"] == LIKELIHOOD, [*sample, "distribution", "aic"]]
    scores = fits[fits["method"] == L_MOMENTS].drop(columns="aic").merge(criteria, how="left")
    scores["aic_rank"] = scores.groupby(sample)["aic"].rank()
    scores["ad_rank"] = scores.groupby(sample)["ad_p"].rank(ascending=False)
    scores["first"] = scores["aic_rank"] < 2
    return scores.assign(**{f"{test}_rejected": scores[f"{test}_p"] <= level for test in TESTS})


def _ranking(scores: pd.DataFrame, by: list[str], level: float) -> pd.DataFrame:
    """Rank within each group of `by`: those that pass the tests first, in the order of their AIC rank sums."""
    groups = scores.groupby([*by, "distribution"], sort=False)
    rejected = groups[[f"{test}_rejected" for test in TESTS]].mean()
    independent = np.minimum(groups.size(), _INDEPENDENT_DURATIONS * groups["station"].nunique())
    chance = binom.ppf(_CERTAINTY, independent, min(_ALLOWANCE * level, 1))
    offset = groups["l_moment_z"].mean()
    aside = offset.abs() > np.maximum(norm.ppf((1 + _CERTAINTY) / 2) / np.sqrt(independent), _LEAST_OFFSET)
    frame = pd.DataFrame(
        {
            "passes": ((rejected.max(axis=1) * independent <= chance + 1e-9) & ~aside).astype(int),
            "samples": groups.size(),
            "aic_rank_sum": groups["aic_rank"].sum(min_count=1),
            "aic_first": groups["first"].sum().astype("Int64").where(groups["aic_rank"].count() > 0),
            "ad_rank_sum": groups["ad_rank"].sum(),
            "mean_l_moment_z": offset,
        }
    ).join(rejected.add_suffix("_share"))
    frame = frame.reset_index().sort_values(
        [*by, "passes", "aic_rank_sum", "ad_rank_sum"], ascending=[*[True] * len(by), False, True, True]
    )
    position = frame.groupby(by).cumcount() if by else np.arange(len(frame))
    frame.insert(len(by), "position", position + 1)
    return frame
