"""The sliding-window search for maxima (Oktawiec et al. 2019; Licznar and Zaleski 2020, section 4.1).

A window's depth changes only when a wet step enters or leaves it, so the best window can always be slid until it
begins with a wet step. The search therefore holds one candidate for each wet step, and no dry steps.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..series.record import Series, calendar_year

# Sums are compared as whole numbers of this unit, or rounding would decide between equal windows.
_UNITS_PER_MM = 1_000_000
_DEEPEST_STEP_MM = 1e6  # keeps the running total of even a corrupt record within 64 bits


class Window(NamedTuple):
    """One maximum: the rain within a window as long as the duration."""

    depth_mm: float
    start_min: int  # of its first wet step
    step_min: int  # the length of that step


@dataclass(frozen=True)
class WetSteps:
    """A series' n wet steps, in time order, with a running total from which any window's depth is one subtraction."""

    start_min: np.ndarray
    end_min: np.ndarray
    step_min: np.ndarray
    total: np.ndarray  # (n + 1,): the millionths of a millimetre fallen before each step, and after the last

    @classmethod
    def of(cls, series: Series) -> WetSteps:
        units = np.round(np.minimum(series.depth_mm, _DEEPEST_STEP_MM) * _UNITS_PER_MM).astype(np.int64)
        end_min = np.maximum.accumulate(series.start_min + series.step_min)
        return cls(series.start_min, end_min, series.step_min, np.r_[0, np.cumsum(units)])


class _Candidates:
    """The window that begins at each wet step, shortened as rain is taken away."""

    def __init__(self, steps: WetSteps, stop: np.ndarray) -> None:
        self.steps = steps
        self.stop = stop
        self.sums = steps.total[stop] - steps.total[:-1]

    def window(self, first: int) -> Window:
        return Window(
            int(self.sums[first]) / _UNITS_PER_MM, int(self.steps.start_min[first]), int(self.steps.step_min[first])
        )

    def remove(self, first: int, stop: int) -> None:
        """Take away the rain of steps `first` to `stop`. Windows that ran into it end where it began.

        That is the leftover rule: a stretch shorter than the duration stays a candidate.
        """
        self.sums[first:stop] = 0
        reaching = slice(int(np.searchsorted(self.stop[:first], first, side="right")), first)
        self.sums[reaching] = np.minimum(self.sums[reaching], self.steps.total[first] - self.steps.total[reaching])
        self.stop[reaching] = first


def _heavy_spells(steps: WetSteps, duration_min: int, count: int) -> WetSteps:
    """Keep only the steps that one of the `count` largest windows could hold, to make the search quick.

    Cut time into blocks as long as the duration. Each block is itself a window, and taking a peak spoils two blocks
    at most. So all `count` peaks are at least as deep as the block of rank 2 * `count`. A window lies within two
    neighbouring blocks, so a block can go if its sum with either neighbour is less than that.
    """
    block = steps.start_min // duration_min
    edges = np.r_[0, np.flatnonzero(block[1:] != block[:-1]) + 1, len(block)]
    sums = np.diff(steps.total[edges])
    if len(sums) <= 2 * count or (steps.end_min[edges[1:] - 1] - steps.start_min[edges[:-1]]).max() > duration_min:
        return steps
    least = np.partition(sums, -2 * count)[-2 * count]
    pairs = (sums[1:] + sums[:-1] >= least) & (np.diff(block[edges[:-1]]) == 1)
    kept = np.flatnonzero(np.repeat((sums >= least) | np.r_[pairs, False] | np.r_[False, pairs], np.diff(edges)))
    total = np.r_[0, np.cumsum(steps.total[kept + 1] - steps.total[kept])]
    return WetSteps(steps.start_min[kept], steps.end_min[kept], steps.step_min[kept], total)


def _stops(steps: WetSteps, duration_min: int) -> np.ndarray:
    """Return, for the window that begins at each wet step, the index of the first step that it does not hold."""
    stop = np.searchsorted(steps.end_min, steps.start_min + duration_min, side="right")
    return np.maximum(stop, np.arange(1, len(stop) + 1))


def peaks(steps: WetSteps, duration_min: int, count: int, dry_gap_min: int = 0) -> list[Window]:
    """Find the `count` largest windows that share no rain, or as many as there are, largest first.

    The largest window is taken, its rain is removed, and the search is repeated. Where equal windows overlap, the
    search is run once preferring the earliest and once the latest, and the list that is larger at the first
    difference wins. With `dry_gap_min`, a storm (rain without a dry spell that long) gives one window at most.
    """
    if len(steps.start_min) == 0:
        return []
    if not dry_gap_min:
        steps = _heavy_spells(steps, duration_min, count)
    stop = _stops(steps, duration_min)
    storms = None
    if dry_gap_min:
        storms = np.r_[0, np.flatnonzero(steps.start_min[1:] - steps.end_min[:-1] >= dry_gap_min) + 1, len(stop)]
    earliest, tied = _take_largest(_Candidates(steps, stop.copy()), count, storms, latest=False)
    if not tied:
        return earliest
    latest, _ = _take_largest(_Candidates(steps, stop), count, storms, latest=True)
    return max(earliest, latest, key=lambda windows: [window.depth_mm for window in windows])


def _take_largest(
    candidates: _Candidates, count: int, storms: np.ndarray | None, latest: bool
) -> tuple[list[Window], bool]:
    """Take the largest window again and again; return the windows, and whether a tie could have changed them.

    `storms` holds the index of each storm's first step, and then the number of steps.
    """
    windows: list[Window] = []
    tied = False
    sums = candidates.sums
    while len(windows) < count:
        first = int(sums.argmax())
        if sums[first] == 0:
            break
        if latest:
            first += int(np.flatnonzero(sums[first:] == sums[first])[-1])
        windows.append(candidates.window(first))
        begin, stop = first, int(candidates.stop[first])
        if storms is not None:
            begin, stop = (
                storms[np.searchsorted(storms, first, side="right") - 1],
                storms[np.searchsorted(storms, stop)],
            )
        tied = tied or bool((sums[first + 1 : stop] == sums[first]).any())
        candidates.remove(begin, stop)
    return windows, tied


def annual_maxima(steps: WetSteps, duration_min: int, years: np.ndarray) -> dict[int, Window]:
    """Find, for each of the years, the largest window that begins in it and shares no rain with a larger one.

    Years are served from the largest maximum down, so rain across New Year counts once. A dry year is left out.
    """
    candidates = _Candidates(steps, _stops(steps, duration_min))
    year_of_step = calendar_year(steps.start_min)
    bounds = zip(np.searchsorted(year_of_step, years), np.searchsorted(year_of_step, years, side="right"))
    waiting = {int(year): slice(*bound) for year, bound in zip(years, bounds) if bound[0] < bound[1]}

    def best(year: int) -> int:
        return int(waiting[year].start + candidates.sums[waiting[year]].argmax())

    firsts = {year: best(year) for year in waiting}
    found = {}
    while firsts:
        year = max(firsts, key=lambda each: candidates.sums[firsts[each]])
        first = firsts.pop(year)
        if candidates.sums[first] > 0:
            found[year] = candidates.window(first)
            candidates.remove(first, int(candidates.stop[first]))
            firsts.update({near: best(near) for near in (year - 1, year + 1) if near in firsts})
    return dict(sorted(found.items()))
