"""The zip against the official plugin repository's rules, and the Python package installed as its users install it."""

import configparser
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import tomllib

from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.benchmarks.planted import PANDA, panda_stations, planted_frame
from rainatlas.scripts.build_zip import build_zip

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def metadata_of(archive):
    parser = configparser.ConfigParser()
    parser.read_string(zipfile.ZipFile(archive).read("rainatlas/metadata.txt").decode())
    return parser["general"]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    path = build_zip(tmp_path_factory.mktemp("zip"))
    zipfile.ZipFile(path).extractall(path.parent)
    return path


def test_the_zip_is_one_small_clean_folder(archive):
    names, metadata = zipfile.ZipFile(archive).namelist(), metadata_of(archive)
    assert {name.split("/")[0] for name in names} == {"rainatlas"} and archive.stat().st_size < 25e6
    assert {"rainatlas/LICENSE", "rainatlas/__init__.py", f"rainatlas/{metadata['icon']}"} <= set(names)
    assert not [name for name in names if "/." in name or "pycache" in name or "/tests/" in name]
    assert {Path(name).suffix for name in names} <= {
        "",
        ".py",
        ".txt",
        ".md",
        ".json",
        ".csv",
        ".svg",
        ".png",
        ".model3",
    }
    assert "gstools" in metadata["about"] and metadata["version"] == PROJECT["project"]["version"]


@pytest.mark.slow
def test_the_repositorys_scanners_pass_the_zip(archive):
    call(sys.executable, "-m", "bandit", "-q", "-r", "rainatlas", cwd=archive.parent)
    # QGS2 are experimental guesses from a method's name alone; they take every Qt setValue for a raster table's.
    call(sys.executable, "-m", "flake8", "--select=QGS1,QGS3,QGS4", "rainatlas", cwd=archive.parent)
    assert (
        json.loads(
            call(sys.executable, "-m", "detect_secrets", "scan", "--all-files", "rainatlas", cwd=archive.parent)
        )["results"]
        == {}
    )


def test_a_release_asks_for_its_links_and_invents_none(tmp_path, archive):
    command = [sys.executable, ROOT / "scripts" / "build_zip.py", "--release", tmp_path]
    assert subprocess.run(command, input="", capture_output=True, text=True).returncode == 1 and not list(
        tmp_path.iterdir()
    )
    call(
        *command,
        input="nobody\na@example.org\nhttps://example.org/a%20b\nhttps://example.org/r\nhttps://example.org/t\n",
    )
    metadata = metadata_of(next(tmp_path.iterdir()))
    assert (metadata["email"], metadata["homepage"]) == ("a@example.org", "https://example.org/a%20b")
    assert "email" not in metadata_of(archive)


def test_the_wheel_lists_every_package_of_the_core():
    found = {
        ".".join(["rainatlas", *path.parent.relative_to(ROOT).parts])
        for path in (ROOT / "algorithms").rglob("__init__.py")
    }
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == {"rainatlas", *found}


@pytest.mark.slow  # and it alone fetches packages, as its users do
def test_installed_from_a_wheel_and_from_git_it_gives_the_plugins_atlas(tmp_path, qgis_process):
    source, elsewhere = tmp_path / "any name", tmp_path / "elsewhere"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "demo", "*.egg-info")
    )
    for arguments in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
    ):
        call("git", *arguments, cwd=source)
    elsewhere.mkdir()
    plain = {
        "cwd": elsewhere,
        "env": {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PROJ_DATA")},
    }
    call(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, command = tmp_path / "venv" / "bin" / "pip", tmp_path / "venv" / "bin" / "rainatlas"
    call(pip, "wheel", "--no-deps", "-w", tmp_path, source, **plain)
    planted_frame(panda_stations(), (15, 60), years=10).to_csv(elsewhere / "maxima.csv", index=False)
    qgis_process.run(
        "buildatlas",
        STATIONS=PANDA / "stations.csv",
        MAXIMA=elsewhere / "maxima.csv",
        CELL_SIZE=30_000,
        OUTPUT=tmp_path / "plugin.tif",
    )
    expected = read_atlas(tmp_path / "plugin.tif")
    for origin in (next(tmp_path.glob("*.whl")), f"git+{source.as_uri()}"):
        call(pip, "install", "--no-compile", origin, **plain)
        call(command, "build", PANDA / "stations.csv", "maxima.csv", "--cell-size", "30000", "-o", "atlas.tif", **plain)
        atlas = read_atlas(elsewhere / "atlas.tif")
        assert atlas.provenance == expected.provenance and atlas.cells.tolist() == expected.cells.tolist()
        # This venv has the newest numpy, whose last digits differ.
        for name, depths in expected.depths_mm([15, 60], [1, 10, 100]).items():
            assert atlas.depths_mm([15, 60], [1, 10, 100])[name] == pytest.approx(depths, rel=0.003)
        call(command, "rain", "atlas.tif", "52.2,21.0", "-o", "rain.csv", **plain)
        assert len(pd.read_csv(elsewhere / "rain.csv")) == 2 * 7
        files = call(pip, "show", "--files", "rainatlas", **plain)
        assert "py.typed" in files and "stations.csv" in files
        call(pip, "uninstall", "-y", "rainatlas", **plain)
