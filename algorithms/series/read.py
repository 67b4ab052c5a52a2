"""Files and folders of series, delivered one station at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from .assemble import assemble
from .coverage import coverage
from .plain import read_plain
from .record import Series, format_time
from .settings import ReadSettings
from .spool import Spool

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz")
_READING_SHARE = 0.6
_FULL_YEAR_DAYS = 330


def series_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold series."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~")))
    except OSError as error:
        raise InputError(tr("{name} cannot be read: {cause}", name=folder, cause=error.strerror)) from error
    found = [path for path in paths if path.suffix.lower() in _SUFFIXES]
    if not found:
        raise InputError(
            tr("The folder {path} holds no series files ({suffixes}).", path=folder, suffixes=listing(_SUFFIXES))
        )
    return found


def read_series(
    paths: Sequence[Path], settings: ReadSettings = ReadSettings(), feedback: Feedback = SILENT
) -> Iterator[Series]:
    """Every station in the files, which may each hold many stations or a part of one.

    A file or station that cannot be read is named in a warning and left out, unless nothing else is there.
    """
    refusals: list[InputError] = []
    delivered = False
    paths = list(dict.fromkeys(path.resolve() for path in paths))

    def leave_out(error: InputError) -> None:
        refusals.append(error)
        feedback.warn(tr("Left out: {cause}", cause=error))

    with Spool() as spool:
        for number, path in enumerate(paths):
            part = feedback.part(_READING_SHARE * number / len(paths), _READING_SHARE * (number + 1) / len(paths))
            try:
                spool.add(read_plain(path, settings, part))
            except InputError as error:
                leave_out(error)
        stations = spool.stations
        for number, station in enumerate(stations):
            feedback.part(_READING_SHARE, 1).progress(number / len(stations))
            try:
                series = assemble(spool.batches(station), settings, feedback)
            except InputError as error:
                leave_out(error)
                continue
            feedback.info(_describe(series))
            delivered = True
            yield series
    if not delivered:
        raise refusals[0] if refusals else InputError(tr("The files hold no rows of data."))


def _describe(series: Series) -> str:
    observed = series.observed_intervals
    covered = coverage(observed)
    text = tr(
        "Station {station}: step {steps} min, {first} to {last}, {years:.1f} years observed, {total:.1f} mm in all.",
        station=series.station,
        steps=listing(series.observed),
        first=format_time(observed[0, 0]),
        last=format_time(observed[-1, 1]),
        years=covered.years,
        total=float(np.sum(series.depth_mm)),
    )
    if covered.season_days < _FULL_YEAR_DAYS:
        text += " " + tr("Its season is {days} days a year; years count seasons.", days=covered.season_days)
    return text
