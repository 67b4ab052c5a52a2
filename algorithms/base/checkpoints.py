"""Finished parts of a long run, kept on disk so that a cancelled or killed run need not do them again."""

from __future__ import annotations

import contextlib
import hashlib
import os
import time
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .feedback import SILENT, Feedback
from .machine import cache_folder
from .text import tr

_KEPT_S = 14 * 86_400


def fingerprint(*values: Any) -> str:
    """A name for these arrays, dataclasses and plain values that no others will have."""
    digest = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray):
            digest.update(repr((value.shape, value.dtype.str)).encode() + value.tobytes())
        elif isinstance(value, dict):
            digest.update(fingerprint(*value, *value.values()).encode())
        elif is_dataclass(value):
            digest.update(fingerprint(*(getattr(value, each.name) for each in fields(value))).encode())
        else:
            digest.update(repr(value).encode() + b"\0")
    return digest.hexdigest()


class Checkpoints:
    """Arrays by fingerprint. Leaving the `with` block without an error removes those that it used."""

    def __init__(self, feedback: Feedback = SILENT) -> None:
        self._folder = cache_folder() / "parts"
        self._feedback = feedback
        self._used: list[Path] = []
        self._writable = True

    def __enter__(self) -> Checkpoints:
        with contextlib.suppress(OSError):
            self._remove([path for path in self._folder.glob("*") if path.stat().st_mtime < time.time() - _KEPT_S])
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None:
            self._remove(self._used)

    def has(self, name: str) -> bool:
        with contextlib.suppress(OSError):
            return self._path(name).is_file()
        return False

    def load(self, name: str) -> np.ndarray | None:
        """The array, or None if it is gone or damaged."""
        self._used.append(self._path(name))
        try:
            with np.load(self._path(name)) as archive:  # a zip, which checks what it reads
                return np.asarray(archive["part"])
        except Exception:
            return None

    def save(self, name: str, part: np.ndarray) -> None:
        if not self._writable:
            return
        draft = self._folder / f"{name}.{os.getpid()}.draft.npz"
        self._used += [draft, self._path(name)]
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            np.savez(draft, part=part)
            draft.replace(self._path(name))
        except OSError as error:
            self._writable = False
            self._remove(self._used)  # the room is better spent on the result
            self._feedback.warn(
                tr("This run cannot be resumed if it stops, as its parts cannot be saved: {cause}", cause=error)
            )

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.npz"

    @staticmethod
    def _remove(paths: list[Path]) -> None:
        for path in paths:
            with contextlib.suppress(OSError):
                path.unlink()
