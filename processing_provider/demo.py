"""rainatlas:demo"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsFeatureRequest, QgsVectorLayer

from ..algorithms.atlas.settings import BuildSettings
from ..algorithms.base.text import tr
from ..algorithms.maxima.settings import SearchSettings
from ..algorithms.series.settings import ReadSettings
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import OUTPUT, OUTPUT_CELLS, write_atlas_outputs
from .common.atlas_settings import CELL_SIZE, SEED
from .common.parameters import Run, Whole, crs_text
from .common.series_inputs import maxima_of

if TYPE_CHECKING:
    from ..algorithms.geostat.region import Boundary
    from .common.outputs import Outputs

YEARS = Whole("YEARS", tr("Years of series"), tr("Fewer make a quicker demo."), default=30, least=10, most=100)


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
        from ..algorithms.atlas.build import Sources, build_atlas
        from ..algorithms.atlas.demo import CREDIT, CRS, write_demo_series
        from ..algorithms.geostat.gauges import place_stations
        from ..algorithms.geostat.variogram import load_gstools
        from ..algorithms.series.read import series_files

        load_gstools()
        feedback, settings = run.feedback, BuildSettings(run[CELL_SIZE], credit=CREDIT)
        with tempfile.TemporaryDirectory() as folder:
            sites = write_demo_series(Path(folder), run[YEARS], run[SEED], feedback.part(0, 0.3))
            maxima = maxima_of(series_files(Path(folder)), ReadSettings(), SearchSettings(), feedback.part(0.3, 0.65))
        atlas, fields = build_atlas(
            Sources(place_stations(sites, CRS), maxima, poland()), settings, feedback=feedback.part(0.65, 0.92)
        )
        write_atlas_outputs(outputs, atlas, fields, feedback.part(0.92, 1))


def poland() -> Boundary | None:
    """The country's outline from the world map that comes with QGIS, if it is there."""
    from ..algorithms.geostat.region import make_boundary
    from .common.layers import to_shapely

    world = QgsVectorLayer(
        f"{QgsApplication.pkgDataPath()}/resources/data/world_map.gpkg|layername=countries", "", "ogr"
    )
    shapes = [
        to_shapely(each.geometry())
        for each in world.getFeatures(QgsFeatureRequest().setFilterExpression("ISO_A3 = 'POL'"))
    ]
    return make_boundary("Poland", shapes, crs_text(world.crs())) if shapes else None
