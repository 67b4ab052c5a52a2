"""An atlas as the outputs of an algorithm: the GeoTIFF, and a GeoPackage of cells, stations and variograms."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...algorithms.base.feedback import SILENT, Feedback
from ...algorithms.base.text import tr
from .loaded import is_temporary
from .parameters import GEOPACKAGE, RASTER, Destination

if TYPE_CHECKING:
    import numpy as np

    from ...algorithms.atlas.fields_file import Fields
    from ...algorithms.atlas.model import Atlas
    from .outputs import Outputs
    from .styles import Look

OUTPUT = Destination("OUTPUT", tr("Atlas"), tr("One GeoTIFF that holds all that design rain needs."), kind=RASTER)
OUTPUT_CELLS = Destination(
    "OUTPUT_CELLS",
    tr("Cells, stations and variograms"),
    tr("A GeoPackage; its first layer is the cells as polygons with their depths."),
    optional=True,
    kind=GEOPACKAGE,
)
_OPACITY = 0.65  # lets a base map show through
FREQUENCY_MEANING = tr(
    "The frequency C is in years: the depth is exceeded once in C years on average. It is not an annual probability."
)


def _overview(atlas: Atlas, feedback: Feedback) -> tuple[np.ndarray, str]:
    from ...algorithms.atlas.atlas_file import depth_map, overview

    duration, frequency = overview(atlas)
    shown = tr("{duration:g} min, C = {frequency:g} years", duration=duration, frequency=frequency)
    return depth_map(atlas, duration, frequency, feedback=feedback), shown


def atlas_title(atlas: Atlas) -> str:
    """Name an atlas by what it holds."""
    stations, durations = atlas.provenance.stations, atlas.durations_min
    if len(stations) == 1:
        source = stations[0].name or stations[0].station
    else:
        source = (
            tr("from {count} gauges", count=len(stations)) if stations else atlas.source_name or tr("published table")
        )
    span = "–".join(map(str, dict.fromkeys([durations[0], durations[-1]])))
    return f"{source}, {span} min"


def atlas_look(atlas: Atlas, feedback: Feedback = SILENT) -> Look:
    from .styles import Look, raster_classes

    depth_mm, shown = _overview(atlas, feedback)
    return Look(
        title=tr("Rain atlas, {content} (map: {shown})", content=atlas_title(atlas), shown=shown),
        origin=atlas.provenance.origin,
        style=raster_classes(depth_mm, "mm", _OPACITY),
        abstract=" ".join([FREQUENCY_MEANING, *atlas.notes]),
        backdrop=True,
    )


def write_atlas_output(outputs: Outputs, atlas: Atlas, feedback: Feedback, output: Destination = OUTPUT) -> None:
    from ...algorithms.atlas.atlas_file import write_atlas

    write_atlas(outputs.draft(output), atlas, feedback)
    outputs.raster_written(output, atlas_look(atlas, feedback))
    if is_temporary(outputs.draft(output)):
        feedback.info(
            tr(
                "This atlas is temporary, and goes when QGIS closes. To keep it, click 'Keep…' in the panel 'Design "
                "rain'. QGIS's own 'Save As' makes a plain raster that is no atlas."
            )
        )


def write_atlas_outputs(outputs: Outputs, atlas: Atlas, fields: Fields, feedback: Feedback) -> None:
    atlas_share = 0.25 if outputs.wanted(OUTPUT_CELLS) else 1
    write_atlas_output(outputs, atlas, feedback.part(0, atlas_share))
    write_cells_output(outputs, atlas, fields, feedback.part(atlas_share, 1))


def write_cells_output(outputs: Outputs, atlas: Atlas, fields: Fields, feedback: Feedback) -> None:
    """Write the GeoPackage, if it is wanted."""
    from ...algorithms.atlas.atlas_file import overview
    from ...algorithms.atlas.tables import cell_frames, depth_column, derived_frame, station_frame
    from ...algorithms.geostat.variography.table import variogram_frame
    from .styles import Look, markers, polygon_classes
    from .table_files import placed_rows, table_rows, write_rows

    if not outputs.wanted(OUTPUT_CELLS):
        return
    origin = atlas.provenance.origin
    grid = atlas.grid
    depth_mm, shown = _overview(atlas, feedback)
    cell_style = polygon_classes(depth_column(*overview(atlas)), depth_mm, "mm")
    layers = {
        "cells": (
            placed_rows(cell_frames(atlas), grid.crs, grid.cell_size_m),
            Look(tr("Cells: {shown}", shown=shown), origin, cell_style, FREQUENCY_MEANING, backdrop=True, hidden=True),
        ),
        "stations": (
            placed_rows([station_frame(atlas)], grid.crs),
            Look(tr("Stations"), origin, markers("#c0392b")),
        ),
        "variograms": (
            table_rows(variogram_frame(fields.variograms, origin)),
            Look(tr("Variograms"), origin),
        ),
    }
    if fields.network.depths.scaling_error.any():
        layers["derived"] = (
            table_rows(derived_frame(fields.network)),
            Look(tr("Depths derived from daily maxima"), origin),
        )
    for done, (name, (rows, look)) in enumerate(layers.items()):
        feedback.progress(done / len(layers))
        write_rows(outputs.draft(OUTPUT_CELLS), name, rows, feedback)
        outputs.show(OUTPUT_CELLS, look, name)
