"""An atlas as the outputs of an algorithm: the GeoTIFF, and a GeoPackage of cells, stations and variograms."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from .parameters import GEOPACKAGE, RASTER, Destination

if TYPE_CHECKING:
    from ...algorithms.atlas.fields_file import Fields
    from ...algorithms.atlas.model import Atlas
    from .outputs import Outputs

OUTPUT = Destination("OUTPUT", tr("Atlas"), tr("One GeoTIFF that holds all that design rain needs."), kind=RASTER)
OUTPUT_CELLS = Destination(
    "OUTPUT_CELLS",
    tr("Cells, stations and variograms"),
    tr("A GeoPackage; its first layer is the cells as polygons with their depths."),
    optional=True,
    kind=GEOPACKAGE,
)
FREQUENCY_MEANING = tr(
    "The frequency C is in years: the depth is exceeded once in C years on average. It is not an annual probability."
)


def write_atlas_outputs(outputs: Outputs, atlas: Atlas, fields: Fields, feedback: Feedback) -> None:
    from ...algorithms.atlas.atlas_file import OVERVIEW_FREQUENCY_YEARS, depth_map, overview_duration_min, write_atlas
    from ...algorithms.atlas.tables import cell_frames, depth_column, derived_frame, station_frame
    from ...algorithms.geostat.variogram_table import variogram_frame
    from .styles import Look, markers, polygon_classes, raster_classes
    from .table_files import placed_rows, table_rows, write_rows

    synthetic, credit, grid = atlas.provenance.synthetic, atlas.provenance.credit, atlas.grid
    duration, frequency = overview_duration_min(atlas), OVERVIEW_FREQUENCY_YEARS
    overview = depth_map(atlas, duration, frequency, feedback=feedback)
    shown = tr("{duration:g} min, C = {frequency:g} years", duration=duration, frequency=frequency)
    write_atlas(outputs.draft(OUTPUT), atlas, feedback)
    outputs.raster_written(
        OUTPUT,
        Look(
            tr("Rain atlas: {shown}", shown=shown), synthetic, raster_classes(overview, "mm"), FREQUENCY_MEANING, credit
        ),
    )
    if not outputs.wanted(OUTPUT_CELLS):
        return
    cell_style = polygon_classes(depth_column(duration, frequency), overview, "mm")
    layers = {
        "cells": (
            placed_rows(cell_frames(atlas), grid.crs, grid.cell_size_m),
            Look(tr("Cells: {shown}", shown=shown), synthetic, cell_style, FREQUENCY_MEANING, credit),
        ),
        "stations": (
            placed_rows([station_frame(atlas)], grid.crs),
            Look(tr("Stations"), synthetic, markers("#c0392b"), credit=credit),
        ),
        "variograms": (
            table_rows(variogram_frame(fields.variograms, synthetic)),
            Look(tr("Variograms"), synthetic, credit=credit),
        ),
    }
    if fields.network.depths.scaling_error.any():
        layers["derived"] = (
            table_rows(derived_frame(fields.network)),
            Look(tr("Depths derived from daily maxima"), synthetic, credit=credit),
        )
    for done, (name, (rows, look)) in enumerate(layers.items()):
        feedback.progress(done / len(layers))
        write_rows(outputs.draft(OUTPUT_CELLS), name, rows, feedback)
        outputs.show(OUTPUT_CELLS, look, name)
