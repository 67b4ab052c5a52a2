"""A published table, for one site or for the cells of a grid, as an atlas that gives its values back.

What the table leaves unsaid (percent or years, minutes or hours, the unit of rain) is held against its values.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..base.units import WORLD_RECORD_MM
from ..maxima.envelope import envelope_mm
from ..tables.durations import refuse_likely_hours, unit_of_time_refusal
from ..tables.measures import Measure
from ..tables.table import Table
from .model import COLUMN_OF_SURFACE, ESTIMATE, Atlas
from .publication import Frequencies, Publication
from .published_labels import Axis, percent_reading, years_of_percent
from .published_places import table_region, warn_of_no_effect
from .published_table import Entries, read_entries, unit_refusal
from .published_values import Published, last_digit, published_atlas
from .settings import ImportSettings, Probability

# Depth grows as the duration to a power of 0.1 to 0.6. Mistaking depths and intensities changes that power by 1.
_POWER_RANGE = (-0.1, 0.95)
# A table's severity is the one-hour depth of the envelope through its depths, brought to C = 1 year. It is about 15 mm
# in Poland and 40 mm on the Gulf coast.
_GROWTH_PER_LOG_YEAR = 0.4  # depth(C) = depth(1) (1 + 0.4 ln C), as is typical of short rains in KOSTRA and PMAXTP
_SLIGHT_SEVERITY_MM = 3.0  # as for maxima: only deserts have less, but tables in inches do
_DOUBTFUL_SEVERITY_MM = 55.0  # at the shortest duration; reached in the wet tropics, or by hours read as minutes
_IMPOSSIBLE_SEVERITY_MM = 100.0  # up to 15 min; 31 mm in 5 min every year is beyond any gauge's record
_ONLY_DURATIONS = {15, 45, 60, 90, 120, 180, 360, 720, 1440}  # usual as minutes, and odd as years


def import_atlas(
    table: Table, settings: ImportSettings, bounds: np.ndarray | None = None, feedback: Feedback = SILENT
) -> Atlas:
    """Make an atlas of a table of durations and frequencies.

    `bounds` are each row's cell as left, bottom, right and top, where the table's columns do not give them.
    """
    if table.frame.empty:
        raise InputError(tr("{name} is empty.", name=table.name))
    entries = read_entries(table, settings, feedback)
    if bounds is not None:
        bounds = bounds[: len(entries.table.frame)]  # without the rows of notes
    region, position = table_region(entries.table, settings, bounds, feedback)
    feedback.progress(0.5)
    frame = entries.frame.assign(cell=position[entries.frame["row"]])
    frame["frequency"], reading = _frequencies(entries, settings.probability, feedback)
    (durations, duration), (frequencies, frequency) = (
        np.unique(frame[name], return_inverse=True) for name in ("duration", "frequency")
    )
    shape = len(frequencies), len(durations), len(region.cells)
    _refuse_rows(table, frame, frame.duplicated(["cell", "duration", "frequency"]), tr("is given twice for one place"))
    if len(frame) < np.prod(shape, dtype=float):
        raise InputError(
            tr(
                "{name} is not complete: every place needs the durations {durations} and the frequencies "
                "{frequencies}.",
                name=table.name,
                durations=listing(f"{each:g}" for each in durations),
                frequencies=listing(f"{each:g}" for each in frequencies),
            )
        )
    surfaces = {}
    for surface in (name for name in COLUMN_OF_SURFACE if name in frame):
        _refuse_rows(table, frame, ~(frame[surface] > 0), tr("has no value above 0"))
        unit_mm = _unit_mm(entries.measure if surface == ESTIMATE else entries.bounds_measure, durations)
        surfaces[surface] = np.empty(shape)
        surfaces[surface][frequency, duration, frame["cell"]] = frame[surface] * unit_mm[duration]
    if entries.measure != Measure():
        feedback.info(tr("{name}: depths were converted from {unit}.", name=table.name, unit=entries.measure.label))
    values = Published(
        name=table.name,
        durations_min=durations,
        frequencies_years=frequencies,
        surfaces=surfaces,
        publication=Publication(frequencies=reading),
        origin=Origin(credit=settings.credit).join(table.origin),
        last_digit_mm=last_digit(frame[ESTIMATE].to_numpy()) * _unit_mm(entries.measure, durations),
        settings={"quantity": settings.quantity.value, "probability": settings.probability.value},
    )
    _check_units(values, entries, feedback)
    return published_atlas(values, region, feedback)


def _unit_mm(measure: Measure, durations_min: np.ndarray) -> np.ndarray:
    """Return the depth that a value of 1 stands for at each duration."""
    return measure.mm * (durations_min if measure.is_intensity else np.ones(len(durations_min)))


def _refuse_rows(table: Table, frame: pd.DataFrame, bad: pd.Series, problem: str) -> None:
    if bad.any():
        first = frame[bad].iloc[0]
        raise InputError(
            tr(
                "{name}, row {row}: {duration:g} min at C = {frequency:g} {problem}.",
                name=table.name,
                row=table.frame.index[int(first["row"])],
                duration=first["duration"],
                frequency=first["frequency"],
                problem=problem,
            )
        )


def _frequencies(entries: Entries, probability: Probability, feedback: Feedback) -> tuple[np.ndarray, Frequencies]:
    """Return each entry's C, and how it was read. Depths rise with years, and fall with a probability."""
    name, axis, labels = entries.table.name, entries.axis, entries.frame["label"].to_numpy()
    typical = entries.frame.groupby("label")[ESTIMATE].median().dropna()
    distinct, steps = np.unique(labels).tolist(), np.diff(typical.to_numpy())
    falls = bool((steps < 0).sum() > (steps > 0).sum())
    rises = bool((steps > 0).sum() > (steps < 0).sum())
    shown = listing(f"{each:g}" for each in distinct)
    if axis is Axis.FREQUENCY:
        is_percent = falls or (not rises and probability is not Probability.NOT_STATED)
        axis = Axis.PROBABILITY if is_percent else Axis.YEARS
        if len(_ONLY_DURATIONS.intersection(distinct)) > 1:
            raise InputError(
                tr(
                    "{name}: the frequencies {values} look like durations. Check which way the table runs, and "
                    "write units beside the labels, as in '15 min' and 'C=10'.",
                    name=name,
                    values=shown,
                )
            )
    if falls if axis is Axis.YEARS else rises:
        raise InputError(
            tr(
                "{name}: the depths fall as the rain gets rarer, so the frequencies {values} are not what their "
                "labels say. Write years as 'C=10', and probabilities of exceedance as '10 %'.",
                name=name,
                values=shown,
            )
        )
    if axis in (Axis.YEARS, Axis.PER_YEAR):
        if probability is not Probability.NOT_STATED:
            warn_of_no_effect("PROBABILITY", tr("the table gives no probabilities."), feedback)
        return labels if axis is Axis.YEARS else (1 / labels).round(4), Frequencies.YEARS
    if axis is Axis.PROBABILITY and distinct[0] < 1 and distinct[-1] <= 1:
        raise InputError(
            tr(
                "{name}: the probabilities {values} could be fractions or percentages. Write them as '10 %'.",
                name=name,
                values=shown,
            )
        )
    reading = percent_reading(name, distinct, probability)
    return years_of_percent(labels, reading), reading


