"""Build Dask task graphs stage by stage, with names that let equal work be shared."""

from collections.abc import Callable, Iterable, Sequence
from operator import getitem
from typing import Any

import dask.array as da
from dask.base import compute, get_annotations, persist, tokenize
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Alias, DataNode, List, Task, TaskRef

from spcoef._base.memo import cached_property
from spcoef._base.threads import execution

from .internals import SPLIT, KeepAnnotations, kept_result, new_layer
from .layered import on_each_layer

Index = int | tuple[int, ...]


def _run(threads: int | None, function: Callable[..., Any], *arguments: Any, **_: Any) -> Any:
    with execution(threads):
        return on_each_layer(function, *arguments)


def _same(value: Any) -> Any:
    return value


class PinnedArray(da.Array):
    """An array whose tasks keep their workers. Dask's own optimizer drops all annotations."""

    __dask_optimize__ = KeepAnnotations()


class Stage:
    """Tasks under one name. ``stage[index]`` stands for a result in the arguments of later tasks.

    The name is fixed by the label, the stages or arrays that it reads, and the options.
    """

    # For the chunks of a matrix, how many entries they hold, if that is known beforehand.
    entries: int | None = None
    # If all tasks compute the same result, the one that serves each row block.
    copy_for: Sequence[int] = ()

    def __init__(
        self, label: str, inputs: Sequence[Any], *options: Any, threads: int | None = 1
    ) -> None:
        self.name = f"{label}-{tokenize([source.name for source in inputs], options)}"
        self.tasks: dict[tuple, Any] = {}
        self._inputs, self._threads = inputs, threads
        self._homes: dict[tuple, str | None] = {}
        self._priorities: dict[tuple, int] = {}

    def _key(self, index: Index) -> tuple:
        return (self.name, *index) if isinstance(index, tuple) else (self.name, index)

    def __getitem__(self, index: Index) -> TaskRef:
        return TaskRef(self._key(index))

    def add(
        self,
        index: Index,
        function: Callable[..., Any],
        *arguments: Any,
        on: str | None = None,
        after: Sequence[TaskRef] = (),
        priority: int = 0,
    ) -> TaskRef:
        """Add a task. A list among its arguments may hold the results of other tasks.

        It waits for the results in ``after``, and runs ``on`` the worker with that address, unless
        that one is gone or an idle one steals the task.
        """
        nested = (List(*value) if isinstance(value, list) else value for value in arguments)
        key, waits = self._key(index), dict[str, Any](after=List(*after)) if after else {}
        self.tasks[key] = Task(key, _run, self._threads, function, *nested, **waits)
        self._homes[key], self._priorities[key] = on, priority
        return TaskRef(key)

    def alias(self, index: Index, result: TaskRef, on: str | None = None) -> None:
        key = self._key(index)
        self.tasks[key], self._homes[key] = Alias(key, result.key), on

    def include(self, other: "Stage") -> None:
        """Take in the tasks of a stage that both reads this one and is read by it."""
        self.tasks |= other.tasks
        self._homes |= other._homes

    def hold(self, index: Index, value: Any) -> None:
        """Add a result that exists already, here or as a future on the cluster."""
        key = self._key(index)
        self.tasks[key] = (
            Task(key, _same, value) if isinstance(value, TaskRef) else DataNode(key, value)
        )

    @cached_property
    def dask(self) -> HighLevelGraph:
        notes = get_annotations()  # the caller's own come first
        if any(self._homes.values()) and "workers" not in notes:
            pins = {"workers": self._homes.get, "allow_other_workers": True}
            notes = {"priority": self._priorities.get} | notes | pins
        layers: dict = {self.name: new_layer(self.tasks, notes, self.entries)}
        needs = {self.name: {source.name for source in self._inputs}}
        for source in self._inputs:
            layers.update(source.dask.layers)
            needs.update(source.dask.dependencies)
        return HighLevelGraph(layers, needs)

    def array(self, chunks: tuple, meta: Any) -> da.Array:
        return PinnedArray(self.dask, self.name, chunks, meta=meta)

    def _delayed(self, keys: Iterable[tuple]) -> list[Delayed]:
        return [Delayed(key, self.dask, layer=self.name) for key in keys]

    def compute(self, indices: Iterable[Index] | None = None, **options: Any) -> tuple:
        """Run some tasks, or all, on the current scheduler."""
        keys = self.tasks if indices is None else map(self._key, indices)
        return compute(*self._delayed(keys), **options)


def persisted(*stages: Stage) -> list[Stage]:
    """The results of these stages, kept and no longer tied to how they were made.

    They get new names, since a scheduler warns of one key with two tasks.
    """
    kept = {stage.name: Stage(SPLIT, [], "kept", stage.name) for stage in stages}
    for result in persist(*(task for stage in stages for task in stage._delayed(stage.tasks))):
        kept[result.key[0]].hold(result.key[1:], kept_result(result))
    return list(kept.values())


def chunk(array: da.Array, *index: int) -> TaskRef:
    return TaskRef((array.name, *index))


def scatter(sources: Stage, routes: Iterable[tuple[int, int]]) -> tuple[Stage, dict[int, list]]:
    """Take the piece ``sources[s][d]`` of each route out, so that only it travels to task d.

    Returns the stage of pieces, and each destination's pieces in the order of the routes.
    """
    pieces = Stage(SPLIT, [sources])
    arrivals: dict[int, list] = {}
    for s, d in routes:
        arrivals.setdefault(d, []).append(pieces.add((s, d), getitem, sources[s], d))
    return pieces, arrivals
