"""Design rain for catchments. Every design, in the dock or in Processing, takes its depths from here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..atlas.model import Atlas
from ..atlas.published_table import COLUMN_OF_SURFACE
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..base.units import Quantity
from .areal import areal_factor
from .catchments import Catchments
from .settings import Basis, RainSettings

_VALUES_AT_ONCE = 1_000_000
_OWN_DURATIONS_AT_ONCE = 100


@dataclass(frozen=True)
class Rain:
    atlas: Atlas
    catchments: Catchments
    settings: RainSettings = RainSettings()
    feedback: Feedback = SILENT

    def __post_init__(self) -> None:
        if self.settings.basis.value not in self.atlas.surfaces:
            raise InputError(tr("This atlas has no upper bound. Design on the estimate."))

    def at_points(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> dict[str, np.ndarray]:
        """Each surface's depths as (catchment, duration, frequency), without any factor.

        They are the mean over the covered part of each catchment, or NaN if there is none.
        """
        self.atlas.require(durations_min, frequencies_years)
        all_weights = self.catchments.weights
        shape = len(self.catchments), len(durations_min), len(frequencies_years)
        depths = {name: np.zeros(shape) for name in self.atlas.surfaces}
        used = np.unique(all_weights.indices)
        size = max(_VALUES_AT_ONCE // (max(shape[1], len(self.atlas.durations_min)) * shape[2]), 1)
        for start in range(0, len(used), size):
            self.feedback.check()
            positions = used[start : start + size]
            weights = all_weights[:, positions]
            for name, values in self.atlas.depths_mm(durations_min, frequencies_years, positions).items():
                depths[name] += (weights @ values.reshape(-1, len(positions)).T).reshape(shape)
        for values in depths.values():
            values[all_weights.getnnz(axis=1) == 0] = np.nan
        return depths

    def areal_factors(self, durations_min: np.ndarray) -> np.ndarray:
        """For durations given as a row, or as a column with one for each catchment."""
        return areal_factor(self.catchments.area_ha[:, None] / 100 * self.settings.areal_reduction, durations_min)

    def depths_mm(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> dict[str, np.ndarray]:
        """Those of `at_points`, with the factors that were asked for."""
        factor = self.settings.climate_factor * self.areal_factors(np.array(durations_min))[..., None]
        return {name: depths * factor for name, depths in self.at_points(durations_min, frequencies_years).items()}

    def design_mm(self, durations_min: Sequence[float], frequency_years: float) -> np.ndarray:
        """The depths to design on, as (catchment, duration)."""
        return self.depths_mm(durations_min, [frequency_years])[self.settings.basis.value][..., 0]

    def design_each_mm(self, durations_min: np.ndarray, frequency_years: float) -> np.ndarray:
        """The same for one duration of each catchment's own; NaN where that is."""
        depth_mm = np.full(len(self.catchments), np.nan)
        known = np.flatnonzero(~np.isnan(durations_min))
        for start in range(0, len(known), _OWN_DURATIONS_AT_ONCE):
            rows = known[start : start + _OWN_DURATIONS_AT_ONCE]
            depth_mm[rows] = np.diag(
                replace(self, catchments=self.catchments.select(rows)).design_mm(
                    durations_min[rows].tolist(), frequency_years
                )
            )
        return depth_mm

    def annotated(self, frame: pd.DataFrame, durations_min: np.ndarray) -> pd.DataFrame:
        """The frame, whose index is the catchment, with the factors that are on, the covered share and the note."""
        catchment = frame.index.to_numpy()
        if self.settings.areal_reduction:
            frame["areal_factor"] = areal_factor(self.catchments.area_ha[catchment] / 100, durations_min)
        if self.settings.climate_factor != 1:
            frame["climate_factor"] = self.settings.climate_factor
        frame["covered_share"] = self.catchments.covered_share[catchment]
        return self.atlas.provenance.origin.mark_table(frame)

    @property
    def basis_name(self) -> str:
        return "estimate" if self.settings.basis is Basis.ESTIMATE else "upper"


def intensities(depth_mm: np.ndarray, duration_min: np.ndarray | float) -> dict[str, np.ndarray]:
    return {
        quantity.value: quantity.of(depth_mm, duration_min)
        for quantity in (Quantity.INTENSITY_L_S_HA, Quantity.INTENSITY_MM_H)
    }


def design_rain(rain: Rain, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> pd.DataFrame:
    """A row for each catchment, duration and frequency. The index is the catchment's position."""
    depths = rain.depths_mm(durations_min, frequencies_years)
    axes = (
        np.arange(len(rain.catchments)),
        np.array(durations_min, dtype=float),
        np.array(frequencies_years, dtype=float),
    )
    catchment, duration, frequency = (axis.ravel() for axis in np.meshgrid(*axes, indexing="ij"))
    frame = pd.DataFrame({"duration_min": duration, "frequency_years": frequency}, index=catchment)
    for surface, column in COLUMN_OF_SURFACE.items():
        frame[column] = depths[surface].ravel() if surface in depths else np.nan
    return rain.annotated(frame.assign(**intensities(frame["depth_mm"].to_numpy(), duration)), duration)


def input_names(names: Sequence[str], own: Iterable[str]) -> list[str]:
    """The names of a place's attributes beside a result's own columns.

    A GeoPackage wants its 'fid' unique, and a place has many rows.

    >>> input_names(["fid", "Note", "input_note"], ["note"])
    ['input_fid', 'input_input_Note', 'input_note']
    """
    reserved = {"fid", *(name.casefold() for name in own)}
    taken = reserved | {name.casefold() for name in names}

    def free(name: str) -> str:
        return free("input_" + name) if name.casefold() in taken else name

    return [free(name) if name.casefold() in reserved else name for name in names]


def after_attributes(attributes: pd.DataFrame, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame's rows, each after the attributes of the place that its index names."""
    named = attributes.set_axis(input_names(list(attributes.columns), frame.columns), axis=1)
    return pd.concat([named.iloc[frame.index].reset_index(drop=True), frame.reset_index(drop=True)], axis=1)
