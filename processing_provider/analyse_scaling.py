"""rainatlas:analysescaling"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import generator_inputs as inputs
from .common.algorithm import GENERATORS, Algorithm
from .common.parameters import TABLE, Destination, Run
from .common.series_inputs import FILES, FOLDER, LAYERS, READING

if TYPE_CHECKING:
    from .common.outputs import Outputs

OUTPUT = Destination(
    "OUTPUT", tr("Scaling exponents"), tr("A row for the whole record, and one for each year."), kind=TABLE
)
OUTPUT_CURVES = Destination(
    "OUTPUT_CURVES",
    tr("Scaling curves"),
    tr("The points of the whole record's curves."),
    optional=True,
    usual=False,
    kind=TABLE,
)
OUTPUT_REPORT = inputs.report(tr("Every diagnostic, with its fitted lines."))


class AnalyseScaling(Algorithm):
    NAME = "analysescaling"
    TITLE = tr("Analyse scaling")
    GROUP = GENERATORS
    HELP = (
        tr(
            "Shows how one station's rain varies from minutes to days: power spectrum, box counting, PD/MS, trace "
            "moments K(q), and double trace moments with alpha, C1 and H. Straight lines justify a cascade."
        ),
        tr(
            "The step must divide an hour. Days with a gap are left out. The column 'fault' names years with a "
            "periodic logger fault, with totals spread evenly, or with totals lumped in single steps."
        ),
    )
    PARAMETERS = (*inputs.RECORD, *READING, OUTPUT, OUTPUT_CURVES, OUTPUT_REPORT)
    LIBRARIES = inputs.LIBRARIES
    NEEDS = ((FOLDER, FILES, LAYERS),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.reports.scaling import scaling_report
        from ..algorithms.scaling.analysis import analyse, curve_frame, exponent_frame
        from .common.styles import Look
        from .common.table_files import table_rows

        series = inputs.series_of(run, run.feedback.part(0, 0.2))
        analysis = analyse(series, run.feedback.part(0.2, 0.7))
        if outputs.wanted(OUTPUT_REPORT):
            scaling_report(analysis, run.feedback.part(0.7, 1)).write(outputs.draft(OUTPUT_REPORT))
        outputs.write_table(OUTPUT, table_rows(exponent_frame(analysis)), Look(OUTPUT.label, series.origin))
        if outputs.wanted(OUTPUT_CURVES):
            look = Look(OUTPUT_CURVES.label, series.origin)
            outputs.write_table(OUTPUT_CURVES, table_rows(curve_frame(analysis)), look)
