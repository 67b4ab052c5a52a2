"""The covariates of a build, as the inputs of an algorithm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterMultipleLayers

from ...algorithms.base.text import tr
from .layer_copy import RASTER_LAYER
from .parameters import RasterFile, Run, SourceType, Switch, crs_text, layer_files
from .table_source import Layers

if TYPE_CHECKING:
    from ...algorithms.geostat.drift import Covariate


@dataclass(frozen=True)
class RasterLayers(Layers):
    HINT = RASTER_LAYER

    def _define(self) -> Any:
        return QgsProcessingParameterMultipleLayers(self.name, self.label, SourceType.TypeRaster, optional=True)


COVARIATE = RasterFile(
    "COVARIATE",
    tr("Covariate, such as mean rainfall or a DEM"),
    tr("Used as a trend for the durations at which it lowers the error in other years."),
    optional=True,
)
MORE_COVARIATES = RasterLayers(
    "MORE_COVARIATES", tr("Further covariates"), tr("Each is kept only where it helps."), advanced=True
)
MEAN_RAINFALL = Switch(
    "MEAN_RAINFALL",
    tr("Try the gauges' mean rainfall as a covariate"),
    tr("It comes from the series, or from the maxima's column yearly_total_mm."),
)
COVARIATES = (COVARIATE, MORE_COVARIATES, MEAN_RAINFALL)


def covariates_of(run: Run) -> list[Covariate]:
    """Open the rasters, in the order in which they were given."""
    from ...algorithms.spatial.covariate import RasterCovariate

    rasters = []
    if run.given(COVARIATE):
        rasters.append((run[COVARIATE], COVARIATE.layer(run)))
    for layer in run[MORE_COVARIATES]:
        if not layer_files(layer):
            raise MORE_COVARIATES.refusal(tr("the layer is not a raster file on this computer."))
        rasters.append((layer_files(layer)[0], layer))
    return [RasterCovariate(path, crs_text(layer.crs()), run.feedback) for path, layer in rasters]
