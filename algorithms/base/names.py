"""Users' names made safe for places where text could be taken for something else."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 60
_LONGEST_SHEET_NAME = 31
_WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


def sheet_name(name: str) -> str:
    """Make a name that Excel takes for a sheet: 31 characters at most, and none of []:*?/\\.

    >>> sheet_name("Deszcz miarodajny [C=5] dla zlewni"), sheet_name("'"), sheet_name("History")
    ('Deszcz miarodajny (C=5) dla zle', 'table', 'History_')
    """
    plain = re.sub(r"[:*?/\\\x00-\x1f]", "_", name.replace("[", "(").replace("]", ")"))
    # Excel counts in UTF-16, and keeps the name History for itself.
    short = plain.encode("utf-16-le")[: 2 * _LONGEST_SHEET_NAME].decode("utf-16-le", "ignore").strip("' ")
    return short + "_" if short.casefold() in ("history", "historia") else short or "table"


def plain_names(names: Iterable[str]) -> list[str]:
    """Distinct ASCII words, fit to be file names and SWMM object names. Both of those ignore case.

    >>> plain_names(["../x", "X", "Łódź; [RAINGAGES]", "007", ""])
    ['x', 'X_2', 'Lodz_RAINGAGES', '007', 'unnamed']
    """
    plain, counts = [], dict[str, int]()
    for name in names:
        letters = unicodedata.normalize("NFKD", name.replace("ł", "l").replace("Ł", "L")).encode("ascii", "ignore")
        word = stem = re.sub(r"[^A-Za-z0-9-]+", "_", letters.decode()).strip("_-")[:_LONGEST] or "unnamed"
        while word.lower() in counts or _WINDOWS_DEVICES.fullmatch(word):
            counts[stem.lower()] = counts.get(stem.lower(), 1) + 1
            word = f"{stem}_{counts[stem.lower()]}"
        counts[word.lower()] = 1
        plain.append(word)
    return plain
