"""A cluster started by Dask's own commands, with the store on a mock of S3."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from numpy.testing import assert_array_equal

import spcoef
from spcoef._cli import main
from spcoef._engine.blocks.sizing import Sizes

A = spcoef.generators.duplication(6000, 0.45, rng=0)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    """The scheduler's address, and the file that it and the workers log to."""
    folder = tmp_path_factory.mktemp("cluster")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(folder / "scheduler.json")]
    worker = ["worker", "--nthreads", "1", "--memory-limit", "2GB", "--no-nanny"]
    env = os.environ | {"AWS_EC2_METADATA_DISABLED": "true"}
    with contextlib.ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))
        for command in ["scheduler", "--port", "0"], worker, worker, worker:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *command, *common], stdout=log, stderr=log, env=env
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
        with Client(scheduler_file=folder / "scheduler.json") as client:
            client.wait_for_workers(3, timeout=120)
        yield json.loads((folder / "scheduler.json").read_text())["address"], folder / "log"


def test_the_plan_follows_the_cluster(started):
    huge = dask.array.zeros((10**5, 10**5), chunks=(10**3, -1))
    with Client(started[0]) as client:
        cores = sum(client.nthreads().values())
        assert Sizes.of(huge, None, None) == Sizes.of(huge, "500MB", None)._replace(budget=None)
        dense = dask.array.ones((2000, 2000), chunks=-1)
        assert Sizes.of(dense, None, None).rows == cores
        assert Sizes.planned(10**6, 10**7 * cores, "10GB", None).rows == 2 * cores


def test_truss_rounds_keep_their_state_on_the_workers(started, tmp_path, monkeypatch, capsys):
    small = A[:500, :500]
    spcoef.to_zarr(small, store := str(tmp_path / "g.zarr"))
    gathered, gather = [], Client.gather

    def watched(self, *arguments, **options):
        gathered.append(result := gather(self, *arguments, **options))
        return result

    monkeypatch.setattr(Client, "gather", watched)
    options = "--scheduler", started[0], "--progress", "--memory", str(small.nnz * 80)
    assert main(["truss", store, "-o", str(tmp_path / "t.csv"), *options]) == 0
    assert "peeling in rounds" in capsys.readouterr().err
    assert "_Block" not in repr(gathered)
    assert "run_spec" not in started[1].read_text()
    expected = spcoef.truss_numbers(small).tocoo()
    assert_array_equal(
        pd.read_csv(tmp_path / "t.csv")["truss"], expected.data[expected.row < expected.col]
    )


def test_a_killed_worker_changes_no_result(started, s3, tmp_path):
    class KillOne(WorkerPlugin):
        """The first worker to finish a tile is killed, with all that it holds."""

        def transition(self, key, start, finish, **kwargs):
            if finish == "memory" and "-tile" in str(key):
                with contextlib.suppress(FileExistsError):
                    (tmp_path / "killed").touch(exist_ok=False)
                    os.kill(os.getpid(), signal.SIGKILL)

    spcoef.to_zarr(A, "s3://graphs/cluster.zarr", storage_options=s3)
    with Client(started[0]) as client:
        client.register_plugin(KillOne(), name="kill-one")
        lazy = spcoef.open_zarr("s3://graphs/cluster.zarr", blocks=4, storage_options=s3)
        cycles = spcoef.quadrangles(lazy, level="edge", blocks=4)
        spcoef.to_zarr(cycles, "s3://graphs/cycles.zarr", storage_options=s3)
        stored = spcoef.open_zarr("s3://graphs/cycles.zarr", storage_options=s3).compute()
        assert len(client.nthreads()) == 2
    assert np.array_equal(stored.data, spcoef.quadrangles(A, level="edge").data)


def lazy_triangles(store, client):
    return spcoef.triangles(spcoef.open_zarr(store)).compute()


def null_samples(store, client):
    return spcoef.calibrate(A, lambda B: B.nnz, samples=3, rng=0, client=client)


@pytest.mark.parametrize("call", [lazy_triangles, null_samples])
def test_a_run_goes_on_when_the_last_worker_is_replaced(tmp_path, monkeypatch, call):
    spcoef.to_zarr(A, store := tmp_path / "g.zarr")
    expected = call(store, None)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    local["protocol"] = "tcp://"
    with (
        ThreadPoolExecutor(1) as caller,
        LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        # The call plans for a worker that has just gone.
        info, threads = client.scheduler_info(n_workers=-1), client.nthreads()
        monkeypatch.setattr(client, "scheduler_info", lambda **_: info)
        monkeypatch.setattr(client, "nthreads", lambda: threads)
        cluster.sync(next(iter(cluster.workers.values())).close)
        running = caller.submit(call, store, client)
        tasks = cluster.scheduler.tasks
        while not any(t.worker_restrictions for t in list(tasks.values())) and not running.done():
            time.sleep(0.01)
        cluster.scale(2)
        assert_array_equal(running.result(timeout=60), expected)
