"""All the choices behind an atlas."""

from __future__ import annotations

from dataclasses import dataclass

from ..frequency.settings import RankSettings
from ..geostat.settings import SimulationSettings, VariogramSettings


@dataclass(frozen=True)
class BuildSettings:
    cell_size_m: float = 5000.0
    ranks: RankSettings = RankSettings()
    variograms: VariogramSettings = VariogramSettings()
    simulation: SimulationSettings = SimulationSettings()
    credit: str = ""
    threads: int = 0  # 0: one a core. The atlas does not depend on it.
