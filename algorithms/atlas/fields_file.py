"""The simulated fields as a GeoTIFF, which carries all that fitting the cells needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from ..frequency.regional import Regions
from ..geostat.fields import STATISTICS, Simulation
from ..geostat.network import Field
from ..geostat.region import Region
from ..geostat.variogram import Structure, Variogram
from .header import FIELDS, REALISATIONS, cells_with_data, header_tags, open_kind, read_bands
from .provenance import Provenance
from .raster import MOST_BANDS, write_raster

_REGION_ARRAYS = ("xy", "years", "second", "third")


@dataclass(frozen=True)
class Fields:
    """Simulated fields, fresh or stored. `summaries` runs once, and gives each duration as (statistic, rank, cell)."""

    region: Region
    durations_min: tuple[int, ...]
    ranks: int
    variograms: Mapping[Field, Variogram]
    regions: Regions
    provenance: Provenance
    summaries: Iterator[np.ndarray]


def _band_names(duration_min: int, ranks: int) -> list[str]:
    return [f"{statistic}_mm_{duration_min}min_rank{rank}" for statistic in STATISTICS for rank in range(1, ranks + 1)]


def write_fields(path: Path, fields: Fields, feedback: Feedback) -> None:
    region = fields.region
    names = [name for duration in fields.durations_min for name in _band_names(duration, fields.ranks)]
    bands = (region.grid.spread(region.cells, row) for summary in fields.summaries for rows in summary for row in rows)
    variograms = [
        [
            *field,
            each.nugget_mm2,
            each.variance_factor,
            [[part.model, part.range_m, part.sill_mm2] for part in each.structures],
        ]
        for field, each in fields.variograms.items()
    ]
    regions = {name: getattr(fields.regions, name).tolist() for name in _REGION_ARRAYS}
    tags = header_tags(
        FIELDS,
        fields.provenance,
        durations_min=fields.durations_min,
        ranks=fields.ranks,
        variograms=variograms,
        regions=regions,
    )
    write_raster(path, region.grid, names, bands, tags, feedback)


def read_fields(path: Path, feedback: Feedback) -> Fields:
    with open_kind(path, FIELDS) as (raster, header):
        region = Region(raster.grid, cells_with_data(raster))
        durations, ranks = tuple(map(int, header["durations_min"])), int(header["ranks"])
        variograms = {
            (duration, rank): Variogram(nugget, tuple(Structure(*part) for part in structures), factor)
            for duration, rank, nugget, factor, structures in header["variograms"]
        }
        regions = Regions(
            durations_min=durations, **{name: np.array(header["regions"][name], dtype=float) for name in _REGION_ARRAYS}
        )
        provenance = Provenance.from_json(header)

    def summaries() -> Iterator[np.ndarray]:
        for done, duration in enumerate(durations):
            feedback.progress(done / len(durations))
            with open_kind(path, FIELDS) as (raster, _):
                values = read_bands(raster, _band_names(duration, ranks), region.cells)
            yield values.reshape(len(STATISTICS), ranks, -1)

    return Fields(region, durations, ranks, variograms, regions, provenance, summaries())


def kept_fields(simulation: Simulation, ranks: Sequence[int], count: int) -> list[Field]:
    """The fields whose first `count` realisations are to be written, if that can be done."""
    fields = [field for field in simulation.network.fields if field[1] in ranks]
    most_ranks, most_count = simulation.network.depths.ranks, simulation.settings.realisations
    if not ranks or max(ranks) > most_ranks or count > most_count or len(fields) * count > MOST_BANDS:
        raise InputError(
            tr(
                "Realisations can be kept for ranks 1 to {ranks}, {count} of each at most, in up to {bands} bands.",
                ranks=most_ranks,
                count=most_count,
                bands=MOST_BANDS,
            )
        )
    return fields


def write_realisations(
    path: Path, simulation: Simulation, provenance: Provenance, fields: Sequence[Field], count: int, feedback: Feedback
) -> None:
    grid, cells = simulation.region.grid, simulation.region.cells
    names = [
        f"depth_mm_{duration}min_rank{rank}_realisation{number + 1}"
        for duration, rank in fields
        for number in range(count)
    ]
    bands = (
        grid.spread(cells, values) for field in simulation.realisations(fields, feedback) for values in field.T[:count]
    )
    write_raster(path, grid, names, bands, header_tags(REALISATIONS, provenance), feedback)
