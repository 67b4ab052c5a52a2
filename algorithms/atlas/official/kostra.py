"""DWD's KOSTRA-DWD-2020: one CSV file for each duration, with a row for each cell of a grid over Germany.

The duration is only in the name (`_D00060`). `INDEX_RC` is 1000 x row + column, counted from 0 at the top left. For
each return period there is a depth in mm (`HN_010A`), an intensity in l/(s ha) (`RN_`) and a tolerance in percent
(`UC_`). Negative values mean no data.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.origin import Origin
from ...base.text import listing, tr
from ...base.units import Quantity
from ...spatial.grid import Grid
from ...spatial.projection import metric_crs
from ...spatial.region import Region
from ...tables.delimited import DelimitedFile, sniff
from ...tables.documents import MOST_BYTES_IN_MEMORY, documents
from ...tables.table import Table
from ..model import ESTIMATE, Atlas
from ..publication import KOSTRA, Bounds, Publication
from ..published_labels import Axis, axis_of
from ..published_values import Published, published_atlas

CRS = "EPSG:3035"
GRID = Grid(crs=CRS, left_m=3_600_000, top_m=3_800_000, cell_size_m=5000, rows=300, columns=300)
CREDIT = "Source: Deutscher Wetterdienst, KOSTRA-DWD-2020 (CC BY 4.0), converted to another format."
DURATIONS_MIN = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 540, 720, 1080, *range(1440, 10081, 1440))
FILE_NAME = re.compile(r"(?i)StatRR_KOSTRA-DWD-2020_D\d{5}( ?\(\d+\))?\.(csv|zip).*")
_CENTRE_LON_LAT = (10.0, 52.0)  # of the projection
_COLUMN = re.compile(r"(HN|RN|UC)_(\d{3})A")
_LAST_DIGIT = 0.1  # of depths and of intensities


@dataclass(frozen=True)
class _Duration:
    """One file's cells with values, ascending. Depths and tolerances are (frequency, cell)."""

    name: str
    minutes: int
    frequencies_years: tuple[int, ...]
    cells: np.ndarray
    depth_mm: np.ndarray
    tolerance_percent: np.ndarray


def header_line(file: DelimitedFile) -> int | None:
    """Return the line of KOSTRA's header, or None if the file has none."""
    for number, line in enumerate(file.lines[:20]):
        names = [cell.upper() for cell in line if cell]
        has_durations = Axis.DURATION in map(axis_of, line)  # then it is a user's own table
        if "INDEX_RC" in names and any(map(_COLUMN.fullmatch, names)) and not has_durations:
            return number
    return None


def read_kostra(
    paths: Sequence[Path], feedback: Feedback = SILENT, within: tuple[float, float, float, float] | None = None
) -> Atlas:
    """Make an atlas of KOSTRA's CSV files or their zips.

    `within` is left, bottom, right and top in `CRS`: only the cells that touch this box are kept.
    """
    found: dict[int, _Duration] = {}
    for done, path in enumerate(paths):
        feedback.progress(done / len(paths))
        files = [sniff(part, MOST_BYTES_IN_MEMORY) for part in documents(path, feedback) if _is_table(part.member)]
        tables = [(file, line) for file in files if (line := header_line(file)) is not None]
        if not tables:
            raise InputError(tr("{name} is not a table of KOSTRA-DWD-2020, with INDEX_RC and HN_001A.", name=path.name))
        for file, line in tables:
            each = _read(file, line, feedback)
            twin = found.setdefault(each.minutes, each)
            if not np.array_equal(twin.depth_mm, each.depth_mm):
                raise InputError(
                    tr("{first} and {other} differ for one duration. Remove one.", first=twin.name, other=each.name)
                )
    if not found:
        raise InputError(tr("There is no place to make an atlas of."))
    if absent := [each for each in DURATIONS_MIN if min(found) < each < max(found) and each not in found]:
        feedback.warn(
            tr(
                "KOSTRA's files for {durations} min are absent. Depths there will be interpolated, and are not the "
                "official ones.",
                durations=listing(absent),
            )
        )
    return _atlas([found[minutes] for minutes in sorted(found)], within, feedback)


def _is_table(member: str) -> bool:
    return not member or member.lower().endswith(".csv")


