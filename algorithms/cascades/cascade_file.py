"""The cascade file: a few lines of JSON that a person can read and edit. docs/synthetic-series.md has its format.

Every version that was ever written must stay readable.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.origin import SYNTHETIC_NOTE, Origin
from ..base.staging import writing
from ..base.text import listing, tr
from .canonical_fit import MOST_BETA, MOST_R_MAX_MM, MOST_SIGMA2
from .model import Calibration, Canonical, Cascade, Forced, Microcanonical, Split
from .settings import PARENTS_MIN, Generator

FORMAT = "rainatlas-cascade"
VERSION = 1
_LARGEST_BYTES = 1_000_000
_RANGES = {
    "parent_min": (PARENTS_MIN[-1], PARENTS_MIN[0]),
    "above_mm": (0, 10_000),
    "p0": (0, 1),
    "p05": (0, 1),
    "p_beta": (0, 1),
    "a": (0.01, 1000),
    "sigma": (0, 1),
    "beta": (0, MOST_BETA),
    "sigma2": (0, MOST_SIGMA2),
    "slope": (-1, 0),
    "r_max_mm": (1, MOST_R_MAX_MM),
}
_KEYS = {
    Generator.BETA_NORMAL: ("parent_min", "above_mm", "p0", "p05", "p_beta", "a", "sigma"),
    Generator.BETA: ("parent_min", "above_mm", "p0", "a"),
    Generator.CANONICAL: ("beta", "sigma2"),
    Generator.FORCED: ("slope", "r_max_mm", "sigma2"),
}


def parameter_rows(cascade: Cascade) -> list[dict[str, float]]:
    """Return a row for each level and depth class, or a single row for a canonical cascade."""
    model = cascade.model
    if isinstance(model, Microcanonical):
        levels = zip(PARENTS_MIN, model.levels)
        rows = [{"parent_min": parent_min, **asdict(split)} for parent_min, splits in levels for split in splits]
    else:
        rows = [asdict(model)]
    return [{key: round(row[key], 4) for key in _KEYS[cascade.generator]} for row in rows]


def write_cascade(path: Path, cascade: Cascade) -> None:
    origin = cascade.origin
    head = {"format": FORMAT, "version": VERSION, "generator": cascade.generator.value}
    head |= {"station": cascade.calibration.station, "years": cascade.calibration.years, "credit": origin.credit}
    head["note"] = SYNTHETIC_NOTE if origin.synthetic else ""
    lines = [f'  "{key}": {json.dumps(value, ensure_ascii=False)},' for key, value in head.items() if value]
    rows = ",\n".join("    " + json.dumps(row) for row in parameter_rows(cascade))
    with writing(path):
        path.write_text("\n".join(["{", *lines, '  "parameters": [', rows, "  ]", "}\n"]), encoding="utf-8")


def read_cascade(path: Path) -> Cascade:
    """Read a cascade file, or refuse it with the name of the key or row that is wrong."""
    try:
        return _cascade(_load(path))
    except InputError as error:
        raise InputError(tr("{name} cannot be read: {cause}", name=path.name, cause=error)) from None


def _load(path: Path) -> Any:
    """Parse the file's JSON; None if it is plainly not a cascade file."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(error.strerror) from None
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        text = content.decode("cp1250", "replace")  # only the name and the credit can have such letters
    if len(content) > _LARGEST_BYTES or FORMAT not in text:
        return None
    try:
        return json.loads(text.replace("\xa0", " "), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            tr(
                "it is not valid JSON at line {line}, column {column}. "
                "Look for a decimal comma, a comma too many or a comment.",
                line=error.lineno,
                column=error.colno,
            )
        ) from None
    except (RecursionError, ValueError):
        return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(tr("'{key}' is given twice.", key=key))
        found[key] = value
    return found


def _cascade(data: Any) -> Cascade:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(tr("it is not a cascade file. 'Fit cascade' makes one."))
    if not isinstance(data.get("version"), int):
        raise InputError(tr("'version' must be a whole number, without quotes."))
    if data["version"] != VERSION:
        raise InputError(
            tr(
                "its version is {version}, and this Rain Atlas reads up to {known}. Update the plugin.",
                version=data["version"],
                known=VERSION,
            )
        )
    generator = next((each for each in Generator if each.value == data.get("generator")), None)
    if generator is None:
        raise InputError(tr("'generator' must be one of: {names}.", names=listing(each.value for each in Generator)))
    rows = data.get("parameters")
    if not isinstance(rows, list) or not (generator.keeps_totals or len(rows) == 1):
        raise InputError(tr("'parameters' must be a list of rows, and of one row for a canonical cascade."))
    rows = [_row(number, row, _KEYS[generator]) for number, row in enumerate(rows, start=1)]
    station, years, note, credit = (
        str(data.get(key) or "").encode(errors="replace").decode() for key in ("station", "years", "note", "credit")
    )
    calibration = Calibration(station, years)
    origin = Origin(synthetic=SYNTHETIC_NOTE in note, credit=credit)
    if generator.keeps_totals:
        return Cascade(generator, _microcanonical(rows), calibration, origin)
    return Cascade(
        generator, (Canonical if generator is Generator.CANONICAL else Forced)(**rows[0]), calibration, origin
    )


def _row(number: int, row: Any, keys: Sequence[str]) -> dict[str, float]:
    if not isinstance(row, dict) or set(row) != set(keys):
        raise InputError(tr("row {row} of 'parameters' must have exactly: {keys}.", row=number, keys=listing(keys)))
    for key, value in row.items():
        least, most = _RANGES[key]
        if key == "sigma" and row["p_beta"] != 1:
            least = 0.001
        if isinstance(value, bool) or not isinstance(value, (int, float)) or not least <= value <= most:
            raise InputError(
                tr(
                    "in row {row} of 'parameters', '{key}' is {value}. It must be a number from {least:g} to {most:g}.",
                    row=number,
                    key=key,
                    value=json.dumps(value)[:40],
                    least=least,
                    most=most,
                )
            )
    return {key: float(row[key]) for key in keys}


def _microcanonical(rows: list[dict[str, float]]) -> Microcanonical:
    levels: dict[float, list[Split]] = {}
    for row in sorted(rows, key=lambda each: each["above_mm"]):
        parent_min = row.pop("parent_min")
        levels.setdefault(parent_min, []).append(Split(**row) if "sigma" in row else Split.beta(**row))
    if set(levels) != set(PARENTS_MIN):
        raise InputError(
            tr("'parent_min' must take each of these values and no other: {values}.", values=listing(PARENTS_MIN))
        )
    for parent_min, splits in levels.items():
        edges = [split.above_mm for split in splits]
        if edges[0] != 0 or len(set(edges)) < len(edges):
            raise InputError(
                tr("the rows for {duration:g} min must differ in 'above_mm', and one must have 0.", duration=parent_min)
            )
    return Microcanonical(tuple(tuple(levels[parent_min]) for parent_min in PARENTS_MIN))
