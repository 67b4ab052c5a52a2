"""What to search for in a series."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Sampling(Enum):
    PEAKS = "peaks over threshold"
    ANNUAL = "annual maxima"


@dataclass(frozen=True)
class SearchSettings:
    durations_min: tuple[int, ...] = ()  # none: the standard ones that the step allows
    sampling: Sampling = Sampling.PEAKS
    count: int = 0  # of peaks; 0: as many as the station has years
    dry_gap_min: int = 0  # demanded between two peaks
    least_year_share: float = 0.8  # of its season that a year must cover to give an annual maximum
