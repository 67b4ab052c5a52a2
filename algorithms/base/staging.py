"""Outputs that replace what stands at their paths only once all of them are complete."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import InputError, OutputError
from .text import tr

# Caches and journals that other programs keep beside a file, and would apply to its successor.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm")


class Staging:
    """Hands out draft paths beside the targets; leaving the `with` block without an error moves them in.

    `sources` are the run's input files, which no output may replace.
    """

    def __init__(self, sources: Iterable[Path] = ()) -> None:
        self._sources = {path.resolve() for path in sources}
        self._folders: dict[Path, Path] = {}

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        try:
            if kind is None:
                self._commit()
        finally:
            for folder in self._folders.values():
                shutil.rmtree(folder, ignore_errors=True)

    def draft(self, target: Path) -> Path:
        """Where to write `target`. Ask before the work starts, so that a bad path is refused at once."""
        target = target.resolve()
        if target in self._sources:
            raise InputError(tr("{path} is an input of this run. Choose another name for the output.", path=target))
        if target in self._folders:
            raise InputError(tr("Two outputs are both named {path}. Give each its own file.", path=target))
        if target.is_dir():
            raise InputError(tr("{path} is a folder. Give the output a file name.", path=target))
        with writing(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            self._folders[target] = Path(tempfile.mkdtemp(prefix=".rainatlas-", dir=target.parent))
        return self._folders[target] / target.name

    def _commit(self) -> None:
        moves = [
            (draft, target.parent / draft.name)
            for target, folder in self._folders.items()
            for draft in sorted(folder.iterdir())
        ]
        # Windows will not replace a file that is open. Learn that before the first output is replaced.
        for _, target in moves:
            if target.exists():
                with writing(target):
                    target.rename(target)
        for target, folder in self._folders.items():
            if (folder / target.name).exists():
                _remove_stale(target)
        for draft, target in moves:
            with writing(target):
                draft.replace(target)


def _remove_stale(target: Path) -> None:
    for path in (target.with_name(target.name + ending) for ending in _STALE_ENDINGS):
        with writing(path):
            path.unlink(missing_ok=True)


def write_failure(path: Path, cause: object) -> OutputError:
    return OutputError(
        tr(
            "Could not write {name}: {cause}. Check that the disk has room, that the folder may be written to, "
            "and that the file is not open in a project or another program. An earlier file of that name is intact.",
            name=path.name,
            cause=str(cause).rstrip("."),
        )
    )


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's errors into a refusal that names the file."""
    try:
        yield
    except OSError as error:
        raise write_failure(path, error.strerror or error) from error


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with writing(path), path.open("w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in lines)
