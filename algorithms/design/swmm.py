"""Design storms as sections of a SWMM input file."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from ..base.names import plain_names
from .figures import given
from .rain import Rain
from .source import assumptions
from .storms import Storms


def swmm_lines(rain: Rain, storm_set: Sequence[Storms], names: Sequence[str]) -> Iterator[str]:
    """Write a rain gauge and a time series for each storm of each catchment inside the atlas.

    Stamps mark the start of their step. In a set of several storms, a gauge's name ends in its duration and frequency.
    """
    inside = np.flatnonzero(~np.isnan(storm_set[0].depth_mm[:, 0]))
    places = plain_names(names[row] for row in inside)
    series = [
        (place + (_ending(storms) if len(storm_set) > 1 else ""), storms, row)
        for place, row in zip(places, inside)
        for storms in storm_set
    ]
    origin = rain.atlas.provenance.origin
    remarks = [
        *(origin.mark(f"Rain Atlas: {storms.title}") for storms in storm_set),
        *(note for storms in storm_set for note in storms.notes),
        *assumptions(rain),
        *rain.atlas.notes,
        origin.credit,
    ]
    # Wrapping also folds any line break in a user's text, which would end the comment.
    for remark in dict.fromkeys(remarks):
        yield from (f";; {line}" for line in textwrap.wrap(" ".join(remark.split()), 110))
    yield ";; Depths are in mm: the model's FLOW_UNITS must be LPS, CMS or MLD."
    yield from ("", "[RAINGAGES]", ";;Name  Format  Interval  SCF  Source")
    for gauge, storms, _ in series:
        yield f"{gauge}  VOLUME  {_clock(storms.settings.step_min)}  1.0  TIMESERIES  {gauge}"
    yield from ("", "[TIMESERIES]", ";;Name  Time  Value")
    for gauge, storms, row in series:
        rain.feedback.check()
        depths = np.diff(storms.depth_mm[row].cumsum().round(4), prepend=0)  # rounding the total keeps the sum exact
        yield from (
            f"{gauge}  {_clock(minute)}  {depth:.4f}" for minute, depth in zip(storms.minutes.tolist(), depths.tolist())
        )


def _ending(storms: Storms) -> str:
    return f"_{storms.duration_min}min_C{given(storms.frequency_years)}".replace(",", "_").replace(".", "_")


def _clock(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02d}"
