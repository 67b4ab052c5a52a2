"""The plain series file: times and depths in delimited text, for one station or many, long or wide."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..base.cells import to_numbers, to_text, without_missing_codes
from ..base.delimited import sniff
from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import SYNTHETIC, tr
from .layout import Layout, find_layout
from .rows import Batch, make_batch
from .settings import ReadSettings
from .stamps import StampParser


def read_plain(path: Path, settings: ReadSettings, feedback: Feedback) -> Iterator[Batch]:
    file = sniff(path)
    layout = find_layout(file, settings.depth_column)
    synthetic = any(
        SYNTHETIC in ", ".join(line) or SYNTHETIC in " ".join(line) for line in file.lines[: layout.first_line]
    )
    parser = StampParser(path.name, settings.date_order)
    coded = 0
    for chunk, share in file.chunks(layout.first_line, len(layout.header), list(layout.depth_columns)):
        feedback.progress(share)
        chunk = _without_blank_rows(chunk, layout, path.name)
        if chunk.empty:
            continue
        stamp_min = _stamps(chunk, layout, parser)
        for column, station in layout.depth_columns.items():
            numbers = to_numbers(chunk[column], path.name, layout.header[column])
            depth_mm = without_missing_codes(numbers)
            coded += int(np.isnan(depth_mm).sum() - np.isnan(numbers).sum())
            for name, rows in _stations(chunk, layout, station, path.name):
                yield make_batch(
                    name, stamp_min[rows], depth_mm[rows], dates_only=parser.dates_only, synthetic=synthetic
                )
    if coded:
        feedback.warn(
            tr("{name}: {count} negative values or codes such as 9999 were read as gaps.", name=path.name, count=coded)
        )


def _without_blank_rows(chunk: pd.DataFrame, layout: Layout, name: str) -> pd.DataFrame:
    undated = chunk[layout.time_columns[0]].isna()
    if not undated.any():
        return chunk
    stray = chunk.loc[undated, list(layout.depth_columns)].notna().any(axis=1)
    if stray.any():
        raise InputError(
            tr(
                "{name}, row {row}: a depth without a time. Add the time or remove the row.",
                name=name,
                row=stray.idxmax(),
            )
        )
    return chunk[~undated]


def _stamps(chunk: pd.DataFrame, layout: Layout, parser: StampParser) -> np.ndarray:
    texts = chunk[layout.time_columns[0]]
    if len(layout.time_columns) > 1:
        texts = texts.str.strip() + " " + chunk[layout.time_columns[1]].fillna("?")
    seconds = parser.seconds(texts)
    stamp_min = (seconds + 30) // 60
    # Spreadsheets and loggers are a second off now and then; more than that is another kind of record.
    lag = (seconds - seconds[0] + 30) % 60 - 30
    uneven = np.abs(lag) > 2
    if uneven.any():
        row = int(uneven.argmax())
        raise InputError(
            tr(
                "{name}, row {row}: '{value}' is not a whole number of minutes after the first stamp. "
                "Sum the record to steps of a minute or more.",
                name=parser.source,
                row=texts.index[row],
                value=texts.iloc[row],
            )
        )
    return stamp_min


def _stations(chunk: pd.DataFrame, layout: Layout, default: str, name: str) -> Iterator[tuple[str, np.ndarray | slice]]:
    """Each station of the chunk with the positions of its rows."""
    if layout.station_column is None:
        yield default, slice(None)
        return
    cells = chunk[layout.station_column].fillna("")
    for cell, rows in cells.groupby(cells, sort=False).indices.items():
        if not to_text(cell):
            raise InputError(tr("{name}, row {row}: the station is empty.", name=name, row=chunk.index[rows[0]]))
        yield to_text(cell), rows
