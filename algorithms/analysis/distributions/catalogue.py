"""The candidate distributions (Licznar and Zaleski 2020, chapter 2). Their keys appear in output tables."""

from __future__ import annotations

import numpy as np
from scipy import stats

from ...base.text import tr
from ...frequency.gpd import SHAPE_LIMIT
from .distribution import Distribution, ScipyDistribution
from .wakeby import Wakeby

_POINTS = 200  # shapes at which each distribution's L-moments are tabulated
_TAILS = np.linspace(-SHAPE_LIMIT, SHAPE_LIMIT, _POINTS)  # as in the atlas: a finite variance
# This range and the next two are choices: from nearly symmetric to an L-skewness of about 0.8.
_GAMMA_SHAPES = np.geomspace(0.1, 2500, _POINTS)
_LOG_SPREADS = np.geomspace(0.02, 2, _POINTS)
_WEIBULL_SHAPES = np.geomspace(0.35, 50, _POINTS)

GPD = ScipyDistribution("gpd", stats.genpareto, _TAILS, has_threshold=True)
USUAL: tuple[Distribution, ...] = (
    GPD,
    ScipyDistribution("gev", stats.genextreme, _TAILS),
    ScipyDistribution("gumbel", stats.gumbel_r),
    ScipyDistribution("pearson3", stats.gamma, _GAMMA_SHAPES, has_threshold=True, mirrors=True),
    ScipyDistribution("lognormal", stats.lognorm, _LOG_SPREADS, has_threshold=True, mirrors=True),
    ScipyDistribution("weibull", stats.weibull_min, _WEIBULL_SHAPES, has_threshold=True),
    # Hosking's generalized logistic distribution is the shifted log-logistic, not scipy's `genlogistic`.
    ScipyDistribution("genlogistic", stats.fisk, np.geomspace(1 / SHAPE_LIMIT, 100, _POINTS), mirrors=True),
    Wakeby(),
)
TWO_PARAMETER: tuple[Distribution, ...] = (
    ScipyDistribution("normal", stats.norm),
    ScipyDistribution("lognormal2", stats.lognorm, _LOG_SPREADS, from_zero=True),
    ScipyDistribution("weibull2", stats.weibull_min, _WEIBULL_SHAPES, from_zero=True),
    ScipyDistribution("gamma2", stats.gamma, _GAMMA_SHAPES, from_zero=True),
)
DISTRIBUTIONS = {distribution.key: distribution for distribution in (*USUAL, *TWO_PARAMETER)}


def distribution_names() -> dict[str, str]:
    """Return each distribution's name in the user's language, by its key."""
    return {
        "gpd": tr("generalized Pareto"),
        "gev": "GEV",
        "gumbel": tr("Gumbel"),
        "pearson3": tr("Pearson III"),
        "lognormal": tr("log-normal"),
        "weibull": tr("Weibull"),
        "genlogistic": tr("generalized logistic"),
        "wakeby": "Wakeby",
        "normal": tr("normal"),
        "lognormal2": tr("log-normal from 0"),
        "weibull2": tr("Weibull from 0"),
        "gamma2": tr("gamma from 0"),
    }
