"""The sheets of an XLSX workbook as rows of text.

A stock QGIS has no openpyxl, and GDAL's driver drops the time of day from cells whose format it does not know.
"""

from __future__ import annotations

import datetime
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.parsers import expat

from ..base.feedback import Feedback

_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 1 << 14  # the format's own limits
_BUILT_IN_FORMATS = {
    **dict.fromkeys(("14", "15", "16", "17"), "d"),
    **dict.fromkeys(("18", "19", "20", "21", "45", "46", "47"), "h"),
    "22": "d h",
}

_Element = tuple[str, dict[str, str], str, str]  # name, attributes, text, the parent's name


def sheets(path: Path, feedback: Feedback) -> Iterator[tuple[str, Iterator[list[str]]]]:
    """Yield each sheet's name and rows. Dates come in ISO 8601; a formula gives the value last saved with it."""
    with zipfile.ZipFile(path) as archive:
        book = _Book(archive, feedback)
        for name, member in book.sheets:
            yield name, book.rows(member)


class _Book:
    def __init__(self, archive: zipfile.ZipFile, feedback: Feedback) -> None:
        self._archive = archive
        self._feedback = feedback
        parts = {
            each.get("Id"): "xl/" + each.get("Target", "").removeprefix("/xl/")
            for _, each, _, _ in self._elements("xl/_rels/workbook.xml.rels")
        }
        self.sheets = []
        self._epoch = datetime.datetime(1899, 12, 30)
        for name, each, _, _ in self._elements("xl/workbook.xml"):
            if name == "sheet":
                link = next((value for key, value in each.items() if key.endswith(":id")), "")
                self.sheets.append((each.get("name", ""), parts.get(link, "")))
            elif each.get("date1904") in ("1", "true"):
                self._epoch = datetime.datetime(1904, 1, 1)
        self._texts = list(self._shared_texts())
        self._formats = list(self._cell_formats())

    def _shared_texts(self) -> Iterator[str]:
        pieces = []
        for name, _, text, parent in self._elements("xl/sharedStrings.xml"):
            if name == "t" and parent != "rPh":
                pieces.append(text)
            elif name == "si":
                yield "".join(pieces)
                pieces = []

    def _cell_formats(self) -> Iterator[str]:
        """Yield each style's number format, without its literal text."""
        codes = dict(_BUILT_IN_FORMATS)
        for name, each, _, parent in self._elements("xl/styles.xml"):
            if name == "numFmt" and parent == "numFmts":
                code = each.get("formatCode", "")[:255].lower()
                codes[each.get("numFmtId", "")] = re.sub(r'"[^"]*"|[\\_*].|\[(?!h+\])[^\]]*\]', "", code)
            elif name == "xf" and parent == "cellXfs":
                yield codes.get(each.get("numFmtId", ""), "")

    def rows(self, member: str) -> Iterator[list[str]]:
        """Yield each row of a sheet as texts, empty rows included."""
        cells: list[str] = []
        value = ""
        count = 0
        try:
            for name, each, text, parent in self._elements(member):
                if name == "v" or (name == "t" and parent != "rPh"):
                    value += text
                elif name == "c":
                    if value:
                        cells += [""] * (_column(each.get("r", "")) - len(cells)) + [self._cell(value, each)]
                    elif "r" not in each:
                        cells.append("")
                    value = ""
                elif name == "row":
                    number = int(each.get("r", count + 1))
                    if not count < number <= _MOST_ROWS or len(cells) > _MOST_COLUMNS:
                        raise ValueError(number)
                    yield from ([] for _ in range(number - count - 1))
                    yield cells
                    cells = []
                    count = number
        except (ValueError, IndexError, OverflowError) as error:
            raise zipfile.BadZipFile(f"{member}:{count + 1}") from error

    def _cell(self, value: str, attributes: dict[str, str]) -> str:
        kind = attributes.get("t", "n")
        style = int(attributes.get("s", 0))
        if kind != "n":
            return self._texts[int(value)] if kind == "s" else value
        code = self._formats[style] if style < len(self._formats) else ""
        number = float(value)
        has_date = "d" in code or "y" in code
        has_time = "h" in code or "s" in code
        if not (has_date or has_time) or not 0 <= number < 1e6:
            return (
                f"{number:0{len(code)}.0f}" if re.fullmatch("00+", code) and number.is_integer() else f"{number:.15g}"
            )
        seconds = round(number * 86_400)
        if number < 1 or (number == 1 and not has_date):
            return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        stamp = str(self._epoch + datetime.timedelta(seconds=seconds))
        return stamp if has_time or seconds % 86_400 else stamp[:10]

    def _elements(self, member: str) -> Iterator[_Element]:
        """Yield each element of a part as it closes; none if there is no such part."""
        if member not in self._archive.namelist():
            return
        closed: list[_Element] = []
        path: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

        def close(_: str) -> None:
            name, attributes, text = path.pop()
            closed.append((name, attributes, "".join(text), path[-1][0]))

        def refuse(*_: object) -> None:
            raise zipfile.BadZipFile(member)

        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda name, attributes: path.append((name.rpartition(":")[2], attributes, []))
        parser.CharacterDataHandler = lambda text: path[-1][2].append(text)
        parser.EndElementHandler = close
        parser.StartDoctypeDeclHandler = refuse  # no workbook has one, and its entities could swell without bound
        with self._archive.open(member) as stream:
            block = b"start"
            while block:
                self._feedback.check()
                block = stream.read(1 << 18)
                try:
                    parser.Parse(block, not block)
                except (expat.ExpatError, LookupError, ValueError) as error:
                    raise zipfile.BadZipFile(f"{member}: {error}") from error
                yield from closed
                closed.clear()


def _column(reference: str) -> int:
    """Return the column of a cell's reference, counted from 0.

    >>> _column("A1"), _column("AB12")
    (0, 27)
    """
    number = 0
    for letter in reference.rstrip("0123456789")[:3]:
        number = 26 * number + (ord(letter) - ord("A")) % 26 + 1
    return number - 1
