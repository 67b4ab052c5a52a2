"""An atlas and the places asked about, as the inputs of an algorithm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qgis.core import QgsField, QgsFields

from ...algorithms.base.text import listing, tr
from .compat import plain_value
from .parameters import RasterFile, Run, Source, SourceType

if TYPE_CHECKING:
    import pandas as pd

    from ...algorithms.atlas.model import Atlas
    from ...algorithms.design.catchments import Catchments
    from .table_files import Rows

ATLAS = RasterFile("ATLAS", tr("Atlas"), tr("An atlas GeoTIFF."))
INPUT = Source(
    "INPUT",
    tr("Places or catchments"),
    tr("Points, lines or polygons, in any CRS."),
    kind=SourceType.TypeVectorAnyGeometry,
)

_WHOLE = 0.9995


def atlas_of(run: Run) -> Atlas:
    from ...algorithms.atlas.atlas_file import read_atlas

    atlas = read_atlas(run[ATLAS])
    if atlas.provenance.synthetic:
        run.feedback.warn(tr("This atlas is synthetic, not for design."))
    return atlas


@dataclass(frozen=True)
class Places:
    fields: Any
    attributes: list[list[Any]]
    catchments: Catchments

    def joined(self, frame: pd.DataFrame) -> Rows:
        """The frame's rows, each after the attributes of the place that its index names."""
        from .table_files import Rows, frame_fields, frame_values

        own, fields = frame_fields(frame), QgsFields()
        # A GeoPackage wants its 'fid' unique, and here a place has many rows.
        reserved = {"fid", *(name.casefold() for name in own.names())}
        taken = reserved | {name.casefold() for name in self.fields.names()}
        for field in self.fields:
            name = field.name()
            while name.casefold() in (reserved if name == field.name() else taken):
                name = "input_" + name
            fields.append(QgsField(name, field.type(), field.typeName(), field.length(), field.precision()))
        fields.extend(own)
        return Rows(
            fields, (self.attributes[place] + values for place, values in zip(frame.index, frame_values(frame)))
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
    catchments = locate(atlas, geometries, run.feedback.part(0, 0.4))

    def name(row: int) -> str:
        text = next((value for value in map(plain_value, attributes[row]) if isinstance(value, str) and value), None)
        return tr("row {row}", row=row + 1) + (f" ({text})" if text else "")

    shares = list(enumerate(catchments.covered_share))
    outside = [name(row) for row, share in shares if share == 0]
    partly = [f"{name(row)} {share:.1%}" for row, share in shares if 0 < share < _WHOLE]
    if outside:
        run.feedback.warn(
            tr("Outside the atlas or without a geometry, and so left NULL: {places}.", places=listing(outside))
        )
    if partly:
        run.feedback.warn(
            tr(
                "Only partly inside the atlas; the values are those of the covered share: {places}.",
                places=listing(partly),
            )
        )
    return Places(source.fields(), attributes, catchments)
