"""The formats that a layout describes. Each is recognised from its first lines, and read like a user's layout."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

from ....base.errors import InputError
from ....base.text import tr
from ....tables.delimited import DelimitedFile
from ....tables.measures import measure_of
from ....tables.values import column_key
from ...layout import Absent, Across, Layout
from ...settings import ReadSettings, Stamp
from ..meaning import unit_not_stated
from ..vocabulary import RAIN, has_word
from .plain import described


def _begins(pattern: str, within_lines: int = 1) -> Callable[[DelimitedFile], bool]:
    """Return a test of whether one of a file's first lines that are not empty begins with the pattern."""
    compiled = re.compile(pattern)
    return lambda file: any(map(compiled.match, [text for text in file.texts[:300] if text.strip()][:within_lines]))


def _line_of(file: DelimitedFile, pattern: str) -> int:
    return next(at for at, text in enumerate(file.texts) if re.match(pattern, text))


def _holds_no_rain(file: DelimitedFile, what: str) -> InputError:
    return InputError(tr("{name} holds no rain, but: {what}.", name=file.name, what=" ".join(what.split())[:200]))


_KNMI_HEADER = r"#? *STN *([,;\t]) *YYYYMMDD"


def _knmi(file: DelimitedFile, settings: ReadSettings) -> Layout:
    """Return KNMI's layout.

    Hour HH ends at HH o'clock. RH is a weather station's rain, and RD that of a day to 08 UTC at a rain post.
    """
    line = _line_of(file, _KNMI_HEADER)
    delimiter = re.findall(_KNMI_HEADER, file.texts[line])[0]
    header = [cell.strip(" #") for cell in file.texts[line].split(delimiter)]
    rain = [name for name in header if name in ("RH", "RD")]
    if not rain:
        raise _holds_no_rain(file, ", ".join(header[2:]))
    hour = [name for name in header[2:3] if name in ("HH", "H")]
    return Layout(
        delimiter=delimiter,
        header_line=line + 1,
        time_columns=("YYYYMMDD", *hour),
        time_format="YYYYMMDD hh" if hour else "YYYYMMDD",
        stamp=Stamp.END,
        time_zone="UTC",
        station_column="#1",
        depth_columns=(rain[0],),
        unit="0.1 mm",
        gap_words=("",),
        trace_words=("-1",),
        absent_rows=Absent.GAP,
    )


_GHCN_DLY = Layout(
    skip_lines=0,
    header_line=0,
    widths=(11, 4, 2, 4, *(5, 1, 1, 1) * 31),  # each day has a value and flags of measurement, quality and source
    time_columns=("#2", "#3"),
    time_format="YYYY MM",
    station_column="#1",
    depth_columns=("#5..#125/4",),
    across=Across.DAYS,
    unit="0.1 mm",
    only_rows={"#4": ("PRCP",)},
    good_flags={"#7": ("",)},
    gap_words=("-9999",),
    absent_rows=Absent.GAP,
)
_GHCN_ROW = re.compile(
    r"(?P<id>[A-Z]{2}[\w-]{9}\|)?[12]\d{7}\|(?P<element>[A-Z][A-Z0-9]{3})\|-?\d+\|\w?\|\w?\|\w?(\|\d*)?\|*"
)


