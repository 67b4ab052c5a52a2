"""What this computer offers."""

from __future__ import annotations

import contextlib
import ctypes
import os
import re
import sys
from pathlib import Path


def memory_bytes() -> float:
    """The memory that a run can count on; infinite if the system will not say."""
    limits = [float("inf")]
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        if ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes)):
            limits.append(kilobytes.value * 1024)
    else:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, pattern, unit in (
        ("/proc/meminfo", r"MemAvailable:\s*(\d+)", 1024),
        ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ):
        with contextlib.suppress(OSError):
            limits += [int(found) * unit for found in re.findall(pattern, Path(path).read_text(encoding="ascii"))]
    return min(limits)


def cache_folder() -> Path:
    """The user's own place for files that may be deleted at any time."""
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual) / "rainatlas"
