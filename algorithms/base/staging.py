"""Outputs that replace what stands at their paths only once all of them are complete."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from .drafts import DraftFolder
from .errors import InputError, OutputError, RainAtlasError
from .text import tr

# Caches and journals that other programs keep beside a file, and would apply to its successor.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm")

Release = Callable[[Sequence[Path], Callable[[], None]], None]


class Staging:
    """Hands out draft paths beside the targets; leaving the `with` block without an error moves them in.

    `sources` are the run's input files, which no output may replace. `released(paths, action)` runs the action while
    the calling program has these files closed, as Windows demands for replacing them.
    """

    def __init__(self, sources: Iterable[Path] = (), released: Release = lambda _, action: action()) -> None:
        self._sources = {path.resolve() for path in sources}
        self._released = released
        self._folders: dict[Path, DraftFolder] = {}
        self._scratch: list[DraftFolder] = []

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        try:
            if kind is None:
                self._released([target for _, target in self._moves()], self._commit)
        finally:
            for folder in (*self._folders.values(), *self._scratch):
                folder.close()

    def draft(self, target: Path) -> Path:
        """Return where to write `target`. Ask before the work starts, so that a bad path is refused at once."""
        with writing(target):
            target = target.resolve()
            if self._is_source(target):
                raise InputError(tr("{path} is an input of this run. Choose another name for the output.", path=target))
            if target in self._folders:
                raise InputError(tr("Two outputs are both named {path}. Give each its own file.", path=target))
            if target.is_dir():
                raise InputError(tr("{path} is a folder. Give the output a file name.", path=target))
            if target.exists() and not target.is_file():
                raise InputError(tr("{path} is a device or a pipe. Give the output a file name.", path=target))
            self._folders[target] = _folder_beside(target)
            draft = self._folders[target].path / target.name
            draft.write_bytes(b"\0")  # fails on a full disk, or if the system allows no such name
            draft.unlink()
        self._require_replaceable([target])
        return draft

    def scratch(self, target: Path) -> Path:
        """Return a path on the target's disk, for a file that is removed at the end and replaces nothing."""
        with writing(target):
            self._scratch.append(_folder_beside(target))
        return self._scratch[-1].path / target.name

    def require_replaceable(self) -> None:
        """Refuse now if any file that has been drafted could not take its place."""
        self._require_replaceable([target for _, target in self._moves()])

    def _is_source(self, target: Path) -> bool:
        """Compare files and not names, since Windows and macOS ignore case."""
        return target.exists() and any(source.exists() and target.samefile(source) for source in self._sources)

    def _require_replaceable(self, targets: Sequence[Path]) -> None:
        try:
            _try_replacing(targets)
        except OutputError:
            self._released(targets, lambda: _try_replacing(targets))

    def _moves(self) -> list[tuple[Path, Path]]:
        """Pair each draft, and each side file written beside it, with its target."""
        moves = []
        for target, folder in self._folders.items():
            with writing(target):
                moves += [(draft, target.parent / draft.name) for draft in folder.files()]
        return moves

    def _commit(self) -> None:
        moves = self._moves()
        _try_replacing([target for _, target in moves])
        for target, folder in self._folders.items():
            if (folder.path / target.name).exists():
                _remove_stale(target)
        for draft, target in moves:
            with contextlib.suppress(OSError):  # those who could write the old file can write the new one
                shutil.copymode(target, draft)
            with writing(target):
                draft.replace(target)


def _folder_beside(target: Path) -> DraftFolder:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        return DraftFolder(target.parent)
    except PermissionError as error:
        raise OutputError(
            tr(
                "Could not write {name}: the folder {folder} may not be written to ({cause}). Choose another folder.",
                name=target.name,
                folder=target.parent,
                cause=error.strerror or error,
            )
        ) from error


def _try_replacing(targets: Sequence[Path]) -> None:
    for target in targets:
        with writing(target):
            if target.is_dir():
                raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
            if target.exists() and not os.access(target, os.W_OK):
                raise OSError(tr("it is read-only"))
            if target.exists():
                target.rename(target)  # changes nothing, but fails on Windows if the file is open


def _remove_stale(target: Path) -> None:
    for path in (target.with_name(target.name + ending) for ending in _STALE_ENDINGS):
        with writing(path):
            path.unlink(missing_ok=True)


def write_failure(path: Path, cause: object) -> OutputError:
    return OutputError(
        tr(
            "Could not write {name}: {cause}. Check that the disk has room, that the folder may be written to, "
            "and that the file is not open in a project or another program. Any earlier file of that name is intact.",
            name=path.name,
            cause=str(cause).rstrip("."),
        )
    )


def system_failure(error: OSError) -> RainAtlasError:
    """Word an error of the system that arose outside the writing of an output."""
    cause = f"{error.strerror or error}" + (f": {error.filename}" if error.filename else "")
    return RainAtlasError(tr("The system stopped the run: {cause}.", cause=cause))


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
