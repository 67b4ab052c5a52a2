"""What a user's file holds: itself, gzipped or not, the members of a zip, or the sheets of a workbook."""

from __future__ import annotations

import contextlib
import csv
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from .workbook import sheets
from .zips import length_without_tail, open_zip

# Thirty years of one gauge, with every minute written out, take 0.4 GB and pack about tenfold.
MOST_BYTES = 50 * 10**9
MOST_BYTES_IN_MEMORY = 10**9  # for what is read whole: workbooks, and tables other than series
MOST_MEMBERS = 20_000
MOST_PACKING = 500
_SMALL_BYTES = 10**8  # less than this may be packed as tightly as it likes

_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError, NotImplementedError)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Document:
    """A stream of bytes with a name. Sheets and layers are held as `content`, in CSV."""

    name: str  # for messages
    stem: str  # the station that it stands for, if it names none itself
    path: Path | None = None
    member: str = ""
    sheet: str = ""
    content: bytes | None = field(default=None, repr=False)
    zip_length: int = 0  # of a zip that is followed by the tail of an older one
    top_only: bool = False  # for a preview: reading stops after a few megabytes

    @classmethod
    def of(cls, path: Path) -> Document:
        return cls(path.name, stem_of(path.name), path)

    @classmethod
    def of_rows(cls, name: str, stem: str, rows: Iterable[Sequence[object]], sheet: str = "") -> Document:
        """Return a document with one line for each row, so that messages name the row that the user sees."""
        text = io.StringIO()
        cells = ([re.sub(r"[\r\n\0]", " ", cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row in cells:
            writer.writerow(row)
            _within_limits(name, text.tell(), text.tell(), MOST_BYTES_IN_MEMORY)
        return cls(name, stem, sheet=sheet, content=text.getvalue().encode("utf-8", "replace"))

    @contextlib.contextmanager
    def opened(self, most_bytes: int = MOST_BYTES) -> Iterator[tuple[Any, Callable[[], float]]]:
        """Yield the unpacked bytes, and a call that gives the share read so far and enforces the limits."""
        with _reading(self.name), contextlib.ExitStack() as stack:
            raw: Any
            if self.path is None:
                raw = io.BytesIO(self.content or b"")
                size = len(self.content or b"")
            elif self.member:
                archive = stack.enter_context(open_zip(self.path, self.zip_length))
                entry = archive.getinfo(self.member)
                raw = stack.enter_context(archive.open(entry))
                size = entry.file_size
            else:
                raw = stack.enter_context(self.path.open("rb"))
                size = self.path.stat().st_size
            _within_limits(self.name, size, size, most_bytes)
            packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            stream = gzip.GzipFile(fileobj=raw) if packed else raw

            def share() -> float:
                _within_limits(self.name, stream.tell(), raw.tell(), most_bytes)  # gzip tells its size only so
                return float(raw.tell() / max(size, 1))

            yield stream, share


def documents(path: Path, feedback: Feedback = SILENT) -> list[Document]:
    """Return the parts of a file, whose kind is told from its content rather than its name."""
    with _reading(path.name):
        with path.open("rb") as file:
            start = file.read(4)
        if start == _OLD_WORKBOOK:
            raise InputError(tr("{name} is an old or locked workbook. Save it as XLSX or CSV.", name=path.name))
        if start not in (b"PK\x03\x04", b"PK\x05\x06"):
            return [Document.of(path)]
        zip_length = length_without_tail(path)
        with open_zip(path, zip_length) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        if len(entries) > MOST_MEMBERS:
            raise InputError(tr("{name} holds more than {most} files. Split it up.", name=path.name, most=MOST_MEMBERS))
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError(tr("{name} is locked with a password. Unpack it first.", name=path.name))
        is_workbook = any(entry.filename == "xl/workbook.xml" for entry in entries)
        unpacked = sum(entry.file_size for entry in entries)
        _within_limits(path.name, unpacked, path.stat().st_size, MOST_BYTES_IN_MEMORY if is_workbook else MOST_BYTES)
        if is_workbook:
            found = (
                Document.of_rows(f"{path.name} [{sheet}]", stem_of(path.name), rows, sheet)
                for sheet, rows in sheets(path, feedback)
            )
            return [sheet for sheet in found if (sheet.content or b"").strip()]
    names = {entry.filename: PurePosixPath(entry.filename.replace("\\", "/")).name for entry in entries}
    return [
        Document(f"{path.name}/{member}", stem_of(name), path, member, zip_length=zip_length)
        for member, name in sorted(names.items())
        if name and not name.startswith((".", "~"))
    ]


def stem_of(file_name: str) -> str:
    """Return a file's name without the suffixes of a table.

    >>> stem_of("St. Anton.csv.gz")
    'St. Anton'
    """
    return re.sub(r"(?i)(\.(csv|tsv|txt|dat|xlsx|dly|zrxp?|zre|reg|uvf|nc))?(\.gz)?$", "", file_name)


def unreadable(name: str, cause: object) -> InputError:
    return InputError(tr("{name} cannot be read: {cause}", name=name, cause=cause))


def _within_limits(name: str, unpacked: int, packed: int, most_bytes: int) -> None:
    if unpacked > most_bytes:
        raise InputError(tr("{name} holds more than {most:g} GB. Split it up.", name=name, most=most_bytes / 1e9))
    if unpacked > max(_SMALL_BYTES, MOST_PACKING * packed):
        raise InputError(
            tr(
                "{name} unpacks to more than {most} times its size, which no rain record does. Unpack it and look.",
                name=name,
                most=MOST_PACKING,
            )
        )


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise unreadable(name, getattr(error, "strerror", None) or error) from error
