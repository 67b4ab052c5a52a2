"""Environment and Climate Change Canada's IDF text files: a station's annual maxima, and its design depths.

A file holds several fixed-width tables. Table 1 has the annual maxima in mm, with years down and durations across.
Table 2a has the depths in mm, with durations down and return periods across. -99.9 means no data.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import pandas as pd

from ..base.errors import InputError
from ..base.text import tr
from ..tables.table import Table

CREDIT = "Source: Environment and Climate Change Canada, Engineering Climate Datasets."
_DURATION = r"\d+ +(?:min|h)\b"
_VALUE = r"-?\d+\.\d"  # one decimal, so that values which touch can be told apart


def is_idf_file(lines: Sequence[str]) -> bool:
    """Tell whether a file's lines have the title of table 1 or of table 2a."""
    return any(re.match(r"\s*Table (1 *: *Annual Maximum|2a *: *Return Period)", line) for line in lines)


def annual_maxima(lines: Sequence[str], name: str, stem: str) -> Table:
    """Return table 1 with the columns station, year, credit, and one for each duration."""
    section = _section(lines, name, "1")
    header = next((line for line in section.values() if re.match(rf"\s*Year.*{_DURATION}", line)), "")
    rows = _rows(section, name, r"\d{4}\b", re.findall(_DURATION, header), "year")
    found = (re.fullmatch(r"\s*\S.*\s[A-Z]{2}\s+(\w{7})\s*", line) for line in lines[:40])
    return Table(name, rows.assign(station=next((each[1] for each in found if each), stem), credit=CREDIT))


def design_depths(lines: Sequence[str], name: str) -> Table:
    """Return table 2a with the column duration, and one for each return period that is headed by its years."""
    section = _section(lines, name, "2a")
    header = next((line for line in section.values() if re.match(r"\s*Duration", line)), "")
    return Table(name, _rows(section, name, _DURATION, re.findall(r"\d+", header), "duration"))


def position(lines: Sequence[str]) -> tuple[float, float] | None:
    """Return the station's longitude and latitude, which the file gives to a minute of arc, or None.

    >>> position(["Latitude:  64 30'N     Longitude: 139 6'W"])
    (-139.1, 64.5)
    """
    found = re.search(r"Latitude: *(\d+) +(\d+)'N +Longitude: *(\d+) +(\d+)'W", "\n".join(lines))
    return (-int(found[3]) - int(found[4]) / 60, int(found[1]) + int(found[2]) / 60) if found else None


def _section(lines: Sequence[str], name: str, number: str) -> dict[int, str]:
    """Return a table's lines by their numbers, from its title to the next one."""
    titles = [row for row, line in enumerate(lines) if re.match(r"\s*Table \w+ *:", line)]
    own = [row for row in titles if re.match(rf"\s*Table {number} *:.*\(mm\)", lines[row])]
    if len(own) != 1:
        raise InputError(
            tr("{name} must hold Environment Canada's table {number}, in mm, once.", name=name, number=number)
        )
    end = next((row for row in titles if row > own[0]), len(lines))
    return {row + 1: lines[row] for row in range(own[0] + 1, end)}


def _rows(section: dict[int, str], name: str, key: str, labels: list[str], key_name: str) -> pd.DataFrame:
    """Return the lines that start with the pattern `key`, as far as the rule that closes the table."""
    rows: dict[int, list[str]] = {}
    for number, line in section.items():
        if rows and re.match(r"\s*(-{5}|\*{5}|Warning)", line):
            break
        if found := re.match(rf"\s*({key})(.*)", line):
            values = re.findall(_VALUE, found[2])
            if len(values) != len(labels) or not re.fullmatch(rf"(\s*{_VALUE})+(\s+\d+)?\s*", found[2]):
                raise InputError(
                    tr("{name}, row {row}: there is not one value for each column.", name=name, row=number)
                )
            rows[number] = [found[1], *values]
    if not rows:
        raise InputError(tr("{name} is empty.", name=name))
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=[key_name, *labels], dtype=object)
