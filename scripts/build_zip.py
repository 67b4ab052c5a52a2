#!/usr/bin/env python3
"""Builds the zip that QGIS installs with Plugins > Manage and Install Plugins > Install from ZIP."""

from __future__ import annotations

import argparse
import configparser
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
    "docs/**/*.*",
)


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"rainatlas-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted({path for pattern in _CONTENT for path in ROOT.glob(pattern)}):
            archive.write(path, Path("rainatlas") / path.relative_to(ROOT))
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=ROOT / "dist")
    print(build_zip(parser.parse_args().folder))
