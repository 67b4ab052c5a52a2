"""Runs inside the QGIS desktop: plays the scenario that SCENARIO names, and writes down how each step went."""

import faulthandler
import json
import os
import runpy
import sys
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QTimer

FOLDER = Path(os.environ["SCENARIO_FOLDER"])


sys.path.append(str(Path(os.environ["SCENARIO"]).parents[1]))  # scenarios share helpers in `support`


def play():
    outcomes, unhandled = {}, []
    faulthandler.enable(sys.__stderr__)
    sys.excepthook = lambda *error: unhandled.append("".join(traceback.format_exception(*error)))
    try:
        for name, step in runpy.run_path(os.environ["SCENARIO"]).items():
            if name.startswith("step_"):
                faulthandler.dump_traceback_later(200, exit=True, file=sys.__stderr__)  # a dialog may be waiting
                try:
                    step()
                except Exception:
                    unhandled.append(traceback.format_exc())
                outcomes[name], unhandled[:] = "\n".join(unhandled), []
                (FOLDER / "outcomes.json").write_text(json.dumps(outcomes))
    except Exception:
        traceback.print_exc()
    sys.__stdout__.flush()
    os._exit(0)


QTimer.singleShot(500, play)
