"""Truss numbers by peeling, in memory linear in the links.

At level k, each link with at most k triangles is removed and takes its triangles from the other
links. No triangle is stored: removing u–v intersects the two neighbour lists. A link waits at its
higher end v, so one marking of v's list serves all that wait there, and each then costs a scan of
its lower end. Lists shrink as their links go.

Entry p of the sorted lists has the code 2e if it points up along edge e, and 2e + 1 if down. In a
directed graph a code is an arc, and in an undirected one ``code >> 1`` is the edge.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .dots import SEARCH_STEPS, lower_bound
from .jit import inline, kernel, span

GONE = NONE = -1
# The fields of ``state``, which lets a call go on where the last one stopped.
LEVEL, PENDING, REMAINING = 0, 1, 2


class Lists(NamedTuple):
    """Each node's neighbours, of which ``stale`` many have gone since its list last shrank."""

    start: ndarray
    stop: ndarray
    stale: ndarray
    neighbour: ndarray
    code: ndarray


class Queue(NamedTuple):
    """The links that wait at each node as a linked list, and a stack of the nodes that have any."""

    first: ndarray
    following: ndarray
    nodes: ndarray
    queued: ndarray


@kernel
def list_neighbours(ptr: ndarray, idx: ndarray, cursor: ndarray, lists: ndarray,
                    low: ndarray) -> None:  # fmt: skip
    """Sorted lists of (neighbour, code) from the upper form, and the lower end of each edge."""
    for a in span(0, len(ptr) - 1):
        for e in span(ptr[a], ptr[a + 1]):
            b = idx[e]
            lists[0, cursor[a]], lists[1, cursor[a]] = b, 2 * e
            lists[0, cursor[b]], lists[1, cursor[b]] = a, 2 * e + 1
            cursor[a] += 1
            cursor[b] += 1
            low[e] = a


@inline
def _enqueue(link: int, v: int, queue: Queue, state: ndarray) -> None:
    first, following, nodes, queued = queue
    following[link] = first[v]
    first[v] = link
    if not queued[v]:
        queued[v] = True
        nodes[state[PENDING]] = v
        state[PENDING] += 1


@kernel
def _compact(v: int, rows: Lists, support: ndarray, shift: int) -> None:
    start, stop, stale, neighbour, code = rows
    if 4 * stale[v] > stop[v] - start[v]:
        kept = np.uint64(start[v])
        for p in span(start[v], stop[v]):
            c = np.uint64(code[p])
            neighbour[kept], code[kept] = neighbour[p], c
            kept += np.uint64(
                max(support[c >> shift], support[(c ^ np.uint64(1)) >> shift]) != GONE
            )
        stop[v], stale[v] = kept, 0


@kernel
def _next_level(remaining: ndarray, high: ndarray, support: ndarray, shift: int, queue: Queue,
                state: ndarray) -> None:  # fmt: skip
    """Rise to the least support that is left, and queue the links that have no more."""
    kept, least = 0, 2**62
    for i in span(0, state[REMAINING]):
        link = remaining[i]
        if support[link] != GONE:
            remaining[kept] = link
            kept += 1
            least = min(least, support[link])
    state[REMAINING] = kept
    state[LEVEL] = max(state[LEVEL], least)
    for i in span(0, kept):
        if support[remaining[i]] <= state[LEVEL]:
            _enqueue(remaining[i], high[np.uint64(remaining[i]) >> (1 - shift)], queue, state)


@kernel
def peel(steps: int, last: int, rows: Lists, low: ndarray, high: ndarray, patterns: ndarray,
         undirected: bool, support: ndarray, numbers: ndarray, remaining: ndarray, queue: Queue,
         mark: ndarray, hits: ndarray, state: ndarray) -> bool:  # fmt: skip
    """Peel for about so many steps; return whether all levels up to ``last`` are done.

    For a link s → t and a third node w, each row of ``patterns`` is one triangle: it says whether
    the arcs s → w and t → w are reversed.
    """
    start, stop, stale, neighbour, code = rows
    first, following, nodes, queued = queue
    shift, one = np.uint64(undirected), np.uint64(1)
    while steps > 0:
        if state[PENDING] == 0:
            steps -= state[REMAINING]
            _next_level(remaining, high, support, shift, queue, state)
            if state[REMAINING] == 0 or state[LEVEL] > last:
                return True
        state[PENDING] -= 1
        v, level = nodes[state[PENDING]], state[LEVEL]
        _compact(v, rows, support, shift)
        # A hub with few waiting links is searched, until that has cost as much as marking it.
        marked, searched = False, 0
        while first[v] != NONE:
            link = np.uint64(first[v])
            first[v] = following[link]
            own = link << shift
            u, triangles = low[own >> one], support[link]
            support[link], numbers[link] = GONE, level
            if support[(own ^ one) >> shift] == GONE:
                stale[u] += 1
                stale[v] += 1
            steps -= 16
            if triangles == 0:
                continue
            _compact(u, rows, support, shift)
            steps -= stop[u] - start[u] + 8 * triangles
            searched += SEARCH_STEPS * (stop[u] - start[u])
            if not marked and searched > stop[v] - start[v]:
                marked = True
                for p in span(start[v], stop[v]):
                    mark[neighbour[p]] = code[p] + 1
            count = np.uint64(0)
            if marked:
                for p in span(start[u], stop[u]):
                    hits[0, count] = p
                    hits[1, count] = found = mark[neighbour[p]]
                    count += np.uint64(found != 0)
            else:
                at = start[v]
                for p in span(start[u], stop[u]):
                    at = lower_bound(neighbour, at, stop[v], neighbour[p])
                    if at < stop[v] and neighbour[at] == neighbour[p]:
                        hits[0, count], hits[1, count] = p, code[at] + 1
                        count += one
            downward = own & one
            for h in span(0, count):
                from_u, from_v = np.uint64(code[hits[0, h]]), np.uint64(hits[1, h]) - one
                for pattern in span(0, len(patterns)):
                    x = (from_u ^ patterns[pattern, downward]) >> shift
                    y = (from_v ^ patterns[pattern, one - downward]) >> shift
                    if (support[x] | support[y]) >= 0:
                        support[x] -= 1
                        support[y] -= 1
                        if support[x] == level:
                            _enqueue(x, high[from_u >> one], queue, state)
                        if support[y] == level:
                            _enqueue(y, high[from_v >> one], queue, state)
        queued[v] = False
        if marked:
            for p in span(start[v], stop[v]):
                mark[neighbour[p]] = 0
    return False
