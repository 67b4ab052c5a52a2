"""A published atlas as the user has it: an official source's own files, or any table of durations and frequencies."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import listing, tr
from ..base.units import Quantity
from ..maxima.eccc import is_idf_file
from ..spatial.projection import WGS84, project_points
from ..spatial.site import site_region
from ..tables.delimited import DelimitedFile, sniff
from ..tables.documents import MOST_BYTES_IN_MEMORY, Document, documents
from ..tables.matrix import HEADER_LINES, likeliest_header, read_matrix, table_under
from ..tables.table import Table
from .model import Atlas
from .official import eccc, kostra, noaa, pmaxtp
from .official.points import PointTable, point_atlas
from .publication import ATLAS_14, KOSTRA
from .published import import_atlas
from .published_labels import Axis, axis_of, axis_of_labels
from .published_places import PLACE_NAMES, warn_of_no_effect
from .published_table import is_label, long_columns
from .published_values import published_atlas
from .settings import ImportSettings, Probability

_SUFFIXES = (".csv", ".txt", ".json", ".zip", ".gz")
_MOST_REPLY_BYTES = 10**7  # one of PMAXTP's has 18 kB


def import_path(path: Path, settings: ImportSettings, feedback: Feedback = SILENT, sheet: str = "") -> Atlas:
    """Make an atlas of a file or a folder. What a file is, is told from its content.

    One of KOSTRA's files brings the other durations beside it. A folder holds KOSTRA's files, or the official tables
    of several places. `sheet` chooses one sheet of a workbook.
    """
    paths = published_files(path)
    if any(kostra.FILE_NAME.fullmatch(each.name) for each in paths):
        if len(paths) > 1:
            feedback.info(tr("Reading KOSTRA's files: {names}.", names=listing((each.name for each in paths), 30)))
        return _completed(kostra.read_kostra(paths, feedback), settings, feedback)
    parts = [part for each in paths for part in documents(each, feedback) if not sheet or part.sheet in ("", sheet)]
    points, others = [], []
    for part in parts:
        feedback.check()
        file = _opened(part)
        if isinstance(file, bytes):
            points.append(pmaxtp.read_reply(file, part.name, settings.probability))
        elif kostra.header_line(file) is not None and not path.is_dir():
            return _completed(kostra.read_kostra(paths, feedback), settings, feedback)
        elif noaa.is_reply(file.texts):
            points.append(noaa.read_lines(file.texts, file.name))
        elif is_idf_file(file.texts):
            points.append(eccc.read_lines(file.texts, file.name, settings.probability, feedback))
        else:
            others.append(file)
    if not points:
        return import_atlas(_one_table(path, others, feedback), settings, None, feedback)
    if others:
        feedback.warn(tr("Passed over, as no official tables: {names}.", names=listing(each.name for each in others)))
    return _completed(_of_points(points, settings, feedback), settings, feedback, is_one_site=len(points) == 1)


def published_files(path: Path) -> list[Path]:
    """Return the files that importing this path reads."""
    if not path.is_dir() and not kostra.FILE_NAME.fullmatch(path.name):
        return [path]
    # Unpacking each zip by itself leaves a folder for each.
    listed = [*path.glob("*"), *path.glob("StatRR*/*")] if path.is_dir() else list(path.parent.glob("*"))
    files = sorted(each for each in listed if each.suffix.lower() in _SUFFIXES and each.is_file())
    of_kostra = [each for each in files if kostra.FILE_NAME.fullmatch(each.name)]
    return (of_kostra or [each for each in files if each.name[0] not in ".~"]) if path.is_dir() else of_kostra or [path]


def _opened(part: Document) -> DelimitedFile | bytes:
    """Return the bytes of JSON, or any other text as sniffed."""
    with part.opened(MOST_BYTES_IN_MEMORY) as (stream, _):
        start = stream.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").lower()
        if start.startswith((b"<!doctype", b"<html", b"<?xml")):
            raise InputError(tr("{name} is a web page, not a table. Download the table again.", name=part.name))
        if start.startswith(b"{"):
            stream.seek(0)
            return bytes(stream.read(_MOST_REPLY_BYTES))
    return sniff(part, MOST_BYTES_IN_MEMORY)


def _one_table(path: Path, files: list[DelimitedFile], feedback: Feedback) -> Table:
    """Read the only sheet or file that has durations and frequencies."""
    if path.is_dir():
        raise InputError(
            tr(
                "The folder {name} holds no files of PMAXTP, KOSTRA-DWD-2020, NOAA Atlas 14 or Environment Canada. "
                "For any other table, choose its file.",
                name=path.name,
            )
        )
    if not files:
        raise InputError(tr("{name} is empty.", name=path.name))
    tables = [table for file in files if (table := _table(file, feedback)) is not None]
    if len(tables) > 1:
        raise InputError(
            tr(
                "Several tables would fit: {names}. Load the right one as a layer, and choose it.",
                names=listing(table.name for table in tables),
            )
        )
    return tables[0] if tables else table_under(files[0], likeliest_header(files[0], PLACE_NAMES), feedback)


def _table(file: DelimitedFile, feedback: Feedback) -> Table | None:
    for number, line in enumerate(file.lines[:HEADER_LINES]):
        if sum(map(bool, line)) > 2 and long_columns(line[:100]):
            following = file.lines[number + 1 : number + 2]
            if not following or following[0][:1] != [""] or not any(map(is_label, following[0])):
                return table_under(file, number, feedback)
    return read_matrix(file, is_label, feedback, _preference)


def _preference(line: list[str]) -> int:
    """Rank the rows of a header that label the same columns: years need no interpretation, and are not rounded."""
    axis = axis_of_labels(line[1:]) or axis_of(line[0])
    return 0 if axis is None else 2 if axis in (Axis.YEARS, Axis.CAPITAL_T) else 1


def _of_points(points: list[PointTable], settings: ImportSettings, feedback: Feedback) -> Atlas:
    """Make the atlas of official tables. A single one is put at the user's site, if there is one."""
    if len(points) > 1:
        return point_atlas(points, feedback)
    name, own = points[0].values.name, points[0].lon_lat
    if settings.site is None:
        atlas = point_atlas(points, feedback, settings.cell_size_m)
        lon, lat = own or (0, 0)
        feedback.info(tr("{name} is for latitude {lat:.4f}, longitude {lon:.4f}.", name=name, lat=lat, lon=lon))
        return atlas
    region = site_region(settings.site, settings.crs, settings.cell_size_m)
    if own and region.grid.cells_at(project_points(np.array([own]), WGS84, region.grid.crs))[0] < 0:
        feedback.warn(
            tr(
                "{name} is for latitude {lat:.4f}, longitude {lon:.4f}, but the atlas was put elsewhere, at "
                "LOCATION. Leave LOCATION empty to use the file's own position.",
                name=name,
                lat=own[1],
                lon=own[0],
            )
        )
    return published_atlas(points[0].values, region, feedback)


def _completed(atlas: Atlas, settings: ImportSettings, feedback: Feedback, is_one_site: bool = False) -> Atlas:
    """Add the user's credit to an official atlas, and name the settings that its files made needless."""
    needless = {
        "QUANTITY": settings.quantity is not Quantity.DEPTH,
        "PROBABILITY": settings.probability is not Probability.NOT_STATED and atlas.source_name in (KOSTRA, ATLAS_14),
        "LOCATION": settings.site is not None and not is_one_site,
        "CRS": settings.site is None and bool(settings.crs),
        "CELL_SIZE": settings.cell_size_m != ImportSettings.cell_size_m and not is_one_site,
    }
    for parameter in filter(needless.get, needless):
        warn_of_no_effect(
            parameter, tr("the files of {source} state this themselves.", source=atlas.source_name), feedback
        )
    origin = atlas.provenance.origin.join(Origin(credit=settings.credit))
    return replace(atlas, provenance=replace(atlas.provenance, origin=origin))
