"""Users' names made safe for places where text could be taken for something else."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 60
_WINDOWS_DEVICES = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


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
