"""Each station's maxima of each duration, as they are, for the analyses that take gauges one by one."""

from __future__ import annotations

import zlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..frequency.ranks import annual_log_frequency, peak_log_frequency
from ..frequency.samples import usable_maxima
from ..frequency.settings import FEWEST_RANKS, FULL_RECORD_YEARS, RankSettings
from ..maxima.table import Maxima

_MOST_PEAKS = 1000  # a choice: more are no longer extremes, and the tests grow with the square of their number


@dataclass(frozen=True)
class StationSample:
    """One station's n maxima of one duration. The arrays are (n,), from the largest depth to the smallest."""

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
        """The empirical ln C of each depth, from its rank and the record's length."""
        return (annual_log_frequency if self.annual else peak_log_frequency)(self.rank, self.years)

    def rng(self, seed: int) -> np.random.Generator:
        """Return random numbers of the sample's own, so that other stations in the table do not change its results."""
        return np.random.default_rng([seed, zlib.crc32(self.station.encode()), self.duration_min])


def split_samples(maxima: Maxima, apply_step_factor: bool = True) -> list[StationSample]:
    """Split a maxima table into samples, ordered by station and then by duration."""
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
                station=station,
                duration_min=int(duration),
                depth_mm=depth_mm[rows],
                years=years,
                rank=rank,
                year=maxima.year[rows],
                start_min=maxima.start_min[rows],
            )
        )
    return samples


def usable_samples(
    maxima: Maxima,
    settings: RankSettings = RankSettings(least_years=FULL_RECORD_YEARS),
    fewest: int = FEWEST_RANKS,
    feedback: Feedback = SILENT,
) -> list[StationSample]:
    """Return the samples that are fit for use, by the same rules as in an atlas. The rest are named."""
    if (maxima.rank > _MOST_PEAKS).any():
        feedback.warn(tr("Only the {count} largest peaks of each station and duration are used.", count=_MOST_PEAKS))
        maxima = maxima.select(maxima.rank <= _MOST_PEAKS)
    reasons: list[str] = []
    maxima = usable_maxima(maxima, settings, fewest, replace(feedback, warn=reasons.append))
    if not len(maxima):
        raise InputError(" ".join([tr("No station has maxima that can be analysed."), *reasons]))
    for reason in reasons:
        feedback.warn(reason)
    return split_samples(maxima, settings.apply_step_factor)


def by_station(samples: Iterable[StationSample]) -> dict[str, list[StationSample]]:
    """Group samples by their station, keeping their order."""
    stations = defaultdict(list)
    for sample in samples:
        stations[sample.station].append(sample)
    return dict(stations)


def named(samples: Iterable[StationSample]) -> str:
    """List samples for a message, such as 'A (5, 10 min), B (5 min)'."""
    return listing(
        f"{station} ({listing((each.duration_min for each in own), 4)} min)"
        for station, own in by_station(samples).items()
    )
