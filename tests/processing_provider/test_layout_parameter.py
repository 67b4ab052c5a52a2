"""A layout given to the algorithms, the command and the API."""

from pathlib import Path

import pandas as pd

from rainatlas import api, cli
from support.toolbox import Listener, frame_of, run

STORED = Path(__file__).parents[1] / "stored"
SERIES, LAYOUT = STORED / "layout-1.dat", STORED / "layout-1.json"


def test_every_algorithm_that_reads_series_files_takes_a_layout(qgis):
    from qgis.core import QgsApplication

    algorithms = QgsApplication.processingRegistry().providerById("rainatlas").algorithms()
    readers = [each for each in algorithms if any(map(each.parameterDefinition, ("FOLDER", "FILES", "DAILY_FILES")))]
    assert len(readers) >= 10 and [each.name() for each in readers if not each.parameterDefinition("LAYOUT")] == []


def test_all_three_ways_in_use_it(qgis, tmp_path):
    found = frame_of(run("extractmaxima", FILES=[str(SERIES)], LAYOUT=LAYOUT, DURATIONS="10")["OUTPUT"])
    called = api.extract_maxima(SERIES, durations_min=[10], reading={"layout": LAYOUT})
    assert (
        cli.main(["maxima", str(SERIES), "--layout", str(LAYOUT), "--durations", "10", "-o", str(tmp_path / "m.csv")])
        == 0
    )
    assert [table.depth_mm[0] for table in (found, called, pd.read_csv(tmp_path / "m.csv"))] == [99.9] * 3


def test_settings_that_no_file_has_a_use_for_are_named(qgis):
    log, path = Listener(), STORED.with_name("fixtures") / "series" / "produkt_rr_stunde_90001.txt"
    idle = {"STAMP": 1, "STEP": 5, "DATE_ORDER": 1, "DEPTH_COLUMN": "x", "SERIES_KIND": 3, "SERIES_UNIT": 4}
    idle |= {"TIP_DEPTH": 0.2, "TIME_ZONE": "UTC+1", "LAYOUT": LAYOUT}
    run("extractmaxima", log, FILES=[str(path)], **idle)
    assert [name for name in idle if not log.warned(f"({name}) has no effect")] == []
