"""Which law to choose: rank sums of AIC over stations and durations, as in PANDa.

PANDa first dropped every law that failed any test in any sample. Tests that allow for fitted parameters reject even
the true law in 5 % of samples, so here a law is dropped only if it fails clearly more often than that.

In samples of a few decades AIC favours laws with a sharp threshold, whichever law is true. So a law is also dropped
if the samples lie, on average, clearly to one side of it in the L-moment diagram.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.stats import binom, norm

from .comparison import L_MOMENTS, LIKELIHOOD
from .goodness import TESTS

_INDEPENDENT_DURATIONS = 3  # a station's durations share their storms, and count as no more samples than this
_ALLOWANCE = 1.2  # times the level: the tests are not exact in small samples
_LEAST_OFFSET = 0.17  # nor is the mean z, which for the true law can be 0.1 in a network of any size
_CERTAINTY = 0.99


def rank_distributions(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """The ranking over all samples (no station, no duration), then for each duration, then for each station."""
    scores = _scores(fits, level)
    scopes = [_ranking(scores, [], level), *(_ranking(scores, [by], level) for by in ("duration_min", "station"))]
    frame = pd.concat(scopes, ignore_index=True).astype({"duration_min": "Int64"})
    frame["station"] = frame["station"].astype(object)
    return frame[["station", "duration_min", *scopes[0].columns]]


def overall(ranking: pd.DataFrame) -> pd.DataFrame:
    return ranking[ranking["station"].isna() & ranking["duration_min"].isna()]


def _scores(fits: pd.DataFrame, level: float) -> pd.DataFrame:
    """For each sample and law: its ranks among the laws, and which tests reject it."""
    sample = ["station", "duration_min"]
    criteria = fits.loc[fits["method"] == LIKELIHOOD, [*sample, "distribution", "aic"]]
    scores = fits[fits["method"] == L_MOMENTS].drop(columns="aic").merge(criteria, how="left")
    scores["aic_rank"] = scores.groupby(sample)["aic"].rank()
    scores["ad_rank"] = scores.groupby(sample)["ad_p"].rank(ascending=False)
    scores["first"] = scores["aic_rank"] < 2
    return scores.assign(**{f"{test}_rejected": scores[f"{test}_p"] <= level for test in TESTS})


def _ranking(scores: pd.DataFrame, by: list[str], level: float) -> pd.DataFrame:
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