def _atlas(durations: list[_Duration], within: tuple[float, ...] | None, feedback: Feedback) -> Atlas:
    first = durations[0]
    for each in durations:
        if not np.array_equal(first.cells, each.cells) or first.frequencies_years != each.frequencies_years:
            raise InputError(
                tr(
                    "{first} and {other} do not hold the same cells and return periods. One may be cut short: "
                    "download it again.",
                    first=first.name,
                    other=each.name,
                )
            )
    keep = np.full(len(first.cells), True)
    if within is not None:
        centres, half_m = GRID.centres(first.cells), GRID.cell_size_m / 2
        keep = ((centres + half_m >= within[:2]) & (centres - half_m <= within[2:])).all(axis=1)
    if not keep.any():
        raise InputError(tr("KOSTRA-DWD-2020 has no values here. It covers only Germany."))
    depth_mm = np.stack([each.depth_mm[:, keep] for each in durations], axis=1)
    share = np.stack([each.tolerance_percent[:, keep] for each in durations], axis=1) / 100
    values = Published(
        name=listing((each.name for each in durations), 2),
        durations_min=np.array([each.minutes for each in durations]),
        frequencies_years=np.array(first.frequencies_years, dtype=float),
        surfaces={ESTIMATE: depth_mm, "lower": depth_mm * (1 - share), "upper": depth_mm * (1 + share)},
        publication=Publication(source=KOSTRA, bounds=Bounds.TOLERANCE),
        origin=Origin(credit=CREDIT),
        last_digit_mm=_LAST_DIGIT,
    )
    return published_atlas(values, _region(first.cells[keep]), feedback)


def _region(cells: np.ndarray) -> Region:
    """Return the smallest part of KOSTRA's grid that holds these cells."""
    row, column = np.divmod(cells, GRID.columns)
    rows, columns = range(row.min(), row.max() + 1), range(column.min(), column.max() + 1)
    left_m, _, _, top_m = GRID.bounds(rows, columns)
    wkt = metric_crs(np.array([_CENTRE_LON_LAT]), CRS, [])
    grid = replace(GRID, crs=wkt, left_m=left_m, top_m=top_m, rows=len(rows), columns=len(columns))
    return Region(grid, (row - rows.start) * len(columns) + column - columns.start)


def _read(file: DelimitedFile, line: int, feedback: Feedback) -> _Duration:
    header = [cell.upper() for cell in file.lines[line]]
    years = sorted({int(found[2]) for found in map(_COLUMN.fullmatch, header) if found})
    named = re.findall(r"(?i)(?<![a-z])D(\d{5})(?!\d)", file.name)
    if not named or not int(named[-1]) or not any(name.startswith("UC_") for name in header):
        raise InputError(
            tr(
                "{name} is not a file of KOSTRA-DWD-2020 as downloaded, with the duration in its name (_D00060) and "
                "the columns HN, RN and UC. Earlier editions have another grid: give their cells as polygons.",
                name=file.name,
            )
        )
    chunks = []
    for chunk, _ in file.chunks(line + 1, len(header), range(len(header))):
        feedback.check()
        chunks.append(chunk)
    if not chunks:
        raise InputError(tr("{name} is empty.", name=file.name))
    table = Table(file.name, pd.concat(chunks).dropna(how="all").set_axis(header, axis=1))
    index = table.whole_numbers(table.require("INDEX_RC"), 0, 1000 * GRID.rows - 1)
    depth_mm, intensity, tolerance = (
        np.array([table.numbers(table.require(f"{kind}_{each:03}A")) for each in years]) for kind in ("HN", "RN", "UC")
    )
    empty = (depth_mm < 0).all(axis=0)
    whole = ((depth_mm > 0) & (tolerance >= 0) & (tolerance < 100)).all(axis=0)
    off_grid = (index % 1000 >= GRID.columns) | pd.Series(index).duplicated().to_numpy()
    table.refuse(off_grid, "INDEX_RC", tr("is given twice, or is no cell of KOSTRA-DWD-2020"))
    table.refuse(~empty & ~whole, "INDEX_RC", tr("lacks some of its values"))
    minutes = int(named[-1])
    from_intensity_mm = intensity / Quantity.INTENSITY_L_S_HA.of(1, minutes)
    rounding_mm = _LAST_DIGIT + _LAST_DIGIT / Quantity.INTENSITY_L_S_HA.of(1, minutes) + 0.01 * depth_mm
    table.refuse(
        whole & (np.abs(from_intensity_mm - depth_mm) > rounding_mm).any(axis=0),
        "INDEX_RC",
        tr("has depths and intensities that do not agree for {minutes} min, as the file is named", minutes=minutes),
    )
    rows = np.flatnonzero(whole)[np.argsort(index[whole])]
    cells = index[rows] // 1000 * GRID.columns + index[rows] % 1000
    return _Duration(file.name, minutes, tuple(years), cells, depth_mm[:, rows], tolerance[:, rows])
