"""The charts of a case, which the analyst's window and the report of `checkrecords` both draw."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base.text import tr
from ..base.units import MINUTES_PER_DAY
from ..checks.evidence import Storm, Trace, Years
from ..series.record import year_starts
from .panels import COLOURS, duration_axis

BLUE = "#1f5fa8"
RED = "#c0392b"
GREY = "#b5b5b5"
_TITLE_IN = 0.19  # the room between two records of a storm
_NEIGHBOUR_COLOURS = [COLOURS[index] for index in (0, 2, 3, 4, 6)]  # those that cannot be taken for red


def chart_text(text: str, most: int = 30) -> str:
    """A user's text, short, and safe from matplotlib's formula markup."""
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$").lstrip("_")


def set_margins(figure: Any, left: float, right: float, bottom: float, top: float, **spacing: float) -> None:
    """Set the margins in inches, so that labels keep their room whatever the figure's size."""
    width, height = figure.get_size_inches()
    figure.subplots_adjust(
        left=left / width, right=1 - right / width, bottom=bottom / height, top=1 - top / height, **spacing
    )


def small_labels(axes: Any, x: str, y: str, title: str = "") -> None:
    axes.set_xlabel(x, fontsize=8, labelpad=2)
    axes.set_ylabel(y, fontsize=8, labelpad=2)
    axes.set_title(title, fontsize=9, pad=4)
    axes.tick_params(labelsize=8)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def draw_evidence(figure: Any, evidence: Storm | Years, period: tuple[float, float] | None = None) -> list[Any]:
    """Draw a case, with `period` marked in place of its own, and return the axes whose x is time.

    Their x counts days since 1970 for a storm, and years otherwise.
    """
    period = period or (evidence.case.start_min, evidence.case.end_min)
    return _storm(figure, evidence, period) if isinstance(evidence, Storm) else _years(figure, evidence, period)


def _storm(figure: Any, storm: Storm, period: tuple[float, float]) -> list[Any]:
    from matplotlib import dates

    heights = [2] + [1] * (len(storm.traces) - 1)
    panels = list(
        figure.subplots(len(heights), sharex=True, squeeze=False, gridspec_kw={"height_ratios": heights})[:, 0]
    )
    mean_height_in = (figure.get_figheight() - 0.67 - _TITLE_IN * (len(heights) - 1)) / len(heights)
    set_margins(figure, left=0.6, right=0.15, bottom=0.45, top=0.22, hspace=_TITLE_IN / max(mean_height_in, 0.05))
    for axes, trace in zip(panels, storm.traces):
        # Records of the same step share a scale, so that their bars can be compared by eye.
        alike = [each for each in storm.traces if each.usual_step_min == trace.usual_step_min]
        highest_mm = max(each.depth_mm.max(initial=0.1) for each in alike)
        _trace(axes, trace, period, is_own=trace is storm.traces[0])
        axes.set_ylim(0, 1.1 * highest_mm)
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    formats = ["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%H:%M"]  # numbers, since month names would need translating
    at_turns = ["", "%Y", "%m-%d", "%m-%d", "%H:%M", "%H:%M"]
    offsets = ["", "", "%Y", "%Y-%m-%d", "%Y-%m-%d", "%Y-%m-%d"]
    last = panels[-1]
    last.set_xlim(storm.start_min / MINUTES_PER_DAY, storm.end_min / MINUTES_PER_DAY)
    last.tick_params(bottom=True)
    last.xaxis.set_major_locator(locator)
    last.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, None, formats, offsets, at_turns))
    last.xaxis.get_offset_text().set_fontsize(8)
    if any(len(trace.gaps) for trace in storm.traces):
        last.set_xlabel(tr("grey: not observed"), fontsize=8, labelpad=2)
    return panels


