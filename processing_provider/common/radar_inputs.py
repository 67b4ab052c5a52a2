"""The parameters for reading radar."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ...algorithms.base import limits
from ...algorithms.base.text import tr
from ...algorithms.series.reading.radar_settings import LEAST_QUALITY, RadarSettings, Square, Statistic
from ...algorithms.series.settings import ReadSettings
from . import series_inputs as series
from .parameters import Choice, Folder, Number, Run


@dataclass(frozen=True)
class _RasterFolder(Folder):
    def read(self, run: Run) -> list[Path]:
        from ...algorithms.series.reading.radar_sampling import raster_files

        folder = run.ask("File", self)
        return raster_files(Path(folder)) if folder else []


RASTERS = _RasterFolder(
    "RASTERS",
    tr("Folder of radar rasters"),
    tr("The rain of one step in each, with its time in the name, like rain_202406301410.tif, or in each band's name."),
)
SQUARE = Choice(
    "SQUARE",
    tr("Read the rasters over"),
    tr("Wind carries rain sideways under the beam, so a square matches a gauge better than its own pixel."),
    options={Square.FIVE_KM: tr("a 5 km square"), Square.THREE_KM: tr("a 3 km square"), Square.PIXEL: tr("one pixel")},
)
STATISTIC = Choice(
    "STATISTIC",
    tr("Value of a square"),
    tr("Taken anew at every step."),
    advanced=True,
    options={Statistic.LARGEST: tr("its largest pixel"), Statistic.MEAN: tr("the mean of its pixels")},
)
RADAR_UNIT = replace(
    series.SERIES_UNIT,
    name="RADAR_UNIT",
    label=tr("Unit of the radar"),
    help=tr("Of the numbers as they are stored; a raster's own scale factor is not applied."),
)
MIN_QUALITY = Number(
    "MIN_QUALITY",
    tr("Least quality index"),
    tr("Radar values with a lower index, in a column or band named 'quality', are gaps. 0 takes all."),
    advanced=True,
    default=LEAST_QUALITY,
    limit=limits.RADAR_QUALITY,
)
RADAR = (SQUARE, STATISTIC, RADAR_UNIT, MIN_QUALITY)


def radar_settings(run: Run) -> RadarSettings:
    return RadarSettings(run[SQUARE], run[STATISTIC])


def radar_reading(run: Run) -> ReadSettings:
    """Return the settings for radar. A run's column, unit and layout are those of its gauges."""
    return replace(
        series.read_settings(run), layout=None, depth_column="", unit=run[RADAR_UNIT], least_quality=run[MIN_QUALITY]
    )
