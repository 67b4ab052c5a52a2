"""rainatlas:designstorm"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from ..algorithms.design.settings import StormSettings, StormShape
from .common import design_inputs as inputs
from .common.algorithm import DESIGN, Algorithm
from .common.parameters import FILE, TABLE, Choice, Destination, FieldName, Number, Run, Whole

if TYPE_CHECKING:
    from .common.outputs import Outputs

DURATION = replace(inputs.DURATION, default=60)
STEP = Whole(
    "STEP",
    tr("Step (min)"),
    tr("The duration must be a multiple of it. Within the atlas's shortest duration the intensity is constant."),
    default=StormSettings.step_min,
    limit=limits.STORM_STEP_MIN,
)
SHAPE = Choice(
    "SHAPE",
    tr("Shape of the storm"),
    tr("Euler type II is the usual one in Poland and Germany."),
    options={each: each.label for each in StormShape},
)
NAME_FIELD = FieldName(
    "NAME_FIELD",
    tr("Name field"),
    tr("For the SWMM gauges and the chart. Left empty: the first field of text."),
    parent=inputs.INPUT.name,
)
PEAK = Number(
    "PEAK",
    tr("Position of the peak"),
    tr("As a share of the duration. 0 takes 0.3 for Euler II, 0.5 for the alternating block and 0.4 for Chicago."),
    advanced=True,
    default=0,
    limit=limits.PEAK_SHARE,
)
OUTPUT = Destination(
    "OUTPUT", tr("Design storm"), tr("A row for each feature and step; 'minute' is the step's start."), kind=TABLE
)
OUTPUT_CHART = Destination(
    "OUTPUT_CHART",
    tr("Chart"),
    tr("Of the first twelve features."),
    optional=True,
    kind=FILE,
    file_filter="PNG (*.png)",
)
OUTPUT_SWMM = Destination(
    "OUTPUT_SWMM",
    tr("SWMM rain gauges and time series"),
    tr("Two sections to paste into a SWMM input file."),
    optional=True,
    kind=FILE,
    file_filter="SWMM (*.inp *.txt)",
)


class DesignStorm(Algorithm):
    NAME = "designstorm"
    TITLE = tr("Design storm")
    GROUP = DESIGN
    HELP = (
        tr("Spreads the design depth over time, for a sewer model. Every storm sums to the design depth."),
        tr(
            "Euler II and the alternating block have their peak in the step that holds the peak's position: step 4 "
            "of 12 for Euler II."
        ),
    )
    PARAMETERS = (
        inputs.ATLAS,
        inputs.INPUT,
        DURATION,
        inputs.FREQUENCY,
        STEP,
        SHAPE,
        inputs.BASIS,
        NAME_FIELD,
        PEAK,
        *inputs.FACTORS,
        OUTPUT,
        OUTPUT_CHART,
        OUTPUT_SWMM,
    )
    LIBRARIES = ("matplotlib.figure", "matplotlib.backends.backend_agg")

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.base.staging import write_lines, writing
        from ..algorithms.design.storms import design_storms, storm_frame
        from ..algorithms.design.swmm import swmm_lines
        from ..algorithms.reports.design_charts import storms_figure
        from ..algorithms.tables.values import to_text

        atlas = inputs.atlas_of(run)
        places = inputs.places_of(run, atlas)
        rain = places.rain(run, atlas)
        storms = design_storms(
            rain, run[DURATION], run[inputs.FREQUENCY], StormSettings(run[SHAPE], run[STEP], run[PEAK])
        )
        for note in storms.notes:
            run.feedback.warn(note)
        texts = (
            map(to_text, places.column(run, NAME_FIELD))
            if run[NAME_FIELD]
            else map(places.text_of, range(len(places.attributes)))
        )
        names = [text or f"storm{number}" for number, text in enumerate(texts, start=1)]
        if outputs.wanted(OUTPUT_SWMM):
            write_lines(outputs.draft(OUTPUT_SWMM), swmm_lines(rain, [storms], names))
        if outputs.wanted(OUTPUT_CHART):
            with writing(outputs.draft(OUTPUT_CHART)):
                storms_figure(storms, names, atlas.provenance.origin).savefig(outputs.draft(OUTPUT_CHART))
        outputs.write_table(OUTPUT, places.joined(storm_frame(rain, storms)), inputs.look_of(atlas, storms.title))
