"""Ensembles of 5-minute storms that share a design depth."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.names import plain_names
from ..base.origin import GENERATED
from ..base.text import listing, tr
from ..base.units import MINUTES_PER_DAY
from ..cascades.ensemble import generated_series, random_for, realisation_names, spread
from ..cascades.model import Cascade
from ..cascades.settings import PARENTS_MIN, STEP_MIN, EnsembleSettings
from ..series.record import Series, to_minutes

DURATIONS_MIN = (*sorted(PARENTS_MIN), MINUTES_PER_DAY)
START_MIN = int(to_minutes(np.array("2000-01-01", dtype="datetime64[D]")))
_MOST_STORMS = 200_000
_DRAWN_TOGETHER = 100  # always this many, so that a storm is the same however many are asked for


def require_level(duration_min: float) -> int:
    if duration_min not in DURATIONS_MIN:
        raise InputError(
            tr(
                "A cascade halves its way down to 5 min, so it cannot start from {duration:g} min. "
                "Choose one of: {durations}.",
                duration=duration_min,
                durations=listing(DURATIONS_MIN),
            )
        )
    return int(duration_min)


@dataclass(frozen=True)
class StormEnsemble:
    """Storms are drawn again whenever they are asked for, and so only one place's are ever in memory."""

    cascade: Cascade
    ensemble: EnsembleSettings
    duration_min: int
    frequency_years: float
    names: Sequence[str]  # of the places
    depth_mm: np.ndarray  # each place's design depth; NaN outside the atlas

    def __post_init__(self) -> None:
        require_level(self.duration_min)
        count = len(self.places) * self.ensemble.realisations
        if count == 0:
            raise InputError(tr("No feature lies within the atlas."))
        if count > _MOST_STORMS:
            raise InputError(
                tr(
                    "That makes {count} storms, and the limit is {most}. Take fewer features or realisations.",
                    count=count,
                    most=_MOST_STORMS,
                )
            )

    @property
    def places(self) -> np.ndarray:
        return np.flatnonzero(np.isfinite(self.depth_mm))

    def storms_mm(self, place: int) -> np.ndarray:
        """The place's storms as (realisation, step)."""
        batches = -(-self.ensemble.realisations // _DRAWN_TOGETHER)
        storms = np.zeros((batches, _DRAWN_TOGETHER, self.duration_min // STEP_MIN))
        total_mm = np.full(_DRAWN_TOGETHER, self.depth_mm[place])
        for batch in range(batches):
            rng = random_for(self.ensemble.seed, int(place), batch)
            which, minute, depth_mm = spread(self.cascade, total_mm, self.duration_min, rng)
            storms[batch, which, minute // STEP_MIN] = depth_mm
        return storms.reshape(-1, storms.shape[2])[: self.ensemble.realisations]

    def _named(self, feedback: Feedback) -> Iterator[tuple[int, Sequence[str], np.ndarray]]:
        stems, places = plain_names(self.names), self.places
        for done, place in enumerate(places):
            feedback.progress(done / len(places))
            yield place, realisation_names(stems[place], self.ensemble.realisations), self.storms_mm(place)

    def series(self, feedback: Feedback = SILENT) -> Iterator[Series]:
        observed = np.array([[START_MIN, START_MIN + self.duration_min]])
        for _, stations, storms in self._named(feedback):
            for station, depth_mm in zip(stations, storms):
                wet = np.flatnonzero(depth_mm)
                yield generated_series(station, START_MIN + wet * STEP_MIN, depth_mm[wet], observed)

    def frame(self, feedback: Feedback = SILENT) -> pd.DataFrame:
        """A row for each storm, and an empty one for a place outside the atlas. The index is the place's position."""
        frames = [
            pd.DataFrame(
                {
                    "station": stations,
                    "realisation": np.arange(1, len(storms) + 1),
                    "depth_mm": storms.sum(axis=1).round(6),
                    "peak_5min_mm": storms.max(axis=1),
                },
                index=np.full(len(storms), place),
            )
            for place, stations, storms in self._named(feedback)
        ]
        outside = pd.DataFrame(index=np.flatnonzero(~np.isfinite(self.depth_mm)))
        frame = pd.concat([*frames, outside]).sort_index(kind="stable").astype({"realisation": "Int64"})
        frame.insert(2, "duration_min", float(self.duration_min))
        frame.insert(3, "frequency_years", self.frequency_years)
        return GENERATED.mark_table(frame)


def window_peaks_mm(storms_mm: np.ndarray, duration_min: int) -> np.ndarray:
    """Each storm's largest depth within a duration.

    >>> window_peaks_mm(np.array([[1.0, 4, 2, 3]]), 10).tolist()
    [6.0]
    """
    fallen, steps = np.cumsum(np.pad(storms_mm, ((0, 0), (1, 0))), axis=1), duration_min // STEP_MIN
    return (fallen[:, steps:] - fallen[:, :-steps]).max(axis=1)
