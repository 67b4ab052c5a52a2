"""The stages from maxima to an atlas, in their order."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..base.checkpoints import Checkpoints
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.parallel import Workers
from ..base.text import tr
from ..geostat.drift import Covariate, covariates_at_cells, with_covariates, with_mean_rainfall
from ..geostat.gauges import Gauges
from ..geostat.network import Field, Network
from ..geostat.settings import VariogramFit
from ..geostat.simulation.fields import Simulation
from ..geostat.variogram import Variogram
from ..geostat.variography.fit import complete_variograms
from ..maxima.table import Maxima
from ..spatial.grid import Grid
from ..spatial.region import Boundary, Region, make_region, outline
from ..spatial.stations import Stations
from .budget import Budget, Stage
from .cell_fit import fit_cells
from .estimate import Estimate, cautions_at, climate_at, climate_model
from .fields_file import Fields
from .model import Atlas
from .provenance import Provenance, plain_settings, stations_used
from .settings import BuildSettings

_OUTLINED = 0.08  # the share of the progress at which the budget is known


@dataclass(frozen=True)
class Sources:
    """The data of an atlas. `recipe.prepare` makes them, placed and screened."""

    stations: Stations
    maxima: Maxima
    boundary: Boundary | None = None
    variograms: Mapping[Field, Variogram] | None = None
    covariates: Sequence[Covariate] = ()

    def network(self, settings: BuildSettings, feedback: Feedback = SILENT) -> Network:
        network = Gauges.of(self.stations, self.maxima, settings.ranks, feedback).network(feedback)
        return self.with_covariates(network, settings)

    def with_covariates(self, network: Network, settings: BuildSettings) -> Network:
        """Return the network with the rasters' values at its stations and, if asked for, their mean rainfall."""
        network = with_covariates(network, self.covariates)
        return with_mean_rainfall(network, self.maxima) if settings.ranks.mean_rainfall else network


@dataclass(frozen=True)
class Planned:
    """All that is settled before the simulation starts."""

    simulation: Simulation
    estimate: Estimate
    workers: Workers


def prepare_simulation(
    sources: Sources,
    settings: BuildSettings = BuildSettings(),
    workers: Workers = Workers(),
    feedback: Feedback = SILENT,
) -> Planned:
    """Rank the maxima, lay the grid, fit the variograms not given, and estimate the climate at the cells."""
    network, region, budget = _outlined(sources, settings, workers, feedback.part(0, _OUTLINED))
    parts = budget.parts(feedback.part(_OUTLINED, 1), Stage.AT_STATIONS)
    return _plan(sources, network, region, budget, settings, parts)


def _outlined(
    sources: Sources, settings: BuildSettings, workers: Workers, feedback: Feedback
) -> tuple[Network, Region, Budget]:
    """The quick steps, which tell what the rest will cost."""
    feedback.progress(0)
    network = sources.network(settings, feedback)
    feedback.progress(0.6)
    polygon = outline(network.stations, sources.boundary, settings.cell_size_m)
    frame = math.prod(Grid.covering(polygon.bounds, settings.cell_size_m, network.stations.crs).shape)
    Budget.of(round(polygon.area / settings.cell_size_m**2), frame, network, settings, workers)  # refuses the too large
    region = make_region(network.stations, polygon, settings.cell_size_m, feedback)
    budget = Budget.of(len(region.cells), frame, network, settings, workers)
    budget.announce(feedback)
    return network, region, budget


def _plan(
    sources: Sources,
    network: Network,
    region: Region,
    budget: Budget,
    settings: BuildSettings,
    parts: Mapping[Stage, Feedback],
) -> Planned:
    xy, steady, feedback = region.grid.centres(region.cells), settings.fit.steady, parts[Stage.VARIOGRAMS]
    feedback.progress(0)
    covariates = covariates_at_cells(sources.covariates, xy, network.stations.crs, feedback)
    variograms = complete_variograms(network, sources.variograms, settings.variograms, feedback, budget.threads)
    if network.covariates and not any(set(each.covariates) & set(network.covariates) for each in variograms.values()):
        feedback.warn(tr("The covariate (COVARIATE) has no effect: it is used at no duration."))
    if network.yearly_total_mm is not None and not (steady and settings.variograms.fit is VariogramFit.POOLED):
        feedback.warn(tr("Mean rainfall (MEAN_RAINFALL) has no effect on ranks that are fitted or kriged alone."))
    model = climate_model(network, variograms if steady else None, parts[Stage.MODEL], budget.threads)
    at_cells = climate_at(model, xy, covariates, budget.threads, parts[Stage.AT_CELLS])
    simulation = Simulation(network, region, variograms, settings.simulation, covariates)
    if steady:
        feedback_at_stations = parts[Stage.AT_STATIONS]
        at_stations = climate_at(model, network.stations.xy, network.covariates, budget.threads, feedback_at_stations)
        simulation = replace(simulation, at_cells=at_cells, at_stations=at_stations)
    return Planned(
        simulation,
        Estimate(at_cells, cautions_at(network, variograms, xy, covariates, feedback), in_fields=steady),
        budget.workers,
    )


def simulate_fields(
    planned: Planned,
    settings: BuildSettings = BuildSettings(),
    checkpoints: Checkpoints | None = None,
    feedback: Feedback = SILENT,
) -> Fields:
    """Return the fields, which are simulated as they are read."""
    simulation = planned.simulation
    network, depths = simulation.network, simulation.network.depths
    asked = settings.ranks.durations_min
    used = {
        "maxima": {
            **plain_settings(settings.ranks),
            # The fields may also hold the day, unasked, because the shorter durations rest on it.
            "durations_min": [each for each in depths.durations_min if each in (asked or depths.durations_min)],
            "ranks": depths.ranks,
        },
        "variograms": plain_settings(settings.variograms),
        "simulation": {
            **plain_settings(simulation.settings),
            "cell_size_m": settings.cell_size_m,
            "trend_durations_min": sorted(
                {duration for (duration, _), each in simulation.variograms.items() if each.covariates}
            ),
        },
    }
    provenance = Provenance(stations_used(network), used, Origin(credit=settings.credit).join(depths.origin))
    return Fields(
        simulation.region,
        network,
        simulation.variograms,
        provenance,
        planned.estimate,
        simulation.summaries(planned.workers, checkpoints, feedback),
    )


def build_atlas(
    sources: Sources,
    settings: BuildSettings = BuildSettings(),
    workers: Workers = Workers(),
    checkpoints: Checkpoints | None = None,
    feedback: Feedback = SILENT,
    write: Callable[[Atlas, Feedback], None] | None = None,
) -> tuple[Atlas, Fields]:
    """Run all the stages, and last `write`. The progress of each follows its forecast share of the time."""
    network, region, budget = _outlined(sources, settings, workers, feedback.part(0, _OUTLINED))
    parts = budget.parts(feedback.part(_OUTLINED, 1), Stage.CURVES if write is None else Stage.WRITING)
    planned = _plan(sources, network, region, budget, settings, parts)
    fields = simulate_fields(planned, settings, checkpoints, parts[Stage.SIMULATION])
    atlas = fit_cells(fields, settings.fit, parts[Stage.CURVES])
    if write is not None:
        write(atlas, parts[Stage.WRITING])
    return atlas, fields
