"""The models in resources/models, which QGIS's model designer can open, as algorithms of the toolbox."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from ...algorithms.base.errors import InputError
from ...algorithms.base.text import tr
from ...algorithms.services.sources import GaugeSource
from .parameters import Run, Typed
from .service_inputs import terms_paragraphs

FOLDER = Path(__file__).parents[2] / "resources" / "models"


def model_titles() -> dict[str, tuple[str, str]]:
    """Each model's title and help, by the name of its file."""
    return {
        "seriestoatlas": (
            tr("Series to atlas"),
            tr(
                "Extracts the maxima of a folder of series, fits their variograms, simulates the fields and fits the "
                "cells, keeping each step's result."
            ),
        ),
        "areatoatlas": (
            tr("Area to checked atlas"),
            "\n".join(
                [
                    tr(
                        "Fetches the gauges in and around an area, checks their records, builds the atlas and measures "
                        "its error by cross-validation. Read both reports before you use the atlas."
                    ),
                    *terms_paragraphs(GaugeSource),
                ]
            ),
        ),
        "catchmentstodesign": (
            tr("Catchments to rain, storm and retention"),
            tr(
                "Gives every catchment its design rain, an Euler II storm and the retention volume for a permitted "
                "outflow."
            ),
        ),
    }


class Model(QgsProcessingModelAlgorithm):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.fromFile(str(FOLDER / f"{name}.model3"))
        self.setName(name)
        # Inputs and outputs take the labels of the steps' own parameters, which are in the user's language.
        steps = sorted(self.childAlgorithms().values(), key=lambda child: child.position().y())
        for parameter in self.parameterDefinitions():
            algorithm, name = next(_uses_of(parameter.name(), steps))
            own = algorithm.parameterDefinition(name)
            # Several steps may write a report.
            is_report = name == "OUTPUT_REPORT"
            parameter.setDescription(
                f"{own.description()}: {algorithm.displayName()}" if is_report else own.description()
            )
            parameter.setHelp(own.help())
            if own.type() == "number":  # the steps refuse what is out of range; the model's dialog would clamp it
                parameter.setMinimum(own.minimum())
                parameter.setMaximum(own.maximum())

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Check every step's typed values before the first step starts, and name all missing inputs at once."""
        problems, checked = [], dict(parameters)
        missing = [
            f"{each.description()} ({each.name()})"
            for each in self.parameterDefinitions()
            if not each.isDestination()
            and each.defaultValue() is None
            and parameters.get(each.name()) in (None, "")
            and not each.checkValueIsAcceptable(None)
        ]
        if missing:
            problems.append(tr("Needed, but not given: {inputs}.", inputs="; ".join(missing)))
        for name, value in parameters.items():
            for algorithm, own_name in _uses_of(name, list(self.childAlgorithms().values())):
                own = next((each for each in getattr(algorithm, "PARAMETERS", ()) if each.name == own_name), None)
                run = Run(algorithm, {own_name: value}, context)
                if isinstance(own, Typed) and run.given(own):
                    try:
                        read = own.read(run)
                    except InputError as error:
                        problems.append(str(error))
                    else:
                        checked[name] = read if isinstance(read, (int, float)) else value
        if problems:
            return False, "\n".join(dict.fromkeys(problems))
        return super().checkParameterValues(checked, context)

    def helpUrl(self) -> str:
        last = max(self.childAlgorithms().values(), key=lambda child: child.position().y())
        return str(QgsApplication.processingRegistry().algorithmById(last.algorithmId()).helpUrl())

    def displayName(self) -> str:
        return model_titles()[self.name()][0]

    def shortHelpString(self) -> str:
        return model_titles()[self.name()][1]

    def groupId(self) -> str:
        return "models"

    def group(self) -> str:
        return tr("7. Models")

    def createInstance(self) -> Model:
        return Model(self.name())


def _uses_of(name: str, steps: Sequence[Any]) -> Iterator[tuple[Any, str]]:
    """Yield the algorithms that take a model's input or write its output, each with its own name for it."""
    for step in steps:
        algorithm = QgsApplication.processingRegistry().algorithmById(step.algorithmId())
        for own_name, sources in step.parameterSources().items():
            if any(source.parameterName() == name for source in sources):
                yield algorithm, own_name
        for key, output in step.modelOutputs().items():
            if name in (key, f"{step.childId()}:{key}"):
                yield algorithm, output.childOutputName()
