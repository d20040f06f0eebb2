"""Node coefficients from a store, on two workers with 1.5 GB each.

Run a size by hand with ``python -m asv_bench.benchmarks.large EDGES``. ``--verify`` compares the
result with a run in memory. ``--stored LIMIT`` takes workers of that size, has them write the
result as Parquet, and checks sampled nodes by counting from their neighbours' rows.
"""

import contextlib
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise
from pathlib import Path

import dask
import numpy as np

import spcoef
from spcoef._io.store.convert import convert
from spcoef._io.store.layout import Place

from .graphs import power_law_batches


def build_store(path, edges):
    options = {"directed": False, "weighted": False, "relabel": False, "overwrite": True}
    return convert(power_law_batches(edges), Place.of(path), **options)


def _peak(usage):
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


@contextlib.contextmanager
def workers(count, limit):
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=count, memory_limit=limit, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


def watched(client, call):
    """The result, the seconds, the workers' peak memory and their pauses. A restart is an error."""
    before, start = set(client.nthreads()), time.perf_counter()
    result = call()
    seconds = time.perf_counter() - start
    if set(client.nthreads()) != before:
        raise RuntimeError("a worker was restarted")
    events = (event for worker in before for _, event in client.get_events(worker))
    pauses = sum(isinstance(event, dict) and event.get("status") == "paused" for event in events)
    # A lambda travels by value: under asv, the workers cannot import this module.
    usages = client.run(lambda: resource.getrusage(resource.RUSAGE_SELF))
    return result, seconds, max(map(_peak, usages.values())), pauses


def run_on_small_workers(store):
    with workers(2, "1.5GB") as client:
        return watched(
            client, lambda: dask.compute(spcoef.coefficients(spcoef.open_zarr(store)))[0]
        )


class SmallWorkers:
    params = (10**6, 10**7)
    param_names = ("edges",)
    timeout = 1800

    def setup_cache(self):
        figures = {}
        for edges in self.params:
            with tempfile.TemporaryDirectory() as folder:
                build_store(Path(folder, "graph.zarr"), edges)
                figures[edges] = run_on_small_workers(Path(folder, "graph.zarr"))[1:]
        return figures

    def track_seconds(self, figures, edges):
        return figures[edges][0]

    track_seconds.unit = "seconds"

    def track_worker_peak(self, figures, edges):
        return figures[edges][1]

    track_worker_peak.unit = "bytes"


def _members(nodes, n):
    """A set as a mask: sorting the neighbours of a hub for each look-up is far slower."""
    mask = np.zeros(n, bool)
    mask[nodes] = True
    return mask


def counted_directly(rows_of, degrees, i):
    """Similarity and complementarity of a node, by intersecting sets of neighbours."""
    near, d = rows_of[i], degrees.astype(np.int64) - 1
    triangles = quadrangles = quadruples = 0
    is_near = _members(near, len(d))
    for j in near:
        shared, is_near_j = is_near[rows_of[j]], _members(rows_of[j], len(d))
        triangles += shared.sum()
        quadruples += d[i] * d[j] + (d[rows_of[j]].sum() - d[i]) - 2 * shared.sum()
        beyond = _members(rows_of[j][~shared & (rows_of[j] != i)], len(d))
        apart = near[~is_near_j[near] & (near != j)]
        quadrangles += sum(np.count_nonzero(beyond[rows_of[k]]) for k in apart)
    return 2 * triangles / (len(near) * d[i] + d[near].sum()), 2 * quadrangles / quadruples


def check_sample(store, table, count=50):
    """Two passes over the store fetch the rows of sampled nodes, and then of their neighbours."""
    import pandas as pd

    A, rows_of = spcoef.open_zarr(store), {}
    starts = np.cumsum([0, *A.chunks[0]])

    def fetch(nodes):
        degrees = []
        for block, (lo, hi) in zip(A.to_delayed().ravel(), pairwise(starts), strict=True):
            rows = block.compute(scheduler="synchronous")
            degrees.append(np.diff(rows.indptr))
            for i in nodes[(nodes >= lo) & (nodes < hi)]:
                rows_of[i] = rows.indices[rows.indptr[i - lo] : rows.indptr[i - lo + 1]].copy()
        return np.concatenate(degrees)

    # The ends of random links, since most other nodes are on no cycle at all.
    ends = next(iter(A.to_delayed().ravel())).compute(scheduler="synchronous").indices
    drawn = np.unique(np.random.default_rng(0).choice(ends, 20 * count))
    degrees = fetch(drawn)
    sample = np.random.default_rng(1).permutation(
        drawn[(degrees[drawn] > 1) & (degrees[drawn] <= 100)]
    )[:count]
    fetch(np.unique(np.concatenate([rows_of[i] for i in sample])))
    stored = pd.read_parquet(table, filters=[("node", "in", sample.tolist())]).set_index("node")
    expected = np.array([counted_directly(rows_of, degrees, i) for i in sample])
    np.testing.assert_allclose(
        stored.loc[sample, ["similarity", "complementarity"]], expected, rtol=1e-12
    )
    print(f"{len(sample)} sampled nodes agree; above 0 are {(expected > 0).sum(axis=0)}")


def main(edges, verify, limit):
    with tempfile.TemporaryDirectory() as folder:
        store, table, start = (
            Path(folder, "graph.zarr"),
            f"{folder}/nodes.parquet/",
            time.perf_counter(),
        )
        built = build_store(store, edges)
        print(f"{built.nodes:,} nodes, {built.links:,} edges", flush=True)
        seconds, peak = time.perf_counter() - start, _peak(resource.getrusage(resource.RUSAGE_SELF))
        print(f"convert: {seconds:.0f} s, peak {peak / 1e9:.2f} GB", flush=True)
        if limit:
            with workers(2, limit) as client:
                command = [
                    "coefficients",
                    str(store),
                    "-o",
                    table,
                    "--scheduler",
                    client.scheduler.address,
                ]
                run = partial(
                    subprocess.run, [sys.executable, "-m", "spcoef", *command], check=True
                )
                _, seconds, peak, pauses = watched(client, run)
        else:
            record, seconds, peak, pauses = run_on_small_workers(store)
        print(
            f"coefficients: {seconds:.0f} s, worker peak {peak / 1e9:.2f} GB, {pauses} pauses",
            flush=True,
        )
        if limit:
            check_sample(store, table)
        elif verify:
            A, start = spcoef.open_zarr(store).compute(), time.perf_counter()
            expected = spcoef.coefficients(A)
            print(f"in memory: {time.perf_counter() - start:.0f} s")
            if not record.to_frame().equals(expected.to_frame()):
                raise SystemExit("the results differ")


if __name__ == "__main__":
    main(
        int(float(sys.argv[1])),
        "--verify" in sys.argv,
        sys.argv[-1] if "--stored" in sys.argv else None,
    )
