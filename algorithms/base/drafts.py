"""Hidden folders in which outputs are drafted, and the clearing of those that a killed run left behind."""

from __future__ import annotations

import contextlib
import platform
import secrets
import shutil
import sys
import time
import zlib
from pathlib import Path

_PREFIX = ".rainatlas-"
_LOCK = ".rainatlas-lock"
# Locks do not reach across synchronised folders, so another computer's drafts go only once they are a week old.
_FOREIGN_AGE_S = 7 * 86_400


class DraftFolder:
    """A new folder inside `parent`, marked as in use for as long as this process lives and has not closed it.

    It is not made with `tempfile`. On Windows that gives files which only their author may open, and retries without
    end in a folder that may not be written to.
    """

    def __init__(self, parent: Path) -> None:
        clear_abandoned(parent)
        self.path = parent / f"{_own_prefix()}{secrets.token_hex(4)}"
        self.path.mkdir()
        try:
            # Windows does not delete an open file. Elsewhere the file is locked before it gets its name.
            first = self.path / (_LOCK if sys.platform == "win32" else _LOCK + "-new")
            self._lock = first.open("wb")
            if sys.platform != "win32":
                _try_lock(self._lock.fileno())
                first.rename(self.path / _LOCK)
        except OSError:
            shutil.rmtree(self.path, ignore_errors=True)
            raise

    def files(self) -> list[Path]:
        return sorted(path for path in self.path.iterdir() if path.name != _LOCK)

    def close(self) -> None:
        self._lock.close()
        shutil.rmtree(self.path, ignore_errors=True)


def clear_abandoned(parent: Path) -> None:
    """Remove the draft folders in `parent` whose runs have ended."""
    for folder in parent.glob(_PREFIX + "*"):
        with contextlib.suppress(OSError):
            if folder.name.startswith(_own_prefix()) and (folder / _LOCK).exists():
                abandoned = _is_free(folder / _LOCK)
            else:
                abandoned = folder.stat().st_mtime < time.time() - _FOREIGN_AGE_S
            if abandoned:
                shutil.rmtree(folder)


def _own_prefix() -> str:
    return f"{_PREFIX}{zlib.crc32(platform.node().encode()):08x}-"


def _is_free(lock: Path) -> bool:
    if sys.platform == "win32":
        lock.unlink()
        return True
    with lock.open("ab") as file:
        return _try_lock(file.fileno())


def _try_lock(descriptor: int) -> bool:
    """The system drops the lock when its process ends, however it ends."""
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
