"""A run of an algorithm, written as a command for a shell."""

from __future__ import annotations

import os
import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path


def program_name(prefix: str | Path) -> str:
    """How a shell calls the `qgis_process` of the QGIS installed at `prefix`, and not that of another QGIS."""
    launcher = f"qgis_process-{Path(prefix).name}"  # on Windows, named after the package, as the prefix is
    if shutil.which(launcher):
        return launcher
    for name in ("qgis_process.bin", "qgis_process"):  # Debian's wrapper of the shorter name refuses to start
        own, on_path = Path(prefix, "bin", name), shutil.which(name)
        if own.is_file():
            return name if on_path and own.samefile(on_path) else str(own)
    return "qgis_process"


def command_line(algorithm: str, values: Mapping[str, object], program: str, windows: bool = os.name == "nt") -> str:
    """The command that runs the algorithm with these values, quoted for a POSIX shell or for Windows.

    >>> command_line("rainatlas:demo", {"A": "x y", "B": True, "C": ["1", "2"]}, "qgis_process", windows=False)
    "qgis_process run rainatlas:demo --A='x y' --B=true --C=1 --C=2"
    >>> command_line("rainatlas:demo", {}, "/Applications/QGIS LTR.app/qgis_process", windows=False)
    "'/Applications/QGIS LTR.app/qgis_process' run rainatlas:demo"
    """
    quote = _for_windows if windows else shlex.quote
    words = [program if windows else quote(program), "run", algorithm]
    for name, value in values.items():
        for each in value if isinstance(value, list) else [value]:
            words.append(f"--{name}={quote(str(each).lower() if isinstance(each, bool) else str(each))}")
    return " ".join(words)


def _for_windows(text: str) -> str:
    """A quote inside is doubled, and so are backslashes at the end, which would escape the closing quote."""
    trailing = len(text) - len(text.rstrip("\\"))
    return '"' + text.replace('"', '""') + "\\" * trailing + '"'
