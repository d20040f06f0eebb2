"""Time each task of a computation, and replay those times on any number of workers."""

import heapq
import time
from collections import defaultdict

import dask
from dask.callbacks import Callback
from dask.order import order
from dask.sizeof import sizeof

BYTES_A_SECOND = 1e9
# What Dask's scheduler spends on a task. It hands them out one after another.
SCHEDULER_SECONDS = 3e-4


class Tasks(Callback):
    """The seconds, the result's size and the dependencies of each task, in the order run."""

    @classmethod
    def of(cls, lazy):
        with cls() as tasks:
            dask.compute(lazy, scheduler="synchronous")
        return tasks

    def _start_state(self, graph, state):
        self.needs, self.priority = dict(state["dependencies"]), order(graph)
        self.seconds, self.size = {}, {}

    def _pretask(self, key, graph, state):
        self._started = time.perf_counter()

    def _posttask(self, key, result, graph, state, worker):
        self.seconds[key] = time.perf_counter() - self._started
        self.size[key] = sizeof(result)
        self.needs[key] = self.needs[key] & self.seconds.keys()

    @property
    def work(self):
        return sum(self.seconds.values())

    @property
    def ends(self):
        """When each task would end with a worker for every one, and no transfers."""
        ends = {}
        for key, seconds in self.seconds.items():
            ends[key] = seconds + max((ends[need] for need in self.needs[key]), default=0)
        return ends

    @property
    def longest_chain(self):
        return max(self.ends.values())

    def replay(self, workers):
        """The seconds on so many workers of one thread.

        Tasks are taken as they become ready, and each goes where it can start first. A worker
        fetches what it lacks before it starts, one result after another, and keeps it.
        """
        waiting, users = {key: len(self.needs[key]) for key in self.seconds}, defaultdict(list)
        for key in self.seconds:
            for need in self.needs[key]:
                users[need].append(key)
        ready = [(0.0, self.priority[key], key) for key in waiting if not waiting[key]]
        heapq.heapify(ready)
        free, held, ends, clock = [0.0] * workers, [set() for _ in range(workers)], {}, 0.0
        while ready:
            since, _, key = heapq.heappop(ready)
            clock = max(clock, since) + SCHEDULER_SECONDS
            start, worker = min(
                (max(clock, free[k]) + self._transfer(self.needs[key] - held[k]), k)
                for k in range(workers)
            )
            ends[key] = free[worker] = start + self.seconds[key]
            held[worker] |= {key, *self.needs[key]}
            for user in users[key]:
                waiting[user] -= 1
                if not waiting[user]:
                    since = max(ends[need] for need in self.needs[user])
                    heapq.heappush(ready, (since, self.priority[user], user))
        return max(ends.values())

    def _transfer(self, keys):
        return sum(self.size[key] for key in keys) / BYTES_A_SECOND
