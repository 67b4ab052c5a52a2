"""What an analyst rules on: findings and large storms, each with its effect on the design rain."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..maxima.table import Maxima
from ..series.record import format_time
from .events import periods_of
from .findings import Finding, period_text
from .typical import Places

EFFECT_FREQUENCY_YEARS = 10
_POOLED_NEIGHBOURS = 4  # about as many gauges as carry most of a cell's kriging weight
_MINUTES_PER_YEAR = 525_960
LARGE_STORM = "large_storm"


@dataclass(frozen=True)
class Case:
    """A period at one station that wants a verdict. Times are minutes since 1970, and NaN if the data have no dates."""

    station: str
    check: str  # as the tables write it
    title: str
    start_min: float
    end_min: float
    depth_mm: float
    detail: str
    duration_min: int = 0  # at which it stands out; 0 if it touches no maximum
    effect: float = 0.0  # how much higher the design rain is with it than without, as a share
    left_out: bool = False  # a build leaves it out unless it is accepted
    one_duration: bool = False  # a verdict on it holds at `duration_min` only
    whole_station: bool = False  # it has no dates, and is about all the station's maxima
    is_maximum: bool = False  # its depth is that of a maximum of `duration_min`
    given_key: str = ""

    @classmethod
    def of(cls, finding: Finding) -> Case:
        return cls(
            station=finding.station,
            check=finding.check.value,
            title=finding.check.title,
            start_min=float(finding.start_min),
            end_min=float(finding.end_min),
            depth_mm=float(finding.depth_mm),
            detail=finding.detail,
            duration_min=int(finding.duration_min),
            left_out=finding.left_out,
            one_duration=bool(finding.duration_min),
            whole_station=finding.whole_record,
        )

    @property
    def dated(self) -> bool:
        return not np.isnan(self.start_min)

    @property
    def key(self) -> str:
        """What identifies the case at its station, in any language and after its period has been narrowed."""
        if self.dated:
            what = f"{format_time(int(self.start_min))}/{format_time(int(self.end_min))}"
        else:
            what = "all" if self.whole_station else f"{self.depth_mm:g} mm"
        duration = f" in {self.duration_min} min" if self.one_duration else ""
        return self.given_key or f"{self.check} {what}{duration}".strip()

    @property
    def sentence(self) -> str:
        """The detail as a sentence, followed by what a build does about it."""
        detail = self.detail and self.detail[0].upper() + self.detail[1:].rstrip(".") + "."
        return f"{detail} {tr('Unless it is accepted, a build leaves it out.')}" if self.left_out else detail

    @property
    def when(self) -> str:
        if not self.dated:
            return tr("the whole record") if self.whole_station else tr("no date")
        if self.end_min - self.start_min < MINUTES_PER_DAY:
            return format_time(int(self.start_min))
        return period_text(self.start_min, self.end_min)


class Neighbourhood:
    """A network's maxima, indexed by station and duration, with the stations' distances."""

    def __init__(self, maxima: Maxima | None, places: Places, cases: Iterable[Case] = ()) -> None:
        """`cases` tell which of the maxima a build leaves out by itself."""
        self.maxima = maxima
        self.places = places
        self._names = list(places)
        self._xy = np.array([places[name] for name in self._names]).reshape(-1, 2)
        self._rows: dict[str, dict[int, np.ndarray]] = {}
        if maxima is not None:
            self.start_min, self.end_min = periods_of(maxima)
            frame = pd.DataFrame({"station": maxima.station, "duration": maxima.duration_min})
            for (station, duration), rows in frame.groupby(["station", "duration"]).indices.items():
                self._rows.setdefault(station, {})[int(duration)] = rows
        self.in_use = np.full(0 if maxima is None else len(maxima), True)
        for case in cases:
            for rows in self.rows(case.station).values() if case.left_out else ():
                self.in_use[rows[self.touched(case, rows)]] = False

    def rows(self, station: str) -> dict[int, np.ndarray]:
        """For each duration, ascending, the positions of the station's maxima."""
        return self._rows.get(station, {})

    def nearest(self, station: str) -> Iterable[tuple[str, float]]:
        """The other stations with their distances in metres, nearest first; none if this one has no position."""
        if station not in self.places:
            return []
        distance_m = np.hypot(*(self._xy - self.places[station]).T)
        order = np.argsort(distance_m, kind="stable").tolist()
        return ((self._names[each], float(distance_m[each])) for each in order if self._names[each] != station)

    def touched(self, case: Case, rows: np.ndarray) -> np.ndarray:
        """Which of these maxima of the case's station lie in it. Without dates, they are those of its depth."""
        if self.maxima is None:
            return np.zeros(0, dtype=bool)
        if case.dated:
            inside = (self.start_min[rows] < case.end_min) & (self.end_min[rows] > case.start_min)
        else:
            inside = case.whole_station | (np.abs(self.maxima.depth_mm[rows] - case.depth_mm) < 0.005)
        return np.asarray(inside & ((self.maxima.duration_min[rows] == case.duration_min) | (not case.one_duration)))


