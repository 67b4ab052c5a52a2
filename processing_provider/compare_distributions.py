"""rainatlas:comparedistributions"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.analysis.settings import ComparisonSettings
from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common import analysis_inputs as inputs
from .common.algorithm import ANALYSIS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.parameters import TABLE, Destination, Run, Switch, Whole

if TYPE_CHECKING:
    from .common.outputs import Outputs

TWO_PARAMETER = Switch(
    "TWO_PARAMETER",
    tr("Add two-parameter distributions"),
    tr(
        "The normal distribution, and log-normal, Weibull and gamma distributions that start at 0. They may suit "
        "short annual series."
    ),
    advanced=True,
)
RESAMPLES = Whole(
    "RESAMPLES",
    tr("Bootstrap resamples"),
    tr("For each p-value. More give finer p-values, and take longer."),
    advanced=True,
    default=ComparisonSettings.resamples,
    limit=limits.TEST_RESAMPLES,
)
OUTPUT = Destination(
    "OUTPUT",
    tr("Ranking of distributions"),
    tr("Over all samples (no station, no duration), then for each duration and each station."),
    kind=TABLE,
)
OUTPUT_FITS = Destination(
    "OUTPUT_FITS",
    tr("Fits and tests"),
    tr("A row for each station, duration, distribution and method of fitting."),
    optional=True,
    kind=TABLE,
)


class CompareDistributions(Algorithm):
    NAME = "comparedistributions"
    TITLE = tr("Compare distributions")
    GROUP = ANALYSIS
    HELP = (
        tr(
            "Fits eight distributions to each station's maxima of each duration: generalized Pareto, GEV, Gumbel, "
            "Pearson III, log-normal, Weibull, generalized logistic and Wakeby."
        ),
        tr(
            "The L-moment fits get the Kolmogorov, chi-square and Anderson-Darling tests, with p-values that allow "
            "for the fitted parameters. The likelihood fits get AIC, AICc, BIC and HQ."
        ),
        tr(
            "The distributions that pass the tests come first, in the order of their AIC ranks summed over stations "
            "and durations. It takes a network to tell similar distributions apart."
        ),
    )
    PARAMETERS = (
        *inputs.SOURCE,
        TWO_PARAMETER,
        inputs.LEVEL,
        *inputs.RECORDS,
        RESAMPLES,
        inputs.SEED,
        OUTPUT,
        OUTPUT_FITS,
        inputs.OUTPUT_REPORT,
    )
    LIBRARIES = inputs.LIBRARIES

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.analysis.distributions.comparison import FEWEST_MAXIMA, compare_distributions
        from ..algorithms.analysis.distributions.ranking import rank_distributions
        from ..algorithms.analysis.samples import usable_samples
        from ..algorithms.reports.distributions import comparison_report, verdict

        settings = ComparisonSettings(
            two_parameter=run[TWO_PARAMETER], level=run[inputs.LEVEL], resamples=run[RESAMPLES], seed=run[inputs.SEED]
        )
        maxima = inputs.maxima_of(run).kept
        feedback = run.feedback
        samples = usable_samples(maxima, inputs.record_settings(run), FEWEST_MAXIMA, feedback)
        fits = compare_distributions(samples, settings, feedback.part(0, 0.9))
        ranking = rank_distributions(fits, settings.level)
        feedback.info(verdict(ranking))
        if outputs.wanted(inputs.OUTPUT_REPORT):
            report = comparison_report(samples, ranking, settings.level, maxima.origin, feedback.part(0.9, 0.97))
            report.write(outputs.draft(inputs.OUTPUT_REPORT))
        inputs.write_frame(outputs, OUTPUT, ranking, maxima.origin)
        inputs.write_frame(outputs, OUTPUT_FITS, fits, maxima.origin, FREQUENCY_MEANING)
