"""rainatlas:designrain"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common.algorithm import DESIGN, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.design_inputs import ATLAS, FACTORS, INPUT, OUTPUT_LAYER, atlas_of, look_of, places_of
from .common.parameters import TABLE, Destination, Numbers, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

DURATIONS = Numbers(
    "DURATIONS",
    tr("Durations (min)"),
    tr("Any within the atlas's range, such as 10,15,20. Left empty: the atlas's own."),
)
FREQUENCIES = Numbers(
    "FREQUENCIES",
    tr("Frequencies C (years)"),
    tr("Any within the atlas's range, such as 2,5,10. Left empty: the usual ones."),
)
OUTPUT = Destination("OUTPUT", tr("Design rain"), tr("A row for each feature, duration and frequency."), kind=TABLE)


class DesignRain(Algorithm):
    NAME = "designrain"
    TITLE = tr("Design rain")
    GROUP = DESIGN
    HELP = (
        tr(
            "Gives the design depth and intensity for points, and for lines and polygons as the mean of their cells "
            "by length or area."
        ),
        FREQUENCY_MEANING,
        tr(
            "lower_mm to upper_mm is the 90 % interval for the true depth. An imported atlas has the bounds of its "
            "source, which the column 'note' names."
        ),
        tr(
            "q1_mm to q3_mm is the middle half of what a gauge there might have recorded. It is not a confidence "
            "interval."
        ),
        tr("covered_share is how much of a feature the atlas covers. A feature outside it gets NULL."),
    )
    PARAMETERS = (ATLAS, INPUT, DURATIONS, FREQUENCIES, *FACTORS, OUTPUT, OUTPUT_LAYER)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.design.rain import design_rain, side_by_side

        atlas = atlas_of(run)
        durations, frequencies = (
            run[DURATIONS] or atlas.durations_min,
            run[FREQUENCIES] or atlas.usual_frequencies_years,
        )
        atlas.require(durations, frequencies)
        places = places_of(run, atlas)
        frame = design_rain(places.rain(run, atlas), durations, frequencies)
        outputs.write_table(OUTPUT, places.joined(frame), look_of(atlas, tr("Design rain, once in C years")))
        if outputs.wanted(OUTPUT_LAYER):
            wide = side_by_side(frame)
            places.write_layer(outputs, wide, atlas, self.TITLE, wide.columns[0])
