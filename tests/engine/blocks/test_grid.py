"""Where tasks run, and that the workers never change a result."""

import threading
from collections import Counter

import dask
import dask.array as da
import numpy as np
import pytest
from dask.callbacks import Callback
from distributed import Client, LocalCluster, get_task_stream
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import dense, graphs, nothing_computes, row_blocks

import spcoef
from spcoef._engine.blocks import graph, sizing, tile_tasks
from spcoef._engine.blocks.sizing import Sizes

A = spcoef.generators.duplication(2000, 0.45, rng=0)
RELEASED = threading.Event()


def pretend(monkeypatch, workers, threads=1, limit=0):
    """Plan for a cluster that is not there."""
    worker = {"nthreads": threads, "memory_limit": limit}
    monkeypatch.setattr(sizing, "_workers", lambda: {f"w{k}": worker for k in range(workers)})


def in_this_process(workers):
    """Without work stealing, so that no timing decides where a task runs."""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with dask.config.set({"distributed.scheduler.work-stealing": False}):
        return LocalCluster(
            n_workers=workers, threads_per_worker=1, processes=False, memory_limit=0, **local
        )


@settings(max_examples=10)
@given(
    graphs(most=12, weighted=True, directed=True).filter(len),
    st.integers(1, 7),
    st.integers(1, 3),
    st.integers(1, 9),
    st.integers(1, 2),
)
def test_any_grid_on_any_workers(monkeypatch, D, rows, columns, workers, threads):
    names = tuple(map(str, range(workers)))
    sizes = Sizes(min(rows, len(D)), columns, threads * workers, "plain", None, 1, names)
    monkeypatch.setattr(Sizes, "of", lambda *_, **__: sizes)
    S = D + D.T
    with dask.config.set(scheduler="synchronous"):
        for options in {"level": "node"}, {"level": "edge", "weighted": True}:
            found, expected = (spcoef.census(M, **options) for M in (row_blocks(S, 2), S))
            assert_allclose(found.to_frame(), expected.to_frame(), rtol=1e-10)


@pytest.mark.parametrize(("rows", "workers"), [(14, 7), (11, 5), (20, 10), (19, 17)])
def test_groups_of_unequal_size(monkeypatch, rows, workers):
    pretend(monkeypatch, workers)
    small = A[:200, :200]
    found = spcoef.complementarity(row_blocks(small, 2), blocks=rows)
    assert_array_equal(found.compute(scheduler="synchronous"), spcoef.complementarity(small))


def test_every_stage_runs_on_every_worker(tmp_path):
    spcoef.to_zarr(A, tmp_path / "g")
    with in_this_process(4) as cluster, Client(cluster):
        lazy = spcoef.open_zarr(tmp_path / "g", blocks=8)
        with get_task_stream() as stream:
            found = spcoef.complementarity(lazy, blocks=8).compute()
    assert_array_equal(found, spcoef.complementarity(A))
    homes = {}
    for name in "open-zarr", "orient", "cycles-tile", "chords-tile", "own-nodes":
        ran = {(t["key"][1], t["worker"]) for t in stream.data if t["key"][0].startswith(name)}
        assert list(Counter(worker for _, worker in ran).values()) == [2] * 4
        assert homes.setdefault("of all stages", ran) == ran


def test_a_store_is_read_by_every_core(tmp_path, monkeypatch):
    spcoef.to_zarr(spcoef.generators.erdos_renyi(1000, 0.5, rng=0), tmp_path / "g")
    pretend(monkeypatch, 3, threads=2)
    lazy = spcoef.open_zarr(tmp_path / "g")
    assert lazy.numblocks[0] == Sizes.of(lazy, None, None).rows == 6


def test_null_samples_reach_every_worker():
    small = spcoef.generators.erdos_renyi(30, 0.3, rng=0)
    with in_this_process(3) as cluster, Client(cluster) as client, get_task_stream() as stream:
        spcoef.calibrate(small, lambda B: B.nnz, samples=6, rng=0, client=client)
    ran = Counter(task["worker"] for task in stream.data if "run_alone" in task["key"])
    assert list(ran.values()) == [2, 2, 2]


def test_the_callers_own_annotation_wins():
    with in_this_process(2) as cluster, Client(cluster) as client:
        chosen, _ = client.nthreads()
        with dask.annotate(workers=[chosen]):
            lazy = spcoef.triangles(row_blocks(A, 4), blocks=4)
        with get_task_stream() as stream:
            lazy.compute()
    assert {task["worker"] for task in stream.data if "-tile" in task["key"][0]} == {chosen}


def held_back(block):
    assert RELEASED.wait(120)
    return block


