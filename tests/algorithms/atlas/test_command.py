"""The program named in a copied command is that of the running QGIS, whatever else is installed."""

import os

import pytest

from rainatlas.algorithms.atlas.command import program_name

DEBIAN = ["usr/bin/qgis_process", "usr/bin/qgis_process.bin"]
CONDA = ["conda/bin/qgis_process"]
OSGEO4W = ["o4w/bin/qgis_process-qgis", "o4w/bin/qgis_process-qgis-ltr", "o4w/apps/qgis/bin/qgis_process"]
BUNDLE = "QGIS.app/Contents/MacOS/bin/qgis_process"


@pytest.mark.parametrize(
    ("programs", "path", "prefix", "expected"),
    [
        (DEBIAN, ["usr/bin"], "usr", "qgis_process.bin"),
        (DEBIAN + CONDA, ["conda/bin", "usr/bin"], "conda", "qgis_process"),
        (DEBIAN + CONDA, ["usr/bin"], "conda", "{root}/conda/bin/qgis_process"),
        (OSGEO4W, ["o4w/apps/qgis/bin", "o4w/bin"], "o4w/apps/qgis", "qgis_process-qgis"),
        (OSGEO4W, ["o4w/bin"], "o4w/apps/qgis-ltr", "qgis_process-qgis-ltr"),
        ([BUNDLE], ["usr/bin"], "QGIS.app/Contents/MacOS", "{root}/" + BUNDLE),
        ([], ["usr/bin"], "usr", "qgis_process"),
    ],
)
def test_the_program_of_each_install(tmp_path, monkeypatch, programs, path, prefix, expected):
    for program in programs:
        (tmp_path / program).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / program).touch(0o755)
    monkeypatch.setenv("PATH", os.pathsep.join(str(tmp_path / folder) for folder in path))
    assert program_name(tmp_path / prefix) == expected.format(root=tmp_path)
