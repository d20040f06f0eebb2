"""Run one job for each of many inputs, on threads or on a Dask cluster."""

import queue
import threading
from collections.abc import Callable
from typing import Any

from spcoef._base.threads import execution, reporting, run_jobs

Job = Callable[[], Any]


def run_alone(job: Callable[..., Any], *arguments: Any) -> Any:
    """On one thread, since the worker's others have jobs of their own."""
    with execution(1):
        return job(*arguments)


def side_by_side(
    make: Callable[[int], Job],
    finish: Callable[[int, Job], object],
    count: int,
    stage: str,
    client: Any = None,
) -> None:
    """For each i below ``count``, run the job ``make(i)`` and call ``finish(i, result)``.

    ``result()`` gives what the job returned, or raises what the cluster did. Only the jobs leave
    this process, few exist at a time, and no two calls of ``finish`` overlap.
    """
    if client is None:
        lock = threading.Lock()

        def run(i: int) -> None:
            result = make(i)()
            with lock:
                finish(i, lambda: result)

        run_jobs(run, count, stage=stage)
        return
    ended = queue.SimpleQueue[int]()
    started, running = 0, dict[int, Any]()
    with reporting(stage, count) as advance:
        while started < count or running:
            room = len(running) < 2 * max(1, sum(client.nthreads().values()))
            if started < count and room and ended.empty():
                running[started] = client.submit(run_alone, make(started), pure=False)
                running[started].add_done_callback(lambda _, i=started: ended.put(i))
                started += 1
            else:
                finish(i := ended.get(), running.pop(i).result)
                advance(1)