def test_workers_may_change_before_and_during_a_run():
    lazy, expected = row_blocks(A, 4), spcoef.quadrangles(A)
    early = spcoef.quadrangles(lazy, blocks=4)
    RELEASED.clear()
    with in_this_process(2) as cluster, Client(cluster) as client:
        assert_array_equal(early.compute(), expected)
        with nothing_computes():
            pinned = spcoef.quadrangles(lazy, blocks=4)
        slow = lazy.map_blocks(held_back, meta=A[:0, :0])
        running = client.compute(spcoef.quadrangles(slow, blocks=4))
        first = list(client.nthreads())
        try:
            cluster.scale(3)
            client.wait_for_workers(3, timeout=120)
        finally:
            RELEASED.set()
        client.retire_workers(first, close_workers=False)
        assert_array_equal(running.result(), expected)
        assert_array_equal(pinned.compute(), expected)
    for scheduler in "threads", "synchronous":
        assert_array_equal(pinned.compute(scheduler=scheduler), expected)


@pytest.mark.parametrize("together", [dask.compute, dask.persist])
@pytest.mark.parametrize("first", [0, 1])
def test_results_keep_their_order_among_other_arrays(together, first):
    """Dask swaps the results of collections whose optimizers differ."""
    counts, expected = spcoef.triangles(row_blocks(A, 2)), spcoef.triangles(A)
    lazy = [counts, counts + 1, spcoef.quadrangles(row_blocks(A, 2)), da.arange(3)][first:]
    wanted = [expected, expected + 1, spcoef.quadrangles(A), [0, 1, 2]][first:]
    for found, values in zip(together(*lazy), wanted, strict=True):
        assert_array_equal(found, values)


@pytest.mark.parametrize("level", ["node", "edge"])
def test_column_blocks_do_not_pile_up(monkeypatch, level):
    class Held(Callback):
        most = 0

        def _posttask(self, key, result, tasks, state, worker):
            held = (isinstance(value, tile_tasks.Columns) for value in state["cache"].values())
            self.most = max(self.most, sum(held))

    monkeypatch.setattr(Sizes, "of", lambda *_, **__: Sizes(4, 6, 2, "plain", None, 1))
    lazy = spcoef.quadrangles(row_blocks(A, 2), level=level)
    with Held() as held:
        found = lazy.compute(scheduler="threads", num_workers=8)
    # Two for each pass at most, and by edge one more to find the mirrors.
    assert 0 < held.most <= 3
    assert_array_equal(dense(found), dense(spcoef.quadrangles(A, level=level)))


@given(st.lists(st.lists(st.integers(-(2**59), 2**59), min_size=2, max_size=2), max_size=4))
def test_narrow_sums_never_wrap(vectors):
    for limit in 2**7, 2**15, 2**31:
        parts = [*vectors, [limit - 1, -limit], [1, -1]]
        total = tile_tasks.add_vectors(*(tile_tasks.narrowed(np.array(v)) for v in parts), None)
        twice = tile_tasks.add_vectors(total, None, total)
        expected = np.array([sum(column) for column in zip(*parts, strict=True)])
        assert_array_equal(np.concatenate(total), expected)
        assert_array_equal(np.concatenate(twice), 2 * expected)


@pytest.mark.parametrize("columns", [1, 3])
@pytest.mark.parametrize("n", [24, 140])
def test_narrow_pieces_by_edge_never_wrap(monkeypatch, n, columns):
    """Each worker's share of an edge's cycles fits a type that their sum passes."""
    sizes = Sizes(7, columns, 7, "plain", None, 1, tuple("abcdefg"))
    monkeypatch.setattr(Sizes, "of", lambda *_, **__: sizes)
    complete = 1 - np.eye(n, dtype=int)
    with dask.config.set(scheduler="synchronous"):
        lazy = row_blocks(complete, 2)
        cycles = spcoef.quadrangles(lazy, level="edge", chordless=False).compute()
        triangles = spcoef.triangles(lazy, level="edge").compute()
    assert_array_equal(dense(cycles), (n - 2) * (n - 3) * complete)
    assert_array_equal(dense(triangles), (n - 2) * complete)


def test_the_counts_of_a_billion_edges_are_wide(monkeypatch):
    assert graph.count_type(2 * 10**9) is np.int64
    monkeypatch.setattr(graph, "count_type", lambda entries: np.int64)
    monkeypatch.setattr(Sizes, "of", lambda *_, **__: Sizes(4, 3, 2, "plain", None, 1, ("a", "b")))
    assert (
        spcoef.coefficients(row_blocks(A, 2)).to_frame().equals(spcoef.coefficients(A).to_frame())
    )


@pytest.mark.parametrize(
    ("edges", "workers", "threads", "limit", "grid"),
    [(10**9, 2, 1, 10**10, (48, 8)), (10**10, 16, 4, 256 * 10**9, (128, 12))],
)
def test_the_plan_for_a_huge_graph(monkeypatch, edges, workers, threads, limit, grid):
    pretend(monkeypatch, workers, threads, limit)
    assert Sizes.planned(edges // 10, 2 * edges, None, None)[:2] == grid
    roomy = Sizes.planned(edges // 10, 2 * edges, "10TB", None)
    assert max(2 * edges / roomy.rows, edges / roomy.columns) < 0.6 * tile_tasks.MOST_ENTRIES
