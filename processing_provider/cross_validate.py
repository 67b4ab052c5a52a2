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
    tr("Stations are dealt into them in the order of their ids. 0 leaves out one station at a time."),
    limit=limits.FOLDS,
)
WITH_PUBLISHED = Switch("WITH_PUBLISHED", tr("Compare with the published method"), tr("It more than doubles the time."))
OUTPUT = Destination("OUTPUT", tr("Errors"), tr("A row for each method, duration, and frequency or rank."), kind=TABLE)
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
            "Shows the error of an atlas built from your data: each station is predicted from the others, and "
            "compared with what it observed."
        ),
        tr("Beside it stand the nearest gauge, inverse distance, and ordinary kriging of the gauges' own quantiles."),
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
        inputs.COVARIATE,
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
    )
    NEEDS = (inputs.MAXIMA_OR_SERIES,)
    LIBRARIES = ("gstools", "matplotlib.figure", "matplotlib.backends.backend_agg")

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.recipe import prepare
        from ..algorithms.reports.validation import method_names, validation_report
        from ..algorithms.validation.cross_validation import cross_validate
        from ..algorithms.validation.tables import error_frame, pooled, residual_frame
        from .common.styles import Look, error_classes
        from .common.table_files import placed_rows, table_rows

        settings, data = choices.build_settings(run), inputs.inputs_of(run)
        reading = data.preparing_share
        prepared = prepare(data, settings, feedback=run.feedback.part(0, reading))
        sources = prepared.sources
        validation = cross_validate(
            sources, settings, run[FREQUENCIES], run[FOLDS], run[WITH_PUBLISHED], run.feedback.part(reading, 0.95)
        )
        errors, residuals, origin = error_frame(validation), residual_frame(validation), sources.maxima.origin
        for method, scores in pooled(errors[errors["rank"].isna()], "method").iterrows():
            run.feedback.info(
                tr(
                    "{method}: mean absolute error {error:.1f} %, bias {bias:+.1f} %.",
                    method=method_names()[method],
                    error=scores.mape_percent,
                    bias=scores.bias_percent,
                )
            )
        if outputs.wanted(OUTPUT_REPORT):
            validation_report(validation, errors, residuals).write(outputs.draft(OUTPUT_REPORT))
        outputs.write_table(OUTPUT, table_rows(errors), Look(tr("Errors"), origin))
        screening.write_left_out(outputs, prepared.findings, origin)
        if outputs.wanted(OUTPUT_RESIDUALS):
            outputs.write_table(
                OUTPUT_RESIDUALS,
                placed_rows([residuals], sources.stations.crs),
                Look(tr("Residuals"), origin, error_classes("error_percent")),
            )
