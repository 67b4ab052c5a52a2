"""Each station's maxima of each duration, as they are, for the analyses that take gauges one by one."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..frequency.ranks import LEAST_PEAKS_A_YEAR, annual_log_frequency, peak_log_frequency, select_durations
from ..frequency.settings import FEWEST_RANKS, RankSettings
from ..maxima.envelope import within_envelope
from ..maxima.table import Maxima

_MOST_PEAKS = 1000  # more are no longer extremes, and the tests grow with the square of their number


@dataclass(frozen=True)
class StationSample:
    """The arrays run from the largest depth to the smallest."""

    station: str
    duration_min: int
    depth_mm: np.ndarray
    years: float
    rank: np.ndarray  # a missing row leaves a hole in the ranks of peaks
    year: np.ndarray  # of annual maxima; 0 for peaks
    start_min: np.ndarray  # NaN where unknown

    def __len__(self) -> int:
        return len(self.depth_mm)

    @property
    def annual(self) -> bool:
        return bool(self.year[0])

    @property
    def log_frequency(self) -> np.ndarray:
        """ln C of each depth, from its rank."""
        return (annual_log_frequency if self.annual else peak_log_frequency)(self.rank, self.years)

    def rng(self, seed: int) -> np.random.Generator:
        """Its own random numbers, so that its results do not depend on which other stations are in the table."""
        return np.random.default_rng([seed, zlib.crc32(self.station.encode()), self.duration_min])


def split_samples(maxima: Maxima, apply_step_factor: bool = True) -> list[StationSample]:
    """Every sample, by station and then by duration."""
    depth_mm = maxima.depth_mm * (maxima.step_factor if apply_step_factor else 1)
    groups = pd.DataFrame({"station": maxima.station, "duration": maxima.duration_min}).groupby(["station", "duration"])
    samples = []
    for (station, duration), rows in sorted(groups.indices.items()):
        rows = rows[np.argsort(-depth_mm[rows], kind="stable")]
        peaks = bool(maxima.rank[rows[0]])
        rank = np.sort(maxima.rank[rows]) if peaks else np.arange(1, len(rows) + 1)
        years = float(maxima.years[rows[0]]) if peaks else len(rows)
        samples.append(
            StationSample(
                station, int(duration), depth_mm[rows], years, rank, maxima.year[rows], maxima.start_min[rows]
            )
        )
    return samples


def usable_samples(
    maxima: Maxima, settings: RankSettings = RankSettings(), fewest: int = FEWEST_RANKS, feedback: Feedback = SILENT
) -> list[StationSample]:
    """The samples that are possible, long enough and not one value repeated. The rest are named."""
    maxima = select_durations(within_envelope(maxima, settings.envelope_mm, feedback), settings, feedback)
    if (maxima.rank > _MOST_PEAKS).any():
        feedback.warn(tr("Only the {count} largest peaks of each station and duration are used.", count=_MOST_PEAKS))
        maxima = maxima.select(maxima.rank <= _MOST_PEAKS)
    kept, left_out = [], defaultdict(list)
    for sample in split_samples(maxima, settings.apply_step_factor):
        if sample.years + 0.5 < settings.least_years:
            why = tr("fewer than {years} years ('Shortest record', MIN_YEARS)", years=settings.least_years)
        elif len(sample) < max(fewest, LEAST_PEAKS_A_YEAR * sample.years):
            why = tr("too few maxima (fewer than {count}, or than 3 in 10 years)", count=fewest)
        elif np.isclose(sample.depth_mm[0], sample.depth_mm[-1]):
            why = tr("maxima that are all equal")
        else:
            kept.append(sample)
            continue
        left_out[why].append(sample)
    lines = [tr("Left out for {why}: {samples}.", why=why, samples=named(samples)) for why, samples in left_out.items()]
    if not kept:
        raise InputError(" ".join([tr("No station has maxima that can be analysed."), *lines]))
    for line in lines:
        feedback.warn(line)
    return kept


def by_station(samples: Iterable[StationSample]) -> dict[str, list[StationSample]]:
    stations = defaultdict(list)
    for sample in samples:
        stations[sample.station].append(sample)
    return dict(stations)


def named(samples: Iterable[StationSample]) -> str:
    """Such as 'A (5, 10 min), B (5 min)'."""
    return listing(
        f"{station} ({listing((each.duration_min for each in own), 4)} min)"
        for station, own in by_station(samples).items()
    )
