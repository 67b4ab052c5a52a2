"""Rows parked on disk, so that files of many stations are read once yet only one station is in memory."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...base.staging import writing
from .rows import ROW, Batch, Reading


class Spool:
    def __init__(self) -> None:
        self._folder = Path(tempfile.gettempdir())
        with writing(self._folder):
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed by __exit__)
        self._sources = 0
        self._index: dict[str, list[tuple[Batch, int, int]]] = {}

    def __enter__(self) -> Spool:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def stations(self) -> list[str]:
        return list(self._index)

    @property
    def readings(self) -> list[Reading]:
        distinct = {id(batch.reading): batch.reading for entries in self._index.values() for batch, _, _ in entries}
        return list(distinct.values())

    def add(self, batches: Iterable[Batch]) -> int:
        """Keep all the batches or, if reading them fails, none. Return the number that they get as their source."""
        entries = []
        no_rows = np.empty(0, dtype=ROW)
        self._sources += 1
        offset = self._file.seek(0, os.SEEK_END)
        for batch in batches:
            with writing(self._folder):
                size = self._file.write(batch.rows.tobytes())
            entries.append((batch._replace(rows=no_rows, source=self._sources), offset, size))
            offset += size
        with writing(self._folder):
            self._file.flush()
        for entry in entries:
            self._index.setdefault(entry[0].station, []).append(entry)
        return self._sources

    def batches(self, station: str) -> list[Batch]:
        found = []
        for batch, offset, size in self._index[station]:
            self._file.seek(offset)
            found.append(batch._replace(rows=np.frombuffer(self._file.read(size), dtype=ROW)))
        return found
