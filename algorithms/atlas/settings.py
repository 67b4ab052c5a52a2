"""All the choices behind an atlas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

from ..base.units import POLAND_RECORD_MM, Quantity
from ..checks.settings import CheckSettings
from ..frequency.settings import FitMethod, FitSettings, RankSettings
from ..geostat.settings import Conditioning, SimulationSettings, VariogramFit, VariogramSettings

PUBLISHED_FIT = FitSettings(FitMethod.LIKELIHOOD, steady=False)


class Method(Enum):
    OURS = "rainatlas"
    PUBLISHED = "published"


@dataclass(frozen=True)
class BuildSettings:
    cell_size_m: float = 5000.0
    ranks: RankSettings = RankSettings()
    variograms: VariogramSettings = VariogramSettings()
    simulation: SimulationSettings = SimulationSettings()
    fit: FitSettings = FitSettings()
    credit: str = ""
    screening: CheckSettings = CheckSettings()

    def for_method(self, method: Method) -> BuildSettings:
        return self.as_published() if method is Method.PUBLISHED else self

    def as_published(self) -> BuildSettings:
        """Return these settings with every optional departure from the PANDa method turned off.

        The envelope is that of Poland's records, unless one was set.
        """
        return replace(
            self,
            ranks=replace(self.ranks, least_years=self.ranks.needed_years, weigh_by_years=False),
            variograms=replace(self.variograms, fit=VariogramFit.EACH, anisotropy=False),
            simulation=replace(self.simulation, conditioning=Conditioning.CELL),
            fit=PUBLISHED_FIT,
            screening=replace(self.screening, envelope_mm=self.screening.envelope_mm or POLAND_RECORD_MM),
        )


class Probability(Enum):
    """What a published table means by a probability p."""

    NOT_STATED = "not stated"
    RATE = "1/C"
    ANNUAL = "annual"


class Inches(Enum):
    """The units of American tables, which an import takes beside those of `Quantity`."""

    DEPTH_IN = "depth_in"
    INTENSITY_IN_H = "intensity_in_h"

    @property
    def unit(self) -> str:
        return "inches" if self is Inches.DEPTH_IN else "in/h"


@dataclass(frozen=True)
class ImportSettings:
    quantity: Quantity | Inches = Quantity.DEPTH
    probability: Probability = Probability.NOT_STATED
    site: tuple[float, float] | None = None  # of a table for one place
    crs: str = ""  # of the site, or of the table's cells
    cell_size_m: float = 5000.0  # where only centres are known
    credit: str = ""
