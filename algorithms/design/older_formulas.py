"""The formulas that Polish designs were long made with. They serve for comparison, never for design.

Equation numbers are those of Licznar and Zaleski (2020), who also read every formula's probability p as 1/C.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from ..base.errors import InputError
from ..base.text import tr
from ..base.units import Quantity

YEARLY_TOTALS_MM = (300.0, 2000.0)
# a and b, and the longest duration observed, by frequency: least squares on table 4 of Węglarczyk's critique.
_CHOMICZ = {1: (3.2167, 0.11428, 90), 2: (4.9076, 0.18608, 120), 5: (6.1888, 0.23119, 180), 10: (7.1708, 0.27627, 180)}


class RainRegion(Enum):
    """Bogdanowicz and Stachý's regions for rains of up to an hour."""

    NONE = "none"  # not known, or in the mountains
    CENTRAL = "central"
    NORTH_WEST = "north-west"


_SCALES = {RainRegion.CENTRAL: (4.693, 1.249, 60), RainRegion.NORTH_WEST: (3.92, 1.662, 30)}  # 7.17, 7.18


@dataclass(frozen=True)
class Site:
    """What the formulas ask about a place. A formula whose input is missing gives no depth."""

    yearly_total_mm: float | None = None
    region: RainRegion = RainRegion.NONE
    reinhold_l_s_ha: float = 100.0  # the 15-minute rain of once a year; 100 was the customary value

    def __post_init__(self) -> None:
        least, most = YEARLY_TOTALS_MM
        if self.yearly_total_mm is not None and not least <= self.yearly_total_mm <= most:
            raise InputError(
                tr(
                    "The mean yearly total must be from {least:g} to {most:g} mm, not {total:g}.",
                    least=least,
                    most=most,
                    total=self.yearly_total_mm,
                )
            )


@dataclass(frozen=True)
class OlderDepth:
    """One formula's answer. `name`, `valid_range` and `flaw` are in the user's language; `key` is for tables."""

    key: str
    name: str
    depth_mm: float | None
    valid_range: str
    flaw: str

    def difference_percent(self, design_depth_mm: float) -> float | None:
        """By how much the formula exceeds a design depth; negative where it gives less rain."""
        return None if self.depth_mm is None else 100 * (self.depth_mm / design_depth_mm - 1)


def older_depths(duration_min: float, frequency_years: float, site: Site = Site()) -> list[OlderDepth]:
    """All five formulas, always in the same order.

    >>> [(each.key, round(each.depth_mm, 1)) for each in older_depths(15, 5, Site(600, RainRegion.CENTRAL))[:2]]
    [('blaszczyk', 11.9), ('bogdanowicz_stachy', 19.0)]
    """
    formulas = _blaszczyk, _bogdanowicz_stachy, _lambor, _reinhold, _chomicz
    return [formula(duration_min, frequency_years, site) for formula in formulas]


def region_names() -> dict[RainRegion, str]:
    return {
        RainRegion.NONE: tr("not known, or mountains"),
        RainRegion.CENTRAL: tr("central"),
        RainRegion.NORTH_WEST: tr("north-western"),
    }


def _depth_mm(intensity: float, quantity: Quantity, duration_min: float) -> float:
    return intensity / float(quantity.of(1, duration_min))


def _blaszczyk(duration_min: float, frequency_years: float, site: Site) -> OlderDepth:
    """q = 6.67 (H^2 C)^(1/3) / t^0.67 l/(s ha) (7.12)."""
    depth_mm = None
    if site.yearly_total_mm is not None and 10 <= duration_min <= 180 and 1 <= frequency_years <= 10:
        intensity = 6.67 * (site.yearly_total_mm**2 * frequency_years) ** (1 / 3) / duration_min**0.67
        depth_mm = _depth_mm(intensity, Quantity.INTENSITY_L_S_HA, duration_min)
    return OlderDepth(
        "blaszczyk",
        tr("Błaszczyk (1954)"),
        depth_mm,
        tr("10 to 180 min, C from 1 to 10 years. Needs the mean yearly total."),
        tr("About 33 % too low across Poland. It rests on a broken Warsaw record of 37 years that was counted as 67."),
    )


