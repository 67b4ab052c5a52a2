"""SWMM's rain file: `station year month day hour minute value`, stamped at the start of the step."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from ....base.feedback import Feedback
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ....tables.measures import Measure, measure_of
from ...settings import ReadSettings
from ..columns import read_columns
from ..meaning import depth_measure, stated_origin
from ..roles import ColumnRoles, Depths
from ..rows import Batch, Reading
from . import Format

_ROW = re.compile(r"\s*[^\s;,]+\s+[12]\d{3}(\s+\d\d?){4}\s+-?[\d.]+([eE][+-]?\d+)?\s*(;.*)?")
_HEADER = ["station", "year", "month", "day", "hour", "minute", "value"]


def _first_row(file: DelimitedFile) -> int | None:
    first = next((at for at, text in enumerate(file.texts) if text.strip() and not text.lstrip().startswith(";")), None)
    return first if first is not None and _ROW.fullmatch(file.texts[first][:500]) else None


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    """Yield the rows.

    The format leaves the unit to the model that uses the file, so only a comment can give it.
    """
    first_line = _first_row(file) or 0
    comments = [text.strip("; \t") for text in file.texts[:first_line]]
    bare = next(filter(None, map(measure_of, comments)), None)
    measure = depth_measure(file.name, bare, comments, settings)
    if measure is None:
        feedback.warn(
            tr(
                "{name} does not state its unit, and was read as millimetres a step. If it holds inches or "
                "intensities, set 'Unit' (SERIES_UNIT).",
                name=file.name,
            )
        )
    step = re.search(
        r"(?i)\b(?:step|interval)\D{0,5}(\d{1,4}) ?min|\b(\d{1,4})[- ]min(?:ute)? (?:step|interval)",
        "\n".join(comments),
    )
    reading = Reading(
        at_start=True,
        step_min=min(int(step[1] or step[2]), 1440) if step else 0,
        may_be_inches=measure is None,
        origin=stated_origin(comments),
    )
    depths = Depths(6, "", measure or Measure(label=tr("mm (assumed)")))
    layout = ColumnRoles(first_line, _HEADER, (1, 2, 3, 4, 5), (depths,), 0, reading)
    return read_columns(replace(file, delimiter=" ", comment=";"), layout, settings, feedback)


FORMAT = Format(lambda: tr("SWMM rain file"), lambda file: _first_row(file) is not None, _read, has_fixed_columns=True)
