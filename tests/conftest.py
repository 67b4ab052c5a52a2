import pytest
from hypothesis import HealthCheck, settings

from rainatlas.algorithms.base.feedback import Feedback

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
