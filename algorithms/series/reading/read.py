"""Files and folders of series, delivered one station at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.text import listing, tr
from ...tables.delimited import DelimitedFile, sniff
from ...tables.documents import Document, documents, unreadable
from ..record import Series
from ..settings import Kind, ReadSettings
from .assemble import assemble
from .formats import Format, formats
from .rejected import warn_of_strangers, without_periods
from .rows import Batch, Reading
from .spool import Spool
from .summary import describe_file, describe_station, judge_totals
from .zones import Clock

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz", ".zip", ".xlsx", ".xls", ".km2")
_READING_SHARE = 0.6
_NO_STATION = r"(?i)(sheet|arkusz|tabelle|blatt) ?\d*|(19|20)\d\d([-_. ](19|20)?\d\d)?"  # as the name of a sheet


def series_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold series."""
    found = [path for path in files_in(folder) if path.suffix.lower() in _SUFFIXES]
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
) -> Iterator[Series]:
    """Every station in the files, which may each hold many stations or a part of one.

    A file or station that cannot be read is named in a warning and left out, unless nothing else is there.
    """
    if settings.time_zone:
        Clock(settings.time_zone)  # a bad one is refused once, not for every file
    refusals = Refusals(feedback)
    sources = list(dict.fromkeys(each.resolve() if isinstance(each, Path) else each for each in paths))
    with Spool() as spool:
        for number, source in enumerate(sources):
            part = feedback.part(_READING_SHARE * number / len(sources), _READING_SHARE * (number + 1) / len(sources))
            with refusals:
                _spool_source(spool, source, settings, refusals, part)
        yield from spooled_series(spool, settings, refusals, feedback.part(_READING_SHARE, 1))


class Refusals:
    """Turns a refusal inside its `with` block into a warning, and remembers it."""

    def __init__(self, feedback: Feedback) -> None:
        self.errors: list[InputError] = []
        self._feedback = feedback

    def __enter__(self) -> None:
        return None

    def __exit__(self, _: object, error: object, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.errors.append(error)
            self._feedback.warn(tr("Left out: {cause}", cause=error))
        return isinstance(error, InputError)


def spooled_series(spool: Spool, settings: ReadSettings, refusals: Refusals, feedback: Feedback) -> Iterator[Series]:
    stations, delivered = spool.stations, False
    warn_of_strangers(settings.rejected, stations, feedback)
    for number, station in enumerate(stations):
        feedback.progress(number / len(stations))
        series = None
        with refusals:
            series = _station(spool.batches(station), stations, settings, feedback)
        if series is not None:
            delivered = True
            yield series
    if not delivered:
        raise refusals.errors[0] if refusals.errors else InputError(tr("The files hold no rows of data."))


def _station(batches: list[Batch], stations: list[str], settings: ReadSettings, feedback: Feedback) -> Series:
    series = without_periods(assemble(batches, settings, feedback), settings.rejected, stations, feedback)
    if not series.observed:
        raise InputError(tr("Station {station}: its whole record was rejected.", station=series.station))
    judge_totals(series, any(batch.reading.may_be_inches for batch in batches), feedback)
    feedback.info(describe_station(series))
    return series


def _spool_source(
    spool: Spool, source: Path | Document, settings: ReadSettings, refusals: Refusals, feedback: Feedback
) -> None:
    parts = documents(source, feedback) if isinstance(source, Path) else [source]
    if not parts:
        raise InputError(tr("{name} is empty.", name=source.name))
    companions = re.compile("|".join(filter(None, (each.companions for each in formats()))), re.IGNORECASE)
    beside = [part.name for part in parts if companions.fullmatch(part.stem)]
    if beside:
        feedback.info(tr("Passed over, as holding no rain: {names}.", names=listing(beside, 3)))
    parts = [part for part in parts if part.name not in beside and not _has_daily_twin(part, parts, feedback)]
    if len(parts) > 1 and parts[0].sheet:
        parts = _named_by_sheet(parts)
    for number, part in enumerate(parts):
        feedback.check()
        with refusals:
            file = sniff(part)
            spool.add(_batches(file, settings, feedback.part(number / len(parts), (number + 1) / len(parts))))


def _has_daily_twin(part: Document, parts: list[Document], feedback: Feedback) -> bool:
    """Whether this is an `s_d_t` file of IMGW's that comes in one zip with the `s_d` file of the same rain."""
    twin = part.stem.replace("s_d_t_", "s_d_", 1)
    if twin == part.stem or all(each.stem != twin for each in parts):
        return False
    feedback.info(
        tr(
            "Passed over {name}: {twin} holds the same rain. Give it alone to read half days.",
            name=part.name,
            twin=twin,
        )
    )
    return True


def _named_by_sheet(sheets: list[Document]) -> list[Document]:
    """Where several sheets hold series, each is a station, unless its name is a year or the spreadsheet's own."""
    if sum(_format_of(sniff(sheet)) is not None for sheet in sheets) < 2:
        return sheets
    return [each if re.fullmatch(_NO_STATION, each.sheet) else replace(each, stem=each.sheet) for each in sheets]


def _format_of(file: DelimitedFile) -> Format | None:
    return next((each for each in formats() if each.recognises(file)), None)


def _batches(file: DelimitedFile, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    found = _format_of(file)
    if found is None:
        raise InputError(
            tr(
                "{name} is not a series: no column of dates and times (like 2024-06-30 14:05) beside one of depths.",
                name=file.name,
            )
        )
    stations: dict[str, None] = {}
    readings: dict[tuple[str, Kind, bool], Reading] = {}
    for batch in found.read(file, settings, feedback):
        stations[batch.station] = None
        readings[batch.reading.unit, batch.reading.kind, batch.reading.at_start] = batch.reading
        yield batch
    if not stations:
        raise InputError(tr("{name} is empty.", name=file.name))
    if file.encoding_doubt and not found.has_own_encoding:
        feedback.warn(file.encoding_doubt)
    feedback.info(describe_file(file.name, found.title(), file.encoding, readings.values(), stations))
