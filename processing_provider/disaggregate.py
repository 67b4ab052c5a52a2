"""rainatlas:disaggregate"""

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

REALISATIONS = inputs.realisations(EnsembleSettings.realisations)
OUTPUT = inputs.OUTPUT_SERIES
OUTPUT_TABLE = Destination(
    "OUTPUT_TABLE", tr("Realisations"), tr("A row for each realisation."), optional=True, kind=TABLE
)
OUTPUT_REPORT = inputs.report(tr("Examples, and the check of the totals."))


class Disaggregate(Algorithm):
    NAME = "disaggregate"
    TITLE = tr("Disaggregate daily totals")
    GROUP = GENERATORS
    HELP = (
        tr(
            "Splits one station's daily totals into 5-minute series with a random cascade. A microcanonical cascade "
            "keeps every total exactly. Gaps stay gaps. The series are synthetic, not for design, and say so."
        ),
        tr(
            "The cascade fills 1280 min. Of a day's nine slots of 160 min, one is drawn to stay dry, and the cascade "
            "fills the other eight in order. Days are split independently, so rain seldom runs on into the next."
        ),
    )
    PARAMETERS = (
        *inputs.RECORD,
        inputs.CASCADE,
        inputs.PRESET,
        REALISATIONS,
        inputs.SEED,
        *READING,
        OUTPUT,
        OUTPUT_TABLE,
        OUTPUT_REPORT,
    )
    LIBRARIES = inputs.LIBRARIES
    NEEDS = ((FOLDER, FILES, LAYERS),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.cascades.ensemble import daily_totals, realisations
        from ..algorithms.cascades.summary import Summary
        from ..algorithms.cascades.writer import write_generated
        from ..algorithms.reports.ensemble import ensemble_report, swmm_advice
        from .common.styles import Look
        from .common.table_files import table_rows

        cascade = inputs.cascade_of(run)
        ensemble = EnsembleSettings(realisations=run[REALISATIONS], seed=run[inputs.SEED])
        days = daily_totals(inputs.series_of(run, run.feedback.part(0, 0.1)), run.feedback)
        summary = Summary(days)
        path = outputs.draft(OUTPUT)
        drawn = realisations(cascade, days, ensemble, run.feedback.part(0.1, 0.9))
        write_generated(path, summary.passing(drawn), cascade, ensemble.seed, days.origin, run.feedback)
        frame = summary.frame
        advice = swmm_advice(path, frame["station"].iloc[0], run.feedback)
        if outputs.wanted(OUTPUT_REPORT):
            report = ensemble_report(summary, cascade, ensemble, advice, run.feedback.part(0.9, 1))
            report.write(outputs.draft(OUTPUT_REPORT))
        if outputs.wanted(OUTPUT_TABLE):
            outputs.write_table(OUTPUT_TABLE, table_rows(frame), Look(OUTPUT_TABLE.label, GENERATED.join(days.origin)))