def by_effect(cases: Iterable[Case], around: Neighbourhood, feedback: Feedback = SILENT) -> list[Case]:
    """The cases with their effects, the one that moves the design rain most first."""
    weighed = []
    for case in cases:
        feedback.check()
        weighed.append(with_effect(case, around))
    return sorted(weighed, key=lambda case: (-abs(case.effect), -np.nan_to_num(case.depth_mm)))


def with_effect(case: Case, around: Neighbourhood) -> Case:
    """The case with the largest relative change, among the durations, that it makes to the local design rain.

    The local design rain is the 10-year depth of the maxima of the station and its four nearest neighbours, pooled
    (the station-year method). It takes a millisecond, where a build takes a minute, and serves to order the cases.
    What a build leaves out counts only towards the effect of the case that it is left out for.
    """
    maxima = around.maxima
    if maxima is None:
        return case
    effects: dict[int, float] = {}
    named = 0
    for duration, own in around.rows(case.station).items():
        touched = around.touched(case, own)
        if not touched.any():
            continue
        if (maxima.depth_mm[own[touched]] == case.depth_mm).any():
            named = named or duration
        others = _pooled_neighbours(case.station, duration, around, maxima)
        years = sum(float(maxima.years[rows[0]]) for rows in [own, *others])  # NaN for annual maxima
        lost = (case.end_min - case.start_min) / _MINUTES_PER_YEAR if case.dated else np.inf if touched.all() else 0
        pool = np.concatenate([own[~touched], *others])
        pool = pool[around.in_use[pool]]
        counted = own[touched & (around.in_use[own] | case.left_out)]
        whole = _design_depth_mm(maxima.depth_mm[np.r_[pool, counted]], years)
        rest = _design_depth_mm(maxima.depth_mm[pool], years - min(lost, maxima.years[own[0]]))
        effects[duration] = whole / rest - 1 if rest > 0 else 0.0
    if not effects:
        return case
    worst = max(effects, key=lambda duration: abs(effects[duration]))
    return replace(
        case, duration_min=case.duration_min or named or worst, effect=effects[worst], is_maximum=bool(named)
    )


def _pooled_neighbours(station: str, duration_min: int, around: Neighbourhood, maxima: Maxima) -> list[np.ndarray]:
    """The rows of the nearest stations whose maxima of this duration are of the same kind, peaks or annual."""
    is_peak = maxima.rank[around.rows(station)[duration_min][0]] > 0
    pool: list[np.ndarray] = []
    for other, _ in around.nearest(station):
        rows = around.rows(other).get(duration_min)
        if rows is not None and (maxima.rank[rows[0]] > 0) == is_peak:
            pool.append(rows)
        if len(pool) == _POOLED_NEIGHBOURS:
            break
    return pool


def _design_depth_mm(depth_mm: np.ndarray, years: float) -> float:
    """The depth of frequency C from the first two L-moments l1 and l2 (Hosking and Wallis 1997, appendix).

    Annual maxima, whose `years` is NaN, follow Gumbel: l1 + l2 (ln C - 0.5772) / ln 2.
    The n peaks of that many years are exponential: l1 + 2 l2 (ln(C n / years) - 1). It is NaN for under two maxima.
    """
    count = len(depth_mm)
    if count < 2 or years <= 0:
        return np.nan
    mean = depth_mm.mean()
    scale = np.sort(depth_mm) @ np.linspace(-1, 1, count) / count
    if np.isnan(years):
        return float(mean + scale * (np.log(EFFECT_FREQUENCY_YEARS) - np.euler_gamma) / np.log(2))
    return float(mean + 2 * scale * (np.log(EFFECT_FREQUENCY_YEARS * count / years) - 1))


def largest_storms(station: str, around: Neighbourhood, count: int = 10) -> list[Case]:
    """The station's storms, or years, that stand highest above its median maximum of the same duration."""
    maxima, by_duration = around.maxima, around.rows(station)
    if maxima is None or not by_duration:
        return []
    rows = np.concatenate(list(by_duration.values()))
    ratio = np.concatenate([maxima.depth_mm[own] / np.median(maxima.depth_mm[own]) for own in by_duration.values()])
    waiting = rows[np.argsort(-ratio, kind="stable")]
    storms: list[Case] = []
    while len(waiting) and len(storms) < count:
        row = waiting[0]
        storm = Case(
            station=station,
            check=LARGE_STORM,
            title=tr("among the gauge's largest"),
            start_min=float(around.start_min[row]),
            end_min=float(around.end_min[row]),
            depth_mm=float(maxima.depth_mm[row]),
            detail=tr(
                "{depth:.1f} mm in {duration} min", depth=maxima.depth_mm[row], duration=maxima.duration_min[row]
            ),
            duration_min=int(maxima.duration_min[row]),
            one_duration=bool(np.isnan(around.start_min[row])),
        )
        storms.append(storm)
        waiting = waiting[~around.touched(storm, waiting)]
    return by_effect(storms, around)
