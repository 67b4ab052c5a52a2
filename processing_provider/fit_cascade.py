"""rainatlas:fitcascade"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from ..algorithms.cascades.settings import CascadeFitSettings, Generator
from .common import generator_inputs as inputs
from .common.algorithm import GENERATORS, Algorithm
from .common.parameters import FILE, TABLE, Choice, Destination, Run, Whole
from .common.series_inputs import FILES, FOLDER, LAYERS, READING

if TYPE_CHECKING:
    from .common.outputs import Outputs

GENERATOR = Choice(
    "GENERATOR",
    tr("Generator"),
    tr("Microcanonical cascades keep every total; canonical ones only on average."),
    options={generator: generator.label for generator in Generator},
)
DEPTH_CLASSES = Whole(
    "DEPTH_CLASSES",
    tr("Depth classes"),
    tr(
        "A microcanonical cascade splits light and heavy rain each by its own distribution. 1 is the published "
        "method, which can overstate short maxima greatly."
    ),
    advanced=True,
    default=CascadeFitSettings.depth_classes,
    limit=limits.DEPTH_CLASSES,
)
OUTPUT = Destination(
    "OUTPUT", tr("Cascade file"), tr("A small text file of parameters."), kind=FILE, file_filter=inputs.JSON_FILTER
)
OUTPUT_TABLE = Destination(
    "OUTPUT_TABLE", tr("Cascade parameters"), tr("The same parameters as a table."), optional=True, kind=TABLE
)
OUTPUT_REPORT = inputs.report(tr("The fit beside the observations."))


class FitCascade(Algorithm):
    NAME = "fitcascade"
    TITLE = tr("Fit cascade")
    GROUP = GENERATORS
    HELP = (
        tr(
            "Learns from a series of 1 or 5 min how rain is shared between the halves of a span, from 1280 min down "
            "to 5. The cascade can then disaggregate the daily totals of this station or of one nearby."
        ),
        tr(
            "A few years are enough, and gaps do no harm. Years with a broken time structure are named and left out. "
            "Keep some years back, and run 'Judge cascade' on them."
        ),
    )
    PARAMETERS = (*inputs.RECORD, GENERATOR, DEPTH_CLASSES, *READING, OUTPUT, OUTPUT_TABLE, OUTPUT_REPORT)
    LIBRARIES = inputs.LIBRARIES
    NEEDS = ((FOLDER, FILES, LAYERS),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.cascades.cascade_file import write_cascade
        from ..algorithms.cascades.fit import fine_days, fit_cascade
        from ..algorithms.reports.cascade_fit import fit_report, parameter_frame
        from .common.styles import Look
        from .common.table_files import table_rows

        settings = CascadeFitSettings(generator=run[GENERATOR], depth_classes=run[DEPTH_CLASSES])
        days = fine_days(inputs.series_of(run, run.feedback.part(0, 0.3)), run.feedback)
        fit = fit_cascade(days, settings, run.feedback.part(0.4, 0.7))
        write_cascade(outputs.draft(OUTPUT), fit.cascade)
        if outputs.wanted(OUTPUT_REPORT):
            fit_report(fit, run.feedback.part(0.7, 1)).write(outputs.draft(OUTPUT_REPORT))
        if outputs.wanted(OUTPUT_TABLE):
            look = Look(OUTPUT_TABLE.label, days.origin)
            outputs.write_table(OUTPUT_TABLE, table_rows(parameter_frame(fit)), look)
