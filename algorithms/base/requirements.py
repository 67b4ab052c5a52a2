"""The Python packages that Rain Atlas needs, their oldest supported versions, and how to get one that is missing."""

from __future__ import annotations

import contextlib
import importlib.util
import shutil
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from .errors import RainAtlasError
from .text import tr

# Those of the official QGIS 3.34 and 3.40 for macOS, which has the oldest of all supported installers.
OLDEST = {
    "numpy": "1.20.1",
    "scipy": "1.6.1",
    "pandas": "1.3.3",
    "shapely": "1.7.0",
    "pyproj": "3.2.0",
    "matplotlib": "3.3.4",
}


def missing_packages(names: Sequence[str] = tuple(OLDEST)) -> list[str]:
    return [name for name in names if importlib.util.find_spec(name) is None]


def remedy(names: Sequence[str], platform: str, installer: str) -> str:
    """Say how to get packages. `installer` is 'conda', 'pip', a Linux package manager, or empty for QGIS's own."""
    plain = " ".join(names)
    prefixed = " ".join(f"python3-{name}" for name in names)
    commands = {
        "conda": f"conda install -c conda-forge {plain}",
        "pip": f"python -m pip install {plain}",
        "apt": f"sudo apt install {prefixed}",
        "dnf": f"sudo dnf install {prefixed}",
        "zypper": f"sudo zypper install {prefixed}",
        "pacman": "sudo pacman -S " + " ".join(f"python-{name}" for name in names),
    }
    if installer in commands:
        return tr("Run this in a terminal, then start again: {command}", command=commands[installer])
    if platform == "win32":
        return tr(
            "Close QGIS, start 'OSGeo4W Setup' from the Start menu, choose 'Advanced Install' and add: {packages}.",
            packages=prefixed,
        )
    if platform == "darwin":
        return tr("Install the current QGIS from qgis.org. Some releases for macOS came without these packages.")
    return tr("Install these with the package manager that QGIS came from, then start QGIS again.")


def missing_error(names: Sequence[str]) -> RainAtlasError:
    problem = tr("Rain Atlas needs Python packages that are not installed: {packages}.", packages=", ".join(names))
    return RainAtlasError(f"{problem} {remedy(names, sys.platform, _installer())}")


@contextlib.contextmanager
def missing_explained() -> Iterator[None]:
    """Turn a failed import of a needed package into a refusal that names all that are missing, and the remedy."""
    try:
        yield
    except ImportError as error:
        name = (error.name or "").split(".")[0]
        if name not in (*OLDEST, "tqdm"):
            raise
        raise missing_error(list(dict.fromkeys([name, *missing_packages()]))) from error


def _installer() -> str:
    """Inside QGIS, pip is no remedy: its wheels bring libraries of their own, which crash QGIS."""
    if (Path(sys.prefix) / "conda-meta").is_dir():
        return "conda"
    if "qgis" not in sys.modules:
        return "pip"
    managers = ("apt", "dnf", "zypper", "pacman") if sys.platform == "linux" else ()
    return next((name for name in managers if shutil.which(name)), "")
