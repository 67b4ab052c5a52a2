"""The Danish KM2 format: a line for each event, then its intensities in µm/s, in fields of seven characters."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.text import listing, tr
from ....tables.delimited import DelimitedFile
from ...layout import Absent
from ...settings import ReadSettings
from ..rows import Batch, Reading, make_batch
from ..zones import Clock
from . import Format

_EVENT = re.compile(
    r"[1-3] ?(?P<date>(?:1[7-9]|2[01])\d{6}) +(?P<time>\d{4}) +(?P<station>\d+) +(?P<minutes>\d{1,6})"
    r" +(?P<step>[1-9]\d{0,2}) +(?P<depth>\d+(?:\.\d*)?)(?: +(?P<status>\d)?[a-z ]*)?\s*",
    re.ASCII,
)
_FIELD = 7
_MM_PER_MINUTE = 0.06  # at 1 µm/s
_DISCARDED = "2"


@dataclass
class _Event:
    row: int
    head: re.Match[str]
    values: list[float] = field(default_factory=list)


def _events(file: DelimitedFile, feedback: Feedback) -> Iterator[_Event]:
    event = None
    for block, before, share in file.blocks():
        feedback.progress(share)
        for row, line in enumerate(block.decode().split("\n"), before + 1):
            if head := _EVENT.fullmatch(line):
                if event:
                    yield event
                event = _Event(row, head)
            elif line := line.rstrip():
                fields = [line[at : at + _FIELD] for at in range(1, len(line), _FIELD)]
                if (
                    not event
                    or len(line) % _FIELD != 1
                    or not all(re.fullmatch(r" *\d*\.\d+", each) for each in fields)
                ):
                    raise _damaged(file, row)
                event.values.extend(map(float, fields))
    if event:
        yield event


def _damaged(file: DelimitedFile, row: int) -> InputError:
    return InputError(
        tr("{name}, row {row}: this is neither a KM2 event nor a row of its intensities.", name=file.name, row=row)
    )


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    records: dict[tuple[str, int], list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    discarded = []
    unequal = []
    for event in _events(file, feedback):
        date = event.head["date"]
        time = event.head["time"]
        step = int(event.head["step"])
        try:
            start = np.datetime64(f"{date[:4]}-{date[4:6]}-{date[6:]}T{time[:2]}:{time[2:]}").astype(np.int64)
        except ValueError:
            raise _damaged(file, event.row) from None
        if abs(len(event.values) * step - int(event.head["minutes"])) >= step or not event.values:
            raise InputError(
                tr(
                    "{name}, row {row}: the event lasts {minutes} min, but {count} intensities follow.",
                    name=file.name,
                    row=event.row,
                    minutes=event.head["minutes"],
                    count=len(event.values),
                )
            )
        depth_mm = (np.array(event.values) * _MM_PER_MINUTE * step).round(6)
        if abs(depth_mm.sum() - float(event.head["depth"])) > 0.3 + 0.05 * depth_mm.sum():
            unequal.append(event.row)
        if event.head["status"] == _DISCARDED:
            discarded.append(event.row)
            depth_mm[:] = np.nan
        records[event.head["station"], step].append((start + step * np.arange(1, len(depth_mm) + 1), depth_mm))
    if discarded:
        feedback.warn(
            tr("{name}: events marked as discarded are gaps: rows {rows}.", name=file.name, rows=listing(discarded))
        )
    if unequal:
        feedback.warn(
            tr(
                "{name}: the intensities do not add up to the event's depth: rows {rows}.",
                name=file.name,
                rows=listing(unequal),
            )
        )
    for (station, step), events in records.items():
        stamp_min, depth_mm = map(np.concatenate, zip(*events))
        if settings.time_zone:
            stamp_min = Clock(settings.time_zone, file.name).to_utc(stamp_min * 60) // 60
        reading = Reading(step_min=step, absent=Absent.DRY, unit="µm/s", zone=settings.time_zone)
        yield make_batch(station, stamp_min, depth_mm, reading)


def _recognises(file: DelimitedFile) -> bool:
    return _EVENT.fullmatch(next(text for text in file.texts if text.strip())[:200]) is not None


FORMAT = Format(lambda: "KM2", _recognises, _read, has_fixed_columns=True)
