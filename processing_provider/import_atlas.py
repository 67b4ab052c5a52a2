"""rainatlas:importatlas"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.atlas.settings import ImportSettings, Probability
from ..algorithms.base.text import tr
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import OUTPUT, write_atlas_output
from .common.atlas_settings import CELL_SIZE, CREDIT
from .common.design_inputs import QUANTITY
from .common.parameters import Choice, Crs, Point, Run, crs_text
from .common.table_source import TableSource

if TYPE_CHECKING:
    from .common.outputs import Outputs

INPUT = TableSource(
    "INPUT",
    tr("Published table"),
    tr("Durations down and frequencies across, or the other way round, or a row for each value."),
)
UNIT = replace(QUANTITY, label=tr("Unit of the table"))
PROBABILITY = Choice(
    "PROBABILITY",
    tr("Probabilities mean"),
    tr("Needed only if the table gives p in percent instead of C in years."),
    options={
        Probability.NOT_STATED: tr("not stated"),
        Probability.RATE: tr("1/C, as in PANDa"),
        Probability.ANNUAL: tr("the chance in a year, from annual maxima"),
    },
)
LOCATION = Point("LOCATION", tr("Site"), tr("Where a table for one place holds. The atlas is then one cell around it."))
CRS = Crs("CRS", tr("CRS of the cells"), tr("For the columns x and y, or xmin, ymin, xmax and ymax."))
SIZE = replace(CELL_SIZE, help=tr("For a site, or where only the cells' centres are given."))


class ImportAtlas(Algorithm):
    NAME = "importatlas"
    TITLE = tr("Import a published atlas")
    GROUP = ATLAS
    HELP = (
        tr(
            "Makes an atlas of a duration and frequency table, as copied from PANDa, PMAXTP or KOSTRA, for one site "
            "or for many cells."
        ),
        tr(
            "The atlas gives the published values back, and interpolates between them. Bounds that the table lacks "
            "stay NULL."
        ),
        tr("A depth that is below that of a shorter or more frequent rain is raised to it, and the log says so."),
    )
    PARAMETERS = (INPUT, UNIT, PROBABILITY, LOCATION, CRS, SIZE, CREDIT, OUTPUT)

    def execute(self, run: Run, outputs: Outputs) -> None:
        import numpy as np

        from ..algorithms.atlas.published import HEADER_NAMES, import_atlas
        from .common.layers import features, has_geometry, table_of

        source, site, crs, bounds = run[INPUT], None, run[CRS], None
        if run.given(LOCATION):
            site, crs = run[LOCATION]
        elif has_geometry(source):
            boxes = (
                feature.geometry().boundingBox() if feature.hasGeometry() else None for feature in features(run, source)
            )
            bounds = np.array(
                [
                    [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
                    if box is not None
                    else [np.nan] * 4
                    for box in boxes
                ]
            )
            crs = crs_text(source.sourceCrs()) or crs
        settings = ImportSettings(run[UNIT], run[PROBABILITY], site, crs, run[SIZE], run[CREDIT])
        write_atlas_output(
            outputs, import_atlas(table_of(run, INPUT, HEADER_NAMES), settings, bounds, run.feedback), run.feedback
        )
