"""On a real cluster, which listens on the loopback address."""

import operator

import pytest

import tridep

distributed = pytest.importorskip("distributed")
from tridep.cluster import mapping  # noqa: E402
from tridep.cluster.connection import LOOPBACK  # noqa: E402

INPUTS = [str(number) for number in range(30)]


@pytest.fixture
def cluster():
    """Its workers are threads, which start at once. It has none at first."""
    address = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host=LOOPBACK,
        dashboard_address=None,
        worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs=address,
    ) as cluster:
        yield cluster


def test_workers_may_come_late_and_be_replaced(cluster, monkeypatch):
    monkeypatch.setattr(mapping, "POLL_SECONDS", 0.05)
    monkeypatch.setattr(mapping, "IDLE_SECONDS", 0.1)
    told, found = [], {}
    monkeypatch.setattr(mapping, "warn", lambda message: told.append(message) or cluster.scale(1))
    with distributed.Client(cluster, set_as_default=False) as client:
        for item, result in mapping.map_with_model(client, operator.add, "model ", INPUTS):
            found[item] = result
            if len(found) == 5:
                first = set(client.nthreads())
                cluster.scale(0)
                cluster.sync(cluster._correct_state)
                cluster.scale(1)
        assert first and not first & set(client.nthreads())
        assert "tridep" not in str(client.run(lambda dask_worker: list(dask_worker.plugins)))
    assert found == {item: f"model {item}" for item in INPUTS} and "waiting for workers" in told[0]


def test_a_lost_scheduler_is_a_clear_error(cluster):
    cluster.scale(1)
    client = distributed.Client(cluster, set_as_default=False)
    with pytest.raises(tridep.TridepError, match="has stopped.*what was done is kept"):
        for _ in mapping.map_with_model(client, operator.add, "model ", INPUTS):
            client.close()
