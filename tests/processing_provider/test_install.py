"""A QGIS without gstools or rasterio, headless."""

import re
import shutil
import socket
import subprocess
import threading
from pathlib import Path, PureWindowsPath

import pytest
from qgis.core import QgsNetworkAccessManager, QgsSettings

from rainatlas.algorithms.base import install
from rainatlas.algorithms.base.errors import RainAtlasError
from rainatlas.processing_provider.common import packages
from support.command_line import WHEELS, QgisProcess


@pytest.fixture
def stock(tmp_path):
    return QgisProcess(tmp_path, stock=True)


def installed(stock):
    return {path.name.split("-")[0] for path in stock.profiles.rglob("*.dist-info")}


def test_reading_works_and_building_names_a_command_that_works(stock, network_files, small_atlas_path):
    stock.run("designmap", ATLAS=small_atlas_path, DURATION=60, OUTPUT="map.tif")
    values = {**network_files, "CELL_SIZE": 50_000, "OUTPUT": "atlas.tif"}
    refusal = stock.attempt("buildatlas", **values)
    assert refusal.returncode == 1 and "qgis_process run rainatlas:installgstools" in refusal.stderr
    subprocess.run(
        re.search("or with: (.*)", refusal.stderr)[1],
        shell=True,
        check=True,
        env=stock.environment,
        capture_output=True,
    )
    stock.run("buildatlas", **values)
    assert "gstools" in installed(stock) and not installed(stock) & {"numpy", "scipy", "GDAL", "rasterio"}


@pytest.mark.slow
def test_an_offline_folder_of_wheels(stock, network_files):
    wheels = stock.profiles / "my wheels"
    wheels.mkdir()
    del stock.environment["PIP_FIND_LINKS"]
    assert "could not be installed" in stock.attempt("installgstools", WHEELS=wheels).stderr and not installed(stock)
    shutil.copytree(WHEELS, wheels, dirs_exist_ok=True)
    stock.run("installgstools", WHEELS=wheels)
    stock.run("fitvariograms", **network_files, VARIOGRAM_FIT=1, DURATIONS=60, OUTPUT="variograms.csv")


def test_pip_goes_through_qgiss_proxy_and_its_password_stays_out_of_messages(tmp_path, monkeypatch):
    heard = []
    with socket.create_server(("127.0.0.1", 0)) as proxy:

        def refuse():
            with proxy.accept()[0] as connection:
                heard.append(connection.recv(4000))
                connection.sendall(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n")

        threading.Thread(target=refuse, daemon=True).start()
        port = proxy.getsockname()[1]
        settings = {
            "Enabled": True,
            "Type": "HttpProxy",
            "Host": "127.0.0.1",
            "Port": port,
            "User": "anna",
            "Password": "p@ss",
        }
        for name, value in settings.items():
            QgsSettings().setValue(f"proxy/proxy{name}", value)
        try:
            QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
            url = packages.proxy_url()
        finally:
            QgsSettings().remove("proxy")
            QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
        # The index is this same socket, so nothing leaves the computer.
        for name, value in {
            "INDEX_URL": f"http://127.0.0.1:{port}/simple",
            "CONFIG_FILE": "/dev/null",
            "FIND_LINKS": "",
            "EXTRA_INDEX_URL": "",
            "RETRIES": "0",
        }.items():
            monkeypatch.setenv(f"PIP_{name}", value)
        with pytest.raises(RainAtlasError) as refusal:
            install.install_gstools(tmp_path / "packages", proxy=url)
    assert heard[0].startswith(b"GET http://127.0.0.1") and b"Proxy-Authorization: Basic YW5uYTpwQHNz" in heard[0]
    assert "p%40ss" not in str(refusal.value) and not list(tmp_path.iterdir())


def test_qgis_itself_is_never_taken_for_python():
    root, app = PureWindowsPath("C:/OSGeo4W"), Path("/Applications/QGIS.app/Contents/MacOS")
    windows = install.interpreter_candidates("win32", root / "apps" / "Python312", root / "bin" / "qgis-bin.exe")
    mac = install.interpreter_candidates("darwin", app.parent / "Frameworks", app / "QGIS")
    assert windows[0] == root / "apps" / "Python312" / "python.exe" and app / "bin" / "python3" in mac
    assert all(each.name.startswith("python") for each in windows + mac)
