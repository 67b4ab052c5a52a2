"""The simulated fields as a GeoTIFF, which carries all that fitting the cells needs."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from ..frequency.gpd import DECADES_YEARS
from ..frequency.ranks import RankedDepths
from ..geostat.climate.model import LocalClimate
from ..geostat.network import Field, Network
from ..geostat.simulation.fields import STATISTICS, Simulation
from ..geostat.variogram import Variogram
from ..geostat.variography.table import read_variograms, variogram_frame
from ..spatial.raster import MOST_BANDS, write_raster
from ..spatial.region import Region
from ..spatial.stations import Stations
from ..tables.table import Table
from .cautions import CAUTION_BAND
from .estimate import Estimate, estimate_from_ranks
from .header import FIELDS, REALISATIONS, cells_with_data, header_tags, open_kind, read_bands
from .provenance import Provenance

_ARRAYS = ("depth_mm", "years", "scaling_error")


@dataclass(frozen=True)
class Fields:
    """Simulated fields, fresh or stored. `summaries` runs once, and gives each duration as (statistic, rank, cell)."""

    region: Region
    network: Network
    variograms: Mapping[Field, Variogram]
    provenance: Provenance
    estimate: Estimate
    summaries: Iterator[np.ndarray]


def _band_names(duration_min: int, ranks: int) -> list[str]:
    return [f"{statistic}_mm_{duration_min}min_rank{rank}" for statistic in STATISTICS for rank in range(1, ranks + 1)]


def _estimate_band_names(durations_min: Sequence[int]) -> list[str]:
    return [
        f"{name}_{duration}min_c{frequency:g}"
        for name in ("model_mm", "model_log_error")
        for duration in durations_min
        for frequency in DECADES_YEARS
    ] + [CAUTION_BAND]


def write_fields(path: Path, fields: Fields, feedback: Feedback) -> None:
    """Write the fields' summaries, and after them the climate model's depths, their errors and the cautions."""
    region, network, depths = fields.region, fields.network, fields.network.depths
    names = [name for duration in depths.durations_min for name in _band_names(duration, depths.ranks)]
    names += _estimate_band_names(depths.durations_min)
    estimate, climate = fields.estimate, fields.estimate.climate
    last = [climate.depth_mm, climate.log_error, estimate.cautions[None, None].astype(np.float32)]
    rows = (row for group in itertools.chain(fields.summaries, last) for rows in group for row in rows)
    bands = (region.grid.spread(region.cells, row) for row in rows)
    stored = {name: np.nan_to_num(getattr(depths, name)).tolist() for name in _ARRAYS}
    stored.update(xy=network.stations.xy.tolist(), steadied=estimate.in_fields)
    frame = variogram_frame(fields.variograms, depths.origin)
    variograms = frame.astype(object).where(frame.notna(), None).to_dict("list")
    tags = header_tags(
        FIELDS, fields.provenance, durations_min=depths.durations_min, network=stored, variograms=variograms
    )
    write_raster(path, region.grid, names, bands, tags, feedback)


def read_fields(path: Path, feedback: Feedback) -> Fields:
    with open_kind(path, FIELDS) as (raster, header):
        region, provenance = Region(raster.grid, cells_with_data(raster)), Provenance.from_json(header)
        network = _network(header, provenance, raster.crs)
        variograms = read_variograms(Table(path.name, pd.DataFrame(header["variograms"])))
        durations = network.depths.durations_min
        if "steadied" in header["network"]:
            bands = read_bands(raster, _estimate_band_names(durations), region.cells, feedback)
            depth_mm, log_error = bands[:-1].reshape(2, len(durations), len(DECADES_YEARS), -1)
            climate = LocalClimate(depth_mm, log_error, {})
            estimate = Estimate(climate, bands[-1].astype(np.uint8), in_fields=header["network"]["steadied"])
        else:  # release 0.1 stored no estimate
            estimate = estimate_from_ranks(network, region.grid.centres(region.cells), feedback.part(0, 0))

    def summaries() -> Iterator[np.ndarray]:
        depths = network.depths
        for done, duration in enumerate(depths.durations_min):
            feedback.progress(done / len(depths.durations_min))
            with open_kind(path, FIELDS) as (raster, _):
                values = read_bands(raster, _band_names(duration, depths.ranks), region.cells, feedback)
            yield values.reshape(len(STATISTICS), depths.ranks, -1)

    return Fields(region, network, variograms, provenance, estimate, summaries())


def _network(header: Mapping[str, Any], provenance: Provenance, crs: str) -> Network:
    stored = header["network"]
    ids, names = np.array([(each.station, each.name) for each in provenance.stations], dtype=object).T
    depth_mm, years, error = (np.array(stored[name], dtype=float) for name in _ARRAYS)
    depths = RankedDepths(
        tuple(ids),
        tuple(header["durations_min"]),
        np.where(depth_mm > 0, depth_mm, np.nan),
        years,
        error,
        provenance.origin,
    )
    stations = Stations(ids, names, np.array(stored["xy"]), crs)
    return Network(stations, depths, provenance.settings["maxima"]["weigh_by_years"])


def kept_fields(simulation: Simulation, ranks: Sequence[int], count: int) -> list[Field]:
    """The fields whose first `count` realisations are to be written, if that can be done."""
    fields = simulation.in_order([field for field in simulation.network.fields if field[1] in ranks])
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
        grid.spread(cells, values)
        for _, field in simulation.realisations(fields, feedback.part(0, 0.9))
        for values in field.T[:count]
    )
    write_raster(path, grid, names, bands, header_tags(REALISATIONS, provenance), feedback.part(0.9, 1))