def _trace(axes: Any, trace: Trace, period: tuple[float, float], is_own: bool) -> None:
    from matplotlib.collections import PolyCollection

    end_min = trace.start_min + trace.step_min
    inside = (trace.start_min < period[1]) & (end_min > period[0])
    x = np.column_stack([trace.start_min, trace.start_min, end_min, end_min]) / MINUTES_PER_DAY
    y = np.outer(trace.depth_mm, [0, 1, 1, 0])
    for chosen, colour in ((~(inside & is_own), BLUE), (inside & is_own, RED)):
        # The outline keeps a step visible however narrow it is.
        axes.add_collection(PolyCollection(np.dstack([x, y])[chosen], color=colour, linewidth=0.6), autolim=False)
    gaps = [(start / MINUTES_PER_DAY, (end - start) / MINUTES_PER_DAY) for start, end in trace.gaps]
    axes.broken_barh(gaps, (0, 1), transform=axes.get_xaxis_transform(), color="0.85", linewidth=0, zorder=0)
    axes.axvspan(period[0] / MINUTES_PER_DAY, period[1] / MINUTES_PER_DAY, color=RED, alpha=0.1, linewidth=0)
    step = f"{trace.usual_step_min // 60} h" if trace.usual_step_min % 60 == 0 else f"{trace.usual_step_min} min"
    title = tr(
        "{station}: {depth:.1f} mm in the marked period; steps of {step}",
        station=chart_text(trace.label, 50),
        depth=trace.total_mm(*period),
        step=step,
    )
    axes.set_title(title, fontsize=8, loc="left", pad=2, fontweight="bold" if is_own else "normal")
    axes.set_ylabel("mm", fontsize=8)
    axes.locator_params(axis="y", nbins=4 if is_own else 2)
    axes.tick_params(labelsize=8, bottom=False)


def _years(figure: Any, years: Years, period: tuple[float, float]) -> list[Any]:
    own = years.depths_mm[0]
    duration = years.case.duration_min if years.case.duration_min in own.columns else int(own.columns[0])
    marked = years.marked if years.by_rank else [year for year in years.marked if _overlaps(year, period)]
    by_duration, by_year = figure.subplots(1, 2)
    set_margins(figure, left=0.6, right=0.12, bottom=0.85, top=0.3, wspace=0.22)
    _by_duration(by_duration, years, marked)
    for frame, label, colour in zip(years.depths_mm[1:], years.labels[1:], _NEIGHBOUR_COLOURS):
        if duration in frame.columns:
            by_year.plot(frame.index, frame[duration], ".", color=colour, markersize=5, label=chart_text(label, 34))
    by_year.plot(own.index, own[duration], "o-", color="0.2", markersize=3, linewidth=0.8)
    by_year.plot(marked, own[duration].reindex(marked), "o", color=RED, label=chart_text(years.labels[0], 34))
    for year in marked:
        by_year.axvspan(year - 0.5, year + 0.5, color=RED, alpha=0.1, linewidth=0)
    by_year.locator_params(axis="x", integer=True, nbins=6, min_n_ticks=1)
    by_year.ticklabel_format(axis="x", useOffset=False)
    by_year.set_ylim(bottom=0)
    small_labels(
        by_year,
        tr("rank") if years.by_rank else tr("year"),
        "",
        tr("Maxima of {duration} min", duration=duration),
    )
    handles, labels = by_year.get_legend_handles_labels()
    order = [-1, *range(len(handles) - 1)]
    figure.legend(
        [handles[at] for at in order], [labels[at] for at in order], loc="lower center", ncol=3, fontsize=7.5,
        frameon=False, handletextpad=0.1, columnspacing=0.6,
    )  # fmt: skip
    return [] if years.by_rank else [by_year]


def _overlaps(year: int, period: tuple[float, float]) -> bool:
    start, end = year_starts(np.array([year, year + 1]))
    return bool(start < period[1] and end > period[0])


def _by_duration(axes: Any, years: Years, marked: list[int]) -> None:
    """Depth against duration: the marked years at every station, and the station's other years behind them."""
    own = years.depths_mm[0]
    others = own.drop(index=marked, errors="ignore")
    if len(others):
        # One line with breaks draws much faster than a line for each year.
        x, y = np.tile(np.r_[own.columns, np.nan], len(others)), others.assign(gap=np.nan).to_numpy().ravel()
        lines = axes.plot(x, y, ".-", color=GREY, linewidth=0.6, markersize=2)
        axes.legend(
            lines, [tr("its other ranks") if years.by_rank else tr("its other years")], loc="upper left", fontsize=7.5
        )
    for frame, colour in [*zip(years.depths_mm[1:], _NEIGHBOUR_COLOURS), (own, RED)]:
        for _, depth_mm in frame[frame.index.isin(marked)].iterrows():
            known = depth_mm.dropna()
            axes.plot(known.index, known, ".-", color=colour, linewidth=2 if frame is own else 1)
    duration_axis(axes, [int(each) for each in own.columns])
    axes.set_ylim(bottom=0)
    span = " – ".join(dict.fromkeys(str(each) for each in [*marked[:1], *marked[-1:]]))
    title = (
        tr("Rank {span} here and at the neighbours", span=span)
        if years.by_rank
        else tr("{span} here and at the neighbours", span=span)
    )
    small_labels(axes, tr("duration (min)"), tr("depth (mm)"), title if marked else "")
