"""Records of any length, of peaks or of annual maxima, brought to common ranks by frequency.

Common rank r of R stands for the r-th largest peak of an R-year record. Every maximum is placed at the
expected logarithm of its frequency, and a station's depth at a common rank is read off its own maxima there.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import digamma

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..maxima.envelope import within_envelope
from ..maxima.table import Maxima
from .gpd import growth, l_moments, shape_from_l_skewness
from .settings import FEWEST_RANKS, RankSettings

FEWEST_STATIONS = 3
_AUTOMATIC_RANKS = (10, 30)
_LEAST_PEAKS_A_YEAR = 0.3  # fewer say too little about the frequent rains


@dataclass(frozen=True)
class RankedDepths:
    stations: tuple[str, ...]
    durations_min: tuple[int, ...]
    depth_mm: np.ndarray  # (duration, rank, station); NaN where a station lacks a duration
    years: np.ndarray  # (duration, station); 0 there
    synthetic: bool = False

    @property
    def ranks(self) -> int:
        return int(self.depth_mm.shape[1])


@dataclass(frozen=True)
class _Sample:
    log_frequency: np.ndarray  # ascending
    depth_mm: np.ndarray
    years: float


def peak_log_frequency(rank: np.ndarray, years: float) -> np.ndarray:
    """The expected ln C of the peak of this rank: 1/rank + ... + 1/years.

    It is near ln((years + 1) / rank) but for the top ranks, which that formula makes too frequent.
    """
    return digamma(years + 1) - digamma(rank)


def annual_log_frequency(rank: np.ndarray, years: float) -> np.ndarray:
    """The same for annual maxima: Gringorten's annual probability P, as the yearly rate -ln(1 - P)."""
    return -np.log(-np.log1p(-(rank - 0.44) / (years + 0.12)))


def rank_maxima(maxima: Maxima, settings: RankSettings = RankSettings(), feedback: Feedback = SILENT) -> RankedDepths:
    maxima = within_envelope(maxima, settings.envelope_mm, feedback)
    samples = _usable_samples(_select_durations(maxima, settings, feedback), settings, feedback)
    stations = tuple(sorted({station for by_station in samples.values() for station in by_station}))
    lengths = [sample.years for by_station in samples.values() for sample in by_station.values()]
    ranks = settings.ranks or int(np.clip(round(np.median(lengths)), *_AUTOMATIC_RANKS))
    target = peak_log_frequency(np.arange(1, ranks + 1), ranks)
    depth_mm = np.full((len(samples), ranks, len(stations)), np.nan)
    years = np.zeros((len(samples), len(stations)))
    for row, by_station in enumerate(samples.values()):
        feedback.check()
        shape = _regional_shape(list(by_station.values()))
        for column, station in enumerate(stations):
            if station in by_station:
                depth_mm[row, :, column] = _read_off(by_station[station], target, shape)
                years[row, column] = by_station[station].years
    feedback.info(
        tr(
            "{stations} stations with {shortest:.0f} to {longest:.0f} years, brought to {ranks} common ranks, for "
            "{durations} min.",
            stations=len(stations),
            shortest=min(lengths),
            longest=max(lengths),
            ranks=ranks,
            durations=listing(samples),
        )
    )
    return RankedDepths(stations, tuple(samples), depth_mm, years, maxima.synthetic)


def _select_durations(maxima: Maxima, settings: RankSettings, feedback: Feedback) -> Maxima:
    if not settings.durations_min:
        return maxima
    present = np.unique(maxima.duration_min).tolist()
    absent = [duration for duration in settings.durations_min if duration not in present]
    message = tr(
        "There are no maxima for {absent} min, only for {present} min.",
        absent=listing(absent),
        present=listing(present),
    )
    if len(absent) == len(settings.durations_min):
        raise InputError(message)
    if absent:
        feedback.warn(message)
    return maxima.select(np.isin(maxima.duration_min, settings.durations_min))


