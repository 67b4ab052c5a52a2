import pytest
from qgis.core import QgsProject

from rainatlas.benchmarks.planted import PANDA, panda_stations, planted_frame


@pytest.fixture(autouse=True)
def project(qgis):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def network_files(tmp_path_factory):
    """The inputs of a quick build from synthetic maxima."""
    path = tmp_path_factory.mktemp("network") / "maxima.csv"
    planted_frame(panda_stations(), (15, 60), years=10).assign(
        note="synthetic, not for design", credit="Whose data"
    ).to_csv(path, index=False)
    return {"STATIONS": str(PANDA / "stations.csv"), "MAXIMA": str(path)}
