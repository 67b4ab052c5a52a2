"""rainatlas:importatlas"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..algorithms.atlas.settings import ImportSettings, Inches, Probability
from ..algorithms.base.text import tr
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import OUTPUT, write_atlas_output
from .common.atlas_settings import CELL_SIZE, CREDIT
from .common.design_inputs import QUANTITY
from .common.parameters import Choice, Crs, Point, Run, crs_text
from .common.table_source import TableSource

if TYPE_CHECKING:
    import numpy as np

    from .common.outputs import Outputs

INPUT = TableSource(
    "INPUT",
    tr("Published table"),
    tr(
        "A file of PMAXTP, KOSTRA-DWD-2020, NOAA Atlas 14 or Environment Canada as downloaded, or a folder of them. Or "
        "any table with durations down and frequencies across, the other way round, or a row for each value."
    ),
)
UNIT: Choice[Any] = Choice(
    QUANTITY.name,
    label=tr("Unit of the table"),
    help=tr("Official files, and tables that state a unit of depth, need none."),
    options={**QUANTITY.options, Inches.DEPTH_IN: tr("depth (inches)"), Inches.INTENSITY_IN_H: tr("intensity (in/h)")},
)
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
    MANUAL = "tables.md"
    HELP = (
        tr(
            "Makes an atlas of a table of durations and frequencies, for one site or for many cells. The files of "
            "PMAXTP, KOSTRA-DWD-2020, NOAA Atlas 14 and Environment Canada need no settings. One of KOSTRA's files "
            "brings the other durations beside it."
        ),
        tr(
            "The atlas gives the published values back, and interpolates between them. Bounds that the table lacks "
            "stay NULL."
        ),
        tr(
            "A depth that rounding has left below that of a shorter or more frequent rain is raised to it, and the "
            "log says so. A table with greater disorder is refused."
        ),
    )
    PARAMETERS = (INPUT, UNIT, PROBABILITY, LOCATION, CRS, SIZE, CREDIT, OUTPUT)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.published import import_atlas
        from ..algorithms.atlas.published_files import import_path
        from .common.layers import has_geometry, table_of, whole_file

        source = run[INPUT]
        site = bounds = None
        if run.given(LOCATION):
            site, crs = run[LOCATION]
        elif has_geometry(source):
            bounds = _bounds(run, source)
            crs = crs_text(source.sourceCrs()) or run[CRS]
        else:
            crs = run[CRS]
        settings = ImportSettings(
            quantity=run[UNIT],
            probability=run[PROBABILITY],
            site=site,
            crs=crs,
            cell_size_m=run[SIZE],
            credit=run[CREDIT],
        )
        if file := whole_file(run, INPUT):
            atlas = import_path(file[0], settings, run.feedback.part(0, 0.8), file[1])
        else:
            atlas = import_atlas(table_of(run, INPUT, ()), settings, bounds, run.feedback.part(0, 0.8))
        write_atlas_output(outputs, atlas, run.feedback.part(0.8, 1))


def _bounds(run: Run, source: Any) -> np.ndarray:
    """Return each feature's left, bottom, right and top; NaN where it has no geometry."""
    import numpy as np

    from .common.layers import features

    boxes = [each.geometry().boundingBox() if each.hasGeometry() else None for each in features(run, source)]
    return np.array(
        [
            [np.nan] * 4 if box is None else [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
            for box in boxes
        ]
    )
