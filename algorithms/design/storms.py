"""Design storms. Each sums to the design depth and has no negative step."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import tr
from .figures import rain_label
from .rain import Rain, intensities
from .settings import StormSettings, StormShape

Curve = Callable[[np.ndarray], np.ndarray]  # the depths of these durations, as (catchment, duration)

# As shares of the duration. 0.3 is the German rule for Euler II; the other two are conventions.
USUAL_PEAK = {StormShape.EULER_II: 0.3, StormShape.ALTERNATING: 0.5, StormShape.CHICAGO: 0.4}
_MOST_VALUES = 20_000_000  # 160 MB of steps


@dataclass(frozen=True)
class Storms:
    depth_mm: np.ndarray  # (catchment, step); NaN outside the atlas
    frequency_years: float
    settings: StormSettings
    shortest_min: int  # the atlas's shortest duration

    @property
    def minutes(self) -> np.ndarray:
        """The start of each step."""
        return np.arange(self.depth_mm.shape[1]) * self.settings.step_min

    @property
    def duration_min(self) -> int:
        return int(self.depth_mm.shape[1] * self.settings.step_min)

    @property
    def title(self) -> str:
        return f"{self.settings.shape.label}, {rain_label(self.duration_min, self.frequency_years)}"

    @property
    def notes(self) -> list[str]:
        """What a user of these storms must be told."""
        if self.settings.step_min >= self.shortest_min or self.settings.shape is StormShape.BLOCK:
            return []
        return [
            tr(
                "The atlas has no rain shorter than {least} min, so the intensity is constant within the heaviest "
                "{least} min. A real rain would peak higher.",
                least=self.shortest_min,
            )
        ]


def design_storms(
    rain: Rain, duration_min: float, frequency_years: float, settings: StormSettings = StormSettings()
) -> Storms:
    """Spread each catchment's design depth over time.

    A storm is reduced for area as a whole, by the factor of its full duration. The climate factor is that of each
    duration nested in it.
    """
    rain.atlas.require([duration_min], [frequency_years])
    shortest = rain.atlas.durations_min[0]
    steps = round(duration_min / settings.step_min)
    if steps * settings.step_min != duration_min:
        raise InputError(
            tr(
                "A storm of {duration:g} min cannot be cut into steps of {step} min. Change one of them.",
                duration=duration_min,
                step=settings.step_min,
            )
        )
    if steps * len(rain.catchments) > _MOST_VALUES:
        raise InputError(
            tr(
                "These storms would have {count:,} steps in all. Use a longer step or fewer places.",
                count=steps * len(rain.catchments),
            )
        )
    areal = rain.areal_factors(np.array([duration_min]))

    def curve(durations: np.ndarray) -> np.ndarray:
        """Rain shorter than the atlas's shortest duration gets that duration's intensity."""
        known = np.clip(durations, shortest, duration_min)
        at_points = rain.at_points(known.tolist(), [frequency_years])[rain.settings.basis.value]
        return (at_points * rain.climate_factors(known, [frequency_years]))[..., 0] * areal * durations / known

    depth_mm = storm_steps(curve, steps, settings)
    # A climate table that falls steeply with duration makes the curve dip, and the steps then add up to too much.
    depth_mm *= curve(np.array([float(duration_min)])) / depth_mm.sum(axis=1, keepdims=True)
    return Storms(depth_mm, frequency_years, settings, shortest)


def fitting_step(duration_min: int, step_min: int) -> int:
    """Give the longest step, up to the one asked for, that divides the duration.

    >>> fitting_step(60, 5), fitting_step(18, 5), fitting_step(17, 5)
    (5, 3, 1)
    """
    return next(step for step in range(min(step_min, duration_min), 0, -1) if duration_min % step == 0)


def storm_steps(curve: Curve, steps: int, settings: StormSettings) -> np.ndarray:
    """Cut a depth-duration curve into steps, as (catchment, step), and order them by the storm's shape.

    Euler II and the alternating block put their peak in the step that holds the peak's share of the duration.
    """
    edges = np.arange(steps + 1.0) * settings.step_min
    if settings.shape is StormShape.BLOCK:
        return np.repeat(curve(edges[-1:]) / steps, steps, axis=1)
    share = settings.peak_share or USUAL_PEAK[settings.shape]
    if settings.shape is StormShape.CHICAGO:
        return _chicago(curve, edges, share)
    descending = -np.sort(-np.maximum(np.diff(curve(edges)), 0))
    peak, step = max(math.ceil(share * steps - 1e-9) - 1, 0), np.arange(steps)
    if settings.shape is StormShape.EULER_II:
        return descending[:, np.where(step <= peak, peak - step, step)]
    return descending[:, np.argsort(np.argsort(np.abs(step - peak - 0.25)))]  # the second largest follows the peak


def _chicago(curve: Curve, edges: np.ndarray, share: float) -> np.ndarray:
    """Every window that the peak divides in the ratio `share` holds the design depth of its length."""
    peak = share * edges[-1]
    side = np.where(edges < peak, -share, 1 - share)
    return np.maximum(np.diff(side * curve(np.minimum((edges - peak) / side, edges[-1]))), 0)


def storm_frame(rain: Rain, storms: Storms) -> pd.DataFrame:
    """Tabulate the storms, with a row for each catchment and step. The index is the catchment."""
    count, steps = storms.depth_mm.shape
    depth_mm = storms.depth_mm.ravel()
    columns = {
        "minute": np.tile(storms.minutes, count),
        "depth_mm": depth_mm,
        **intensities(depth_mm, storms.settings.step_min),
        "duration_min": storms.duration_min,
        "frequency_years": float(storms.frequency_years),
        "shape": storms.settings.shape.value,
        "basis": rain.basis_name,
    }
    return rain.annotated(
        pd.DataFrame(columns, index=np.repeat(np.arange(count), steps)), np.array(storms.duration_min)
    )
