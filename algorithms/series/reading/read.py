"""Files and folders of series, delivered one station at a time."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import listing, tr
from ...tables.delimited import DelimitedFile, sniff
from ...tables.documents import Document, documents, stem_of, unreadable
from ...tables.values import column_key
from ..layout import Layout
from ..record import Series
from ..settings import Kind, ReadSettings
from .assemble import assemble
from .find_roles import find_roles
from .formats import Format, formats
from .head import read_head
from .idle_settings import warn_of_idle_settings
from .netcdf import is_netcdf, read_netcdf
from .refusals import Refusals
from .rejected import warn_of_strangers, without_periods
from .rows import Batch, Reading
from .spool import Spool
from .summary import describe_file, describe_station, judge_totals
from .zones import Clock

_SUFFIXES = (
    ".csv", ".tsv", ".txt", ".dat", ".gz", ".zip", ".xlsx", ".xlsm", ".xls", ".prn", ".log",
    ".km2", ".dly", ".zrx", ".zrxp", ".zre", ".reg", ".uvf", ".nc",
)  # fmt: skip
_OTHER_SUFFIXES = r"\.(\w*json|tiff?|asc|img|gpkg|shp|shx|dbf|prj|csvt|qml|qg[sz]|xml|html?|md|pdf|png|jpe?g|docx?)"
_READING_SHARE = 0.6
_FINDINGS = ("check", "verdict", "detail", "reason", "action")  # columns of the tables of findings
_NO_STATION = r"(?i)(sheet|arkusz|tabelle|blatt) ?\d*|(19|20)\d\d([-_. ](19|20)?\d\d)?"  # as the name of a sheet


@dataclass
class _Run:
    settings: ReadSettings
    refusals: Refusals
    stems: set[str]  # of all the files that were given
    formats: list[Format] = field(default_factory=list)  # of the text files


def series_files(folder: Path) -> list[Path]:
    """Return the files of a folder that may hold series: those with the usual suffixes, else a logger's own."""
    files = files_in(folder)
    found = [path for path in files if path.suffix.lower() in _SUFFIXES] or [
        path for path in files if not re.fullmatch(_OTHER_SUFFIXES, path.suffix.lower())
    ]
    if not found:
        raise InputError(
            tr("The folder {path} holds no series files ({suffixes}).", path=folder, suffixes=listing(_SUFFIXES))
        )
    return found


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~")))
    except OSError as error:
        raise unreadable(str(folder), error.strerror) from error


def read_series(
    paths: Sequence[Path | Document], settings: ReadSettings = ReadSettings(), feedback: Feedback = SILENT
) -> Generator[Series, None, None]:
    """Yield every station in the files, which may each hold many stations or a part of one.

    A file or station that cannot be read is named in a warning and left out, unless nothing else is there.
    """
    if settings.time_zone:
        Clock(settings.time_zone)  # a bad one is refused once, not for every file
    refusals = Refusals(feedback)
    sources = list(dict.fromkeys(each.resolve() if isinstance(each, Path) else each for each in paths))
    run = _Run(settings, refusals, {stem_of(each.name) for each in sources})
    with Spool() as spool:
        for number, source in enumerate(sources):
            part = feedback.part(_READING_SHARE * number / len(sources), _READING_SHARE * (number + 1) / len(sources))
            with refusals.reading(Document.of(source) if isinstance(source, Path) else source):
                _spool_source(spool, source, run, part)
        if spool.stations:
            warn_of_idle_settings(settings, spool.readings, run.formats, feedback)
        yield from spooled_series(spool, settings, refusals, feedback.part(_READING_SHARE, 1))


def spooled_series(spool: Spool, settings: ReadSettings, refusals: Refusals, feedback: Feedback) -> Iterator[Series]:
    """Yield the series of each station in the spool. If none can be made, raise the first refusal."""
    stations = spool.stations
    delivered = False
    warn_of_strangers(settings.rejected, stations, feedback)
    for number, station in enumerate(stations):
        feedback.progress(number / len(stations))
        series = None
        with refusals:
            batches = spool.batches(station)
            series = _station(batches, refusals.may_have_lost(batches), stations, settings, feedback)
        if series is not None:
            delivered = True
            yield series
    if not delivered:
        raise refusals.errors[0] if refusals.errors else InputError(tr("The files hold no rows of data."))


def _station(
    batches: list[Batch], file_lost: bool, stations: list[str], settings: ReadSettings, feedback: Feedback
) -> Series:
    series = without_periods(assemble(batches, settings, feedback, file_lost), settings.rejected, stations, feedback)
    if not series.observed:
        raise InputError(tr("Station {station}: its whole record was rejected.", station=series.station))
    judge_totals(series, [batch.reading for batch in batches], feedback)
    feedback.info(describe_station(series))
    return series


