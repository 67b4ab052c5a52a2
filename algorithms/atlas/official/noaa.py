"""NOAA Atlas 14: the CSV that its Precipitation Frequency Data Server gives for one place.

The first line names the unit, and lines such as `Latitude: 42.29` follow. Then comes a titled block for the estimates,
and perhaps one for each bound: a row `by duration for ARI (years):, 1,2,5`, and rows such as `5-min:, 0.32,0.38,0.47`.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence

import numpy as np

from ...base.errors import InputError
from ...base.origin import Origin
from ...base.text import tr
from ...tables.delimited import sniff
from ...tables.documents import Document
from ...tables.durations import parse_duration
from ...tables.measures import split_unit
from ..model import ESTIMATE
from ..publication import ATLAS_14, Bounds, Frequencies, Publication
from ..published_labels import years_of_percent
from ..published_values import Published, last_digit
from .points import PointTable, SourceGrid

GRID = SourceGrid(width=1 / 120, height=1 / 120)  # 30 seconds of arc
_TITLE = "precipitation frequency estimates"
_LABELS = "by duration for"


def is_reply(lines: Sequence[str]) -> bool:
    """Tell whether a file's lines are an answer of NOAA's server, with values or with its refusal."""
    text = "\n".join(lines).casefold()
    return (_TITLE in text and _LABELS in text) or "errormsg" in text


def read_reply(data: bytes, name: str) -> PointTable:
    """Read one reply, of depths or intensities, in inches or millimetres."""
    return read_lines(sniff(Document(name, name, content=data)).texts, name)


def read_lines(lines: Sequence[str], name: str) -> PointTable:
    """Read the lines of a reply. Annual exceedance probabilities become C = -1/ln(1 - p)."""
    text = "\n".join(lines)
    if refusal := re.search(r"ErrorMsg\s*=\s*'([^'\n]{0,200})", text):
        raise InputError(tr("{name} holds no depths. NOAA answered: {cause}", name=name, cause=refusal[1]))
    try:
        blocks = _blocks(lines)
        if blocks and ESTIMATE not in blocks:
            raise InputError(tr("{name} holds only a bound. Download the estimates too.", name=name))
        labels, *rows = blocks[ESTIMATE]
        if any([row[0] for row in block[1:]] != [row[0] for row in rows] for block in blocks.values()):
            raise ValueError("durations")
        if not rows or any(b[0] != labels or len(row) != len(labels) for b in blocks.values() for row in b):
            raise ValueError("frequencies")
        printed = {
            surface: np.array([[float(cell.replace(",", ".")) for cell in row[1:]] for row in block[1:]]).T[..., None]
            for surface, block in blocks.items()
        }
        durations = np.array([parse_duration(row[0])[0] for row in rows])
        frequencies, reading = _frequencies(labels, text)
        measure = split_unit(next(line for line in lines if _TITLE in line.casefold()))[1]
        if measure is None or not all((np.diff(np.r_[0, axis]) > 0).all() for axis in (durations, frequencies)):
            raise ValueError("header")
    except (KeyError, ValueError, csv.Error) as error:
        raise InputError(
            tr(
                "{name} is not a whole table of NOAA Atlas 14, with its unit in the first line and a value for each "
                "duration and frequency. Download it again.",
                name=name,
            )
        ) from error
    unit_mm = measure.mm * (durations if measure.is_intensity else np.ones(len(durations)))
    volume = re.search(r"NOAA Atlas 14[\w .]{0,40}", text)
    values = Published(
        name=name,
        durations_min=durations,
        frequencies_years=frequencies,
        surfaces={surface: each * unit_mm[:, None] for surface, each in printed.items()},
        publication=Publication(source=ATLAS_14, frequencies=reading, bounds=Bounds.INTERVAL_90),
        origin=Origin(credit=f"Source: {volume[0].strip() if volume else ATLAS_14}, NOAA National Weather Service."),
        last_digit_mm=last_digit(printed[ESTIMATE]) * unit_mm,
        settings={"unit": measure.label},
    )
    lon, lat = (_degrees(word, text) for word in ("Longitude", "Latitude"))
    return PointTable(values, None if lon is None or lat is None else (lon, lat), GRID)


def _blocks(lines: Sequence[str]) -> dict[str, list[list[str]]]:
    """Return each surface's rows of cells, the first of which holds the frequencies."""
    blocks: dict[str, list[list[str]]] = {}
    surface, delimiter, rows = ESTIMATE, ",", None
    for line in lines:
        lowered = line.casefold()
        if _TITLE in lowered:
            surface = next((bound for bound in ("upper", "lower") if bound in lowered), ESTIMATE)
            rows = None
        elif _LABELS in lowered:
            if surface in blocks:
                raise ValueError(surface)
            delimiter = next((mark for mark in "\t;|" if mark in line), ",")
            rows = blocks[surface] = []
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
        if rows is not None and cells and (not rows or cells[0][:1].isdigit()):
            rows.append([cell for cell in cells if cell])
    return blocks


def _frequencies(labels: list[str], text: str) -> tuple[np.ndarray, Frequencies]:
    if "aep" in labels[0].casefold():
        one_in = np.array([float(label.lstrip("'").partition("1/")[2]) for label in labels[1:]])
        if not (one_in > 1).all():
            raise ValueError("AEP")
        return years_of_percent(100 / one_in, Frequencies.ANNUAL), Frequencies.ANNUAL
    is_annual = re.search(r"(?i)series type:\W*annual", text)
    years = np.array([float(label) for label in labels[1:]])
    return years, Frequencies.ANNUAL_YEARS if is_annual else Frequencies.YEARS


def _degrees(word: str, text: str) -> float | None:
    found = re.search(rf"(?i){word}:[ \t,;\"]*(-?\d+(?:[.,]\d+)?)", text)
    return float(found[1].replace(",", ".")) if found else None
