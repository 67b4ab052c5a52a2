"""Synthetic one-minute series for the demo: plausible for Poland, and true of nowhere."""

from __future__ import annotations

import gzip
from pathlib import Path

import numpy as np

from ..base.origin import GENERATED, SYNTHETIC_NOTE
from ..base.staging import writing
from ..base.units import MINUTES_PER_DAY
from ..series.record import Series, to_minutes

_TIP_MM = 0.1
_LAST_YEAR = 2020
_YEAR_MIN = 365.25 * MINUTES_PER_DAY


def synthetic_series(
    station: str, lon: float, lat: float, elevation_m: float, years: int, rng: np.random.Generator
) -> Series:
    """Record with a tipping bucket a climate of summer showers, each with a tail of lighter rain, and of fronts.

    Showers are stronger in the south-east, and fronts in the mountains and on the coast. Depths follow Pareto
    distributions. The constants were set so that the lowland's depths from 5 min to 3 days resemble those of the Polish
    gauge in table 4.1 of Licznar and Zaleski (2020).
    """
    first, end = to_minutes(np.array([_LAST_YEAR - years + 1 - 1970, _LAST_YEAR + 1 - 1970], dtype="datetime64[Y]"))
    showers = rng.poisson(22 * years)
    fronts = rng.poisson(80 * years)
    shower_mm = 3.7 * (1 + 0.035 * (52 - lat) + 0.008 * (lon - 19)) * rng.pareto(14, showers) * 14
    tail_mm = shower_mm * rng.lognormal(-0.45, 0.5, showers)
    uplift = (
        1 + 0.3 * np.exp(-(((lat - 54.6) / 0.7) ** 2)) + 0.7 * np.exp(-(((lat - 49.2) / 1.1) ** 2)) + elevation_m / 5000
    )
    front_mm = 4.3 * uplift * rng.pareto(7, fronts) * 7
    in_year = np.r_[rng.normal(0.53, 0.1, showers), rng.random(fronts)] % 1
    begins = first + (rng.integers(years, size=showers + fronts) + in_year) * _YEAR_MIN
    # One entry for each spell of rain: the showers, then their tails, then the fronts.
    start = np.r_[begins[:showers], begins]
    depth_mm = np.r_[shower_mm, tail_mm, front_mm]
    usual_min = np.r_[11 * shower_mm**0.45, 130 * tail_mm**0.45, 170 * front_mm**0.65]
    length = usual_min * rng.lognormal(0, 0.5, len(start))
    spell = np.repeat(np.arange(len(start)), np.round(depth_mm / _TIP_MM).astype(int))
    is_front = spell >= 2 * showers
    share = rng.beta(np.where(is_front, 1.5, 1.1), np.where(is_front, 1.8, 3.5))  # showers peak early
    tips = (start[spell] + length[spell] * share).astype(np.int64)
    minutes, counts = np.unique(tips[tips < end], return_counts=True)
    return Series(
        station,
        minutes,
        np.ones(len(minutes), dtype=np.int64),
        counts * _TIP_MM,
        {1: np.array([[first, end]])},
        origin=GENERATED,
    )


def write_wet_steps(path: Path, series: Series) -> None:
    """Write a gzipped plain series file, with the mark of synthetic data in its first line if it is."""
    stamps = np.datetime_as_string((series.start_min + series.step_min).astype("datetime64[m]")).tolist()
    depths, which = np.unique(series.depth_mm, return_inverse=True)
    endings = np.array([f",{depth:g}\n" for depth in depths], dtype=object)[which]
    with writing(path), gzip.open(path, "wt", compresslevel=1, encoding="utf-8") as file:
        file.write((f"# {SYNTHETIC_NOTE}\n" if series.origin.synthetic else "") + "time,depth_mm\n")
        file.write("".join(map(str.__add__, stamps, endings)))
