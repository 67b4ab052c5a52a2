"""An atlas, the places asked about and the choices of a design, as the inputs of an algorithm."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsField, QgsFields, QgsGeometry, QgsWkbTypes

from ...algorithms.base import limits
from ...algorithms.base.text import tr
from ...algorithms.base.units import Quantity
from ...algorithms.design.settings import Basis, RainSettings
from .atlas_outputs import FREQUENCY_MEANING
from .compat import plain_value
from .parameters import TABLE, Choice, Destination, FieldName, Number, RasterFile, Run, Source, SourceType, Switch

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ...algorithms.atlas.model import Atlas
    from ...algorithms.design.catchments import Catchments
    from ...algorithms.design.rain import Rain
    from .outputs import Outputs
    from .styles import Look, Style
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
    "FREQUENCY",
    tr("Frequency C (years)"),
    tr("Any within the range of the atlas: 1 to 100 for a built one."),
    default=5,
    limit=limits.FREQUENCY_YEARS,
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
    tr("Design value"),
    tr("The upper bound of a built atlas is above the true depth 95 times in 100."),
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
CLIMATE_TABLE = Source(
    "CLIMATE_TABLE",
    tr("Climate factors by duration and frequency"),
    tr("Your own table: the column duration_min, and a column of factors for each frequency, headed C=2, C=10."),
    advanced=True,
    optional=True,
)
FACTORS = (AREAL_REDUCTION, CLIMATE_FACTOR, CLIMATE_TABLE)
OUTPUT_LAYER = Destination(
    "OUTPUT_LAYER",
    tr("Layer of results"),
    tr("A feature for each input feature, with its geometry and its results."),
    optional=True,
    kind=TABLE,
)


def atlas_of(run: Run) -> Atlas:
    from ...algorithms.atlas.atlas_file import read_atlas

    atlas = read_atlas(run[ATLAS], run.feedback)
    if atlas.provenance.origin.synthetic:
        run.feedback.warn(tr("This atlas is synthetic, not for design."))
    for note in atlas.notes:
        run.feedback.info(note)
    return atlas


def look_of(atlas: Atlas, title: str, style: Style | None = None) -> Look:
    from .styles import Look

    return Look(title, atlas.provenance.origin, style, " ".join([FREQUENCY_MEANING, *atlas.notes]))


def shaped_rows(rows: Rows, geometries: Iterable[Any], geometry_type: Any, crs: Any) -> Rows:
    """Give each row the next of the geometries."""
    shapes = iter(geometries)

    def shape(_: Any) -> Any:
        geometry = QgsGeometry(next(shapes))
        if QgsWkbTypes.isMultiType(geometry_type):
            geometry.convertToMultiType()
        return geometry

    return replace(rows, geometry_type=geometry_type, crs=crs, shape=shape)


@dataclass(frozen=True)
class Places:
    fields: Any
    attributes: list[list[Any]]
    catchments: Catchments
    geometries: list[Any]  # as they came, in `crs`
    geometry_type: Any
    crs: Any

    def rain(self, run: Run, atlas: Atlas) -> Rain:
        from ...algorithms.design.climate import HEADERS, read_climate_table
        from ...algorithms.design.rain import Rain
        from .layers import table_of

        if not self.catchments.area_ha.any():
            run.no_effect(AREAL_REDUCTION, tr("points and lines have no area."))
        settings = RainSettings(
            basis=run[BASIS],
            areal_reduction=run[AREAL_REDUCTION],
            climate_factor=run[CLIMATE_FACTOR],
            climate_table=read_climate_table(table_of(run, CLIMATE_TABLE, HEADERS))
            if run.given(CLIMATE_TABLE)
            else None,
        )
        return Rain(atlas, self.catchments, settings, run.feedback)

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
        """Give the place's first attribute that is text, or nothing."""
        return next((value for value in self.attributes[row] if isinstance(value, str) and value), "")

    def named(self, rows: Iterable[int]) -> list[str]:
        return [tr("row {row}", row=row + 1) + (f" ({text})" if (text := self.text_of(row)) else "") for row in rows]

    def joined(self, frame: pd.DataFrame) -> Rows:
        """Put before each row of the frame the attributes of the place that its index names."""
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

    def write_layer(self, outputs: Outputs, frame: pd.DataFrame, atlas: Atlas, title: str, shown: str) -> None:
        """Write `OUTPUT_LAYER`, if it is wanted, from a frame with a row for each place. `shown` colours it."""
        from .styles import result_symbols

        if outputs.wanted(OUTPUT_LAYER):
            rows = shaped_rows(self.joined(frame), self.geometries, self.geometry_type, self.crs)
            style = result_symbols(shown, frame[shown].to_numpy())
            outputs.write_table(OUTPUT_LAYER, rows, look_of(atlas, tr("{title} (map)", title=title), style))


def places_of(run: Run, atlas: Atlas) -> Places:
    """Place the input's features on the atlas's cells. Those not wholly covered are named in warnings."""
    from ...algorithms.design.catchments import locate
    from .layers import features, to_shapely, transform_to

    source = run[INPUT]
    transform = transform_to(atlas.grid.crs, source.sourceCrs(), source.sourceName(), run.context.transformContext())
    attributes, geometries, shapes = [], [], []
    for feature in features(run, source):
        attributes.append(feature.attributes())
        geometries.append(feature.geometry())
        shapes.append(to_shapely(feature.geometry(), transform))
    if not attributes:
        raise INPUT.refusal(tr("the layer has no features."))
    catchments = locate(atlas, shapes, run.feedback.part(0, 0.3))
    places = Places(source.fields(), attributes, catchments, geometries, source.wkbType(), source.sourceCrs())
    for line in places.catchments.warnings(places.named):
        run.feedback.warn(line)
    return places
