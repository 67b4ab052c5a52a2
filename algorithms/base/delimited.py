"""Delimited text as people save it: any usual encoding and delimiter, gzipped or not."""

from __future__ import annotations

import codecs
import contextlib
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pandas as pd

from .cells import MISSING_WORDS
from .errors import InputError
from .text import tr

_SAMPLE_BYTES = 1 << 19
_SAMPLE_LINES = 1000
_CHUNK_CHARACTERS = 2_000_000  # read in well under a second, so that a cancel is heard
_DELIMITERS = ("\t", ";", ",", "|", " ")  # in order of trust: the later ones also occur inside values
_LEGACY_ENCODING = "cp1250"
_LEGACY_BYTES = "rainatlas-legacy"


def _decode_legacy(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode(_LEGACY_ENCODING, "replace"), error.end


# A file whose first accented letter comes after the sample looks like UTF-8 until then.
codecs.register_error(_LEGACY_BYTES, _decode_legacy)


@dataclass(frozen=True)
class DelimitedFile:
    """A text file's dialect, with its first lines split into cells."""

    path: Path
    encoding: str
    delimiter: str
    lines: list[list[str]]

    def chunks(
        self, first_line: int, width: int, number_columns: Sequence[int] = ()
    ) -> Iterator[tuple[pd.DataFrame, float]]:
        """The rows from `first_line` (0-based) on, each chunk with the share of the file read so far.

        Columns are numbered, and the index is the line number. `number_columns` come as floats where they
        hold nothing else; all other cells come as text. Empty cells are NaN.
        """
        numeric = set(number_columns)
        columns = range(width + 1)  # the spare one catches rows that are too long
        cells = (cell for line in self.lines[first_line : first_line + 200] for cell in line)
        decimal_comma = self.delimiter != "," and any(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells)
        options: dict[str, Any] = {
            "sep": r"\s+" if self.delimiter == " " else self.delimiter,
            "decimal": "," if decimal_comma else ".",
            "dtype": {column: object for column in columns if column not in numeric},
            "na_values": {column: MISSING_WORDS if column in numeric else [""] for column in columns},
        }
        size = max(self.path.stat().st_size, 1)
        # pandas takes the width from the first row it sees, so every chunk gets a full-width row in front.
        ruler = self.delimiter.join("0" * len(columns)) + "\n"
        with _opened(self.path) as (stream, raw):
            text = io.TextIOWrapper(stream, self.encoding, _LEGACY_BYTES)
            for _ in range(first_line):
                text.readline()
            line = first_line
            while block := _whole_rows(text):
                with self._naming_the_line(line - 1):
                    chunk = pd.read_csv(
                        io.BytesIO((ruler + block).encode()),
                        header=None,
                        names=columns,
                        keep_default_na=False,
                        skip_blank_lines=False,
                        skipinitialspace=True,
                        low_memory=False,
                        **options,
                    )[1:]
                chunk.index += line
                line += len(chunk)
                spare = chunk.pop(width).dropna().str.strip()
                if (spare != "").any():
                    raise self._too_long(spare.index[spare != ""][0])
                yield chunk, raw.tell() / size

    def _too_long(self, line: int) -> InputError:
        return InputError(
            tr(
                "{name}, row {row}: more values than the header has columns. "
                "If numbers have a decimal comma, separate the columns with semicolons.",
                name=self.path.name,
                row=line,
            )
        )

    @contextlib.contextmanager
    def _naming_the_line(self, offset: int) -> Iterator[None]:
        try:
            yield
        except pd.errors.ParserError as error:
            found = re.search(r"fields in line (\d+)", str(error))
            if found:
                raise self._too_long(offset + int(found[1])) from error
            raise _unreadable(self.path, error) from error


def _whole_rows(text: IO[str]) -> str:
    """The next chunk, ending at a line break that is not inside quotes."""
    block = text.read(_CHUNK_CHARACTERS) + text.readline(_CHUNK_CHARACTERS)
    for _ in range(20):
        if block.count('"') % 2 == 0:
            break
        block += text.readline(_CHUNK_CHARACTERS)
    return block


def sniff(path: Path) -> DelimitedFile:
    """Work out how a file is written from its first lines."""
    with _opened(path) as (stream, _):
        sample = stream.read(_SAMPLE_BYTES)
    encoding = _encoding(sample)
    text = sample.decode(encoding, "replace")
    if "\0" in text:
        raise InputError(tr("{name} is not a text file. Save it as CSV.", name=path.name))
    lines = re.split(r"\r\n|\r|\n", text)
    lines = (lines[:-1] if len(sample) == _SAMPLE_BYTES else lines)[:_SAMPLE_LINES]
    if not any(line.strip() for line in lines):
        raise InputError(tr("{name} is empty.", name=path.name))
    try:
        splits = {delimiter: [_split(line, delimiter) for line in lines] for delimiter in _DELIMITERS}
    except csv.Error as error:
        raise _unreadable(path, error) from error
    scores = {delimiter: _regular_lines(split) for delimiter, split in splits.items()}
    trusted = max(scores[delimiter] for delimiter in _DELIMITERS[:-1])
    enough = 0.6 * (trusted if trusted > 0.3 * scores[" "] else scores[" "])
    delimiter = next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= enough)
    return DelimitedFile(path, encoding, delimiter, splits[delimiter])


def _encoding(sample: bytes) -> str:
    for mark, name in (
        (codecs.BOM_UTF8, "utf-8-sig"),
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    ):
        if sample.startswith(mark):
            return name
    if sample.count(0) > len(sample) // 3:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return _LEGACY_ENCODING
    return "utf-8"


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _regular_lines(lines: list[list[str]]) -> int:
    """How many lines share the commonest width of two or more cells."""
    return max(Counter(len(line) for line in lines if len(line) > 1).values(), default=0)


def _unreadable(path: Path, cause: object) -> InputError:
    return InputError(tr("{name} cannot be read: {cause}", name=path.name, cause=cause))


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, IO[bytes]]]:
    """The file's content, unpacked if need be, and the file itself, whose position tells the progress."""
    try:
        with path.open("rb") as raw:
            packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            yield (gzip.GzipFile(fileobj=raw) if packed else raw), raw
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        raise _unreadable(path, getattr(error, "strerror", None) or error) from error
