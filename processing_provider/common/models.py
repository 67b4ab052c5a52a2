"""The models in resources/models, which QGIS's model designer can open, as algorithms of the toolbox."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from ...algorithms.base.text import tr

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
        registry = QgsApplication.processingRegistry()
        steps = {step: registry.algorithmById(child.algorithmId()) for step, child in self.childAlgorithms().items()}
        for parameter in self.parameterDefinitions():
            step, _, output = parameter.name().rpartition(":")
            found = (
                [steps[step].parameterDefinition("OUTPUT")]
                if step
                else (each.parameterDefinition(output) for each in steps.values())
            )
            own = next(filter(None, found))
            parameter.setDescription(own.description())
            parameter.setHelp(own.help())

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
