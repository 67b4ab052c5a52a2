"""The files and stations that were left out of a run, and which stations a refused file may have belonged to."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.feedback import Feedback
from ...base.text import tr
from ...tables.documents import Document
from .month_names import month_number
from .rows import Batch


@dataclass
class Attempt:
    """A file that is being read. `first_lines` are set once it is known to be a series."""

    document: Document
    first_lines: Sequence[str] = ()


class Refusals:
    """Turns a refusal inside its `with` block into a warning, and remembers it."""

    def __init__(self, feedback: Feedback) -> None:
        self.errors: list[InputError] = []
        self.sources: dict[int, Document] = {}  # that were read, by the number that their batches bear
        self._lost: list[tuple[Document, str]] = []  # each with its first lines
        self._feedback = feedback

    def __enter__(self) -> None:
        return None

    def __exit__(self, _: object, error: object, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.errors.append(error)
            self._feedback.warn(tr("Left out: {cause}", cause=error))
        return isinstance(error, InputError)

    @contextlib.contextmanager
    def reading(self, document: Document) -> Iterator[Attempt]:
        """Turn the refusal of a file or a sheet into a warning, and remember the file as lost."""
        attempt = Attempt(document)
        with self:
            try:
                yield attempt
            except InputError:
                self._lost.append((document, "\n".join(attempt.first_lines)))
                raise

    def may_have_lost(self, batches: Sequence[Batch]) -> bool:
        """Return whether a refused file may hold a part of the station that these batches are of.

        It may if it is a series that names the station, or if its name differs only in its numbers from that of one of
        the station's files. A station that is named after its file is in no file of another name.
        """
        if not self._lost:
            return False
        station = batches[0].station
        read = [self.sources[source] for source in {batch.source for batch in batches} if source in self.sources]
        names = {_without_numbers(each.name) for each in read}
        containers = {_without_numbers(each.path.name) for each in read if each.path and each.member}
        containers |= {_without_numbers(each.name.rpartition(" [")[0]) for each in read if each.sheet == station}
        is_named_by_file = any(each.stem == station for each in read)
        for document, text in self._lost:
            name = _without_numbers(document.name)
            if name in containers or (document.stem == station and (text or name in names)):
                return True
            if not is_named_by_file and (station in text or (name in names and (not text or len(read) > 1))):
                return True
        return False


def _without_numbers(name: str) -> str:
    """Return a file's name with 0 for each number and month.

    >>> _without_numbers("gauge_2031_06.csv") == _without_numbers("Gauge_2031_Juli.csv")
    True
    """
    return re.sub(
        r"\d+|[^\W\d_]+", lambda word: "0" if word[0].isdigit() or month_number(word[0]) else word[0], name.lower()
    )
