"""The MD format of Hystem-Extran and of German state agencies: fixed columns, with twelve steps in a row.

Counting from 0, a row has the station in 0-4, the day, month, year, hour, minute and second in 5-18, its kind in 19,
and then values of five characters. The second row of the head gives the step in 20-24 and a power of ten in 25-29.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator

import numpy as np

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.text import tr
from ....base.units import MINUTES_PER_DAY
from ....tables.delimited import DelimitedFile
from ...layout import Absent
from ...settings import ReadSettings
from ..rows import Batch, Reading, make_batch
from ..zones import Clock
from . import Format

_HEAD = re.compile(r".{5}[ 0]0[ 0]0[ 0]{3}0(?P<number>[ \d]\d)[ 0]0[ 0]0")  # where a date would be
_DATE_PLACES = ((9, 13), (7, 9), (5, 7), (13, 15), (15, 17))
_VALUES_PLACE = slice(20, 80)
_DRY_DAY = "N"
_FAILED_DAY = "A"
_END = "E"
_EPOCH = datetime.datetime(1970, 1, 1)


def _recognises(file: DelimitedFile) -> bool:
    heads = [_HEAD.match(text) for text in file.texts[:20] if text.strip()][:2]
    return [each and int(each["number"]) for each in heads] == [1, 2]


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    """Yield the rows.

    Hours without a row are dry. A row's stamp is the start of its first step.
    """
    step_min = 0
    unit_mm = 0.0
    for block, before, share in file.blocks():
        feedback.progress(share)
        records: dict[tuple[str, int, float], list[tuple[np.ndarray, np.ndarray]]] = {}
        for row, line in enumerate(block.decode().split("\n"), before + 1):
            if head := _HEAD.match(line):
                if int(head["number"]) == 2:
                    step_min, unit_mm = _step_and_unit(file, line, row)
            elif line.strip() and line[19:20] != _END:
                try:
                    start_min, depth_mm = _steps(line, step_min, unit_mm)
                except (ValueError, ZeroDivisionError):
                    raise _damaged(file, row) from None
                station = line[:5].strip() or file.document.stem
                records.setdefault((station, step_min, unit_mm), []).append((start_min, depth_mm))
        for (station, step, unit), rows in records.items():
            start_min, depth_mm = map(np.concatenate, zip(*rows))
            if settings.time_zone:
                start_min = Clock(settings.time_zone, file.name).to_utc(start_min * 60) // 60
            reading = Reading(
                at_start=True, step_min=step, absent=Absent.DRY, unit=f"{unit:g} mm", zone=settings.time_zone
            )
            yield make_batch(station, start_min, depth_mm, reading)


def _step_and_unit(file: DelimitedFile, line: str, row: int) -> tuple[int, float]:
    try:
        step_min = int(line[20:25])
        power = int(line[25:30])
    except ValueError:
        raise _damaged(file, row) from None
    if not 0 < step_min <= MINUTES_PER_DAY or not -5 <= power <= 0:
        raise _damaged(file, row)
    kind = line[63:68].strip()
    unit = line[68:78].upper().replace(" ", "")
    if kind[:1] not in ("", "N") or unit not in ("", "MM", "MM/IB"):
        raise InputError(tr("{name} holds no rain, but: {what}.", name=file.name, what=" ".join(line[63:78].split())))
    return step_min, 10.0**power


def _steps(line: str, step_min: int, unit_mm: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the start of each step of the row, in minutes, and its depth."""
    year, month, day, hour, minute = (int(line[start:end]) for start, end in _DATE_PLACES)
    first_min = (datetime.datetime(year, month, day) - _EPOCH).days * MINUTES_PER_DAY + 60 * hour + minute
    kind = line[19:20].strip()
    text = line[_VALUES_PLACE].rstrip()
    if kind in (_DRY_DAY, _FAILED_DAY):
        depth_mm = np.full(
            (MINUTES_PER_DAY - first_min % MINUTES_PER_DAY) // step_min, 0 if kind == _DRY_DAY else np.nan
        )
    elif kind or not text or len(text) % 5 or not step_min or not 1700 < year < 2200 or hour > 24:
        raise ValueError(line)
    else:
        values = np.array([int(text[at : at + 5].strip() or 0) for at in range(0, len(text), 5)])
        depth_mm = np.where((values < 0) | (values == 99_999), np.nan, values * unit_mm).round(9)
    return first_min + step_min * np.arange(len(depth_mm)), depth_mm


def _damaged(file: DelimitedFile, row: int) -> InputError:
    return InputError(tr("{name}, row {row}: this is not a row of the MD format.", name=file.name, row=row))


FORMAT = Format(lambda: "MD (Hystem-Extran)", _recognises, _read, has_fixed_columns=True, has_own_encoding=True)
