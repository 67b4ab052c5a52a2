"""Design rain for catchments. Every design, in the dock or in Processing, takes its depths from here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..atlas.cautions import Caution
from ..atlas.model import COLUMN_OF_SURFACE, Atlas
from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..base.units import Quantity
from .areal import areal_factor
from .catchments import Catchments
from .climate import table_factors
from .settings import Basis, RainSettings

_VALUES_AT_ONCE = 1_000_000
_OWN_DURATIONS_AT_ONCE = 100
_MOST_COLUMNS = 1800  # a GeoPackage takes 2,000, with the place's own


@dataclass(frozen=True)
class Rain:
    atlas: Atlas
    catchments: Catchments
    settings: RainSettings = RainSettings()
    feedback: Feedback = SILENT

    def __post_init__(self) -> None:
        if self.settings.basis.value not in self.atlas.surfaces:
            raise InputError(tr("This atlas has no upper bound. Choose the best estimate as the design value."))

    def at_points(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> dict[str, np.ndarray]:
        """Give each surface's depths as (catchment, duration, frequency), without any factor.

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
        """Give the areal reduction factors as (catchment, duration); they are 1 where reduction is off."""
        return areal_factor(self.catchments.area_ha[:, None] / 100 * self.settings.areal_reduction, durations_min)

    def climate_factors(self, durations_min: np.ndarray, frequencies_years: Sequence[float]) -> np.ndarray:
        """Give the climate factors in the shape of `durations_min`, with one more axis for the frequency."""
        table, shape = self.settings.climate_table, (*np.shape(durations_min), len(frequencies_years))
        varying = np.ones(shape) if table is None else table_factors(table, durations_min, frequencies_years)
        return self.settings.climate_factor * varying

    def depths_mm(self, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> dict[str, np.ndarray]:
        """Give the depths of `at_points`, multiplied by the areal and climate factors that were asked for."""
        durations = np.array(durations_min)
        factor = self.climate_factors(durations, frequencies_years) * self.areal_factors(durations)[..., None]
        return {name: depths * factor for name, depths in self.at_points(durations_min, frequencies_years).items()}

    def design_mm(self, durations_min: Sequence[float], frequency_years: float) -> np.ndarray:
        """Give the depths to design on, as (catchment, duration)."""
        return self.depths_mm(durations_min, [frequency_years])[self.settings.basis.value][..., 0]

    def design_each_mm(self, durations_min: np.ndarray, frequency_years: float) -> np.ndarray:
        """Give each catchment the design depth for its own duration, or NaN where that duration is NaN."""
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
        """Add the factors in use, the covered share and the note to a frame whose index is the catchment."""
        catchment = frame.index.to_numpy()
        if self.settings.areal_reduction:
            frame["areal_factor"] = areal_factor(self.catchments.area_ha[catchment] / 100, durations_min)
        if self.settings.has_climate_factor:
            frame["climate_factor"] = self.settings.climate_factor
        if self.settings.climate_table is not None:
            frequencies, column = np.unique(frame["frequency_years"].to_numpy(), return_inverse=True)
            factors = self.climate_factors(np.broadcast_to(durations_min, len(frame)), frequencies.tolist())
            frame["climate_factor"] = factors[np.arange(len(frame)), column]
        frame["covered_share"] = self.catchments.covered_share[catchment]
        frame = self.atlas.provenance.origin.mark_table(frame)
        if self.catchments.cautions.any():
            cautions = np.array(
                [Caution(each).code for each in range(self.catchments.cautions.max() + 1)], dtype=object
            )
            own = cautions[self.catchments.cautions[catchment]]
            frame["note"] = np.where(own == "", frame["note"], (frame["note"] + "; ").fillna("").to_numpy() + own)
        notes = " ".join(self.atlas.notes)
        return frame.assign(note=(frame["note"] + ". ").fillna("") + notes) if notes else frame

    @property
    def basis_name(self) -> str:
        return "estimate" if self.settings.basis is Basis.ESTIMATE else "upper"


def intensities(depth_mm: np.ndarray, duration_min: np.ndarray | float) -> dict[str, np.ndarray]:
    return {
        quantity.value: quantity.of(depth_mm, duration_min)
        for quantity in (Quantity.INTENSITY_L_S_HA, Quantity.INTENSITY_MM_H)
    }


def design_rain(rain: Rain, durations_min: Sequence[float], frequencies_years: Sequence[float]) -> pd.DataFrame:
    """Tabulate the rain, with a row for each catchment, duration and frequency. The index is the catchment."""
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


def side_by_side(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn the table of `design_rain` into one row for each catchment, with each rain's depth and intensity."""
    by_rain = list(frame.groupby(["duration_min", "frequency_years"], sort=False))
    if 2 * len(by_rain) > _MOST_COLUMNS:
        raise InputError(
            tr(
                "A layer can hold {most} rains at most. Ask for fewer durations or frequencies.",
                most=_MOST_COLUMNS // 2,
            )
        )
    columns = {
        f"{name}_{duration:g}min_c{frequency:g}": rows[name]
        for name in (Quantity.DEPTH.value, Quantity.INTENSITY_L_S_HA.value)
        for (duration, frequency), rows in by_rain
    }
    return pd.concat([pd.DataFrame(columns), by_rain[0][1][["covered_share", "note"]]], axis=1)


def input_names(names: Sequence[str], own: Iterable[str]) -> list[str]:
    """Rename those of a place's attributes that clash with a result's own columns.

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
    """Put before each row of the frame the attributes of the place that its index names."""
    named = attributes.set_axis(input_names(list(attributes.columns), frame.columns), axis=1)
    return pd.concat([named.iloc[frame.index].reset_index(drop=True), frame.reset_index(drop=True)], axis=1)
