"""Writes into the shipped models the default of each parameter that their steps would otherwise leave out.

QGIS's model designer marks a step as invalid unless every parameter that is not optional has a value, even one that
has a default. Run `python -m rainatlas.scripts.complete_models` after adding such a parameter, or changing its default.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildParameterSource

from .headless import start_qgis

FOLDER = Path(__file__).parents[1] / "resources" / "models"
_CHOSEN = {("crossvalidate", "FOLDS")}  # the fixed values that are meant to differ from the defaults
_OPTIONAL = 8  # the flag, whose name differs among QGIS's versions


def stale_values(model: Any) -> list[tuple[str, str, Any]]:
    """List the step, name and default of each parameter that lacks a value, or has a fixed one not its default."""
    found = []
    for step, child in model.childAlgorithms().items():
        for parameter in child.algorithm().parameterDefinitions():
            default, sources = parameter.defaultValue(), child.parameterSources().get(parameter.name(), [])
            if parameter.isDestination() or default is None or (step, parameter.name()) in _CHOSEN:
                continue
            lacking = not sources and not int(parameter.flags()) & _OPTIONAL
            if lacking or any(each.staticValue() not in (None, default) for each in sources):
                found.append((step, parameter.name(), default))
    return found


def main() -> None:
    start_qgis()
    for path in sorted(FOLDER.glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        model.fromFile(str(path))
        stale = stale_values(model)
        for step, name, default in stale:
            value = QgsProcessingModelChildParameterSource.fromStaticValue(default)
            model.childAlgorithm(step).addParameterSources(name, [value])
        if stale:
            model.toFile(str(path))
        print(path.name, stale)


if __name__ == "__main__":
    main()
