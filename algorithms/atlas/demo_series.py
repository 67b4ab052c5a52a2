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
    """A tipping bucket under two kinds of storm: summer showers, stronger in the south-east, and fronts,
    stronger in the mountains and on the coast."""
    first, end = to_minutes(np.array([_LAST_YEAR - years + 1 - 1970, _LAST_YEAR + 1 - 1970], dtype="datetime64[Y]"))
    showers, fronts = rng.poisson(22 * years), rng.poisson(95 * years)
    shower_mm = 4.9 * (1 + 0.035 * (52 - lat) + 0.008 * (lon - 19)) * rng.pareto(14, showers) * 14
    uplift = (
        1 + 0.3 * np.exp(-(((lat - 54.6) / 0.7) ** 2)) + 0.7 * np.exp(-(((lat - 49.2) / 1.1) ** 2)) + elevation_m / 5000
    )
    front_mm = 4.0 * uplift * rng.pareto(6, fronts) * 6
    in_year = np.r_[rng.normal(0.53, 0.1, showers), rng.random(fronts)] % 1
    start = first + (rng.integers(years, size=showers + fronts) + in_year) * _YEAR_MIN
    length = np.r_[14 * shower_mm**0.45, 170 * front_mm**0.6] * rng.lognormal(0, 0.45, showers + fronts)
    storm = np.repeat(np.arange(showers + fronts), np.round(np.r_[shower_mm, front_mm] / _TIP_MM).astype(int))
    tips = (start[storm] + length[storm] * rng.beta(1.5, np.where(storm < showers, 3.5, 1.8))).astype(np.int64)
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
    """A gzipped plain series file, with the mark of synthetic data in its first line if it is."""
    stamps = np.datetime_as_string((series.start_min + series.step_min).astype("datetime64[m]")).tolist()
    depths, which = np.unique(series.depth_mm, return_inverse=True)
    endings = np.array([f",{depth:g}\n" for depth in depths], dtype=object)[which]
    with writing(path), gzip.open(path, "wt", compresslevel=1, encoding="utf-8") as file:
        file.write((f"# {SYNTHETIC_NOTE}\n" if series.origin.synthetic else "") + "time,depth_mm\n")
        file.write("".join(map(str.__add__, stamps, endings)))
