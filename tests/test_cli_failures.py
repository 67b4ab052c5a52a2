"""Whatever goes wrong, the command ends with one line and status 1."""

import io
import re
import sys
from pathlib import Path

import pytest

from rainatlas import api
from rainatlas.algorithms.base.requirements import remedy
from rainatlas.cli import main


@pytest.fixture
def arguments(small_atlas_path):
    return ["rain", str(small_atlas_path), "52.2,21.0"]


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (MemoryError(), "ran out of memory"),
        (PermissionError(13, "Permission denied", "a.csv"), "Permission denied: a.csv"),
        (ModuleNotFoundError(name="pandas.core"), "not installed: pandas"),
        (RuntimeError("can't start\nnew thread"), "RuntimeError: can't start new thread"),
    ],
)
def test_any_error_is_one_line(arguments, monkeypatch, capsys, error, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(api, "design_rain", fail)
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_a_full_disk_behind_standard_output(arguments, monkeypatch, capsys):
    with Path("/dev/full").open("w") as full:  # closing it would fail if anything were left in its buffer
        monkeypatch.setattr(sys, "stdout", full)
        assert main(arguments) == 1
    assert capsys.readouterr().err.endswith("Could not write to standard output: No space left on device.\n")


def test_polish_letters_pass_a_western_code_page(tmp_path, small_atlas_path, monkeypatch):
    place = (
        '{"type": "Feature", "properties": {"name": "Łódź"}, "geometry": {"type": "Point", "coordinates": [19, 52]}}'
    )
    (tmp_path / "a.geojson").write_text(place, encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert main(["rain", str(small_atlas_path), str(tmp_path / "a.geojson")]) == 0
    assert "\nŁódź," in sys.stdout.buffer.getvalue().decode("utf-8")


@pytest.mark.parametrize(
    ("platform", "installer", "words"),
    [
        ("linux", "apt", "sudo apt install python3-pandas python3-scipy"),
        ("win32", "", "OSGeo4W Setup.*python3-pandas python3-scipy"),
        ("darwin", "", "current QGIS"),
        ("win32", "conda", "conda install -c conda-forge pandas scipy"),
        ("darwin", "pip", "pip install pandas scipy"),
    ],
)
def test_each_platform_is_told_its_own_way_to_a_package(platform, installer, words):
    assert re.search(words, remedy(["pandas", "scipy"], platform, installer))
