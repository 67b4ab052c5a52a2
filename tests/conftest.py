import socket

import pytest
from hypothesis import HealthCheck, settings

from rainatlas.algorithms.base.feedback import Feedback
from rainatlas.algorithms.services import client

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# These run first, so that neither of the two test processes is left with a long file at the end.
SLOWEST_FILES = (
    "test_docs", "test_desktop", "test_analysis", "test_build", "test_packaging", "test_distributions",
    "test_validation", "test_scaling", "test_real_networks", "test_unseen", "test_generators", "test_install",
    "test_gauge_records", "test_analyst_desktop", "test_estimate", "test_provider",
)  # fmt: skip


def pytest_collection_modifyitems(items):
    place = {name: number for number, name in enumerate(SLOWEST_FILES)}
    items.sort(key=lambda item: place.get(item.path.stem, len(place)))


class Log:
    def __init__(self):
        self.infos, self.warnings = [], []
        self.feedback = Feedback(self.infos.append, self.warnings.append)

    def warned(self, *words):
        return any(all(word in line for word in words) for line in self.warnings)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def log():
    return Log()


@pytest.fixture(scope="session")
def qgis():
    from rainatlas.scripts.headless import start_qgis

    start_qgis()


@pytest.fixture(scope="session")
def qgis_process(tmp_path_factory):
    from support.command_line import QgisProcess

    return QgisProcess(tmp_path_factory.mktemp("profile"))


@pytest.fixture(scope="session")
def small_atlas():
    """Synthetic: 15, 60 and 360 min on 20 km cells over Poland."""
    from rainatlas.benchmarks.planted import build, panda_stations, planted_maxima

    stations = panda_stations()
    return build(stations, planted_maxima(stations, (15, 60, 360), years=15), cell_size_m=20_000)


@pytest.fixture(scope="session")
def small_atlas_path(small_atlas, tmp_path_factory):
    from rainatlas.algorithms.atlas.atlas_file import write_atlas

    path = tmp_path_factory.mktemp("atlas") / "atlas.tif"
    write_atlas(path, small_atlas)
    return path


@pytest.fixture(scope="session", autouse=True)
def dead_server():
    """A port of ours that refuses connections. It stands in for every service's own host, in subprocesses too."""
    with socket.socket() as held, pytest.MonkeyPatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{held.getsockname()[1]}"
        send = client.Client._send

        def only_to_loopback(self, item, request, *more):
            if not request.url.startswith("http://127.0.0.1:") and not hasattr(self._network, "opens_no_socket"):
                pytest.fail(f"A test was about to contact {request.url}")
            return send(self, item, request, *more)

        patch.setenv(client.SERVER_VARIABLE, url)
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setattr(client.Client, "_send", only_to_loopback)
        yield url


@pytest.fixture
def server(tmp_path_factory, monkeypatch):
    """The public services on loopback with synthetic replies, an empty cache, and short waits."""
    from support.replay import Replay
    from support.replies import synthetic_replies

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setattr(client, "RETRY_WAITS_S", (0.01, 0.02))
    monkeypatch.setattr(client, "POINT_PAUSE_S", 0)
    with Replay(synthetic_replies()) as replay:
        yield replay


@pytest.fixture
def recorded_server(server):
    """The same, replaying the real samples."""
    from support.real_data import real
    from support.replies import recorded_replies

    server.replies = recorded_replies(real("services").parent)
    return server