def _ghcn_rows(file: DelimitedFile) -> list[re.Match[str]]:
    """Return the first rows, if they are GHCN-Daily's long form: an id, a date, an element, a value and three flags."""
    rows = list(filter(any, file.lines))
    if not any(_GHCN_ROW.fullmatch("|".join(line)) for line in rows[len(rows) // 2 :][:3]):
        return []
    found = [each for line in rows if (each := _GHCN_ROW.fullmatch("|".join(line)))]
    return found if any(each["element"] in ("PRCP", "TMAX", "TAVG", "SNOW") for each in found) else []


def _ghcn_long(file: DelimitedFile, settings: ReadSettings) -> Layout:
    date = 2 if _ghcn_rows(file)[0]["id"] else 1
    return Layout(
        time_columns=(f"#{date}",),
        time_format="YYYYMMDD",
        station_column="#1" if date == 2 else "",
        depth_columns=(f"#{date + 2}",),
        unit="0.1 mm",
        only_rows={f"#{date + 1}": ("PRCP",)},
        good_flags={f"#{date + 4}": ("",)},
        gap_words=("-9999",),
        absent_rows=Absent.GAP,
    )


def _is_ghcn_table(file: DelimitedFile) -> bool:
    return file.delimiter != " " and {"STATION", "DATE", "PRCP"} <= set(file.lines[0])


def _ghcn_table(file: DelimitedFile, settings: ReadSettings) -> Layout:
    """Return the layout of a table of GHCN-Daily.

    NOAA's tables state no unit: they write tenths of a mm without decimals, mm with one, and inches with two.
    """
    header = file.lines[0]
    column = file.lines[0].index("PRCP")
    cells = [line[column] for line in file.lines[1:] if len(line) > column and re.fullmatch(r"[\d.,]+", line[column])]
    decimals = {len(re.sub(r"^\d*[.,]?", "", cell)) for cell in cells}
    unit = {0: "0.1 mm", 1: "mm", 2: "in"}.get(max(decimals, default=-1), "")
    if not settings.unit.value and (
        not unit or unit == "mm" and all(cell[-1] == "0" for cell in cells) and any(cell.strip("0.,") for cell in cells)
    ):
        raise unit_not_stated(file.name, "PRCP")
    return Layout(
        time_columns=("DATE",),
        station_column="STATION",
        depth_columns=("PRCP",),
        unit=settings.unit.value or unit,
        # The attributes are the flags of measurement, quality and source. A flag of quality means a failed check.
        good_flags={"PRCP_ATTRIBUTES": ("", ",,*", "?,,*")} if "PRCP_ATTRIBUTES" in header else {},
        gap_words=("",),
    )


def _is_ehyd(file: DelimitedFile) -> bool:
    return _begins("Werte:", 300)(file) and _begins("HZB-Nummer:", 300)(file)


def _ehyd(file: DelimitedFile, settings: ReadSettings) -> Layout:
    """Return eHYD's layout.

    A value holds until the next stamp, and runs of 0 or of gaps are written as one row.
    """
    last = _line_of(file, "Werte:")
    head = "\n".join(file.texts[:last])
    exported = re.search(r"Exportzeitreihe:.*(\n\s.*)?", head)
    unit = re.search(r"Einheit:[\s;\[]*([^\];\n]*)", head)
    if not (exported and "Niederschlag" in exported[0] and unit and measure_of(unit[1].strip())):
        raise _holds_no_rain(file, exported[0] if exported else "?")
    minutes = re.search(r"Summenintervall:[\s;]*(\d{1,3}) Minute", head)
    is_delimited = any(";" in text for text in file.texts[last + 1 :])
    return Layout(
        skip_lines=last + 1,
        header_line=0,
        delimiter=";" if is_delimited else " ",
        time_columns=("#1",) if is_delimited else ("#1", "#2"),
        stamp=Stamp.START,
        step_min=int(minutes[1]) if minutes else 0,
        station_from_line="HZB-Nummer",
        depth_columns=("#2",) if is_delimited else ("#3",),
        unit=unit[1].strip(),
        absent_rows=Absent.AS_BEFORE,
    )


def _midas_header(file: DelimitedFile) -> int | None:
    return next((at for at, line in enumerate(file.lines[:300]) if {"ob_hour_count", "prcp_amt"} <= set(line)), None)


def _midas(file: DelimitedFile, settings: ReadSettings) -> Layout:
    """Return MIDAS's layout.

    The totals of 12 or 24 hours repeat the rain of the hourly rows. Version 1 is a value's best.
    """
    line = _midas_header(file) or 0
    header = file.lines[line]
    column = header.index("ob_hour_count")
    counts = Counter(row[column] for row in file.lines[line + 1 :] if len(row) > column and row[column].isdigit())
    hours = "1" if "1" in counts or not counts else counts.most_common(1)[0][0]
    return Layout(
        header_line=line + 1,
        time_columns=("ob_end_time",),
        step_min=60 * min(int(hours), 24),
        time_zone="UTC",
        station_column="id",
        depth_columns=("prcp_amt",),
        unit="mm",
        only_rows={"ob_hour_count": (hours,)} | ({"version_num": ("1",)} if "version_num" in header else {}),
        absent_rows=Absent.GAP,
    )


def _name_and_unit(file: DelimitedFile, line: int) -> str:
    """Return the unit of a ZRE or UVF file, from the line that has its name and its unit in 15 characters each."""
    text = [*file.texts, ""][line]
    unit = next((word for word in text[15:30].split() + text.split() if measure_of(word)), "")
    if not unit or not (has_word(RAIN, text) or unit.lower() == "mm" and len(column_key(text[:15])) < 3):
        raise _holds_no_rain(file, text[:30])
    return unit


def _zre(file: DelimitedFile, settings: ReadSettings) -> Layout:
    first = _line_of(file, r"\*ZRE")
    return Layout(
        skip_lines=first + 4,
        header_line=0,
        delimiter=" ",
        time_columns=("#1", "#2"),
        time_format="YYYYMMDD hh:mm",
        depth_columns=("#3",),
        unit=_name_and_unit(file, first + 1),
    )


def _uvf(file: DelimitedFile, settings: ReadSettings) -> Layout:
    first = _line_of(file, r"\*Z")
    return Layout(
        skip_lines=first + 4,
        header_line=0,
        widths=(10, 20),
        time_columns=("#1",),
        time_format="YYMMDDhhmm",
        depth_columns=("#2",),
        unit=_name_and_unit(file, first + 1),
    )


FORMATS = [
    described(lambda: "KNMI", _begins(_KNMI_HEADER, 300), _knmi),
    described(
        lambda: "GHCN-Daily", _begins(r"[A-Z]{2}[\w-]{9}[12]\d{5}[A-Z][A-Z0-9]{3}[ \d-]{4}\d"), lambda *_: _GHCN_DLY
    ),
    described(lambda: "GHCN-Daily", lambda file: bool(_ghcn_rows(file)), _ghcn_long),
    described(lambda: "GHCN-Daily", _is_ghcn_table, _ghcn_table),
    described(lambda: "eHYD", _is_ehyd, _ehyd),
    described(lambda: "MIDAS", lambda file: _midas_header(file) is not None, _midas),
    described(lambda: "ZRE", _begins(r"\*ZRE\b"), _zre),
    described(lambda: "UVF", _begins(r"\*Z\s*$", 5), _uvf),
]
