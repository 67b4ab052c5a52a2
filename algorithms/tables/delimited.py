"""Delimited text as people save it: any usual encoding and delimiter, gzipped or not."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import tr
from .documents import MOST_BYTES, Document, unreadable
from .values import MISSING_WORDS

_SAMPLE_BYTES = 1 << 19
_SAMPLE_LINES = 1000
_VOTING_BYTES = 1 << 15  # on each side of the first byte that is not UTF-8
_CHUNK_CHARACTERS = 2_000_000  # read in well under a second, so that a cancel is heard
_DELIMITERS = ("\t", ";", ",", "|", " ")  # in order of trust: the later ones also occur inside values
LEGACY_ENCODING = "cp1250"
_MOST_COLUMNS = 20_000
# Bytes that are not UTF-8, as the decoder's "surrogateescape" leaves them, and what they are in the legacy encoding.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode(LEGACY_ENCODING, "replace") for byte in range(128, 256)}


@dataclass(frozen=True)
class DelimitedFile:
    """A text file's dialect, with its first lines both as they are and split into cells."""

    document: Document
    encoding: str
    delimiter: str
    texts: list[str]
    lines: list[list[str]]
    most_bytes: int = MOST_BYTES
    comment: str = ""  # the mark after which a line is not read, in formats that have one
    stray_lines: list[int] = field(default_factory=list)  # grows as the file is read

    @property
    def name(self) -> str:
        return self.document.name

    @property
    def encoding_doubt(self) -> str:
        """What the user should know about the encoding, once the file has been read."""
        if self.encoding == LEGACY_ENCODING:
            return tr(
                "{name} is not UTF-8 and was read as cp1250 (Central European). If letters in names come out wrong, "
                "save it as UTF-8.",
                name=self.name,
            )
        if self.stray_lines:
            return tr(
                "{name}, row {row}: bytes that are not UTF-8 were read as cp1250 (Central European).",
                name=self.name,
                row=self.stray_lines[0],
            )
        return ""

    def blocks(self, first_line: int = 0) -> Iterator[tuple[bytes, int, float]]:
        """Whole rows in UTF-8, each block with the number of lines before it and the share of the file read."""
        with self.document.opened(self.most_bytes) as (stream, share):
            text = io.TextIOWrapper(stream, self.encoding, "surrogateescape")
            for _ in range(first_line):
                text.readline()
            line = first_line
            while block := _whole_rows(text, self.name):
                block = block.rstrip("\x1a")  # the end mark of DOS
                try:
                    data = block.encode()
                except UnicodeEncodeError as error:
                    self.stray_lines.append(line + block.count("\n", 0, error.start) + 1)
                    data = block.translate(_STRAY_BYTES).encode()
                if b"\0" in data:  # pandas would cut the cell short there
                    raise InputError(
                        tr(
                            "{name}, row {row}: the file is damaged here (zero bytes). Remove the row.",
                            name=self.name,
                            row=line + data.count(b"\n", 0, data.index(b"\0")) + 1,
                        )
                    )
                yield data, line, share()
                line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))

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
        # pandas takes the width from the first row it sees, so every chunk gets a full-width row in front.
        ruler = (self.delimiter.join("0" * len(columns)) + "\n").encode()
        for block, line, share in self.blocks(first_line):
            if self.comment:
                block = re.sub(re.escape(self.comment.encode()) + rb".*", b"", block)
            with self._naming_the_line(line - 1):
                chunk = pd.read_csv(
                    io.BytesIO(ruler + block),
                    header=None,
                    names=columns,
                    keep_default_na=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    low_memory=False,
                    **options,
                )[1:]
            chunk.index += line
            spare = chunk.pop(width).dropna().str.strip()
            if (spare != "").any():
                raise self._too_long(spare.index[spare != ""][0])
            yield chunk, share

    def _too_long(self, line: int) -> InputError:
        return InputError(
            tr(
                "{name}, row {row}: more values than the header has columns. "
                "If numbers have a decimal comma, separate the columns with semicolons.",
                name=self.name,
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
            raise unreadable(self.name, error) from error


def _whole_rows(text: IO[str], name: str) -> str:
    """The next chunk, ending at a line break that is not inside quotes."""
    block = text.read(_CHUNK_CHARACTERS)
    for _ in range(20):
        rest = text.readline(_SAMPLE_BYTES)
        if len(rest) == _SAMPLE_BYTES:
            raise _too_wide(name)
        block += rest
        if block.count('"') % 2 == 0:
            break
    return block


def _too_wide(name: str) -> InputError:
    return InputError(
        tr(
            "{name} has a row of more than {characters} characters or {columns} columns.",
            name=name,
            characters=_SAMPLE_BYTES,
            columns=_MOST_COLUMNS,
        )
    )


def sniff(source: Path | Document, most_bytes: int = MOST_BYTES) -> DelimitedFile:
    """Work out how a file is written from its first lines."""
    document = Document.of(source) if isinstance(source, Path) else source
    with document.opened(most_bytes) as (stream, _):
        sample = stream.read(_SAMPLE_BYTES)
    encoding = _encoding(sample)
    text = sample.decode(encoding, "surrogateescape" if encoding.startswith("utf-8") else "replace")
    if "\0" in text:
        raise InputError(tr("{name} is not a text file. Save it as CSV.", name=document.name))
    lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a"), maxsplit=_SAMPLE_LINES)
    lines = (lines[:-1] if len(sample) == _SAMPLE_BYTES else lines)[:_SAMPLE_LINES]
    if not lines:
        raise _too_wide(document.name)
    if not any(line.strip() for line in lines):
        raise InputError(tr("{name} is empty.", name=document.name))
    if encoding != LEGACY_ENCODING:
        lines = [line if line.isascii() else line.translate(_STRAY_BYTES) for line in lines]
    try:
        splits = {each: [_split(line, each) for line in lines] for each in _DELIMITERS[:-1] if each in text}
        trusted = max(map(_regular_lines, splits.values()), default=0)
        if trusted <= 0.3 * len(lines):
            splits[" "] = [_split(line, " ") for line in lines]
        scores = {each: _regular_lines(splits.get(each, [])) for each in _DELIMITERS}
        enough = 0.6 * (trusted if trusted > 0.3 * scores[" "] else scores[" "])
        delimiter = next(each for each in _DELIMITERS if scores[each] >= enough)
        if document.content is not None or _is_one_column(lines):
            delimiter = "\t"
        cells = splits.get(delimiter) or [_split(line, delimiter) for line in lines]
    except csv.Error as error:
        raise unreadable(document.name, error) from error
    if max(map(len, cells)) > _MOST_COLUMNS:
        raise _too_wide(document.name)
    return DelimitedFile(document, encoding, delimiter, lines, cells, most_bytes)


def _is_one_column(lines: list[str]) -> bool:
    """A log of tips may hold nothing but stamps, whose blank is no delimiter."""
    rows = [line.strip() for line in lines if line.strip()][-20:]
    return all(re.fullmatch(r'"?[\d./-]+[ T]\d+:[\d:.]+( ?[AP]M)?"?', row) for row in rows[len(rows) // 2 :])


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
    except UnicodeDecodeError as error:
        text = sample[max(error.start - _VOTING_BYTES, 0) : error.start + _VOTING_BYTES].decode(
            "utf-8", "surrogateescape"
        )
    else:
        return "utf-8"
    stray = len(re.findall("[\udc80-\udcff]", text))
    # Legacy text hardly ever spells a Latin letter in UTF-8 by chance, so those outvote a few stray bytes.
    return LEGACY_ENCODING if stray > len(re.findall("[\u00a0-\u017f\u2010-\u2122]", text)) else "utf-8"


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _regular_lines(lines: list[list[str]]) -> int:
    """How many lines share the commonest width of two or more cells."""
    return max(Counter(len(line) for line in lines if len(line) > 1).values(), default=0)
