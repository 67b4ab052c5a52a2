"""rainatlas:demo"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsFeatureRequest, QgsVectorLayer

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import OUTPUT, OUTPUT_CELLS, write_atlas_outputs
from .common.atlas_settings import CELL_SIZE, SEED
from .common.parameters import Run, Whole, crs_text

if TYPE_CHECKING:
    from ..algorithms.spatial.region import Boundary
    from .common.outputs import Outputs

YEARS = Whole("YEARS", tr("Years of series"), tr("Fewer make a quicker demo."), default=30, limit=limits.DEMO_YEARS)


class Demo(Algorithm):
    NAME = "demo"
    TITLE = tr("Build the demo atlas")
    GROUP = ATLAS
    HELP = (
        tr(
            "Generates synthetic one-minute series at 100 sites in Poland and builds an atlas from them. It takes "
            "about a minute."
        ),
        tr("The rain is made up. Use the result to try the tools, never for a design."),
    )
    PARAMETERS = (YEARS, CELL_SIZE, SEED, OUTPUT, OUTPUT_CELLS)
    LIBRARIES = ("gstools",)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.demo import build_demo

        atlas, fields = build_demo(run[YEARS], run[SEED], run[CELL_SIZE], poland(), run.feedback.part(0, 0.92))
        write_atlas_outputs(outputs, atlas, fields, run.feedback.part(0.92, 1))


def poland() -> Boundary | None:
    """The country's outline from the world map that comes with QGIS, if it is there."""
    from ..algorithms.spatial.region import make_boundary
    from .common.layers import to_shapely

    world = QgsVectorLayer(
        f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg|layername=countries", "", "ogr"
    )
    shapes = [
        to_shapely(each.geometry())
        for each in world.getFeatures(QgsFeatureRequest().setFilterExpression("ISO_A3 = 'POL'"))
    ]
    return make_boundary("Poland", shapes, crs_text(world.crs())) if shapes else None