def _bogdanowicz_stachy(duration_min: float, frequency_years: float, site: Site) -> OlderDepth:
    """h = 1.42 t^0.33 + alpha (-ln p)^0.584 mm (7.15). Only the branches of alpha that the source prints."""
    depth_mm = None
    if site.region in _SCALES:
        slope, offset, longest_min = _SCALES[site.region]
        if 5 <= duration_min <= longest_min and 1 <= frequency_years <= 100:
            alpha = slope * math.log(duration_min + 1) - offset
            depth_mm = 1.42 * duration_min**0.33 + alpha * math.log(frequency_years) ** 0.584
    return OlderDepth(
        "bogdanowicz_stachy",
        tr("Bogdanowicz-Stachý (1998)"),
        depth_mm,
        tr(
            "5 to 60 min in the central region, 5 to 30 min in the north-western one, C from 1 to 100 years. Needs "
            "the region; not for mountains. Its branches for longer rains are not included."
        ),
        tr(
            "Far too low at C = 1 and too low at C = 2, being fitted to annual maxima. It has one value for a whole "
            "region, which jumps at the border."
        ),
    )


def _lambor(duration_min: float, frequency_years: float, site: Site) -> OlderDepth:
    """J = (38 - 12 lg p) H^0.28 / (t + b)^n + d mm/h, with p in %, H in m and t in hours (7.8 to 7.11)."""
    depth_mm = None
    if site.yearly_total_mm is not None and 5 <= duration_min <= 1440 and 1 <= frequency_years <= 100:
        percent, total_m = 100 / frequency_years, site.yearly_total_mm / 1000
        b = (20.92 * total_m * percent**0.345 - 0.15 * percent - 2.0) / 1000
        d = (47.3 - 0.023 * percent) / 1000
        n = 0.779 - 0.164 * total_m
        intensity = (38 - 12 * math.log10(percent)) * total_m**0.28 / (duration_min / 60 + b) ** n + d
        depth_mm = _depth_mm(intensity, Quantity.INTENSITY_MM_H, duration_min)
    return OlderDepth(
        "lambor",
        tr("Lambor (1953)"),
        depth_mm,
        tr("5 to 1440 min, C from 1 to 100 years, up to 1500 m above sea level. Needs the mean yearly total."),
        tr(
            "Made from records that ended by 1953, some only 8 years long. It ties heavy rain to the yearly total, "
            "a link that today's Polish gauges do not show."
        ),
    )


def _reinhold(duration_min: float, frequency_years: float, site: Site) -> OlderDepth:
    """q = q(15, 1) 38 / (t + 9) (C^(1/4) - 0.3684) l/(s ha) (7.3)."""
    depth_mm = None
    if 5 <= duration_min <= 150 and 1 <= frequency_years <= 20:
        intensity = site.reinhold_l_s_ha * 38 / (duration_min + 9) * (frequency_years**0.25 - 0.3684)
        depth_mm = _depth_mm(intensity, Quantity.INTENSITY_L_S_HA, duration_min)
    return OlderDepth(
        "reinhold",
        tr("Reinhold (1940)"),
        depth_mm,
        tr(
            "5 to 150 min, C from 1 to 20 years. Scaled from {intensity:g} l/(s ha) for 15 min and C = 1.",
            intensity=site.reinhold_l_s_ha,
        ),
        tr(
            "One German curve for every place, scaled by a single rough intensity. Its depth hardly grows beyond "
            "an hour."
        ),
    )


def _chomicz(duration_min: float, frequency_years: float, _: Site) -> OlderDepth:
    """h = a sqrt(t) - b t mm, for four frequencies."""
    depth_mm = None
    if frequency_years in _CHOMICZ:
        a, b, longest_min = _CHOMICZ[int(frequency_years)]
        if 5 <= duration_min <= longest_min:
            depth_mm = a * math.sqrt(duration_min) - b * duration_min
    return OlderDepth(
        "chomicz",
        tr("Chomicz (1953)"),
        depth_mm,
        tr("Only C = 1 (5 to 90 min), C = 2 (5 to 120 min), and C = 5 and 10 (5 to 180 min). Made for Warsaw."),
        tr(
            "Unsound: its Warsaw rains were prolonged beyond their measured durations. The coefficients here are "
            "refitted to Chomicz's points, not his own."
        ),
    )
