"""Conduct towards a server, on the network of the standard library and on QGIS's."""

import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import Cancelled, InputError
from rainatlas.algorithms.base.feedback import Feedback
from rainatlas.algorithms.services import client as client_module
from rainatlas.algorithms.services import network as network_module
from rainatlas.algorithms.services.client import Client, Item, ServiceError, downloads_folder, read_server
from rainatlas.algorithms.services.index_pages import Entry, parse_index
from rainatlas.algorithms.services.network import Reply, standard_network
from rainatlas.algorithms.services.sources import AtlasSource, GaugeSource, about
from support.real_data import real

ITEM = Item("https://opendata.dwd.de/file.bin", most_bytes=10**7)
CONTENT = bytes(range(256)) * 10_000


@pytest.fixture(params=["standard", "qgis"])
def network(request):
    if request.param == "standard":
        return standard_network
    request.getfixturevalue("qgis")
    from rainatlas.processing_provider.common.network import qgis_network

    return qgis_network


@pytest.fixture
def connect(server, network):
    server.replies["/file.bin"] = CONTENT
    return lambda **more: Client(
        GaugeSource.DWD_HOURLY, network, **{"accept_terms": True, "server": server.url, **more}
    )


def cached_files():
    return [path for path in downloads_folder().rglob("*") if path.is_file()]


def test_a_file_is_fetched_once_by_a_client_that_names_itself(server, connect):
    assert connect().read(ITEM, Path.read_bytes) == connect().read(ITEM, Path.read_bytes) == CONTENT
    (request,) = server.requests
    assert "RainAtlas" in str(request.headers) and any(
        name in request.headers["User-Agent"] for name in ("RainAtlas", "QGIS")
    )


@pytest.mark.parametrize(
    ("failure", "words", "tries"),
    [
        ("html", "a web page instead", 1),
        ("empty", "is empty", 1),
        ("absent", "HTTP 404", 1),
        ("forbidden", "HTTP 403", 1),
        ("busy", "HTTP 503", 3),
        ("cut", "was cut", 3),
        ("cut chunks", "was cut", 3),
        ("dropped", "was cut", None),  # Qt asks again by itself
        ("silent", "in time", 3),
        (b"x" * (10**7 + 1), "over 10 MB", 1),
        ((429, {"Retry-After": "3600"}), "HTTP 429", 1),
        ((302, {"Location": "/file.bin"}), "not followed", 4),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_failure_names_its_cause_and_the_address_and_leaves_nothing(
    server, connect, monkeypatch, failure, words, tries
):
    if failure == "silent":
        monkeypatch.setattr(network_module, "SILENCE_S", 0.15)
    server.fail("file", failure)
    with pytest.raises(ServiceError, match=f"{words}.*by hand, open {ITEM.url} "):
        connect().read(ITEM, Path.read_bytes)
    assert tries in (None, len(server.requests)) and not cached_files()


def test_no_network(connect, dead_server):
    with pytest.raises(ServiceError, match=f"cannot be reached.*{ITEM.url}"):
        connect(server=dead_server).read(ITEM, Path.read_bytes)


def test_retries_are_spaced_and_heed_the_server(server, connect, monkeypatch):
    monkeypatch.setattr(client_module, "RETRY_WAITS_S", (0.1, 0.2))
    server.fail("file", "cut", times=1)
    server.fail("file", (503, {"Retry-After": "1"}), times=1)
    assert connect().read(ITEM, Path.read_bytes) == CONTENT
    first, second, third = (each.time_s for each in server.requests)
    assert second - first >= 1 and third - second >= 0.2


def test_a_redirection_is_followed_only_within_the_server(server, connect, dead_server):
    server.replies["/moved.bin"] = b"moved"
    server.fail("file", (307, {"Location": dead_server + "/moved.bin"}))
    with pytest.raises(ServiceError, match="not followed"):
        connect().read(ITEM, Path.read_bytes)
    server.fail("file", (307, {"Location": "moved.bin"}))
    assert connect().read(ITEM, Path.read_bytes) == b"moved"


def test_a_cancel_is_heard_between_retries(server, connect, monkeypatch):
    monkeypatch.setattr(client_module, "RETRY_WAITS_S", (600,))
    server.fail("file", "busy")
    started = time.monotonic()
    with pytest.raises(Cancelled):
        connect(feedback=Feedback(is_cancelled=lambda: time.monotonic() > started + 0.2)).read(ITEM, Path.read_bytes)
    assert not cached_files()


def test_a_file_damaged_in_the_cache_is_fetched_again(server, connect):
    def whole(path):
        if path.read_bytes() != CONTENT:
            raise InputError("short")

    client = connect()
    client.read(ITEM, whole)
    client.path_of(ITEM).write_bytes(b"")
    client.read(ITEM, whole)
    assert len(server.requests) == 2 and client.path_of(ITEM).read_bytes() == CONTENT


def test_without_a_mirror_the_source_is_asked_and_the_mirrors_files_are_not_used(server, monkeypatch):
    server.replies["/file.bin"] = b"of the mirror"
    Client(GaugeSource.DWD_HOURLY, standard_network, accept_terms=True, server=server.url).read(ITEM, Path.read_bytes)
    asked = []

    def pretend(request, receive, _):
        asked.append(request.url)
        receive(b"of the source")
        return Reply(200) if len(asked) > 1 else Reply(301, location="https://new.dwd.de/file.bin")

    pretend.opens_no_socket = True
    monkeypatch.delenv(client_module.SERVER_VARIABLE)
    assert Client(GaugeSource.DWD_HOURLY, pretend, accept_terms=True).read(ITEM, Path.read_bytes) == b"of the source"
    assert asked == [ITEM.url, "https://new.dwd.de/file.bin"]


@pytest.mark.parametrize("source", [*AtlasSource, *GaugeSource])
@pytest.mark.parametrize("answer", [False, "false"])
def test_the_terms_come_before_any_request(source, answer):
    with pytest.raises(InputError, match="Nothing was sent") as refusal:
        Client(source, None, accept_terms=answer)
    text = str(refusal.value)
    assert about(source).terms_url in text and ("Business use" in text) == ("IMGW" in about(source).title)
    assert ("the coordinates of your places" in text) == (source in (AtlasSource.PMAXTP, AtlasSource.NOAA))


@pytest.mark.parametrize(
    "text",
    ["mirror", "ftp://mirror", "file:///folder", "http://", "http://a:b@mirror", "http://mirror:99999", "http://a?b"],
)
def test_what_is_no_server_is_refused(text):
    with pytest.raises(InputError, match="The server must be"):
        read_server(text)


@given(st.text(alphabet="./\\:%2eFa _\0", max_size=12))
def test_no_name_leads_out_of_its_folder(name):
    file_name = Item("https://opendata.dwd.de/", 1, name=name).file_name
    assert file_name.strip(".") and not set(file_name) & set("/\\:\0")
    for entry in parse_index(f'<a href="{name}">', r".*"):
        assert ".." not in entry.name and not set(entry.name[:-1]) & set("/\\:")


def test_recorded_listings():
    page = real("services/imgw_index_synop_2026.html").read_text()
    assert parse_index(page, r".*\.zip") == [
        Entry("2026_01_s.zip", 32 * 1024, "2026-02-20"),
        Entry("2026_02_s.zip", 30 * 1024, "2026-03-31"),
    ]
    page = real("services/imgw_getFilesList_hydro_2026.html").read_text()
    assert parse_index(page, r"Hydro_2026-\d\d\.zip")[:2] == [Entry("Hydro_2026-01.zip"), Entry("Hydro_2026-02.zip")]
