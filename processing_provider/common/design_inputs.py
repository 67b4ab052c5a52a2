"""An atlas, the places asked about and the choices of a design, as the inputs of an algorithm."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qgis.core import QgsField, QgsFields

from ...algorithms.base import limits
from ...algorithms.base.text import tr
from ...algorithms.base.units import Quantity
from ...algorithms.design.settings import Basis, RainSettings
from .atlas_outputs import FREQUENCY_MEANING
from .compat import plain_value
from .parameters import Choice, FieldName, Number, RasterFile, Run, Source, SourceType, Switch

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ...algorithms.atlas.model import Atlas
    from ...algorithms.design.catchments import Catchments
    from ...algorithms.design.rain import Rain
    from .styles import Look
    from .table_files import Rows

ATLAS = RasterFile("ATLAS", tr("Atlas"), tr("An atlas GeoTIFF."))
INPUT = Source(
    "INPUT",
    tr("Places or catchments"),
    tr("Points, lines or polygons, in any CRS."),
    kind=SourceType.TypeVectorAnyGeometry,
)
# The limits are left to the atlas, whose refusal says more than QGIS's.
DURATION = Number(
    "DURATION", tr("Duration (min)"), tr("Any within the atlas's range."), default=15, limit=limits.DURATION_MIN
)
FREQUENCY = Number(
    "FREQUENCY", tr("Frequency C (years)"), tr("Any from 1 to 100."), default=5, limit=limits.FREQUENCY_YEARS
)
QUANTITY = Choice(
    "QUANTITY",
    tr("Quantity"),
    tr("1 mm/min is 166.67 l/(s ha)."),
    options={
        Quantity.DEPTH: tr("depth (mm)"),
        Quantity.INTENSITY_L_S_HA: tr("intensity (l/(s ha))"),
        Quantity.INTENSITY_MM_H: tr("intensity (mm/h)"),
    },
)
BASIS = Choice(
    "BASIS",
    tr("Design on"),
    tr("The true depth is below the upper bound 95 times in 100."),
    options={each: each.label for each in Basis},
)
AREAL_REDUCTION = Switch(
    "AREAL_REDUCTION",
    tr("Reduce for area"),
    tr("By a British formula; no Polish one is known. It applies to polygons."),
    advanced=True,
)
CLIMATE_FACTOR = Number(
    "CLIMATE_FACTOR",
    tr("Climate factor"),
    tr("Your own multiple of every depth, such as 1.2."),
    advanced=True,
    default=1,
    limit=limits.CLIMATE_FACTOR,
)
FACTORS = (AREAL_REDUCTION, CLIMATE_FACTOR)


def atlas_of(run: Run) -> Atlas:
    from ...algorithms.atlas.atlas_file import read_atlas

    atlas = read_atlas(run[ATLAS], run.feedback)
    if atlas.provenance.origin.synthetic:
        run.feedback.warn(tr("This atlas is synthetic, not for design."))
    return atlas


def look_of(atlas: Atlas, title: str) -> Look:
    from .styles import Look

    return Look(title, atlas.provenance.origin, None, FREQUENCY_MEANING)


@dataclass(frozen=True)
class Places:
    fields: Any
    attributes: list[list[Any]]
    catchments: Catchments

    def rain(self, run: Run, atlas: Atlas) -> Rain:
        from ...algorithms.design.rain import Rain

        return Rain(
            atlas, self.catchments, RainSettings(run[BASIS], run[AREAL_REDUCTION], run[CLIMATE_FACTOR]), run.feedback
        )

    def column(self, run: Run, parameter: FieldName) -> list[Any]:
        index = self.fields.lookupField(run[parameter])
        if index < 0:
            raise parameter.refusal(tr("the layer has no field '{field}'.", field=run[parameter]))
        return [plain_value(row[index]) for row in self.attributes]

    def numbers(self, run: Run, parameter: FieldName) -> np.ndarray:
        import pandas as pd

        from ...algorithms.tables.table import Table

        frame = pd.DataFrame(
            {run[parameter]: self.column(run, parameter)}, index=range(1, len(self.attributes) + 1), dtype=object
        )
        return Table(run[INPUT].sourceName(), frame).numbers(run[parameter])

    def text_of(self, row: int) -> str:
        """The place's first attribute that is text, or nothing."""
        return next((value for value in self.attributes[row] if isinstance(value, str) and value), "")

    def named(self, rows: Iterable[int]) -> list[str]:
        return [tr("row {row}", row=row + 1) + (f" ({text})" if (text := self.text_of(row)) else "") for row in rows]

    def joined(self, frame: pd.DataFrame) -> Rows:
        """The frame's rows, each after the attributes of the place that its index names."""
        from ...algorithms.design.rain import input_names
        from .table_files import Rows, frame_fields, frame_values

        own, fields = frame_fields(frame), QgsFields()
        for field, name in zip(self.fields, input_names(self.fields.names(), own.names())):
            fields.append(QgsField(name, field.type(), field.typeName(), field.length(), field.precision()))
        fields.extend(own)
        return Rows(
            fields,
            (self.attributes[place] + values for place, values in zip(frame.index, frame_values(frame))),
            count=len(frame),
        )


def places_of(run: Run, atlas: Atlas) -> Places:
    """The input's features on the atlas's cells. Those not wholly covered are named in warnings."""
    from ...algorithms.design.catchments import locate
    from .layers import features, to_shapely, transform_to

    source = run[INPUT]
    transform = transform_to(atlas.grid.crs, source.sourceCrs(), source.sourceName(), run.context.transformContext())
    attributes, geometries = [], []
    for feature in features(run, source):
        attributes.append(feature.attributes())
        geometries.append(to_shapely(feature.geometry(), transform))
    if not attributes:
        raise INPUT.refusal(tr("the layer has no features."))
    places = Places(source.fields(), attributes, locate(atlas, geometries, run.feedback.part(0, 0.3)))
    for line in places.catchments.warnings(places.named):
        run.feedback.warn(line)
    return places
