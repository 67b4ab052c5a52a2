"""rainatlas:judgecascade"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.origin import GENERATED
from ..algorithms.base.text import tr
from ..algorithms.cascades.settings import EnsembleSettings
from .common import generator_inputs as inputs
from .common.algorithm import GENERATORS, Algorithm
from .common.parameters import TABLE, Destination, Run
from .common.series_inputs import FILES, FOLDER, LAYERS, READING

if TYPE_CHECKING:
    from .common.outputs import Outputs

REALISATIONS = inputs.realisations(100)
OUTPUT = Destination(
    "OUTPUT", tr("Generated against observed"), tr("A row for each statistic, with its error."), kind=TABLE
)
OUTPUT_REPORT = inputs.report(tr("The same statistics as charts."))


class JudgeCascade(Algorithm):
    NAME = "judgecascade"
    TITLE = tr("Judge cascade")
    GROUP = GENERATORS
    HELP = (
        tr(
            "Sums a series of 1 or 5 min to days, disaggregates those again, and compares the result with the series: "
            "dry share by step, exceedance curve, annual maxima by duration, storms, and how often rain runs on into "
            "the next day."
        ),
        tr("For a fair test, use years that the cascade was not fitted to."),
    )
    PARAMETERS = (
        *inputs.RECORD,
        inputs.CASCADE,
        inputs.PRESET,
        REALISATIONS,
        inputs.SEED,
        *READING,
        OUTPUT,
        OUTPUT_REPORT,
    )
    LIBRARIES = inputs.LIBRARIES
    NEEDS = ((FOLDER, FILES, LAYERS),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.cascades.fit import fine_days
        from ..algorithms.cascades.judgement import judge
        from ..algorithms.reports.cascade_judgement import judgement_report, verdict
        from .common.styles import Look
        from .common.table_files import table_rows

        cascade = inputs.cascade_of(run)
        ensemble = EnsembleSettings(realisations=run[REALISATIONS], seed=run[inputs.SEED])
        days = fine_days(inputs.series_of(run, run.feedback.part(0, 0.15)), run.feedback)
        judgement = judge(cascade, days, ensemble, run.feedback.part(0.2, 0.85))
        near, sentence = verdict(judgement)
        (run.feedback.info if near else run.feedback.warn)(sentence)
        if outputs.wanted(OUTPUT_REPORT):
            judgement_report(judgement, run.feedback.part(0.85, 1)).write(outputs.draft(OUTPUT_REPORT))
        outputs.write_table(OUTPUT, table_rows(judgement.frame), Look(OUTPUT.label, GENERATED.join(days.origin)))
