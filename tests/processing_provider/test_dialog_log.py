"""What a run from the toolbox leaves in its dialog's log, and in QGIS's own."""

import pandas as pd
import pytest
from qgis.core import QgsApplication, QgsProcessingException

from rainatlas.scripts.headless import run_into_project
from support.toolbox import Listener, run


def test_a_refusal_says_where_its_advanced_parameter_is(qgis, network_files, tmp_path):
    pd.DataFrame({"station": ["a", "b"], "x": [5e5, 6e5], "y": [4e5, 5e5]}).to_csv(tmp_path / "xy.csv", index=False)
    listener = Listener()
    with pytest.raises(QgsProcessingException, match="STATIONS_CRS"):
        run("buildatlas", listener, **{**network_files, "STATIONS": tmp_path / "xy.csv"})
    assert "In the dialog, open Advanced Parameters for: CRS of the stations." in listener.infos


def test_loading_the_results_logs_no_failure(project, network_files, tmp_path):
    messages, received = [], QgsApplication.messageLog().messageReceived

    def note(text, *_):
        messages.append(text)

    received.connect(note)
    try:
        outputs = {"OUTPUT": tmp_path / "atlas.tif", "OUTPUT_CELLS": tmp_path / "cells.gpkg"}
        layers = run_into_project(project, "rainatlas:buildatlas", {**network_files, "CELL_SIZE": 80_000}, outputs)
    finally:
        received.disconnect(note)
    assert len(layers) == 4 and not [each for each in messages if "Cannot open" in each]
