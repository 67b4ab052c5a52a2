"""A run of an algorithm, written as a command for a shell."""

from __future__ import annotations

import os
import shlex
import shutil
from collections.abc import Mapping

# Debian's wrapper refuses to start, but its program works; the Windows installers name theirs after the package.
_PROGRAMS = ("qgis_process.bin", "qgis_process-qgis-ltr", "qgis_process-qgis")


def program_name() -> str:
    """What `qgis_process` is called on this computer."""
    return next((name for name in _PROGRAMS if shutil.which(name)), "qgis_process")


def command_line(algorithm: str, values: Mapping[str, object], program: str, windows: bool = os.name == "nt") -> str:
    """The command that runs the algorithm with these values, quoted for a POSIX shell or for Windows.

    >>> command_line("rainatlas:demo", {"A": "x y", "B": True, "C": ["1", "2"]}, "qgis_process", windows=False)
    "qgis_process run rainatlas:demo --A='x y' --B=true --C=1 --C=2"
    """
    quote = _for_windows if windows else shlex.quote
    words = [program, "run", algorithm]
    for name, value in values.items():
        for each in value if isinstance(value, list) else [value]:
            words.append(f"--{name}={quote(str(each).lower() if isinstance(each, bool) else str(each))}")
    return " ".join(words)


def _for_windows(text: str) -> str:
    """A quote inside is doubled, and so are backslashes at the end, which would escape the closing quote."""
    trailing = len(text) - len(text.rstrip("\\"))
    return '"' + text.replace('"', '""') + "\\" * trailing + '"'
