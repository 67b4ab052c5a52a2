"""A station's series at a glance, by which a user can tell whether its file was read rightly."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from ..base.text import listing, tr, with_decimal_mark
from ..base.units import MINUTES_PER_DAY
from ..maxima.search import WetSteps, peaks
from ..series import intervals
from ..series.coverage import coverage
from ..series.reading.summary import yearly_totals
from ..series.record import Series, floor_to, format_time, to_minutes, year_starts

_LARGEST_RAINS = 3
_MOST_BARS = 1500  # about one for each pixel


def summary_html(series: Series) -> str:
    """Return the step, the period, the gaps, the largest rains and the yearly totals, as HTML that Qt can show."""
    observed = series.observed_intervals
    gaps = np.column_stack([observed[:-1, 1], observed[1:, 0]])
    longest = gaps[np.argsort(gaps[:, 0] - gaps[:, 1], kind="stable")[:1]]
    gap_text = tr(
        "{count}, lasting {days} days together. The longest: {periods}",
        count=len(gaps),
        days=_decimal(np.diff(gaps).sum() / MINUTES_PER_DAY),
        periods="; ".join(f"{format_time(start)} – {format_time(end)}" for start, end in longest),
    )
    covered = coverage(observed)
    totals = (
        f"{year}: {total:.0f}"
        + (" " + tr("(from {percent:.0f} % of the year)", percent=100 * share) if share < 0.995 else "")
        for year, total, share in zip(
            covered.year, yearly_totals(series, covered.year), _shares(observed, covered.year)
        )
        if share > 0.001 or total
    )
    rows = [
        (tr("Step"), f"{listing(series.observed)} min"),
        (tr("Period"), f"{format_time(observed[0, 0])} – {format_time(observed[-1, 1])}"),
        (tr("Yearly totals (mm)"), listing(totals, 200)),
        (tr("Gaps"), gap_text if len(gaps) else "0"),
        *_largest_rains(series),
    ]
    return _table(rows)


def _shares(observed: np.ndarray, years: np.ndarray) -> np.ndarray:
    """Return the share of each calendar year that was observed."""
    edges = year_starts(np.r_[years, years[-1] + 1])
    return intervals.minutes_between(observed, edges) / np.diff(edges)


def _largest_rains(series: Series) -> Iterable[tuple[str, str]]:
    step_min = min(series.observed)
    shown = slice(10 if series.dates_only else None)
    for duration in sorted({step_min, *(each for each in (60, MINUTES_PER_DAY) if each % step_min == 0)}):
        found = peaks(WetSteps.of(series.resolving(duration)), duration, _LARGEST_RAINS)
        rains = (
            tr("{depth} mm from {time}", depth=_decimal(each.depth_mm), time=format_time(each.start_min)[shown])
            for each in found
        )
        yield (
            tr("Largest in {duration}", duration=f"{duration} min" if duration % 60 else f"{duration // 60} h"),
            "\n".join(rains) or "–",
        )


def _table(rows: Sequence[tuple[str, str]]) -> str:
    cells = (f"<tr><td><b><nobr>{escape(name)}</nobr></b></td><td>{escape(text)}</td></tr>" for name, text in rows)
    return f'<table cellspacing="0" cellpadding="2">{"".join(cells)}</table>'.replace("\n", "<br>")


def _decimal(value: float) -> str:
    return with_decimal_mark(f"{value:.1f}")


def draw_series(panel: Any, series: Series) -> None:
    """Draw the depth of the steps as bars, and the gaps in grey. Where steps crowd, a bar is the deepest of them."""
    observed = series.observed_intervals
    first, last = observed[0, 0], observed[-1, 1]
    width_min = max((last - first) / _MOST_BARS, min(series.observed))
    deepest = np.zeros(_MOST_BARS + 1)
    np.maximum.at(deepest, np.clip((series.start_min - first) / width_min, 0, _MOST_BARS).astype(int), series.depth_mm)
    wet = np.flatnonzero(deepest)

    panel.vlines(first + (wet + 0.5) * width_min, 0, deepest[wet], color="#1565c0", linewidth=1.2)
    gaps = intervals.union(observed[:-1, 1], observed[1:, 0] + int(width_min))  # those closer than a bar are joined
    if len(gaps):
        spans = [(start, end - start - int(width_min)) for start, end in gaps]
        style = {"color": "#bdbdbd", "linewidth": 0.5, "zorder": 0, "transform": panel.get_xaxis_transform()}
        panel.broken_barh(spans, (0, 1), label=tr("gap"), **style)
        panel.legend(loc="upper right", fontsize=8)
    ticks, labels = _ticks(first, last)
    panel.set_xticks(ticks)
    panel.set_xticklabels(labels)
    panel.set_xlim(first, last)
    panel.set_ylim(0, 1.2 * deepest.max() or 1)
    panel.set_ylabel(tr("mm in a step"), fontsize=8)
    panel.tick_params(labelsize=8)


def _ticks(first_min: int, last_min: int) -> tuple[np.ndarray, list[str]]:
    """Return up to four whole years, months, days or hours within the period, in minutes and as text.

    >>> _ticks(0, 5 * 1440)[1]
    ['01-01', '01-03', '01-05']
    """
    for unit, shown in (("Y", slice(4)), ("M", slice(7)), ("D", slice(5, 10)), ("h", slice(11, 16))):
        first, last = floor_to(unit, np.array([first_min - 1, last_min - (last_min - first_min) // 12]), later=1)
        whole = to_minutes(np.arange(first, last))
        labels = [format_time(each)[shown] for each in whole]
        if len(whole) > 1:
            break
    every = max(-(-len(whole) // 4), 1)
    return whole[::every], labels[::every]
