"""Design storms. Each sums to the design depth and has no negative step."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import tr
from .rain import Rain, intensities
from .settings import StormSettings, StormShape

Curve = Callable[[np.ndarray], np.ndarray]  # the depths of these durations, as (catchment, duration)

_USUAL_PEAK = {StormShape.EULER_II: 0.3, StormShape.ALTERNATING: 0.5, StormShape.CHICAGO: 0.4}
_MOST_VALUES = 20_000_000


@dataclass(frozen=True)
class Storms:
    depth_mm: np.ndarray  # (catchment, step); NaN outside the atlas
    frequency_years: float
    settings: StormSettings

    @property
    def minutes(self) -> np.ndarray:
        """The start of each step."""
        return np.arange(self.depth_mm.shape[1]) * self.settings.step_min

    @property
    def duration_min(self) -> int:
        return int(self.depth_mm.shape[1] * self.settings.step_min)

    @property
    def title(self) -> str:
        return f"{self.settings.shape.label}, " + tr(
            "{duration:g} min, C = {frequency:g} years", duration=self.duration_min, frequency=self.frequency_years
        )


def design_storms(
    rain: Rain, duration_min: float, frequency_years: float, settings: StormSettings = StormSettings()
) -> Storms:
    """A storm is reduced for area as a whole, by the factor of its full duration."""
    rain.atlas.require([duration_min], [frequency_years])
    shortest, steps = rain.atlas.durations_min[0], round(duration_min / settings.step_min)
    if steps * settings.step_min != duration_min:
        raise InputError(
            tr(
                "A storm of {duration:g} min cannot be cut into steps of {step} min. Change one of them.",
                duration=duration_min,
                step=settings.step_min,
            )
        )
    if settings.step_min < shortest and settings.shape is not StormShape.BLOCK:
        raise InputError(
            tr(
                "This atlas knows nothing of rain shorter than {least} min. Use a step that long, or a block storm.",
                least=shortest,
            )
        )
    if steps * len(rain.catchments) > _MOST_VALUES:
        raise InputError(
            tr(
                "These storms would have {count:,} steps in all. Use a longer step or fewer places.",
                count=steps * len(rain.catchments),
            )
        )
    factor = rain.settings.climate_factor * rain.areal_factors(np.array([duration_min]))

    def curve(durations: np.ndarray) -> np.ndarray:
        """Only Chicago's peak asks for less than the shortest duration, and gets that duration's intensity."""
        known = np.clip(durations, shortest, duration_min)
        return (
            factor
            * rain.at_points(known.tolist(), [frequency_years])[rain.settings.basis.value][..., 0]
            * durations
            / known
        )

    return Storms(storm_steps(curve, steps, settings), frequency_years, settings)


def storm_steps(curve: Curve, steps: int, settings: StormSettings) -> np.ndarray:
    """Euler II and the alternating block put their peak in the step that holds the peak's share of the duration."""
    edges = np.arange(steps + 1.0) * settings.step_min
    if settings.shape is StormShape.BLOCK:
        return np.repeat(curve(edges[-1:]) / steps, steps, axis=1)
    share = settings.peak_share or _USUAL_PEAK[settings.shape]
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
    """A row for each catchment and step. The index is the catchment's position."""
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
