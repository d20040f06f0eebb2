"""Time, peak memory and task counts over Dask row blocks, on the threaded scheduler."""

import tempfile
import time

import dask
import dask.array as da

import spcoef

from .graphs import graph, power_law
from .schedule import Tasks


def row_blocks(A, count):
    return da.from_array(A, chunks=(-(-A.shape[0] // count), -1), asarray=False)


class RowBlocks:
    params = ((1, 8, 24), ("node", "edge"))
    param_names = ("blocks", "level")
    timeout = 300

    def setup(self, blocks, level):
        self.A = row_blocks(graph("scale-free", 10**6), blocks)
        dask.compute(spcoef.census(row_blocks(graph("dense", 3000), 2), level=level, blocks=2))

    def time_census(self, blocks, level):
        dask.compute(spcoef.census(self.A, level=level, blocks=blocks))

    def peakmem_census(self, blocks, level):
        self.time_census(blocks, level)

    def track_tasks(self, blocks, level):
        return len(spcoef.complementarity(self.A, level=level, blocks=blocks).__dask_graph__())

    track_tasks.unit = "tasks"


PLANS = {
    "64 blocks": {"blocks": 64},
    "128 blocks": {"blocks": 128},
    "2 GB a task": {"memory": "2GB"},
}


def stored_power_law(store, edges=10**7):
    """Store the graph, and return the seconds of its node coefficients on one thread."""
    small, A = power_law(10**5), power_law(edges)
    dask.compute(spcoef.coefficients(row_blocks(small, 2)), spcoef.coefficients(small))
    spcoef.to_zarr(A, store)
    start = time.perf_counter()
    spcoef.coefficients(A, threads=1)
    return time.perf_counter() - start


def planned(store, plan):
    return spcoef.coefficients(spcoef.open_zarr(store, **PLANS[plan]), **PLANS[plan])


class Scaling:
    """The node coefficients of ten million edges, as multiples of their time in memory."""

    params = tuple(PLANS)
    param_names = ("plan",)
    timeout = 1800

    def setup_cache(self):
        with tempfile.TemporaryDirectory() as folder:
            seconds = stored_power_law(store := f"{folder}/graph.zarr")
            runs = {plan: Tasks.of(planned(store, plan)) for plan in PLANS}
        return {
            plan: (run.longest_chain / seconds, run.work / seconds, len(run.seconds))
            for plan, run in runs.items()
        }

    def track_longest_chain(self, figures, plan):
        return figures[plan][0]

    def track_work(self, figures, plan):
        return figures[plan][1]

    def track_tasks(self, figures, plan):
        return figures[plan][2]

    track_longest_chain.unit = track_work.unit = "times the run in memory"
    track_tasks.unit = "tasks"
