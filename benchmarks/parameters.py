"""Changes each parameter of each algorithm in turn, and lists those that change nothing without a word.

Arguments name the algorithms to try; by default all are.
"""

from __future__ import annotations

import collections
import re
import sys
import tempfile
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsVectorLayer

from ..algorithms.atlas.header import TAG
from ..algorithms.spatial.raster import open_raster
from ..processing_provider.common.parameters import FILE, Choice, Destination, Number, Switch, Whole
from ..scripts.headless import start_qgis
from .parameter_cases import EXCUSED, Case, cases, other_values, preparations, write_inputs


class Outcome(Enum):
    CHANGED = "changed the result"
    SAID = "was said to have no effect"
    REFUSED = "was refused"
    SILENT = "changed nothing, without a word"
    UNTRIED = "has no other value to try"


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.lines: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.lines.append(text)

    def reportError(self, text: str, fatal: bool = False) -> None:
        """A refusal is raised too."""


def prepare(folder: Path) -> None:
    write_inputs(folder)
    for case in preparations(folder):
        _run(case.algorithm, case.values)


def audit(case: Case, folder: Path) -> dict[str, Outcome]:
    """Tell what becomes of each parameter of a case."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"rainatlas:{case.algorithm}")
    outputs = [each for each in algorithm.PARAMETERS if isinstance(each, Destination)]
    # Pages and charts take most of a run's time, and are left out.
    wanted = [each for each in outputs if each.usual and not (each.kind is FILE and each.optional)]
    values = {**{each.name: "TEMPORARY_OUTPUT" for each in wanted}, **case.values}
    usual, _ = _run(case.algorithm, values)
    others = {**other_values(folder), **case.others}
    outcomes = {}
    for parameter in algorithm.PARAMETERS:
        name = parameter.name
        if parameter in outputs or (case.only and name not in case.only.split()):
            continue
        present = values.get(name, algorithm.parameterDefinition(name).defaultValue())
        candidates = [each for each in others.get(name) or _other_values(parameter, present) if each != present]
        if not candidates and name in values:  # the data themselves
            continue
        outcomes[name] = Outcome.UNTRIED
        for value in candidates:
            outcome = _outcome(case.algorithm, {**values, name: value}, name, usual)
            if outcomes[name] is not Outcome.REFUSED or outcome is not Outcome.SILENT:
                outcomes[name] = outcome
            if outcome in (Outcome.CHANGED, Outcome.SAID):
                break
    return outcomes


def failures(case: Case, outcomes: dict[str, Outcome]) -> list[str]:
    """Name the parameters that were ignored in silence or not tried, but for those that have a known reason."""
    excused = {*EXCUSED, *case.unmoved.split()}
    return [
        name for name, each in outcomes.items() if each in (Outcome.SILENT, Outcome.UNTRIED) and name not in excused
    ]


def _other_values(parameter: Any, present: Any) -> Iterator[Any]:
    if isinstance(parameter, Switch):
        yield not present
    elif isinstance(parameter, Choice):
        yield from (position for position in range(1, len(parameter.options)))
    elif isinstance(parameter, (Number, Whole)):
        limit = parameter.limit
        near = (present or 0) + 1 if isinstance(parameter, Whole) else 1.1 * (present or limit.least or 0.5)
        yield from filter(limit.allows, (near, limit.least, limit.most))


def _outcome(algorithm: str, values: dict[str, Any], name: str, usual: Any) -> Outcome:
    try:
        result, warnings = _run(algorithm, values)
    except QgsProcessingException as error:
        if "Traceback" in str(error):
            raise
        return Outcome.REFUSED
    is_said = any(f"({name}) has no effect" in line for line in warnings)
    if is_said and result != usual:
        raise AssertionError(f"{algorithm} says that {name} has no effect, but it has")
    return Outcome.SAID if is_said else Outcome.CHANGED if result != usual else Outcome.SILENT


def _run(algorithm: str, values: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    import processing

    log = _Log()
    plain = {name: str(value) if isinstance(value, Path) else value for name, value in values.items()}
    results = processing.run(f"rainatlas:{algorithm}", plain, feedback=log)
    return {name: _content(result) for name, result in results.items()}, log.lines


def _content(result: Any) -> Any:
    """Read an output. Of a raster's header only the credit counts, since the rest repeats the settings."""
    if isinstance(result, str) and result.endswith(".tif"):
        with open_raster(Path(result)) as raster:
            bands = [raster.read(band).tobytes() for band in range(len(raster.band_names))]
            return raster.crs, raster.transform, bands, re.findall('"credit":"[^"]*"', raster.tags[TAG])[-1:]
    if isinstance(result, str) and not result.endswith(".gpkg"):
        return Path(result).read_bytes()
    layer = QgsVectorLayer(result) if isinstance(result, str) else result
    return repr([(each.attributes(), each.geometry().asWkt()) for each in layer.getFeatures()]), layer.crs().authid()


def main() -> None:
    start_qgis()
    counts: collections.Counter[Outcome] = collections.Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder)
        for case in cases(folder):
            if case.algorithm in (sys.argv[1:] or [case.algorithm]):
                outcomes = audit(case, folder)
                counts.update(outcomes.values())
                print(case.algorithm, *failures(case, outcomes) or ["passes"], flush=True)
    print(*(f"{count} {outcome.value}" for outcome, count in counts.items()), sep="; ")