def _usable_samples(maxima: Maxima, settings: RankSettings, feedback: Feedback) -> dict[int, dict[str, _Sample]]:
    """The samples that are long enough, for the durations that have enough of them."""
    depth_mm = maxima.depth_mm * (maxima.step_factor if settings.apply_step_factor else 1)
    samples: dict[int, dict[str, _Sample]] = {int(duration): {} for duration in np.unique(maxima.duration_min)}
    short, sparse = defaultdict(list), defaultdict(list)
    groups = pd.DataFrame({"duration": maxima.duration_min, "station": maxima.station}).groupby(["duration", "station"])
    for (duration, station), rows in groups.indices.items():
        sample = _sample(maxima, rows, depth_mm[rows])
        if sample.years + 0.5 < settings.least_years:
            short[station].append(duration)
        elif len(rows) < max(FEWEST_RANKS, _LEAST_PEAKS_A_YEAR * sample.years):
            sparse[station].append(duration)
        else:
            samples[duration][station] = sample
    for stations, why in (
        (short, tr("fewer than {years} years ('Shortest record', MIN_YEARS)", years=settings.least_years)),
        (sparse, tr("too few maxima (fewer than {count}, or than 3 in 10 years)", count=FEWEST_RANKS)),
    ):
        if stations:
            feedback.warn(
                tr(
                    "{count} stations are left out, at some or all durations, for {why}: {stations}.",
                    count=len(stations),
                    why=why,
                    stations=listing(stations),
                )
            )
    thin = [duration for duration, by_station in samples.items() if len(by_station) < FEWEST_STATIONS]
    if len(thin) == len(samples):
        raise InputError(
            tr(
                "An atlas needs at least {least} stations with a position and {years} years of maxima each; there "
                "are {count}. "
                "Add stations, or lower 'Shortest record' (MIN_YEARS).",
                least=FEWEST_STATIONS,
                years=settings.least_years,
                count=max(map(len, samples.values()), default=0),
            )
        )
    if thin:
        feedback.warn(
            tr(
                "Left out, having fewer than {least} stations: {durations} min.",
                least=FEWEST_STATIONS,
                durations=listing(thin),
            )
        )
    return {duration: by_station for duration, by_station in samples.items() if duration not in thin}


def _sample(maxima: Maxima, rows: np.ndarray, depth_mm: np.ndarray) -> _Sample:
    if maxima.rank[rows[0]]:
        years = float(maxima.years[rows[0]])
        log_frequency = peak_log_frequency(maxima.rank[rows], years)
    else:
        years = len(rows)
        log_frequency = annual_log_frequency(np.arange(1, years + 1), years)
    return _Sample(np.sort(log_frequency), np.sort(depth_mm), years)


def _regional_shape(samples: list[_Sample]) -> float:
    """The GPD shape of all stations together, from the maxima that are no more frequent than once a year."""
    tails = [sample.depth_mm[sample.log_frequency >= 0] for sample in samples]
    moments = [(len(tail), *l_moments(tail)) for tail in tails if len(tail) >= 3 and tail[-1] > tail[0]]
    if not moments:
        return 0.0
    count, mean, scale, third = np.array(moments).T
    return float(shape_from_l_skewness(np.sum(count * third / mean) / np.sum(count * scale / mean)))


def _read_off(sample: _Sample, target: np.ndarray, shape: float) -> np.ndarray:
    """Interpolate within the record. Beyond its ends, go on with the station's own scale and the regional shape."""
    known, asked = growth(sample.log_frequency, shape), growth(target, shape)
    # The slope that reproduces the sample's L-scale: steadier than least squares, which one storm can rule.
    weights = np.arange(len(known)) - (len(known) - 1) / 2
    scale = weights @ sample.depth_mm / (weights @ known)
    beyond = asked - np.clip(asked, known[0], known[-1])
    return np.maximum(np.interp(asked, known, sample.depth_mm) + scale * beyond, sample.depth_mm[0] / 2)
