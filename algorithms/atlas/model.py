"""An atlas in memory, and the depths it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.text import tr
from ..base.units import (
    HIGHEST_FREQUENCY_YEARS,
    LOWEST_FREQUENCY_YEARS,
    STANDARD_FREQUENCIES_YEARS,
    require_frequencies,
    require_within,
)
from ..frequency.durations import interpolate, raise_to_consistency
from ..frequency.gpd import Gpd
from ..spatial.grid import Grid
from .provenance import Provenance
from .publication import Bounds, Publication, bound_label, interval_label

ESTIMATE = "mean"
LOWER_BOUNDS, UPPER_BOUNDS = ("q1", "lower"), ("q3", "upper")
COLUMN_OF_SURFACE = {ESTIMATE: "depth_mm", "q1": "q1_mm", "q3": "q3_mm", "lower": "lower_mm", "upper": "upper_mm"}
_MOST_USUAL_FREQUENCIES = 12
_NEARLY_YEARLY = 1.002  # p = 99.9 % is C = 1.001, which stands for C = 1


@dataclass(frozen=True)
class Atlas:
    """Design depths for the cells of a grid, as fitted curves or as a published table."""

    grid: Grid
    cells: np.ndarray  # those with values, ascending
    durations_min: tuple[int, ...]
    # The estimate and its bounds, each as (GPD parameter, duration, cell). An atlas imported from a published
    # table has `frequencies_years`, and holds the depths themselves, as (frequency, duration, cell).
    surfaces: Mapping[str, np.ndarray]
    provenance: Provenance
    frequencies_years: tuple[float, ...] = ()
    cautions: np.ndarray | None = None  # (cell,): the sum of its `Caution` flags; None where none were looked for

    @property
    def frequency_range(self) -> tuple[float, float]:
        """The least and the greatest C served: 1 to 100 years, or all that an imported table has."""
        known = self.frequencies_years or (LOWEST_FREQUENCY_YEARS, HIGHEST_FREQUENCY_YEARS)
        return 1.0 if 1 < known[0] <= _NEARLY_YEARLY else known[0], known[-1]

    @property
    def usual_frequencies_years(self) -> tuple[float, ...]:
        """The frequencies to show when none are asked for: an imported table's own, if they are few."""
        if 0 < len(self.frequencies_years) <= _MOST_USUAL_FREQUENCIES:
            return self.frequencies_years
        least, most = self.frequency_range
        return tuple(each for each in STANDARD_FREQUENCIES_YEARS if least <= each <= most) or (least,)

    @property
    def publication(self) -> Publication:
        """What an imported atlas records of its source. A fitted atlas has no source, and a 90 % interval."""
        if not self.frequencies_years:
            return Publication(bounds=Bounds.INTERVAL_90)
        return Publication.from_json(self.provenance.settings.get("import", {}))

    @property
    def source_name(self) -> str:
        """The name of the official atlas that this one was imported from, or nothing."""
        return self.publication.source

    @property
    def notes(self) -> tuple[str, ...]:
        """The sentences to show with an imported atlas's values: how p was read, and what the bounds are."""
        has_bounds = "lower" in self.surfaces or "upper" in self.surfaces
        return self.publication.notes(has_bounds) if self.frequencies_years else ()

    @property
    def has_90_percent_interval(self) -> bool:
        return self.publication.bounds is Bounds.INTERVAL_90 and "upper" in self.surfaces

    @property
    def interval_label(self) -> str:
        """The name of the range between this atlas's bounds."""
        return interval_label(self.publication.bounds)

    def bound_label(self, surface: str) -> str:
        """Return the name of the surface 'lower' or 'upper', such as 'upper bound (90 %)'."""
        return bound_label(self.publication.bounds, surface)

    def require(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> None:
        """Refuse durations and frequencies outside the atlas's range, since nothing is extrapolated."""
        least, most = self.durations_min[0], self.durations_min[-1]
        require_within(
            durations_min,
            least,
            most,
            tr("This atlas covers durations from {least} to {most} min.", least=least, most=most),
        )
        require_frequencies(frequencies_years, *self.frequency_range)

    def depths_mm(
        self,
        durations_min: Sequence[float],
        frequencies_years: Sequence[float],
        positions: np.ndarray | slice = slice(None),
    ) -> dict[str, np.ndarray]:
        """Return each surface's depths as (duration, frequency, cell), for the cells at these positions in `cells`."""
        self.require(durations_min, frequencies_years)
        frequency = np.asarray(frequencies_years, dtype=float)
        at_stored = self._from_table if self.frequencies_years else self._from_curves
        depths = {
            name: at_stored(surface[:, :, positions].astype(float), frequency)
            for name, surface in self.surfaces.items()
        }
        return {
            name: interpolate(depth, self.durations_min, durations_min)
            for name, depth in around_estimate(depths).items()
        }

    def _from_curves(self, parameters: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Evaluate the GPDs, and raise any depth that is below that of a shorter duration.

        The stored curves are consistent across durations at C = 1, 10 and 100, but may cross slightly in between.
        """
        return raise_to_consistency(Gpd(*parameters[:, :, None]).depth_mm(frequency[:, None]), self.durations_min)

    def _from_table(self, table: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Interpolate a (frequency, duration, cell) table, with depth linear in log frequency."""
        weights = [np.interp(np.log(frequency), np.log(self.frequencies_years), row) for row in np.eye(len(table))]
        return np.einsum("tf,tdc->dfc", weights, table)


def around_estimate(depths: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the depths with every lower bound at or below the estimate, and every upper one at or above it."""
    return {
        name: (np.minimum if name in LOWER_BOUNDS else np.maximum)(depth, depths[ESTIMATE])
        for name, depth in depths.items()
    }
