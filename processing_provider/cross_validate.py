"""rainatlas:crossvalidate"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import atlas_settings as choices
from .common import screening_inputs as screening
from .common import series_inputs as series
from .common.algorithm import ATLAS, Algorithm
from .common.covariate_inputs import COVARIATES
from .common.parameters import FILE, TABLE, Destination, Numbers, Run, Switch, Whole

if TYPE_CHECKING:
    from .common.outputs import Outputs

FREQUENCIES = Numbers(
    "FREQUENCIES",
    tr("Frequencies C (years)"),
    tr("A station counts for those that its record is long enough to show."),
    default=(2, 5, 10),
)
FOLDS = Whole(
    "FOLDS",
    tr("Folds"),
    tr(
        "Stations are dealt into them in the order of their ids. 0 leaves out one station at a time or, in a large "
        "network, a few distant ones together."
    ),
    limit=limits.FOLDS,
)
WITH_PUBLISHED = Switch("WITH_PUBLISHED", tr("Compare with the published method"), tr("It more than doubles the time."))
OUTPUT = Destination("OUTPUT", tr("Errors"), tr("A row for each method, duration, and frequency or rank."), kind=TABLE)
OUTPUT_UNSEEN = Destination(
    "OUTPUT_UNSEEN",
    tr("Loss on unseen years"),
    tr("A row for each method, duration and frequency, at the gauges used and at left-out ones."),
    optional=True,
    kind=TABLE,
)
OUTPUT_RESIDUALS = Destination(
    "OUTPUT_RESIDUALS",
    tr("Residuals"),
    tr("A point for each station, duration and frequency."),
    optional=True,
    kind=TABLE,
)
OUTPUT_REPORT = Destination(
    "OUTPUT_REPORT",
    tr("Report"),
    tr("The errors, with charts."),
    optional=True,
    kind=FILE,
    file_filter="HTML (*.html *.htm)",
)


class CrossValidate(Algorithm):
    NAME = "crossvalidate"
    TITLE = tr("Cross-validate")
    GROUP = ATLAS
    HELP = (
        tr(
            "Shows the error of an atlas built from your data. First it is built on the odd years and scored on the "
            "even ones, and the reverse. Then each station is predicted from the others in the same years."
        ),
        tr(
            "Beside it stand the nearest gauge, inverse distance, ordinary kriging of the gauges' own quantiles and, "
            "on unseen years, the methods of KOSTRA and NOAA Atlas 14."
        ),
        tr("A left-out station has no part in its own prediction. The report says what is refitted."),
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        *inputs.MAXIMA_OR_SERIES,
        inputs.CRS,
        series.DURATIONS,
        FREQUENCIES,
        FOLDS,
        WITH_PUBLISHED,
        *COVARIATES,
        *choices.DAILY,
        *series.READING,
        choices.METHOD,
        inputs.STATIONS_CRS,
        *choices.RECORDS,
        replace(inputs.VARIOGRAMS, advanced=True),
        *choices.VARIOGRAPHY,
        choices.KRIGING,
        *choices.FITTING,
        OUTPUT,
        OUTPUT_RESIDUALS,
        OUTPUT_REPORT,
        screening.OUTPUT_LEFT_OUT,
        OUTPUT_UNSEEN,
    )
    NEEDS = (inputs.MAXIMA_OR_SERIES,)
    LIBRARIES = ("gstools", "matplotlib.figure", "matplotlib.backends.backend_agg")

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.recipe import prepare
        from ..algorithms.reports.validation import method_names, unseen_summary, validation_report
        from ..algorithms.validation.cross_validation import cross_validate
        from ..algorithms.validation.tables import error_frame, pooled, residual_frame, unseen_frame
        from ..algorithms.validation.unseen import unseen_years
        from .common.styles import Look, error_classes
        from .common.table_files import placed_rows, table_rows

        settings, data = choices.build_settings(run), inputs.inputs_of(run)
        reading = data.preparing_share
        prepared = prepare(data, settings, feedback=run.feedback.part(0, reading))
        sources, halfway = prepared.sources, (1 + reading) / 2
        validation = cross_validate(
            sources, settings, run[FREQUENCIES], run[FOLDS], run[WITH_PUBLISHED], run.feedback.part(reading, halfway)
        )
        unseen = unseen_years(sources, settings, run[WITH_PUBLISHED], run.feedback.part(halfway, 0.97))
        for line in [] if unseen is None else unseen_summary(unseen):
            run.feedback.info(line)
        errors, residuals, origin = error_frame(validation), residual_frame(validation), sources.maxima.origin
        for method, scores in pooled(errors[errors["rank"].isna()], "method").iterrows():
            run.feedback.info(
                tr(
                    "Same years, {method}: mean absolute error {error:.1f} %, bias {bias:+.1f} %.",
                    method=method_names()[method],
                    error=scores.mape_percent,
                    bias=scores.bias_percent,
                )
            )
        if outputs.wanted(OUTPUT_REPORT):
            validation_report(validation, unseen, errors, residuals).write(outputs.draft(OUTPUT_REPORT))
        outputs.write_table(OUTPUT, table_rows(errors), Look(tr("Errors"), origin))
        if unseen is not None and outputs.wanted(OUTPUT_UNSEEN):
            outputs.write_table(
                OUTPUT_UNSEEN, table_rows(unseen_frame(unseen)), Look(tr("Loss on unseen years"), origin)
            )
        screening.write_left_out(run, outputs, prepared.findings, origin)
        if outputs.wanted(OUTPUT_RESIDUALS):
            outputs.write_table(
                OUTPUT_RESIDUALS,
                placed_rows([residuals], sources.stations.crs),
                Look(tr("Residuals"), origin, error_classes("error_percent")),
            )
