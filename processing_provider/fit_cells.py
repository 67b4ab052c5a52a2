"""rainatlas:fitcells"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common.algorithm import STEPS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING, OUTPUT, OUTPUT_CELLS, write_atlas_outputs
from .common.atlas_settings import FITTING, METHOD, fit_settings
from .common.parameters import RasterFile, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

INPUT = RasterFile("INPUT", tr("Simulated fields"), tr("The output of 'Simulate fields'."))


class FitCells(Algorithm):
    NAME = "fitcells"
    TITLE = tr("Fit cells")
    GROUP = STEPS
    HELP = (
        tr(
            "Fits a generalized Pareto distribution to the ranked means, Q1s and Q3s of every cell and duration, and "
            "writes the atlas."
        ),
        tr("Curves are then made to agree, so that depth never falls and intensity never rises with duration."),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (INPUT, METHOD, *FITTING, OUTPUT, OUTPUT_CELLS)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.cell_fit import fit_cells
        from ..algorithms.atlas.fields_file import read_fields

        fields = read_fields(run[INPUT], run.feedback.part(0, 0.4))
        atlas = fit_cells(fields, fit_settings(run), run.feedback.part(0.4, 0.6))
        write_atlas_outputs(outputs, atlas, fields, run.feedback.part(0.6, 1))
