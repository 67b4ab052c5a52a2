"""The Polish translation is complete, and holds nothing stale."""

import ast
import json
import string
from pathlib import Path

ROOT = Path(__file__).parents[1]


def templates():
    """Each text given to `tr`, with the file that holds it."""
    found = {}
    for pattern in ("*.py", "algorithms/**/*.py", "processing_provider/**/*.py", "ui/**/*.py"):
        for path in sorted(ROOT.glob(pattern)):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                    assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno} gives tr no literal"
                    asked = {name for name, _ in placeholders(node.args[0].value)}
                    assert asked == {each.arg for each in node.keywords}, f"{path}:{node.lineno}"
                    found.setdefault(node.args[0].value, str(path.relative_to(ROOT)))
    return found


def placeholders(text):
    return {(name, form) for _, name, form, _ in string.Formatter().parse(text) if name is not None}


def polish():
    return [
        pair
        for path in (ROOT / "i18n" / "pl").glob("*.json")
        for pair in json.loads(path.read_text(encoding="utf-8")).items()
    ]


def test_every_text_has_one_translation_with_the_same_placeholders():
    english, catalogue = templates(), dict(polish())
    assert {text: path for text, path in english.items() if text not in catalogue} == {}
    assert [text for text in catalogue if text not in english] == []
    for text, translation in polish():
        assert placeholders(text) == placeholders(translation) and translation == catalogue[text], text
