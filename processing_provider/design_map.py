"""rainatlas:designmap"""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common.algorithm import DESIGN, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.design_inputs import ATLAS, DURATION, FREQUENCY, QUANTITY, atlas_of, look_of
from .common.parameters import RASTER, Choice, Destination, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs


class Surface(Enum):
    ESTIMATE = "mean"
    Q1 = "q1"
    Q3 = "q3"
    LOWER = "lower"
    UPPER = "upper"


SURFACE = Choice(
    "SURFACE",
    tr("Value"),
    tr(
        "The bounds of a built atlas hold the true depth nine times in ten; an imported one has those of its source. "
        "Q1 to Q3 is the middle half of what a gauge there might have recorded."
    ),
    options={
        Surface.ESTIMATE: tr("best estimate"),
        Surface.Q1: "Q1",
        Surface.Q3: "Q3",
        Surface.LOWER: tr("lower bound"),
        Surface.UPPER: tr("upper bound"),
    },
)
OUTPUT = Destination("OUTPUT", tr("Design-rain map"), tr("A GeoTIFF, with its style beside it."), kind=RASTER)


class DesignMap(Algorithm):
    NAME = "designmap"
    TITLE = tr("Design-rain map")
    GROUP = DESIGN
    HELP = (tr("Maps the design depth or intensity for one duration and frequency."), FREQUENCY_MEANING)
    PARAMETERS = (ATLAS, DURATION, FREQUENCY, QUANTITY, SURFACE, OUTPUT)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.atlas_file import depth_map, write_design_map
        from .common.styles import raster_classes

        atlas = atlas_of(run)
        duration, frequency, quantity, surface = run[DURATION], run[FREQUENCY], run[QUANTITY], run[SURFACE]
        values = quantity.of(depth_map(atlas, duration, frequency, surface.value, run.feedback), duration)
        write_design_map(outputs.draft(OUTPUT), atlas, values, quantity.value, duration, frequency, surface.value)
        title = tr("Design rain: {duration:g} min, C = {frequency:g} years", duration=duration, frequency=frequency)
        if surface is not Surface.ESTIMATE:
            title += ", " + (
                SURFACE.options[surface] if surface in (Surface.Q1, Surface.Q3) else atlas.bound_label(surface.value)
            )
        style = raster_classes(values, quantity.unit)
        outputs.raster_written(OUTPUT, look_of(atlas, title, style))
