"""Truss numbers of a Dask array: rounds over row blocks, until the rest fits in memory."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import dask.array as da
import numpy as np

from spcoef._base.budget import available_memory, parse_budget
from spcoef._base.csr import Rows, from_edges, offsets, pointer_rows
from spcoef._base.threads import reporting
from spcoef._engine.graph import Graph, TrussRule
from spcoef._engine.memory.graph import MemoryGraph

from .stages import Stage

# Peak bytes per remaining link when they are peeled in memory.
_FINISH_BYTES = 200


class Blocks(Protocol):
    """What the rounds ask of a graph in row blocks."""

    n: int
    count: int
    upper: Stage
    arcs: Any

    def each(self, label: str, function: Callable[..., Any], *arguments: Any) -> Stage: ...
    def of_block(self, value: Any, i: int) -> Any: ...
    def part(self, stage: Stage, index: int) -> Stage: ...
    def matrix(self, stage: Stage, rows: int, dtype: Any) -> da.Array: ...
    def restricted(self, upper: Stage, arcs: Stage) -> Graph: ...


class _Block(NamedTuple):
    """What is left of a block, where its edges stood at first, and the numbers given so far."""

    upper: Rows
    alive: np.ndarray
    origin: np.ndarray
    numbers: np.ndarray


def _start(upper: Rows, arcs: np.ndarray | None, survivor: int) -> _Block:
    m = len(upper.idx)
    alive = np.ones((1, m), np.int32) if arcs is None else arcs
    return _Block(upper, alive, np.arange(m, dtype=np.uint32), np.full(alive.shape, survivor))


def _tally(block: _Block, counts: np.ndarray | None) -> tuple[int, int]:
    """The links that are left, and their least support."""
    alive = block.alive > 0
    least = 0 if counts is None else int(counts[alive].min(initial=np.iinfo(counts.dtype).max))
    return int(alive.sum()), least


def _level(tallies: list[tuple[int, int]], level: int) -> int:
    return max(level, min(least for _, least in tallies))


def _drop(block: _Block, counts: np.ndarray, level: int, last: int) -> _Block:
    if level > last:
        return block
    gone = (block.alive > 0) & (counts <= level)
    side, edge = np.nonzero(gone)
    numbers, alive = block.numbers.copy(), block.alive * ~gone
    numbers[side, block.origin[edge]] = level
    keep = alive.sum(axis=0) > 0
    upper = Rows(block.upper.first, offsets(keep)[block.upper.ptr], block.upper.idx[keep])
    return _Block(upper, alive[:, keep], block.origin[keep], numbers)


def _links(block: _Block) -> np.ndarray:
    """The source and the target of the links that are left, upward ones first."""
    ends = np.array([pointer_rows(block.upper.ptr) + np.uint32(block.upper.first), block.upper.idx])
    return np.hstack(
        [e[:, alive > 0] for e, alive in zip((ends, ends[::-1]), block.alive, strict=False)]
    )


def _finish(block: _Block, found: np.ndarray | None) -> np.ndarray:
    numbers = block.numbers.copy()
    if found is not None:
        side, edge = np.nonzero(block.alive)
        numbers[side, block.origin[edge]] = found
    return numbers


def _peel_rest(g: Blocks, state: Stage, rule: TrussRule, level: int, last: int) -> Stage:
    """The truss numbers of each block's remaining links, found in the calling process."""
    parts, directed = g.each("links-left", _links, state).compute(), rule.directed
    source, target = np.hstack(parts)
    rest = MemoryGraph(from_edges(g.n, source, target, directed=directed), directed=directed)
    (numbers,) = rest.by_edge([rest.peel(rule, level, last)])
    found = numbers[source, target] if len(source) else np.empty(0, np.int64)
    stage = Stage("peeled", [], state.name, rule.patterns, level, last)
    for i, part in enumerate(np.split(found, np.cumsum([p.shape[1] for p in parts])[:-1])):
        stage.hold(i, part)
    return stage


def peel_blocks(g: Blocks, rule: TrussRule, level: int, last: int, memory: Any) -> da.Array:
    """`Graph.peel`. A round counts the supports of what is left, and drops the weakest links."""
    fits = (available_memory() // 2 if memory is None else parse_budget(memory)) // _FINISH_BYTES
    directed = rule.directed
    state = g.each("unpeeled", _start, g.upper, g.arcs if directed else None, last + 1).persist()
    left = sum(links for links, _ in g.each("tally", _tally, state, None).compute())
    with reporting("peeling in rounds", max(0, left - fits)) as advance:
        while left > fits and level <= last:
            counts = rule.support(g.restricted(g.part(state, 0), g.part(state, 1)))
            tallies = g.each("tally", _tally, state, counts)
            levels = Stage("level", [tallies], level)
            levels.add(0, _level, [tallies[i] for i in range(g.count)], level)
            dropped = Stage("dropped", [state, counts, levels], last)
            for i in range(g.count):
                dropped.add(i, _drop, state[i], g.of_block(counts, i), levels[0], last)
            dropped.alias(-1, levels[0])
            state = dropped.persist()
            (level,) = state.compute([-1])
            now = sum(links for links, _ in g.each("tally", _tally, state, None).compute())
            advance(left - max(now, fits))
            left = now
    found = _peel_rest(g, state, rule, level, last) if level <= last else None
    return g.matrix(g.each("truss-numbers", _finish, state, found), 1 + directed, np.int64)
