"""The plugin installed from its zip into an empty profile, and run by qgis_process."""

import os
import site
import subprocess
import sys
import zipfile
from pathlib import Path

from rainatlas.algorithms.atlas.command import program_name
from rainatlas.scripts.build_zip import build_zip

WHEELS = Path(sys.prefix) / "wheels"  # of gstools and what it needs; scripts/test fetches them


def install_plugin(profiles, stock=False):
    """Returns the environment in which QGIS finds that profile, but not the checkout.

    It finds gstools too, unless `stock`: then it has neither gstools nor rasterio, as on Windows. Its pip has
    only local wheels to install from.
    """
    profile = profiles / "profiles" / "default"
    with zipfile.ZipFile(build_zip(profiles)) as archive:
        archive.extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\nrainatlas=true\nprocessing=true\n")
    (profiles / "sitecustomize.py").write_text("import sys\nsys.modules['rasterio'] = None\n")
    return {
        **os.environ,
        "QGIS_CUSTOM_CONFIG_PATH": str(profiles),
        "PYTHONPATH": str(profiles) if stock else site.getsitepackages()[0],
        "PATH": f"{sys.base_prefix}/bin:/usr/bin:/bin",
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": WHEELS.as_uri(),
    }


class QgisProcess:
    def __init__(self, profiles, stock=False):
        self.profiles = profiles
        self.environment = install_plugin(profiles, stock)

    def command(self, algorithm, **values):
        program = program_name(sys.base_prefix)
        name = algorithm if "." in str(algorithm) else f"rainatlas:{algorithm}"
        return [program, "run", str(name), *(f"--{key}={value}" for key, value in values.items())]

    def attempt(self, algorithm, **values):
        return subprocess.run(
            self.command(algorithm, **values),
            env=self.environment,
            cwd=self.profiles,
            capture_output=True,
            text=True,
            timeout=400,
        )

    def run(self, algorithm, **values):
        done = self.attempt(algorithm, **values)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout + done.stderr


def play_in_desktop(scenario, folder, locale, stock=False, **changes):
    """Start the desktop with the plugin, play the steps of a scenario in it, and return what it printed."""
    environment = {
        **install_plugin(folder, stock),
        "SCENARIO": str(scenario),
        "SCENARIO_FOLDER": str(folder),
        "QT_QPA_PLATFORM": "xcb",
        **changes,
    }
    with (folder / "profiles" / "default" / "QGIS" / "QGIS3.ini").open("a") as settings:
        settings.write(f"[locale]\noverrideFlag=true\nuserLocale={locale}\nglobalLocale={locale}\n")
        # The welcome page would fetch news, the plugin manager updates, and QGIS a font.
        settings.write("[fonts]\ndownloadMissingFonts=false\n")
        settings.write(
            "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
        )
        settings.write(
            "plugin_installer\\checkOnStart=false\n[plugin-manager]\nautomatically-check-for-updates=false\n"
        )
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1500x1000x24",
        "timeout",
        "600",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        folder,
    ]
    done = subprocess.run(
        [*command, "--code", Path(__file__).with_name("desktop.py")],
        env=environment,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=660,
    )
    return done.stdout + done.stderr
