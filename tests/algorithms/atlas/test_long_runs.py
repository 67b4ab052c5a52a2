"""Resuming, memory, and clusters."""

import os
import signal
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import Point

from rainatlas.algorithms.atlas import budget
from rainatlas.algorithms.atlas.atlas_file import write_atlas
from rainatlas.algorithms.atlas.build import Sources, build_atlas
from rainatlas.algorithms.atlas.demo_series import synthetic_series
from rainatlas.algorithms.atlas.settings import BuildSettings
from rainatlas.algorithms.base.checkpoints import Checkpoints
from rainatlas.algorithms.base.errors import Cancelled, InputError, RainAtlasError
from rainatlas.algorithms.base.feedback import Feedback
from rainatlas.algorithms.base.parallel import Workers, workers_at
from rainatlas.algorithms.geostat.settings import SimulationSettings
from rainatlas.algorithms.geostat.simulation import jobs
from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.maxima.table import maxima_frame
from rainatlas.algorithms.spatial.region import Boundary
from rainatlas.benchmarks.planted import panda_stations, planted_maxima
from support.checks import assert_same_atlas

STATIONS = panda_stations()
SOURCES = Sources(STATIONS, planted_maxima(STATIONS, (15, 60, 360, 1440), years=15))
SETTINGS = BuildSettings(15_000)


@pytest.fixture(scope="module")
def expected():
    return build_atlas(SOURCES, SETTINGS)[0]


@pytest.fixture
def cancelled_parts(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with pytest.raises(Cancelled), Checkpoints() as checkpoints:
        build_atlas(
            SOURCES,
            SETTINGS,
            Workers(1),
            checkpoints,
            Feedback(is_cancelled=lambda: len(list(tmp_path.rglob("*.npz"))) >= 2),
        )
    return sorted(tmp_path.rglob("*.npz"))


def test_a_cancelled_build_resumes_to_the_same_atlas_despite_a_damaged_part(
    cancelled_parts, expected, monkeypatch, log
):
    damaged = bytearray(cancelled_parts[0].read_bytes())
    damaged[5000] ^= 1
    cancelled_parts[0].write_bytes(damaged)
    simulated, summarise = [], jobs.summarise
    monkeypatch.setattr(
        jobs,
        "summarise",
        lambda plan, groups, feedback: simulated.append(groups) or summarise(plan, groups, feedback),
    )
    with Checkpoints() as checkpoints:
        assert_same_atlas(build_atlas(SOURCES, SETTINGS, checkpoints=checkpoints, feedback=log.feedback)[0], expected)
    ranks = sum(len(group.fixed_mm) for groups in simulated for group in groups)
    assert 0 < ranks < 60 and any("Resuming" in line for line in log.infos)
    assert not list(cancelled_parts[0].parent.iterdir())


def test_parts_of_another_build_are_not_taken(cancelled_parts, log):
    with Checkpoints() as checkpoints:
        build_atlas(
            SOURCES,
            replace(SETTINGS, simulation=SimulationSettings(seed=2)),
            checkpoints=checkpoints,
            feedback=log.feedback,
        )
    assert cancelled_parts and not any("Resuming" in line for line in log.infos)


def test_a_cache_that_cannot_be_written_costs_only_the_resuming(tmp_path, monkeypatch, expected, log):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    with Checkpoints(log.feedback) as checkpoints:
        assert_same_atlas(build_atlas(SOURCES, SETTINGS, checkpoints=checkpoints)[0], expected)
    assert log.warned("cannot be resumed")


def test_the_log_gives_time_and_memory_and_what_cannot_fit_is_refused(monkeypatch, log):
    monkeypatch.setattr(budget, "memory_bytes", lambda: 1e9)
    with pytest.raises(InputError, match=r"cells would need about \d+\.\d GB of memory, and 1.0 GB is free"):
        build_atlas(SOURCES, BuildSettings(300))
    monkeypatch.setattr(budget, "memory_bytes", lambda: 2e9)
    monkeypatch.setattr(budget, "thread_count", lambda asked: asked or 8)
    national = budget.Budget.of(700_000, 1_000_000, SOURCES.network(SETTINGS), BuildSettings(), Workers())
    national.announce(log.feedback)
    assert national.bytes <= 2e9 < replace(national, workers=Workers(national.workers.count + 1)).bytes
    assert "Expect about" in log.infos[0] and "GB" in log.infos[0]


def test_a_remote_island_gives_the_writing_most_of_the_progress(tmp_path):
    """The file is a rectangle, whose empty cells take time too."""
    x, y = STATIONS.xy.mean(axis=0)
    mainland = Point(x, y).buffer(100_000)

    def shares_while_writing(polygon):
        shares, before = [], []

        def write(atlas, feedback):
            before.append(len(shares))
            write_atlas(tmp_path / "atlas.tif", atlas, feedback)

        sources = replace(SOURCES, boundary=Boundary("country", polygon, STATIONS.crs))
        build_atlas(sources, SETTINGS, feedback=Feedback(on_progress=shares.append), write=write)
        assert np.diff(shares).min() > -1e-9 and shares[-1] == pytest.approx(1)
        return shares[before[0] :]

    assert shares_while_writing(mainland)[0] > 0.9
    with_island = shares_while_writing(mainland.union(Point(x - 7e6, y - 7e6).buffer(1000)))
    assert with_island[0] < 0.5 and np.diff(with_island).max() < 0.05


def test_a_cluster_gives_the_same_atlas_even_when_a_worker_is_killed(expected, request):
    import dask
    from distributed import Client, LocalCluster

    # Dask would go on calling the dead worker for half a minute.
    patience = dask.config.set({"distributed.comm.timeouts.connect": "3s"})
    request.addfinalizer(lambda: patience.__exit__(None, None, None))

    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        with Client(cluster, set_as_default=False) as client:
            victims = list(client.run(os.getpid).values())[:1]

        class KillingAfterOneJob(Checkpoints):
            def save(self, name, part):
                if victims:
                    os.kill(victims.pop(), signal.SIGKILL)

        with workers_at(cluster.scheduler_address) as workers:
            atlas, _ = build_atlas(SOURCES, SETTINGS, workers, KillingAfterOneJob())
            gauges = [synthetic_series(str(seed), 19, 52, 100, 3, np.random.default_rng(seed)) for seed in range(6)]
            assert maxima_frame(extract_maxima(gauges, workers=workers)).equals(maxima_frame(extract_maxima(gauges)))
        assert not victims and workers.count == 2
    assert_same_atlas(atlas, expected)


def test_an_address_that_is_none_is_refused():
    with pytest.raises(RainAtlasError, match="No Dask scheduler answers"), workers_at("nonsense://127.0.0.1"):
        pass
