import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import spcoef

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=int(os.environ.get("SPCOEF_EXAMPLES", "40")),
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real networks with known answers."""
    folder = Path(os.environ.get("SPCOEF_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference networks are absent; set SPCOEF_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def network(data):
    def load(name, directed=False):
        folder = "directed" if directed else "undirected"
        return spcoef.read(data / folder / f"{name}.tsv.gz", directed=directed)

    return load


@pytest.fixture(scope="session")
def cluster():
    """Two worker processes. A test opens its own client, so the others keep their scheduler."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as local:
        yield local


@pytest.fixture
def client(cluster):
    from distributed import Client

    with Client(cluster) as connected:
        connected.wait_for_workers(2)
        yield connected
