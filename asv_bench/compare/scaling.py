"""How the Dask path scales: its tasks timed one by one, replayed, and run on real workers."""

import tempfile
from functools import partial

import dask

from ..benchmarks.blocks import PLANS, planned, stored_power_law
from ..benchmarks.large import watched, workers
from ..benchmarks.schedule import Tasks
from .harness import heading, row


def _on_real_workers(count, store, plan):
    """The better of two runs, of which the first also loads the kernels."""
    with workers(count, "8GB") as client:
        return min(watched(client, lambda: dask.compute(planned(store, plan)))[1] for _ in range(2))


def main():
    with tempfile.TemporaryDirectory() as folder:
        seconds = stored_power_law(store := f"{folder}/graph.zarr")
        heading(
            f"Ten million edges, {seconds:.2f} s in memory on one thread",
            "plan",
            "tasks",
            "work",
            "in memory over the longest chain",
        )
        runs = {plan: Tasks.of(planned(store, plan)) for plan in PLANS}
        for plan, run in runs.items():
            row(
                plan,
                f"{len(run.seconds):,}",
                f"{run.work / seconds:.1f}×",
                f"{seconds / run.longest_chain:.1f}",
            )
        heading("Simulated seconds, and real ones in brackets", "workers", *PLANS)
        for count in 1, 2, 4, 8, 16, 32, 64, 128:
            real = partial(_on_real_workers, count, store)
            row(
                count,
                *(
                    f"{run.replay(count):.2f}"
                    + (f" ({real(plan):.2f})" if count <= 2 and plan != "128 blocks" else "")
                    for plan, run in runs.items()
                ),
            )
