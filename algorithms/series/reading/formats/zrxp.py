"""ZRXP, the exchange format of WISKI. A file holds one series or many, each under its own lines of keys."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ....base.errors import InputError
from ....base.feedback import Feedback
from ....base.text import listing, tr
from ....tables.delimited import DelimitedFile
from ....tables.measures import measure_of
from ...settings import Kind, ReadSettings, Stamp
from ..columns import ColumnReader
from ..meaning import depth_measure, unit_not_stated
from ..roles import ColumnRoles, Depths
from ..rows import Batch, Reading
from ..vocabulary import RAIN, has_word
from ..zones import stated_zone
from . import Format

_KEYS = "SANR|SNAME|CNAME|CNR|CUNIT|TZ|RINVAL|LAYOUT|REXCHANGE|TSPATH"
_ENTRY = re.compile(rf"(?:^#|[|;]\*[|;]) *#?({_KEYS})(.*?)(?=[|;]\*[|;]|$)", re.MULTILINE)
_HEAD_LINES = re.compile(rb"((?:^#.*\n?\s*?)+)", re.MULTILINE)
_RAIN_CODES = rf"{RAIN}|n|ns|p|rr"
_REMARK_WORDS = 12  # a remark at the end of a row may hold blanks


def _recognises(file: DelimitedFile) -> bool:
    return any(text.startswith("#") and "*" in text and _ENTRY.search(text) for text in file.texts[:20])


def _read(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    file = replace(file, delimiter=" ")
    seen: Counter[str] = Counter()
    others: dict[str, None] = {}
    reader: ColumnReader | None = None
    roles = None
    head = ""
    for block, line, share in file.blocks():
        feedback.progress(share)
        for piece in _HEAD_LINES.split(block):
            if piece.startswith(b"#"):
                head += piece.decode()
            elif piece.strip():
                if keys := {key: value.strip() for key, value in _ENTRY.findall(head)}:
                    if reader:
                        reader.report(feedback)
                    roles = _roles(file, keys, seen, settings)
                    reader = ColumnReader(file.name, roles, settings) if roles else None
                    if not roles:
                        others[f"{_variable(keys)} [{keys.get('CUNIT', '')}]"] = None
                head = ""
                if reader and roles:
                    columns = roles.depth_columns
                    yield from reader.batches(file.parsed(piece, line, len(roles.header), columns, spoil=columns))
            line += piece.count(b"\n")
    if reader:
        reader.report(feedback)
    if others and not seen:
        raise InputError(tr("{name} holds no rain, but: {what}.", name=file.name, what=listing(others)))
    if others:
        feedback.warn(
            tr("{name}: series that are not rain were passed over: {what}.", name=file.name, what=listing(others))
        )


def _variable(keys: dict[str, str]) -> str:
    return " ".join(filter(None, (keys.get("CNAME"), keys.get("CNR")))) or keys.get("TSPATH", keys.get("REXCHANGE", ""))


def _roles(file: DelimitedFile, keys: dict[str, str], seen: Counter[str], settings: ReadSettings) -> ColumnRoles | None:
    """Return how to read the series under these keys; None if it is not rain. `seen` counts each station's series."""
    stated = measure_of(keys.get("CUNIT", ""))
    is_unnamed = not (keys.get("CNAME") or keys.get("CNR")) and keys.get("CUNIT", "").lower() == "mm"
    is_asked = settings.depth_column and settings.depth_column in keys.values()
    if not (is_asked or (not settings.depth_column and (is_unnamed or has_word(_RAIN_CODES, _variable(keys))))):
        return None
    measure = depth_measure(file.name, stated, [], settings)
    header = re.findall(r"\w+", keys.get("LAYOUT", "").lower()) or ["timestamp", "value", "status"]
    if keys.get("CUNIT") and not stated or not {"timestamp", "value"} <= set(header):
        return None
    if measure is None:
        raise unit_not_stated(file.name, _variable(keys))
    station = keys.get("SANR") or keys.get("SNAME") or keys.get("REXCHANGE") or file.document.stem
    seen[station] += 1
    zone = keys.get("TZ", "")
    kind = Kind.STEPS if settings.kind is Kind.AUTOMATIC else settings.kind
    reading = Reading(
        kind=kind,
        at_start=settings.stamp is Stamp.START and kind is Kind.STEPS,
        series=str(seen[station]),
        kind_assumed=settings.kind is Kind.AUTOMATIC,
        zone=zone if "/" in zone and not zone.startswith("Etc") else stated_zone(zone.replace("CET", "MEZ")),
    )
    return ColumnRoles(
        first_line=0,
        header=header + [""] * _REMARK_WORDS * ("remark" in header or "LAYOUT" not in keys),
        time_columns=(header.index("timestamp"),),
        depths=(Depths(header.index("value"), station, measure),),
        reading=reading,
        gap_words=(keys.get("RINVAL", "-777"),),
    )


FORMAT = Format(lambda: "ZRXP", _recognises, _read, has_own_encoding=True)