def _check_units(values: Published, entries: Entries, feedback: Feedback) -> None:
    """Refuse a table whose typical depths show that its unit of rain or of time is not the one assumed."""
    name, durations = values.name, values.durations_min
    typical = np.median(values.surfaces[ESTIMATE], axis=(0, 2))
    power = np.log(typical[-1] / typical[0]) / np.log(durations[-1] / durations[0]) if len(durations) > 1 else 0.5
    if not entries.time_unit_known:
        refuse_likely_hours(name, durations.tolist())
    if not _POWER_RANGE[0] < power < _POWER_RANGE[1] or (typical > envelope_mm(durations, WORLD_RECORD_MM)).any():
        raise unit_refusal(name, entries.measure)
    growth = 1 + _GROWTH_PER_LOG_YEAR * np.log(np.maximum(values.frequencies_years, 1))
    yearly_mm = np.median(values.surfaces[ESTIMATE] / growth[:, None, None], axis=(0, 2))
    severity_mm = yearly_mm / envelope_mm(durations, 1)
    if not entries.time_unit_known and durations[-1] < 1440 and severity_mm[0] > _DOUBTFUL_SEVERITY_MM:
        raise unit_of_time_refusal(name, durations.tolist())
    if (severity_mm[durations <= 15] > _IMPOSSIBLE_SEVERITY_MM).any():
        raise InputError(
            tr(
                "{name}: {depth} is too much for any climate. The durations are probably hours, or the values are "
                "in another unit (QUANTITY).",
                name=name,
                depth=values.describe(ESTIMATE, (0, 0, 0)),
            )
        )
    if severity_mm.max() < _SLIGHT_SEVERITY_MM:
        doubt = tr(
            "{name}: {depth} is very little rain. Are the values inches or centimetres? Set 'Unit of the table' "
            "(QUANTITY), or state the unit in the corner cell, as in 'duration [min] \\ depth [mm]'.",
            name=name,
            depth=values.describe(ESTIMATE, (-1, -1, 0)),
        )
        if not entries.measure_known:
            raise InputError(doubt)
        feedback.warn(doubt)
