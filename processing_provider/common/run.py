"""One run of an algorithm, and what every kind of parameter has in common."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from qgis import core

from ...algorithms.base.errors import InputError
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from .compat import ADVANCED
from .layer_copy import LayerCopy, open_layer

Value = TypeVar("Value", covariant=True)

_INTERRUPT_POLL_S = 0.1


def _hearing_interrupts(feedback: Any) -> Callable[[], bool]:
    """qgis_process learns of Ctrl+C from its event loop, which it turns only when its progress gains another dot."""
    own_thread, turned = threading.get_ident(), time.monotonic()

    def is_cancelled() -> bool:
        nonlocal turned
        if threading.get_ident() == own_thread and time.monotonic() > turned + _INTERRUPT_POLL_S:
            core.QgsApplication.processEvents()
            turned = time.monotonic()
        return bool(feedback.isCanceled())

    return is_cancelled


class Run:
    """One run of an algorithm. `run[PARAMETER]` is that parameter's value.

    The run notes which parameters were read, so that it can name those that were given in vain.
    """

    def __init__(self, algorithm: Any, values: dict[str, Any], context: Any, feedback: Any = None) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.read_names: set[str] = set()
        self._idle_names: set[str] = set()
        feedback = feedback or core.QgsProcessingFeedback()
        self.feedback = Feedback(
            feedback.pushInfo,
            feedback.pushWarning,
            lambda share: feedback.setProgress(100 * share),
            _hearing_interrupts(feedback) if core.QgsApplication.platform() == "qgis_process" else feedback.isCanceled,
        )

    def __getitem__(self, parameter: Parameter[Value]) -> Value:
        self.read_names.add(parameter.name)
        return parameter.read(self)

    def raw(self, parameter: Parameter[Any]) -> Any:
        """Return the value as it was given, with an expression evaluated; None if there is none."""
        value = self.values.get(parameter.name) if self.algorithm.parameterDefinition(parameter.name) else None
        if isinstance(value, core.QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, core.QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        if isinstance(value, str):
            return value if value.strip() else None
        if isinstance(value, (list, tuple)):
            return value or None
        return None if type(value) is type(core.NULL) and value == core.NULL else value

    def given(self, parameter: Parameter[Any]) -> bool:
        return self.raw(parameter) is not None

    def ask(self, method: str, parameter: Parameter[Any]) -> Any:
        """Call one of QGIS's `parameterAs…` methods. A parameter that the algorithm lacks gives its default."""
        self.read_names.add(parameter.name)
        if self.algorithm.parameterDefinition(parameter.name) is None:
            return getattr(core.QgsProcessingParameters, "parameterAs" + method)(
                parameter.definition(), {}, self.context
            )
        return getattr(self.algorithm, "parameterAs" + method)(self.values, parameter.name, self.context)

    def copy_layers(self, parameter: Parameter[Any]) -> list[LayerCopy | None]:
        """Copy each open layer that the value names. Files that are not open yet give None."""
        value = self.raw(parameter)
        layers = (open_layer(each, self.context) for each in (value if isinstance(value, (list, tuple)) else [value]))
        return [None if layer is None else LayerCopy(layer) for layer in layers]

    def layers(self, parameter: Parameter[Any], hint: Any) -> list[LayerCopy]:
        """Return the value's layers: as they were when the run was prepared, or else opened from their files."""
        value = self.raw(parameter)
        values = value if isinstance(value, (list, tuple)) else [value]
        copies = self.algorithm.layer_copies.get(parameter.name) or self.copy_layers(parameter)
        for position, each in enumerate(values):
            if copies[position] is None:
                layer = open_layer(each, self.context, hint)
                copies[position] = None if layer is None else LayerCopy(layer)
        return [copy for copy in copies if copy is not None]

    def no_effect(self, parameter: Parameter[Any], reason: str, even_default: bool = False) -> None:
        """Warn, once, that a parameter has no effect. One that is empty or at its default is passed over."""
        is_set = self.given(parameter) if even_default else parameter.is_set(self)
        if is_set and parameter.name not in self._idle_names:
            self._idle_names.add(parameter.name)
            self.feedback.warn(tr("{parameter} has no effect: {reason}", parameter=parameter.title, reason=reason))


@dataclass(frozen=True)
class Parameter(Generic[Value]):
    """A parameter knows both how to show itself and how to read its value, so the two cannot disagree."""

    name: str
    label: str
    help: str = ""
    advanced: bool = False
    optional: bool = False

    NAMES_LAYERS: ClassVar[bool] = False

    @property
    def title(self) -> str:
        return f"{self.label} ({self.name})"

    def definition(self) -> Any:
        definition = self._define()
        definition.setHelp(self._whole_help())
        if self.advanced:
            definition.setFlags(definition.flags() | ADVANCED)
        return definition

    def _define(self) -> Any:
        raise NotImplementedError

    def _whole_help(self) -> str:
        return self.help

    def read(self, run: Run) -> Value:
        raise NotImplementedError

    def is_set(self, run: Run) -> bool:
        """Tell whether the user gave a value other than the default. Dialogs give every default."""
        return run.given(self)

    def files(self, run: Run) -> list[Path]:
        """List the input files behind the value, which no output may replace."""
        return []

    def refusal(self, problem: str) -> InputError:
        return InputError(f"{self.title}: {problem}")


def named_in(refusal: str, parameters: Iterable[Parameter[Any]]) -> list[Parameter[Any]]:
    """Those that would settle a refusal. Every refusal names them in brackets, as in (STATIONS_CRS)."""
    known = {each.name: each for each in parameters}
    names = [name for inside in re.findall(r"\(([^()]*)\)", refusal) for name in re.findall(r"\b[A-Z_]{3,}\b", inside)]
    return [known[name] for name in dict.fromkeys(names) if name in known]
