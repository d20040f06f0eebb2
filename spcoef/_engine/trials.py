"""Run independent random trials on threads or on a Dask cluster, with one answer for one seed."""

import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from spcoef._base.aliases import Seed
from spcoef._base.arguments import whole_number
from spcoef._base.threads import execution, reporting, run_jobs

Trial = Callable[[np.random.Generator], Any]


def _run(trial: Trial, entropy: list[int], index: int) -> Any:
    return trial(np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(index,))))


def _run_alone(trial: Trial, entropy: list[int], index: int) -> Any:
    with execution(1):
        return _run(trial, entropy, index)


def _on_cluster(client: Any, trial: Trial, entropy: list, count: int, fold: Callable) -> None:
    # As a task and not scattered, so that the scheduler can restore it if a worker dies.
    shared = client.submit(lambda: trial, pure=False)
    window, running = 3 * max(1, sum(client.nthreads().values())), deque[Any]()
    with reporting("samples", count) as advance:
        for index in range(count + window):
            if index < count:
                running.append(client.submit(_run_alone, shared, entropy, index, pure=False))
            if index >= window:
                fold(running.popleft().result())
                advance(1)


def summed_trials(
    trial: Trial, samples: int, rng: Seed, client: Any = None, add: Callable = np.add
) -> Any:
    """The sum of the trials' results, which are added in order and then dropped."""
    count = whole_number("samples", samples, least=1)
    entropy = np.random.default_rng(rng).integers(2**63, size=2).tolist()
    total, folded = None, 0

    def fold(result: Any) -> None:
        nonlocal total, folded
        total, folded = result if total is None else add(total, result), folded + 1

    waiting, lock = {}, threading.Lock()

    def job(index: int) -> None:
        result = _run(trial, entropy, index)
        with lock:
            waiting[index] = result
            while folded in waiting:
                fold(waiting.pop(folded))

    if client is None:
        run_jobs(job, count, stage="samples")
    else:
        _on_cluster(client, trial, entropy, count, fold)
    return total
