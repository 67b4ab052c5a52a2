"""Wording shared by all messages."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path

TRANSLATIONS = Path(__file__).parents[2] / "i18n"

_catalogue: dict[str, str] = {}


def set_language(locale: str) -> None:
    """Speak the language of a locale such as 'pl_PL' from now on, or English if there is no translation into it."""
    _catalogue.clear()
    for folder in TRANSLATIONS.glob("*/"):
        if folder.name == locale[:2].lower():
            for path in sorted(folder.glob("*.json")):
                _catalogue.update(json.loads(path.read_text(encoding="utf-8")))


def language() -> str:
    """Return the two-letter code of the language that `tr` speaks."""
    return tr("en")


def tr(template: str, /, **values: object) -> str:
    """A text in the user's language, with its `{placeholders}` filled. `template` is always a literal."""
    return _catalogue.get(template, template).format(**values)


def listing(items: Iterable[object], most: int = 20) -> str:
    """The items, comma-separated and cut short.

    >>> listing(range(5), most=3)
    '0, 1, 2 and 2 more'
    """
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    return shown if len(words) <= most else tr("{shown} and {rest} more", shown=shown, rest=len(words) - most)


def with_decimal_mark(number: str) -> str:
    """A number written with a point, as the user's language writes it."""
    return number.replace(".", tr("0.5")[1])
