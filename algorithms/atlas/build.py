"""The stages from maxima to an atlas, in their order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..base.checkpoints import Checkpoints
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.parallel import Workers
from ..geostat.drift import Covariate, covariate_at_cells, with_covariate
from ..geostat.gauges import Gauges
from ..geostat.network import Field, Network
from ..geostat.simulation.fields import Simulation, complete_variograms
from ..geostat.variogram import Variogram
from ..maxima.table import Maxima
from ..spatial.region import Boundary, make_region, outline
from ..spatial.stations import Stations
from .budget import Budget
from .cell_fit import fit_cells
from .fields_file import Fields
from .model import Atlas
from .provenance import Provenance, plain_settings, stations_used
from .settings import BuildSettings


@dataclass(frozen=True)
class Sources:
    """The data of an atlas. `recipe.prepare` makes them, placed and screened."""

    stations: Stations
    maxima: Maxima
    boundary: Boundary | None = None
    variograms: Mapping[Field, Variogram] | None = None
    covariate: Covariate | None = None

    def network(self, settings: BuildSettings, feedback: Feedback = SILENT) -> Network:
        network = Gauges.of(self.stations, self.maxima, settings.ranks, feedback).network(feedback)
        return network if self.covariate is None else with_covariate(network, self.covariate)


def _budget(cells: int, network: Network, settings: BuildSettings) -> Budget:
    depths = network.depths
    return Budget(cells, len(depths.stations), len(depths.durations_min), depths.ranks, settings.simulation)


def prepare_simulation(
    sources: Sources,
    settings: BuildSettings = BuildSettings(),
    workers: Workers = Workers(),
    feedback: Feedback = SILENT,
) -> Simulation:
    """Rank the maxima, lay the grid and fit the variograms not given."""
    network = sources.network(settings, feedback)
    polygon = outline(network.stations, sources.boundary, settings.cell_size_m)
    _budget(round(polygon.area / settings.cell_size_m**2), network, settings).fitting(workers)
    region = make_region(network.stations, polygon, settings.cell_size_m, feedback)
    at_cells = (
        None
        if sources.covariate is None
        else covariate_at_cells(network, sources.covariate, region.grid.centres(region.cells), feedback)
    )
    variograms = complete_variograms(network, sources.variograms, settings.variograms, feedback)
    return Simulation(network, region, variograms, settings.simulation, at_cells)


def simulate_fields(
    simulation: Simulation,
    settings: BuildSettings = BuildSettings(),
    workers: Workers = Workers(),
    checkpoints: Checkpoints | None = None,
    feedback: Feedback = SILENT,
) -> Fields:
    """The fields, which are simulated as they are read."""
    network, depths = simulation.network, simulation.network.depths
    workers = _budget(len(simulation.region.cells), network, settings).fitting(workers, feedback)
    used = {
        "maxima": {
            **plain_settings(settings.ranks),
            "durations_min": list(depths.durations_min),
            "ranks": depths.ranks,
        },
        "variograms": plain_settings(settings.variograms),
        "simulation": {
            **plain_settings(simulation.settings),
            "cell_size_m": settings.cell_size_m,
            "trend_durations_min": sorted(
                {duration for (duration, _), each in simulation.variograms.items() if each.trend}
            ),
        },
    }
    provenance = Provenance(stations_used(network), used, Origin(credit=settings.credit).join(depths.origin))
    return Fields(
        simulation.region,
        network,
        simulation.variograms,
        provenance,
        simulation.summaries(workers, checkpoints, feedback),
    )


def build_atlas(
    sources: Sources,
    settings: BuildSettings = BuildSettings(),
    workers: Workers = Workers(),
    checkpoints: Checkpoints | None = None,
    feedback: Feedback = SILENT,
) -> tuple[Atlas, Fields]:
    simulation = prepare_simulation(sources, settings, workers, feedback.part(0, 0.1))
    fields = simulate_fields(simulation, settings, workers, checkpoints, feedback.part(0.1, 0.9))
    return fit_cells(fields, settings.fit, feedback.part(0.9, 1)), fields
