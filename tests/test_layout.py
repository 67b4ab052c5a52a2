"""The rules of the source tree."""

import ast
import doctest
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
ORDER = [
    "base",
    "tables",
    "spatial",
    "series",
    "scaling",
    "maxima",
    "checks",
    "cascades",
    "frequency",
    "geostat",
    "analysis",
    "atlas",
    "services",
    "validation",
    "design",
    "reports",
]
CORE = sorted((ROOT / "algorithms").rglob("*.py"))


def imports(path):
    package = list(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else []
            yield start + (node.module or node.names[0].name).split(".")


def test_the_core_knows_nothing_of_qgis_and_imports_run_one_way():
    for path in CORE:
        for name in imports(path):
            assert name[0] not in ("qgis", "PyQt5", "PyQt6", "processing", "processing_provider", "ui", "rainatlas"), (
                path
            )
            if name[0] == "algorithms":
                assert ORDER.index(name[1]) <= ORDER.index(path.relative_to(ROOT).parts[1]), (path, name)
    for path in (ROOT / "processing_provider").rglob("*.py"):
        assert all(name[0] not in ("ui", "rainatlas") for name in imports(path)), path


def test_the_tests_of_the_core_mirror_its_rooms():
    for path in (ROOT / "tests" / "algorithms").rglob("test_*.py"):
        assert (ROOT / path.parent.relative_to(ROOT / "tests") / "__init__.py").exists(), path


@pytest.mark.parametrize(
    "path", [path for path in CORE if ">>>" in path.read_text(encoding="utf-8")], ids=lambda path: path.stem
)
def test_examples_in_docstrings(path):
    result = doctest.testmod(
        importlib.import_module(".".join(["rainatlas", *path.relative_to(ROOT).with_suffix("").parts]))
    )
    assert result.attempted and not result.failed


@pytest.mark.parametrize(
    ("modules", "unwanted"),
    [
        (
            [f"processing_provider.{path.stem}" for path in (ROOT / "processing_provider").glob("[a-z]*.py")],
            {"pandas", "scipy", "gstools", "matplotlib", "shapely", "rasterio"},
        ),
        (["algorithms.design.rain"], {"gstools", "qgis"}),
    ],
)
def test_heavy_packages_are_imported_only_where_needed(modules, unwanted):
    ours = ", ".join("rainatlas." + module for module in modules)
    first = "sys" if "qgis" in unwanted else "sys, qgis.core"  # newer QGIS imports shapely by itself
    code = f"import {first}; before = set(sys.modules); import {ours}; print(*set(sys.modules) - before)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not unwanted & set(loaded)
