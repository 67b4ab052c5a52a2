"""Totals and examples of an ensemble, gathered while its realisations are written to a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ..base.origin import GENERATED
from ..base.units import MINUTES_PER_DAY
from ..series.record import Series
from ..series.whole_days import WholeDays
from .settings import STEP_MIN

_EXAMPLES = 4
_EXAMPLE_DAYS = 3


class Summary:
    def __init__(self, days: WholeDays) -> None:
        self.days = days
        self.example_start_min = int(days.start_min[days.total_mm.argmax()]) - MINUTES_PER_DAY
        self.examples: dict[str, np.ndarray] = {}  # every step's depth, around the wettest day
        self.depth_by_hour_mm = np.zeros(24)
        self._rows: list[dict[str, object]] = []

    def passing(self, realisations: Iterable[Series]) -> Iterator[Series]:
        """Yield the realisations unchanged, and note each one's figures."""
        for series in realisations:
            self._note(series)
            yield series

    def _note(self, series: Series) -> None:
        day = np.searchsorted(self.days.start_min, series.start_min, side="right") - 1
        errors_mm = np.bincount(day, series.depth_mm, len(self.days)) - self.days.total_mm
        self._rows.append(
            {
                "station": series.station,
                "realisation": len(self._rows) + 1,
                "depth_mm": round(float(series.depth_mm.sum()), 6),
                "peak_5min_mm": float(series.depth_mm.max(initial=0)),
                "dry_share": round(1 - len(day) * STEP_MIN / (len(self.days) * MINUTES_PER_DAY), 6),
                "day_error_mm": round(float(np.abs(errors_mm).max()), 6),
            }
        )
        self.depth_by_hour_mm += np.bincount(series.start_min % MINUTES_PER_DAY // 60, series.depth_mm, 24)
        if len(self.examples) < _EXAMPLES:
            step = (series.start_min - self.example_start_min) // STEP_MIN
            steps = _EXAMPLE_DAYS * MINUTES_PER_DAY // STEP_MIN
            shown = (step >= 0) & (step < steps)
            self.examples[series.station] = np.bincount(step[shown], series.depth_mm[shown], steps)

    @property
    def frame(self) -> pd.DataFrame:
        return GENERATED.mark_table(pd.DataFrame(self._rows))
