"""Run independent random trials on threads or on a Dask cluster, with one answer for one seed."""

import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np

from spcoef._base.aliases import Seed
from spcoef._base.arguments import whole_number
from spcoef._base.threads import reporting, run_jobs

from .first_answer import prefer_kernels
from .side_by_side import run_alone

Trial = Callable[[np.random.Generator], Any]
Trials = Callable[[list[np.random.Generator]], Any]


def _run(trials: Trials, entropy: list[int], batch: range) -> Any:
    seeds = (np.random.SeedSequence(entropy, spawn_key=(index,)) for index in batch)
    return trials(list(map(np.random.default_rng, seeds)))


def _on_cluster(
    client: Any, trials: Trials, entropy: list[int], batches: list[range], fold: Callable
) -> None:
    from .lost_workers import prepare_for_pinning

    prepare_for_pinning(client)
    # As a task and not scattered, so that the scheduler can restore it if a worker dies.
    shared = client.submit(lambda: trials, pure=False)
    # Dask would send every batch to the worker that has `shared`, so deal them out to the threads.
    cores = [worker for worker, threads in client.nthreads().items() for _ in range(threads)]
    window, running = 3 * max(1, len(cores)), deque[Any]()
    for index, worker in zip(range(len(batches) + window), cycle(cores or [None]), strict=False):
        if index < len(batches):
            where = {"workers": worker, "allow_other_workers": worker is not None, "pure": False}
            running.append(client.submit(run_alone, _run, shared, entropy, batches[index], **where))
        if index >= window:
            fold(index - window, running.popleft().result())


def summed_batches(
    trials: Trials, size: int, samples: int, rng: Seed, client: Any = None, add: Callable = np.add
) -> Any:
    """`summed_trials` for a function that takes ``size`` generators at a time, or the last few."""
    count = whole_number("samples", samples, least=1)
    prefer_kernels("triangles", "chords")
    entropy = np.random.default_rng(rng).integers(2**63, size=2).tolist()
    batches = [range(count)[start : start + size] for start in range(0, count, size)]
    total, folded, waiting, lock = None, 0, {}, threading.Lock()

    def fold(index: int, result: Any) -> None:
        nonlocal total, folded
        with lock:
            waiting[index] = result
            while folded in waiting:
                result = waiting.pop(folded)
                total, folded = result if total is None else add(total, result), folded + 1
            advance(len(batches[index]))

    with reporting("samples", count) as advance:
        if client is None:
            run_jobs(lambda i: fold(i, _run(trials, entropy, batches[i])), len(batches))
        else:
            _on_cluster(client, trials, entropy, batches, fold)
    return total


def _single(trial: Trial, generators: list[np.random.Generator]) -> Any:
    return trial(generators[0])


def summed_trials(
    trial: Trial, samples: int, rng: Seed, client: Any = None, add: Callable = np.add
) -> Any:
    """The sum of the trials' results, which are added in order and then dropped."""
    return summed_batches(partial(_single, trial), 1, samples, rng, client, add)
