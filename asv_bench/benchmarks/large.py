"""Node coefficients from a store, on two workers with 1.5 GB each.

Run a size by hand with ``python -m asv_bench.benchmarks.large EDGES``.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import dask
import numpy as np

import spcoef
from spcoef._io.store.convert import convert
from spcoef._io.store.layout import Place

EXPONENT = 2.5
EDGES_PER_NODE = 10


def skewed_batches(edges, batch=2_000_000):
    """Links whose ends follow a power law, with the hubs spread over the ids."""
    n, rng = edges // EDGES_PER_NODE, np.random.default_rng(0)
    ids = rng.permutation(n)
    # A little more than asked for, since repeats are dropped.
    for start in range(0, total := int(edges * 1.01), batch):
        uniform = rng.random((2, min(batch, total - start)))
        yield ids[(n * uniform ** ((EXPONENT - 1) / (EXPONENT - 2))).astype(np.int64)], None


def build_store(path, edges):
    options = {"directed": False, "weighted": False, "relabel": False, "overwrite": True}
    return convert(skewed_batches(edges), Place.of(path), **options)


def _peak(usage):
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def run_on_small_workers(store):
    """The coefficients, the seconds and the workers' peak memory. A restart is an error."""
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit="1.5GB",
            host="127.0.0.1",
            dashboard_address=None,
        ) as cluster,
        Client(cluster) as client,
    ):
        workers = set(client.nthreads())
        start = time.perf_counter()
        (record,) = dask.compute(spcoef.coefficients(spcoef.open_zarr(store)))
        seconds = time.perf_counter() - start
        if set(client.nthreads()) != workers:
            raise RuntimeError("a worker was restarted")
        # A lambda travels by value: under asv, the workers cannot import this module.
        usages = client.run(lambda: resource.getrusage(resource.RUSAGE_SELF))
        return record, seconds, max(map(_peak, usages.values()))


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


def main(edges, verify):
    with tempfile.TemporaryDirectory() as folder:
        store, start = Path(folder, "graph.zarr"), time.perf_counter()
        built = build_store(store, edges)
        print(f"{built.nodes:,} nodes, {built.links:,} edges", flush=True)
        seconds, peak = time.perf_counter() - start, _peak(resource.getrusage(resource.RUSAGE_SELF))
        print(f"convert: {seconds:.0f} s, peak {peak / 1e9:.2f} GB", flush=True)
        record, seconds, peak = run_on_small_workers(store)
        print(
            f"coefficients: {seconds:.0f} s, worker peak {peak / 1e9:.2f} GB, no restart",
            flush=True,
        )
        if verify:
            A, start = spcoef.open_zarr(store).compute(), time.perf_counter()
            expected = spcoef.coefficients(A)
            print(f"in memory: {time.perf_counter() - start:.0f} s")
            if not record.to_frame().equals(expected.to_frame()):
                raise SystemExit("the results differ")


if __name__ == "__main__":
    main(int(float(sys.argv[1])), "--verify" in sys.argv)
