"""Everything that scripts and models may rely on, as plain data."""

import inspect

from qgis.core import QgsApplication

from rainatlas import api, cli


def processing_surface():
    """For each algorithm and parameter: its type, whether it is needed, and its options' meanings in order."""
    surface = {}
    for algorithm in QgsApplication.processingRegistry().providerById("rainatlas").algorithms():
        own = {each.name: each for each in getattr(algorithm, "PARAMETERS", ())}
        for parameter in algorithm.parameterDefinitions():
            options = [getattr(each, "name", str(each)) for each in getattr(own.get(parameter.name()), "options", ())]
            needed = not parameter.checkValueIsAcceptable(None) and parameter.defaultValue() is None
            surface[f"{algorithm.name()} {parameter.name()}"] = [
                parameter.type(),
                "needed" if needed else "optional",
                *options,
            ]
    return surface


def python_surface():
    functions = {name: getattr(api, name) for name in api.__all__ if inspect.isfunction(getattr(api, name))}
    surface = {f"api.{name}": list(inspect.signature(function).parameters) for name, function in functions.items()}
    for name, command in cli._parser()._subparsers._group_actions[0].choices.items():
        surface[f"rainatlas {name}"] = [
            flag for action in command._actions for flag in action.option_strings or [action.dest]
        ]
    return surface
