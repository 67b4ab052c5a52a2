#!/usr/bin/env python3
"""Builds the zip that QGIS installs with Plugins > Manage and Install Plugins > Install from ZIP."""

from __future__ import annotations

import argparse
import configparser
import re
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_CONTENT = (
    "__init__.py",
    "plugin.py",
    "metadata.txt",
    "README.md",
    "LICENSE",
    "algorithms/**/*.py",
    "processing_provider/**/*.py",
    "ui/**/*.py",
    "resources/**/*.*",
    "i18n/*/*.json",
    "data/panda/stations.csv",
    "data/towns.csv",
    "docs/**/*.*",
)


_LINKS = {
    "email": r"[^@\s]+@[^@\s]+\.[^@\s]+",
    **dict.fromkeys(("homepage", "repository", "tracker"), r"https://\S+\.\S+"),
}


def build_zip(folder: Path, links: dict[str, str] | None = None) -> Path:
    """`links` are added to the zip's metadata.txt."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"rainatlas-{_metadata()['version']}.zip"
    added = "".join(f"{name}={value.replace('%', '%%')}\n" for name, value in (links or {}).items())
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted({path for pattern in _CONTENT for path in ROOT.glob(pattern)}):
            archive.writestr(
                zipfile.ZipInfo.from_file(path, Path("rainatlas") / path.relative_to(ROOT)),
                path.read_bytes() + (added.encode() if path == ROOT / "metadata.txt" else b""),
                zipfile.ZIP_DEFLATED,
            )
    return target


def _metadata() -> configparser.SectionProxy:
    parser = configparser.ConfigParser()
    parser.read(ROOT / "metadata.txt", encoding="utf-8")
    return parser["general"]


def ask_for_links() -> dict[str, str]:
    """Those that the official plugin repository demands and metadata.txt lacks."""
    links = {}
    for name in (name for name in _LINKS if name not in _metadata()):
        try:
            while not re.fullmatch(_LINKS[name], answer := input(f"{name}: ").strip()):
                print("That is not an e-mail address." if name == "email" else "That is not an https:// address.")
        except EOFError:
            raise SystemExit(f"A release needs its {name}. No zip was built.") from None
        links[name] = answer
    return links


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, nargs="?", default=ROOT / "dist")
    arguments.add_argument(
        "--release", action="store_true", help="ask for the contact and links that plugins.qgis.org demands"
    )
    options = arguments.parse_args()
    print(build_zip(options.folder, ask_for_links() if options.release else None))
