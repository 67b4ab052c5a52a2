"""The readers of series files. A module here that defines `FORMAT`, or several as `FORMATS`, is found by itself."""

from __future__ import annotations

import functools
import importlib
import pkgutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ....base.feedback import Feedback
from ....tables.delimited import DelimitedFile
from ...layout import Layout
from ...settings import ReadSettings
from ..rows import Batch


@dataclass(frozen=True)
class Format:
    title: Callable[[], str]  # a call, so that it follows the language
    recognises: Callable[[DelimitedFile], bool]  # from the first lines alone
    read: Callable[[DelimitedFile, ReadSettings, Feedback], Iterator[Batch]]
    layout_of: Callable[[DelimitedFile, ReadSettings], Layout] | None = None  # if a layout says it all
    companions: str = ""  # a pattern for the names of files that come with the data, and hold no rain
    has_fixed_columns: bool = False  # so that the user cannot name the one with the rain
    has_own_encoding: bool = False  # so that a legacy one is no cause for a warning
    is_fallback: bool = False  # tried after all others


@functools.cache
def formats() -> list[Format]:
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    found = [each for module in modules for each in getattr(module, "FORMATS", None) or [module.FORMAT]]
    return sorted(found, key=lambda each: each.is_fallback)
