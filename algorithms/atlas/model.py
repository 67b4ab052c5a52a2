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

ESTIMATE = "mean"
LOWER_BOUNDS, UPPER_BOUNDS = ("q1", "lower"), ("q3", "upper")


@dataclass(frozen=True)
class Atlas:
    grid: Grid
    cells: np.ndarray  # those with values, ascending
    durations_min: tuple[int, ...]
    # The estimate and its bounds, each as (GPD parameter, duration, cell). An atlas imported from a published
    # table has `frequencies_years`, and holds the depths themselves, as (frequency, duration, cell).
    surfaces: Mapping[str, np.ndarray]
    provenance: Provenance
    frequencies_years: tuple[float, ...] = ()

    @property
    def frequency_range(self) -> tuple[float, float]:
        known = self.frequencies_years or (LOWEST_FREQUENCY_YEARS, HIGHEST_FREQUENCY_YEARS)
        return max(known[0], LOWEST_FREQUENCY_YEARS), min(known[-1], HIGHEST_FREQUENCY_YEARS)

    @property
    def usual_frequencies_years(self) -> tuple[float, ...]:
        """Those to show when none are asked for."""
        least, most = self.frequency_range
        return tuple(
            each for each in self.frequencies_years or STANDARD_FREQUENCIES_YEARS if least <= each <= most
        ) or (least,)

    def require(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> None:
        """Refuse to extrapolate."""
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
        """Each surface's depths as (duration, frequency, cell), for the cells at these positions in `cells`."""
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
        """Stored curves agree across durations at C = 1, 10 and 100. Between, they may cross by a hair."""
        return raise_to_consistency(Gpd(*parameters[:, :, None]).depth_mm(frequency[:, None]), self.durations_min)

    def _from_table(self, table: np.ndarray, frequency: np.ndarray) -> np.ndarray:
        """Depth is linear in log frequency."""
        weights = [np.interp(np.log(frequency), np.log(self.frequencies_years), row) for row in np.eye(len(table))]
        return np.einsum("tf,tdc->dfc", weights, table)


def around_estimate(depths: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The depths with every lower bound at or below the estimate, and every upper one at or above it."""
    return {
        name: (np.minimum if name in LOWER_BOUNDS else np.maximum)(depth, depths[ESTIMATE])
        for name, depth in depths.items()
    }
