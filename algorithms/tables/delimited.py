"""Delimited text as people save it: any usual encoding and delimiter, gzipped or not."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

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
_QUOTED_ROW = re.compile(r'"[^"]*(?:""[^"]*)*"')
LEGACY_ENCODING = "cp1250"
_MOST_COLUMNS = 20_000
TOO_LONG = "…"  # stands in the spoilt cells of a row that has more cells than the header
_TOP_CHUNKS = 2  # of a document of which only the top is read
TOP_CHARACTERS = _TOP_CHUNKS * _CHUNK_CHARACTERS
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
    widths: tuple[int, ...] = ()  # of the columns, in characters, if they are not delimited
    rows_quoted: bool = False  # each row is one quoted cell, as a spreadsheet saves a CSV that it did not split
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

    def split_by(self, delimiter: str, widths: tuple[int, ...] = ()) -> DelimitedFile:
        """Return the same file, with its cells taken apart by this delimiter or at these widths."""
        if widths:
            return replace(self, delimiter="\t", widths=widths, lines=_cut(self.texts, widths))
        try:
            return replace(self, delimiter=delimiter, lines=[_split(text, delimiter) for text in self.texts])
        except csv.Error as error:
            raise unreadable(self.name, error) from error

    def blocks(self, first_line: int = 0) -> Iterator[tuple[bytes, int, float]]:
        """Yield whole rows in UTF-8, each block with the number of lines before it and the share of the file read."""
        with self.document.opened(self.most_bytes) as (stream, share):
            text = io.TextIOWrapper(stream, self.encoding, "surrogateescape")
            for _ in range(first_line):
                text.readline()
            line = first_line
            blocks = iter(lambda: _whole_rows(text, self.name), "")
            for block in itertools.islice(blocks, _TOP_CHUNKS if self.document.top_only else None):
                block = block.rstrip("\x1a")  # the end mark of DOS
                if self.rows_quoted:
                    block = "\n".join(map(_unquoted, block.split("\n")))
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
        self, first_line: int, width: int, number_columns: Sequence[int] = (), spoil: Sequence[int] = ()
    ) -> Iterator[tuple[pd.DataFrame, float]]:
        """Yield the rows from `first_line` (0-based) on, each chunk with the share of the file read so far.

        Columns are numbered, and the index is the line number. `number_columns` come as floats where they
        hold nothing else; all other cells come as text. Empty cells are NaN. A row with more than `width` cells is
        refused, unless there are columns to `spoil`: it then has TOO_LONG in those.
        """
        for block, line, share in self.blocks(first_line):
            yield self.parsed(block, line, width, number_columns, spoil), share

    def parsed(
        self, block: bytes, line: int, width: int, number_columns: Sequence[int] = (), spoil: Sequence[int] = ()
    ) -> pd.DataFrame:
        """Return one of the `blocks`, or a part of one with `line` lines before it, as a chunk."""
        if self.comment:
            block = re.sub(re.escape(self.comment.encode()) + rb".*", b"", block)
        if self.widths:
            texts = block.decode().replace("\t", " ").replace('"', "'").removesuffix("\n").split("\n")
            block = "\n".join("\t".join(cells) for cells in _cut(texts, self.widths)).encode()
        try:
            return self._frame(block, line, width, number_columns)
        except _TooLong:
            if not spoil:
                raise
        rows = (_split(text, self.delimiter) for text in block.decode().removesuffix("\n").split("\n"))
        mended = io.StringIO()
        writer = csv.writer(mended, delimiter="\t", lineterminator="\n")
        for row in rows:
            spoilt = spoil if any(row[width:]) else ()
            writer.writerow([TOO_LONG if at in spoilt else cell for at, cell in enumerate(row[:width])])
        return replace(self, delimiter="\t")._frame(mended.getvalue().encode(), line, width, number_columns)

    def _frame(self, block: bytes, line: int, width: int, number_columns: Sequence[int]) -> pd.DataFrame:
        numeric = set(number_columns)
        columns = range(width + 1)  # the spare one catches rows that are too long
        decimal_comma = self.delimiter != "," and re.search(rb"\d,\d", block[:_VOTING_BYTES]) is not None
        # pandas takes the width from the first row it sees, so every chunk gets a full-width row in front.
        ruler = (self.delimiter.join("0" * len(columns)) + "\n").encode()
        try:
            chunk = pd.read_csv(
                io.BytesIO(ruler + block),
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                decimal="," if decimal_comma else ".",
                dtype={column: object for column in columns if column not in numeric},
                na_values={column: MISSING_WORDS if column in numeric else [""] for column in columns},
                header=None,
                names=columns,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )[1:]
        except pd.errors.ParserError as error:
            if found := re.search(r"fields in line (\d+)", str(error)):
                raise _TooLong(too_long_message(self.name, line - 1 + int(found[1]))) from error
            raise unreadable(self.name, error) from error
        chunk.index += line
        spare = chunk.pop(width).dropna().str.strip()
        if (spare != "").any():
            raise _TooLong(too_long_message(self.name, spare.index[spare != ""][0]))
        return chunk


class _TooLong(InputError):
    """A row has more cells than the header."""


def too_long_message(name: str, row: int) -> str:
    return tr(
        "{name}, row {row}: more values than the header has columns. "
        "If numbers have a decimal comma, separate the columns with semicolons.",
        name=name,
        row=row,
    )


def _cut(texts: Sequence[str], widths: Sequence[int]) -> list[list[str]]:
    ends = list(itertools.accumulate(widths))
    places = [slice(start, end) for start, end in zip([0, *ends], ends)]
    return [[text[place].strip() for place in places] for text in texts]


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"') if _QUOTED_ROW.fullmatch(text) else text


def _whole_rows(text: IO[str], name: str) -> str:
    """Return the next chunk, ending at a line break that is not inside quotes."""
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
    rows = [line for line in lines if line][-20:]
    rows_quoted = document.content is None and all(map(_QUOTED_ROW.fullmatch, rows))
    rows_quoted = rows_quoted and all(re.search(r'\d"*[,;]"*[\d,;]', row) for row in rows[len(rows) // 2 :])
    if rows_quoted:
        lines = [_unquoted(line) for line in lines]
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
    return DelimitedFile(document, encoding, delimiter, lines, cells, most_bytes, rows_quoted=rows_quoted)


def _is_one_column(lines: list[str]) -> bool:
    """Return whether the lines are bare stamps, as in a log of tips, so that their blank is no delimiter."""
    rows = [line.strip() for line in lines if line.strip()][-20:]
    return all(re.fullmatch(r'"?[\d./-]+[ T]\d+:[\d:.]+( ?[AP]M)?"?', row) for row in rows[len(rows) // 2 :])


def decoded(data: bytes) -> str:
    """Return a small file's text, in whichever of the usual encodings it is."""
    return data.decode(_encoding(data), "replace")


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
    if '"' not in line and delimiter != " " and line:
        return list(map(str.strip, line.split(delimiter)))
    line = line.strip().replace("\t", " ") if delimiter == " " else line
    return list(map(str.strip, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])))


def _regular_lines(lines: list[list[str]]) -> int:
    """Return how many lines share the commonest width of two or more cells."""
    return max((count for width, count in Counter(map(len, lines)).items() if width > 1), default=0)
