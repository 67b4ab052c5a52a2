"""All the choices behind an atlas."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..frequency.settings import FitMethod, FitSettings, RankSettings
from ..geostat.settings import Conditioning, SimulationSettings, VariogramFit, VariogramSettings

PUBLISHED_FIT = FitSettings(FitMethod.LIKELIHOOD, steady=False)


@dataclass(frozen=True)
class BuildSettings:
    cell_size_m: float = 5000.0
    ranks: RankSettings = RankSettings()
    variograms: VariogramSettings = VariogramSettings()
    simulation: SimulationSettings = SimulationSettings()
    fit: FitSettings = FitSettings()
    credit: str = ""

    def as_published(self) -> BuildSettings:
        """These settings with every optional departure from the PANDa method turned off."""
        return replace(
            self,
            ranks=replace(self.ranks, weigh_by_years=False),
            variograms=replace(self.variograms, fit=VariogramFit.EACH, anisotropy=False),
            simulation=replace(self.simulation, conditioning=Conditioning.CELL),
            fit=PUBLISHED_FIT,
        )
