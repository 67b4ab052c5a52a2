"""Design storms as sections of a SWMM input file."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from ..base.names import plain_names
from .rain import Rain
from .sheet import assumptions
from .storms import Storms


def swmm_lines(rain: Rain, storms: Storms, names: Sequence[str]) -> Iterator[str]:
    """A rain gauge and a time series for each catchment inside the atlas. Stamps mark the start of their step."""
    inside = np.flatnonzero(~np.isnan(storms.depth_mm[:, 0]))
    gauges = plain_names(names[row] for row in inside)
    provenance = rain.atlas.provenance
    remarks = [provenance.origin.mark(f"Rain Atlas: {storms.title}"), *assumptions(rain), provenance.origin.credit]
    # Wrapping also folds any line break in a user's text, which would end the comment.
    yield from (f";; {line}" for remark in remarks for line in textwrap.wrap(" ".join(remark.split()), 110))
    yield ";; Depths are in mm: the model's FLOW_UNITS must be LPS, CMS or MLD."
    yield from ("", "[RAINGAGES]", ";;Name  Format  Interval  SCF  Source")
    yield from (f"{gauge}  VOLUME  {_clock(storms.settings.step_min)}  1.0  TIMESERIES  {gauge}" for gauge in gauges)
    yield from ("", "[TIMESERIES]", ";;Name  Time  Value")
    clocks = [_clock(minute) for minute in storms.minutes]
    for gauge, depths in zip(gauges, storms.depth_mm[inside]):
        rain.feedback.check()
        # Rounding the running total keeps the sum exact.
        yield from (
            f"{gauge}  {clock}  {depth:.4f}"
            for clock, depth in zip(clocks, np.diff(depths.cumsum().round(4), prepend=0))
        )


def _clock(minutes: int) -> str:
    return f"{minutes // 60}:{minutes % 60:02d}"
