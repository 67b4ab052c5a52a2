"""An atlas in memory, and the depths it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.text import tr
from ..base.units import require_frequencies, require_within
from ..frequency.durations import interpolate, raise_to_consistency
from ..frequency.gpd import Gpd
from ..geostat.grid import Grid
from .provenance import Provenance

ESTIMATE = "mean"
LOWER_BOUNDS, UPPER_BOUNDS = ("q1", "lower"), ("q3", "upper")


@dataclass(frozen=True)
class Atlas:
    grid: Grid
    cells: np.ndarray  # those with values, ascending
    durations_min: tuple[int, ...]
    surfaces: Mapping[str, np.ndarray]  # the estimate and its bounds, each as (GPD parameter, duration, cell)
    provenance: Provenance

    def require(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> None:
        """Refuse to extrapolate."""
        least, most = self.durations_min[0], self.durations_min[-1]
        require_within(
            durations_min,
            least,
            most,
            tr("This atlas covers durations from {least} to {most} min.", least=least, most=most),
        )
        require_frequencies(frequencies_years)

    def depths_mm(
        self,
        durations_min: Sequence[float],
        frequencies_years: Sequence[float],
        positions: np.ndarray | slice = slice(None),
    ) -> dict[str, np.ndarray]:
        """Each surface's depths as (duration, frequency, cell), for the cells at these positions in `cells`.

        Stored curves agree across durations at C = 1, 10 and 100. Between those they may cross by a hair, which
        is mended here, upwards; and no bound is let past the estimate.
        """
        self.require(durations_min, frequencies_years)
        frequency = np.asarray(frequencies_years, dtype=float)[:, None]
        depths = {
            name: raise_to_consistency(
                Gpd(*surface[:, :, None, positions].astype(float)).depth_mm(frequency), self.durations_min
            )
            for name, surface in self.surfaces.items()
        }
        return {
            name: interpolate(depth, self.durations_min, durations_min)
            for name, depth in around_estimate(depths).items()
        }


def around_estimate(depths: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The depths with every lower bound at or below the estimate, and every upper one at or above it."""
    return {
        name: (np.minimum if name in LOWER_BOUNDS else np.maximum)(depth, depths[ESTIMATE])
        for name, depth in depths.items()
    }
