"""Installing gstools into a folder of the user's own, beside the packages that QGIS brings and never over them."""

from __future__ import annotations

import contextlib
import importlib
import os
import shlex
import shutil
import subprocess  # nosec B404
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from pathlib import Path

from .drafts import DraftFolder
from .errors import RainAtlasError
from .feedback import SILENT, Feedback
from .staging import writing
from .text import tr

# Named one by one and installed without their dependencies: a second numpy, scipy or GDAL crashes QGIS.
PACKAGES = ("gstools>=1.7,<1.8", "gstools-cython<2", "emcee<4", "hankel<2", "meshio<6", "mpmath<2", "pyevtk<2", "rich")
_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
_POLL_S = 0.2


def packages_folder(profile: Path) -> Path:
    """Compiled packages fit one version of Python, and a profile outlives those."""
    return profile / "python" / "rainatlas-packages" / f"python{_VERSION}"


def use_packages(folder: Path) -> None:
    """Last on the path, so that they stand in for nothing that is there."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()


def interpreter_candidates(platform: str, prefix: Path, executable: Path) -> list[Path]:
    """Where this Python's own program may be. Inside QGIS on Windows and macOS, `executable` is QGIS."""
    own = [executable] if executable.name.lower().startswith("python") else []
    if platform == "win32":
        return [prefix / "python.exe", executable.with_name("python3.exe"), *own]
    names = f"python{_VERSION}", "python3", "python"
    folders = (
        [executable.parent / "bin", executable.parent, prefix / "bin"] if platform == "darwin" else [prefix / "bin"]
    )
    return [*(folder / name for name in names for folder in folders), *own]


def interpreter() -> Path:
    for candidate in interpreter_candidates(sys.platform, Path(sys.prefix), Path(sys.executable)):
        if (
            candidate.is_file()
            and _run([candidate, "-c", "import sys; print('%d.%d' % sys.version_info[:2])"])[1].strip() == _VERSION
        ):
            return candidate
    raise RainAtlasError(
        tr("The Python {version} that QGIS uses was not found under {prefix}.", version=_VERSION, prefix=sys.prefix)
    )


def pip_arguments(folder: Path, wheels: Path | None = None) -> list[str]:
    source = ["--no-index", "--find-links", str(wheels)] if wheels else []
    return ["install", "--no-deps", "--only-binary", ":all:", "--target", str(folder), *source, *PACKAGES]


def manual_command(folder: Path) -> str:
    python = interpreter()
    words = [str(python), *_pip(python), *pip_arguments(folder)]
    return (
        " ".join(f'"{word}"' if set(word) & set(" <>") else word for word in words)
        if sys.platform == "win32"
        else shlex.join(words)
    )


def install_gstools(folder: Path, wheels: Path | None = None, proxy: str = "", feedback: Feedback = SILENT) -> None:
    """The folder changes only once the new packages have been seen to work."""
    python = interpreter()
    environment = {
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        "PIP_USER": "0",
        "PIP_NO_INPUT": "1",
        **({"PIP_PROXY": proxy} if proxy else {}),
    }
    with writing(folder):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.closing(DraftFolder(folder.parent)) as drafts:
            draft = drafts.path / "packages"
            feedback.progress(0.05)
            failed, output = _run([python, *_pip(python), *pip_arguments(draft, wheels)], environment, feedback)
            if not failed:
                feedback.progress(0.8)
                failed, output = _run(
                    [python, "-c", "import sys; sys.path.append(sys.argv[1]); import gstools", draft], {}, feedback
                )
            if failed:
                cause = " ".join(output.strip().splitlines()[-3:])
                raise RainAtlasError(
                    tr(
                        "gstools could not be installed: {cause} Without a network, give a folder of wheels (WHEELS).",
                        cause=cause.replace(proxy, "…") if proxy else cause,  # it may hold a password
                    )
                )
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)
    use_packages(folder)


def _pip(python: Path) -> list[str]:
    """How to start pip: as a module or, where it is not installed, from the wheel that Python keeps for venvs."""
    if _run([python, "-m", "pip", "--version"])[0] == 0:
        return ["-m", "pip"]
    folders = sysconfig.get_config_var("WHEEL_PKG_DIR"), Path(sysconfig.get_path("stdlib")) / "ensurepip" / "_bundled"
    for folder in filter(None, folders):
        for wheel in Path(folder).glob("pip-*.whl"):
            return [str(wheel / "pip")]
    raise RainAtlasError(tr("{python} has no pip. On Debian or Ubuntu: sudo apt install python3-pip", python=python))


def _run(
    command: Sequence[str | Path], environment: Mapping[str, str] | None = None, feedback: Feedback = SILENT
) -> tuple[int, str]:
    """The exit status and all that was printed. Only this Python's own program is ever run, and without a shell."""
    try:
        process = subprocess.Popen(  # nosec B603
            command,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        return 1, str(error)
    with process:
        try:
            while True:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    output, _ = process.communicate(timeout=_POLL_S)
                    return process.returncode, output
                feedback.check()
        finally:
            process.kill()
