"""rainatlas:installgstools"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import packages
from .common.algorithm import ATLAS, Algorithm
from .common.parameters import Directory, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

WHEELS = Directory(
    "WHEELS", tr("Folder of wheels"), tr("For a computer without a network. Left empty: they are downloaded.")
)


class InstallGstools(Algorithm):
    NAME = "installgstools"
    TITLE = tr("Install gstools")
    GROUP = ATLAS
    HELP = (
        tr("Installs the Python package that building an atlas needs. Reading an atlas does not need it."),
        tr(
            "It goes into your QGIS profile, needs no administrator rights, follows QGIS's proxy settings, and "
            "changes none of QGIS's own packages."
        ),
    )
    PARAMETERS = (WHEELS,)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.base.install import install_gstools

        if packages.has_gstools():
            run.feedback.info(tr("gstools is installed already."))
            return
        install_gstools(packages.folder(), run[WHEELS], packages.proxy_url(), run.feedback)
        run.feedback.info(tr("gstools is installed in {path}.", path=packages.folder()))