def _spool_source(spool: Spool, source: Path | Document, run: _Run, feedback: Feedback) -> None:
    """Read a file, or each member of a zip or sheet of a workbook."""
    settings = run.settings
    refusals = run.refusals
    parts = documents(source, feedback) if isinstance(source, Path) else [source]
    if not parts:
        raise InputError(tr("{name} is empty.", name=source.name))
    parts = with_rain(parts, run.stems, feedback)
    if len(parts) > 1 and parts[0].sheet:
        parts = _named_by_sheet(parts, settings)
    for number, part in enumerate(parts):
        feedback.check()
        share = feedback.step(number, len(parts))
        with refusals.reading(part) as attempt:
            if is_netcdf(part):
                batches = _described(part.name, "NetCDF", "GDAL", read_netcdf(part, settings, share), feedback)
            else:
                file = sniff(part)
                found = format_of(file, settings)
                attempt.first_lines = file.texts
                run.formats.append(found)
                batches = _batches(file, found, settings, share)
            refusals.sources[spool.add(batches)] = part


def with_rain(parts: list[Document], stems: set[str], feedback: Feedback) -> list[Document]:
    """Return the parts, less those that only come along with a service's data."""
    companions = re.compile("|".join(filter(None, (each.companions for each in formats()))), re.IGNORECASE)
    beside = [part.name for part in parts if companions.fullmatch(part.stem)]
    if beside:
        feedback.info(tr("Passed over, as holding no rain: {names}.", names=listing(beside, 3)))
    # IMGW's s_d_t file has the rain of its s_d file again, in half days.
    stems = stems if len(parts) == 1 else {part.stem for part in parts}
    twins = [part.name for part in parts if part.stem.startswith("s_d_t_") and part.stem.replace("_t", "", 1) in stems]
    if twins:
        feedback.info(
            tr(
                "Passed over, since the s_d file has the same rain: {names}. Give it alone to read half days.",
                names=listing(twins),
            )
        )
    return [part for part in parts if part.name not in beside and part.name not in twins]


def _named_by_sheet(sheets: list[Document], settings: ReadSettings) -> list[Document]:
    """Make each of several sheets a station, unless its name is a year or the spreadsheet's own."""
    count = 0
    for sheet in sheets:
        with contextlib.suppress(InputError):
            count += bool(format_of(sniff(sheet), settings))
    if count < 2:
        return sheets
    return [each if re.fullmatch(_NO_STATION, each.sheet) else replace(each, stem=each.sheet) for each in sheets]


def format_of(file: DelimitedFile, settings: ReadSettings) -> Format:
    """Return the format to read the file in, or refuse it as no series.

    A user's layout holds for every file that it fits. One that it does not fit may still be in a known format.
    """
    *known, plain = formats()
    found = next((each for each in known if each.recognises(file)), None)
    layout = settings.layout
    if found and layout and layout.depth_columns:
        with contextlib.suppress(InputError):
            find_roles(file, layout, ReadSettings(), SILENT)
            return plain
    if found:
        return found
    if _is_own_table(file):
        raise InputError(tr("{name} is a table of maxima, findings or results, not a series.", name=file.name))
    if layout or not plain.recognises(file):
        read_head(file, layout or Layout())  # which refuses a file without rows of data
    return plain


def _is_own_table(file: DelimitedFile) -> bool:
    """Return whether the header is that of a table which the plugin writes. Many have a station, a time and a depth."""
    for line in file.lines[:5]:
        keys = {column_key(cell) for cell in line[:40]}
        is_by_duration = "duration_min" in keys and not keys.isdisjoint(("rank", "year", "frequency_years", "start"))
        if (
            (is_by_duration and "month" not in keys)
            or {"station", "start", "end"} < keys
            and not keys.isdisjoint(_FINDINGS)
        ):
            return True
    return False


def _batches(file: DelimitedFile, found: Format, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    yield from _described(file.name, found.title(), file.encoding, found.read(file, settings, feedback), feedback)
    if file.encoding_doubt and not found.has_own_encoding:
        feedback.warn(file.encoding_doubt)


def _described(name: str, title: str, encoding: str, batches: Iterator[Batch], feedback: Feedback) -> Iterator[Batch]:
    """Pass the batches on, and then say in the log how the file was read."""
    stations: dict[str, None] = {}
    readings: dict[tuple[str, Kind, bool], Reading] = {}
    for batch in batches:
        stations[batch.station] = None
        readings[batch.reading.unit, batch.reading.kind, batch.reading.at_start] = batch.reading
        yield batch
    if not stations:
        raise InputError(tr("{name} is empty.", name=name))
    feedback.info(describe_file(name, title, encoding, readings.values(), stations))
