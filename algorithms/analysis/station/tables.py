"""A station's model as tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.units import HIGHEST_FREQUENCY_YEARS, LOWEST_FREQUENCY_YEARS, Quantity, require_frequencies
from .model import StationModel
from .power_law import FREQUENCIES_YEARS, observed_depths_mm, power_law_of


def depth_frame(model: StationModel, frequencies_years: Sequence[float]) -> pd.DataFrame:
    """Tabulate the depths with their interval: a row for each duration and frequency."""
    require_frequencies(frequencies_years)
    duration, frequency = np.meshgrid(model.durations_min, np.array(frequencies_years, dtype=float), indexing="ij")
    depth, lower, upper = model.depths_mm(frequencies_years)
    columns = {
        "duration_min": duration,
        "frequency_years": frequency,
        "depth_mm": depth,
        "lower_mm": lower,
        "upper_mm": upper,
        **{each.value: each.of(depth, duration) for each in (Quantity.INTENSITY_L_S_HA, Quantity.INTENSITY_MM_H)},
        "observed_mm": observed_depths_mm(model.samples, frequencies_years),
    }
    return pd.DataFrame({"station": model.station, **{name: values.ravel() for name, values in columns.items()}})


def parameter_frame(model: StationModel) -> pd.DataFrame:
    """Tabulate each duration's parameters, and its errors against the ranked maxima with C from 1 to 100."""
    errors = []
    for row, sample in enumerate(model.samples):
        frequency = np.exp(sample.log_frequency)
        covered = (frequency >= LOWEST_FREQUENCY_YEARS) & (frequency <= HIGHEST_FREQUENCY_YEARS)
        errors.append(_errors(model.depths_mm(frequency[covered].tolist())[0, row], sample.depth_mm[covered]))
    names = "mu_mm", "sigma_mm", "k"
    return pd.DataFrame(
        {
            "station": model.station,
            "duration_min": model.durations_min,
            "years": [float(sample.years) for sample in model.samples],
            "count": [len(sample) for sample in model.samples],
            **dict(zip(names, model.estimate)),
            **{f"own_{name}": values for name, values in zip(names, model.own)},
            **dict(zip(("rmse_mm", "mape_percent"), np.transpose(errors))),
        }
    )


def power_law_frame(model: StationModel) -> pd.DataFrame:
    """Tabulate the power law for C = 1, 2, 5 and 10, and how it and the GPD agree with the observed intensities."""
    law = power_law_of(model.samples)
    durations = np.array(model.durations_min)[:, None]
    frame = pd.DataFrame({"station": model.station, "frequency_years": np.array(FREQUENCIES_YEARS, dtype=float)})
    numbers = "break_min", "a_short", "n_short", "a_long", "n_long"
    frame[[*numbers, "power_r", "power_mape_percent", "gpd_r", "gpd_mape_percent"]] = np.nan
    if law is None:
        return frame
    rows = frame["frequency_years"].isin(law.frequencies_years)
    for name in numbers if law.break_min else numbers[3:]:
        frame.loc[rows, name] = getattr(law, name)
    observed, gpd = (
        Quantity.INTENSITY_L_S_HA.of(depth_mm, durations)
        for depth_mm in (
            observed_depths_mm(model.samples, law.frequencies_years),
            model.depths_mm(law.frequencies_years)[0],
        )
    )
    for name, modelled in (("power", law.intensity_l_s_ha(model.durations_min)), ("gpd", gpd)):
        pairs = list(zip(modelled.T, observed.T))
        frame.loc[rows, f"{name}_mape_percent"] = [_errors(*pair)[1] for pair in pairs]
        if len(durations) > 2:  # two points always correlate
            frame.loc[rows, f"{name}_r"] = [pd.Series(first).corr(pd.Series(second)) for first, second in pairs]
    return frame


def _errors(modelled: np.ndarray, observed: np.ndarray) -> tuple[float, float]:
    """Return the root mean square error, and the mean absolute error in percent."""
    if not len(observed):
        return np.nan, np.nan
    return float(np.sqrt(np.mean((modelled - observed) ** 2))), float(100 * np.abs(modelled / observed - 1).mean())
