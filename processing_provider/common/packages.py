"""gstools, which only building an atlas needs and a stock QGIS lacks."""

from __future__ import annotations

import importlib.util
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtNetwork import QNetworkProxy

from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.text import tr

offers: list[Callable[[], None]] = []  # the desktop adds its question to the user


def folder() -> Path:
    from ...algorithms.base.install import packages_folder

    return packages_folder(Path(QgsApplication.qgisSettingsDirPath()))


def has_gstools() -> bool:
    from ...algorithms.base.install import use_packages

    use_packages(folder())
    return importlib.util.find_spec("gstools") is not None


def offer_gstools() -> None:
    if not has_gstools() and QThread.currentThread() is QgsApplication.instance().thread():
        for offer in offers:
            offer()


def require_gstools() -> None:
    from ...algorithms.base.install import manual_command

    if not has_gstools():
        raise RainAtlasError(
            tr(
                "This needs the Python package gstools. Install it into your QGIS profile with the algorithm "
                "'Install gstools' "
                "(qgis_process run rainatlas:installgstools), or with: {command}",
                command=manual_command(folder()),
            )
        )


def proxy_url() -> str:
    """QGIS's HTTP proxy. If it has none of its own, pip finds the system's."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if (
        proxy.type() not in (QNetworkProxy.ProxyType.HttpProxy, QNetworkProxy.ProxyType.HttpCachingProxy)
        or not proxy.hostName()
    ):
        return ""
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    return f"http://{login}{proxy.hostName()}:{proxy.port()}"
