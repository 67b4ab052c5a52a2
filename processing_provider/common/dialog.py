"""QGIS's dialog of an algorithm, with the help that a newcomer needs to fill it in."""

from __future__ import annotations

import functools
import math
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QLineEdit

from ...algorithms.base.errors import InputError
from ...algorithms.base.limits import typed_number
from ...algorithms.base.requirements import missing_error, missing_packages
from ...algorithms.base.text import tr
from .manual import show_manual
from .message_bar import show_in_box, show_warning
from .parameters import Number, Whole


class Dialog(AlgorithmDialog):
    """It marks needed inputs, names all that is missing at once, takes either decimal mark, and opens the manual."""

    def __init__(self, algorithm: Any, parent: Any) -> None:
        super().__init__(algorithm, False, parent)
        self._typed: dict[str, tuple[Any, str]] = {}
        wrappers = self.mainWidget().wrappers
        for group in algorithm.NEEDS:
            for position, parameter in enumerate(group):
                label = wrappers[parameter.name].wrappedLabel()
                if label is not None:
                    label.setText(f"{parameter.label} [{tr('or this instead') if position else tr('needed')}]")
        for parameter in algorithm.PARAMETERS:
            box = wrappers[parameter.name].wrappedWidget() if isinstance(parameter, (Number, Whole)) else None
            if isinstance(box, QAbstractSpinBox):
                box.findChild(QLineEdit).textEdited.connect(functools.partial(self._note_typing, parameter.name, box))
                box.editingFinished.connect(functools.partial(self._take_typed, parameter))
        self.buttonBox().helpRequested.disconnect()
        self.buttonBox().helpRequested.connect(lambda: show_manual(algorithm.manual_page(), self))
        if missing := missing_packages():
            show_warning(self.messageBar(), str(missing_error(missing)))

    def runAlgorithm(self) -> None:
        from processing.tools.dataobjects import createContext

        algorithm, wrappers = self.algorithm(), self.mainWidget().wrappers
        problems = [self._take_typed(each) for each in algorithm.PARAMETERS]
        if not any(problems):
            values = {name: wrapper.parameterValue() for name, wrapper in wrappers.items()}
            problems = algorithm.problems(values, createContext())
        if any(problems):
            self.refuse("\n\n".join(filter(None, problems)))
        else:
            super().runAlgorithm()

    def refuse(self, text: str) -> None:
        show_in_box(text, self)

    def _note_typing(self, name: str, box: Any, text: str) -> None:
        self._typed[name] = box, text

    def _take_typed(self, parameter: Any) -> str:
        """Put the typed number into its box, or say why it is refused.

        Left alone, QGIS's box rounds a fraction where it wants a whole number, and drops a number that has the other
        decimal mark. Expressions such as 60*24 are left to it.
        """
        box, text = self._typed.pop(parameter.name, (None, ""))
        if box is None or math.isnan(typed_number(text)):
            return ""
        try:
            box.setValue(parameter.limit.read(text, parameter.title))
        except InputError as error:
            self._typed[parameter.name] = box, text  # refused again on Run, unless it is typed anew
            box.findChild(QLineEdit).setText(text)
            self.messageBar().clearWidgets()
            show_warning(self.messageBar(), str(error))
            return str(error)
        return ""
