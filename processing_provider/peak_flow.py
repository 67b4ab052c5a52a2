"""rainatlas:peakflow"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import design_inputs as inputs
from .common.algorithm import DESIGN, Algorithm
from .common.drainage_inputs import DRAINAGE, FLOW_TIME, RUNOFF, drainage_of, with_areas, write_sized
from .common.parameters import TABLE, Destination, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

OUTPUT = Destination("OUTPUT", tr("Peak flow"), tr("A row for each catchment."), kind=TABLE)


class PeakFlow(Algorithm):
    NAME = "peakflow"
    TITLE = tr("Peak flow")
    GROUP = DESIGN
    HELP = (
        tr(
            "The rational method: the runoff coefficient, times the intensity of a rain as long as the flow time, "
            "times the area."
        ),
        tr("A catchment that cannot be sized gets NULL, and its 'remark' says why."),
    )
    PARAMETERS = (
        inputs.ATLAS,
        inputs.INPUT,
        inputs.FREQUENCY,
        *DRAINAGE,
        inputs.BASIS,
        *inputs.FACTORS,
        OUTPUT,
        inputs.OUTPUT_LAYER,
    )
    NEEDS = (RUNOFF, FLOW_TIME)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.design.runoff import peak_flow

        atlas = inputs.atlas_of(run)
        places = with_areas(run, inputs.places_of(run, atlas))
        sized = peak_flow(places.rain(run, atlas), drainage_of(run, places), run[inputs.FREQUENCY])
        write_sized(run, outputs, OUTPUT, places, sized, atlas, "peak_flow_l_s")
