"""The design depths of a station in Environment and Climate Change Canada's IDF text files."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.origin import Origin
from ...base.text import listing, tr
from ...maxima import eccc
from ...tables.durations import read_durations
from ..model import ESTIMATE
from ..publication import ECCC, Frequencies, Publication
from ..published_labels import years_of_percent
from ..published_values import Published
from ..settings import Probability
from .points import PointTable

_DISORDER = 0.2  # each duration has its own Gumbel fit, to years that may differ, so the curves can cross


def read_lines(lines: Sequence[str], name: str, probability: Probability, feedback: Feedback) -> PointTable:
    """Read table 2a. Its return periods T stay as printed, unless `probability` is annual: then C = -1/ln(1 - 1/T)."""
    table = eccc.design_depths(lines, name)
    labels = list(table.frame.columns[1:])
    durations = read_durations(table, "duration", None)[0]
    years = np.array(labels, dtype=float)
    depth_mm = np.array([table.numbers(table.require(label)) for label in labels])
    given = (depth_mm >= 0).any(axis=0)
    if not given.any() or (np.diff(durations) <= 0).any() or (np.diff(np.r_[1, years]) <= 0).any():
        raise InputError(
            tr("{name} must hold Environment Canada's table {number}, in mm, once.", name=name, number="2a")
        )
    if not given.all():
        feedback.warn(tr("{name} has no depths for {durations} min.", name=name, durations=listing(durations[~given])))
    reading = Frequencies.ANNUAL if probability is Probability.ANNUAL else Frequencies.ANNUAL_YEARS
    values = Published(
        name=name,
        durations_min=durations[given],
        frequencies_years=years_of_percent(100 / years, reading) if reading is Frequencies.ANNUAL else years,
        surfaces={ESTIMATE: depth_mm[:, given, None]},
        publication=Publication(source=ECCC, frequencies=reading),
        origin=Origin(credit=eccc.CREDIT),
        last_digit_mm=0.1,
        disorder=_DISORDER,
    )
    return PointTable(values, eccc.position(lines))
