"""Warnings of settings that no file of the run had a use for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ...base.feedback import Feedback
from ...base.text import tr
from ...tables.measures import measure_of
from ..settings import DateOrder, Kind, ReadSettings, Stamp
from .formats import Format
from .meaning import tips_label
from .radar_settings import LEAST_QUALITY
from .rows import Reading


def warn_of_idle_settings(
    settings: ReadSettings, readings: Sequence[Reading], formats: Sequence[Format], feedback: Feedback
) -> None:
    """Name each setting that was changed from its default and does not show in how any file was read."""
    for label, name, reason in _idle(settings, readings, formats):
        feedback.warn(tr("{parameter} has no effect: {reason}", parameter=f"{label} ({name})", reason=reason))


def _idle(
    settings: ReadSettings, readings: Sequence[Reading], formats: Sequence[Format]
) -> Iterator[tuple[str, str, str]]:
    settled = tr("the files, or their format, settle that themselves.")
    is_at_start = any(each.at_start and not each.dates_only for each in readings)
    is_fixed = bool(formats) and all(each.has_fixed_columns for each in formats)
    if settings.stamp is Stamp.START and (is_fixed or not is_at_start):
        yield tr("Time stamps mark"), "STAMP", settled
    if settings.step_min and all(each.step_min not in (0, settings.step_min) for each in readings):
        yield tr("Step (min)"), "STEP", settled
    is_ordered = settings.date_order is not DateOrder.AUTOMATIC and not settings.rejected  # whose dates it orders too
    if is_ordered and not any(each.needed_date_order for each in readings):
        yield tr("Order of day and month"), "DATE_ORDER", tr("no date in the files leaves it in doubt.")
    if settings.depth_column and is_fixed:
        yield tr("Depth column"), "DEPTH_COLUMN", settled
    if settings.kind is not Kind.AUTOMATIC and all(each.kind is not settings.kind for each in readings):
        yield tr("Rows are"), "SERIES_KIND", settled
    if settings.unit.value and measure_of(settings.unit.value) not in {measure_of(each.unit) for each in readings}:
        yield tr("Unit"), "SERIES_UNIT", settled
    if settings.tip_mm and tips_label(settings.tip_mm) not in {each.unit for each in readings}:
        yield tr("Depth of a tip (mm)"), "TIP_DEPTH", tr("no file counts tips.")
    if settings.time_zone and all(each.zone != settings.time_zone for each in readings):
        yield tr("Time zone"), "TIME_ZONE", tr("the files state their own zone, or have only dates.")
    if settings.layout and not any(each.is_fallback for each in formats):
        yield tr("Layout"), "LAYOUT", tr("it fits none of the files, which are in known formats.")


def note_lack_of_quality(name: str, settings: ReadSettings, say: Callable[[str], object], feedback: Feedback) -> None:
    """Say that radar data have no quality index, and warn if the user set a limit for it."""
    reason = tr("{name} has no quality index, so all its values were used.", name=name)
    if settings.least_quality == LEAST_QUALITY:
        say(reason)
    elif settings.least_quality:
        parameter = tr("Least quality index") + " (MIN_QUALITY)"
        feedback.warn(tr("{parameter} has no effect: {reason}", parameter=parameter, reason=reason))
