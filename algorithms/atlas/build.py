"""The stages from maxima to simulated fields, in their order."""

from __future__ import annotations

from collections.abc import Mapping

from ..base.feedback import SILENT, Feedback
from ..geostat.fields import Simulation, complete_variograms
from ..geostat.network import Field, make_network
from ..geostat.region import Boundary, make_region
from ..geostat.stations import Stations
from ..geostat.variogram import Variogram
from ..maxima.table import Maxima
from .fields_file import Fields
from .provenance import Provenance, plain_settings, stations_used
from .settings import BuildSettings


def prepare_simulation(
    stations: Stations,
    maxima: Maxima,
    boundary: Boundary | None = None,
    settings: BuildSettings = BuildSettings(),
    variograms: Mapping[Field, Variogram] | None = None,
    feedback: Feedback = SILENT,
) -> Simulation:
    """Rank the maxima, lay the grid and fit the variograms not given. `stations` come from `place_stations`."""
    network = make_network(stations, maxima, settings.ranks, feedback)
    region = make_region(network.stations, boundary, settings.cell_size_m, feedback)
    return Simulation(
        network, region, complete_variograms(network, variograms, settings.variograms, feedback), settings.simulation
    )


def simulate_fields(
    simulation: Simulation, settings: BuildSettings = BuildSettings(), feedback: Feedback = SILENT
) -> Fields:
    """The fields, which are simulated as they are read."""
    depths = simulation.network.depths
    used = {
        "maxima": {
            **plain_settings(settings.ranks),
            "durations_min": list(depths.durations_min),
            "ranks": depths.ranks,
        },
        "variograms": plain_settings(settings.variograms),
        "simulation": {**plain_settings(simulation.settings), "cell_size_m": settings.cell_size_m},
    }
    provenance = Provenance(stations_used(simulation.network), used, settings.credit, depths.synthetic)
    summaries = simulation.summaries(settings.threads, feedback)
    return Fields(
        simulation.region,
        depths.durations_min,
        depths.ranks,
        simulation.variograms,
        simulation.network.regions,
        provenance,
        summaries,
    )
