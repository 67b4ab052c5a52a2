"""Peak flow by the rational method, and retention volume by the simple method of DWA-A 117."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.text import tr
from ..base.units import Quantity
from .rain import Rain
from .sizing import (
    LEAST_OUTFLOW_L_S_HA,
    RAREST_YEARS,
    Curve,
    Drainage,
    Sized,
    any_reason,
    critical_rain,
    searched_durations,
    simple_method_cautions,
    tabulate,
)

# The range in which DWA-A 117 fitted its attenuation factor.
_LONGEST_FLOW_TIME_MIN = 30
_LARGEST_OUTFLOW_L_S_HA = 40


def peak_flow(rain: Rain, drainage: Drainage, frequency_years: float) -> Sized:
    """Size the peak flow Q = ψ q A, with the intensity q of a rain as long as the flow time."""
    shortest, longest = rain.atlas.durations_min[0], rain.atlas.durations_min[-1]
    rain.atlas.require([shortest], [frequency_years])
    beyond = (drainage.flow_time_min < shortest) | (drainage.flow_time_min > longest)
    faults = {
        **drainage.faults(),
        tr("the flow time is outside the atlas's {least} to {most} min", least=shortest, most=longest): beyond,
    }
    duration = np.where(any_reason(faults), np.nan, drainage.flow_time_min)
    intensity = Quantity.INTENSITY_L_S_HA.of(rain.design_each_mm(duration, frequency_years), duration)
    results = {"intensity_l_s_ha": intensity, "peak_flow_l_s": intensity * drainage.impervious_ha}
    return tabulate(rain, drainage, frequency_years, results, duration, faults, {})


def retention(
    rain: Rain, drainage: Drainage, outflow_l_s: np.ndarray, frequency_years: float, risk_factor: float, attenuate: bool
) -> Sized:
    """Size a tank with a constant outflow: V = max over D of (r(D) - q) D 0.06 fZ fA Au, in m³.

    The rain r and the outflow q are in l/(s ha) of the impervious area Au, and the duration D is in minutes.
    fZ is `risk_factor`, and fA is `attenuation_factor` where it is asked for and known, else 1.
    """
    durations = searched_durations(rain)
    faults = {**drainage.faults(), tr("the permitted outflow must be above 0"): ~(outflow_l_s > 0)}
    impervious_ha = np.where(any_reason(faults), np.nan, drainage.impervious_ha)
    specific = outflow_l_s / impervious_ha
    known = (
        (drainage.flow_time_min <= _LONGEST_FLOW_TIME_MIN)
        & (specific >= LEAST_OUTFLOW_L_S_HA)
        & (specific <= _LARGEST_OUTFLOW_L_S_HA)
        & (1 <= frequency_years <= RAREST_YEARS)
    )
    attenuation = np.where(
        known & attenuate, attenuation_factor(drainage.flow_time_min, specific, 1 / frequency_years), 1.0
    )
    excess_m3_ha = 10 * rain.design_mm(durations.tolist(), frequency_years) - 0.06 * specific[:, None] * durations
    volumes = Curve(durations, excess_m3_ha * (risk_factor * attenuation * impervious_ha)[:, None])
    volume_m3, critical, unsettled = critical_rain(volumes, drainage.flow_time_min)
    emptying_h = volume_m3 / (3.6 * np.where(outflow_l_s > 0, outflow_l_s, np.nan))  # 1 l/s is 3.6 m³/h
    results = {
        "outflow_l_s": outflow_l_s,
        "risk_factor": risk_factor,
        "attenuation_factor": attenuation,
        "critical_duration_min": critical,
        "volume_m3": volume_m3,
    }
    no_attenuation = tr(
        "attenuation was not counted (fA = 1, on the safe side), being known only up to 30 min, C = 10, and for 2 to "
        "40 l/(s·ha)"
    )
    cautions = {
        **simple_method_cautions(drainage, specific, frequency_years, critical, emptying_h),
        no_attenuation: attenuate & ~known & (volume_m3 > 0),
    }
    sized = tabulate(rain, drainage, frequency_years, results, critical, {**faults, **unsettled}, cautions)
    return replace(sized, frame=sized.frame.assign(emptying_h=emptying_h), volumes_m3=volumes)


def attenuation_factor(flow_time_min: np.ndarray, outflow_l_s_ha: np.ndarray, rate: float) -> np.ndarray:
    """Give DWA-A 117's fA (its annex B), for rain that comes `rate` times a year.

    fA = (0.6134 n + 0.3866) f1 - (0.6134 n - 0.6134), where n is the rate and f1 is `yearly_attenuation`.

    >>> attenuation_factor(np.array([10]), np.array([10]), 0.2).round(4).tolist()
    [0.9924]
    """
    yearly = yearly_attenuation(flow_time_min, outflow_l_s_ha)
    return np.minimum((0.6134 * rate + 0.3866) * yearly - (0.6134 * rate - 0.6134), 1)


def yearly_attenuation(flow_time_min: np.ndarray, outflow_l_s_ha: np.ndarray) -> np.ndarray:
    """Give f1, the attenuation of once-a-year rain: a cubic in the outflow whose terms are cubics in the flow time."""
    cubic, square, linear = (
        np.polyval([*terms, 0], flow_time_min)
        for terms in ((1e-10, -8e-9, 1e-8), (1.6e-8, -9.15e-7, 1.14e-6), (1.8e-7, -1.25e-5, 1.56e-5))
    )
    return np.asarray(1 - cubic * outflow_l_s_ha**3 + square * outflow_l_s_ha**2 + linear * outflow_l_s_ha)
