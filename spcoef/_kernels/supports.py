"""The triangles left on each link during peeling, and the links that wait to be removed.

Edges are taken in the order of the lower lists, so that those of one higher end leave together.
That order is cut into blocks, which are dealt to the parts in turn, and edges are numbered part by
part. A part alone counts down the supports in its stretch: there are no locks and no copies, and no
cache line has two writers.

Once a link has gone, its support is `NUMBERED` plus its truss number.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .jit import callee, kernel, span
from .primitives import lowest_bit, popcount, prefetch

U = np.uint64
ONE, HALF, LOW = U(1), U(32), U(2**32 - 1)
NUMBERED = 2**31
# Long enough to hold most nodes' edges in one piece, and short enough to spread a dense core.
BLOCK = 256
_WORDS = BLOCK // 64
# Removing a link costs about as much as this many triangles.
LINK_COST = 8
# The fields of a part's ``held``: how much is in use of ``live``, ``stack`` and ``leaving``.
LIVE, STACKED, LEAVING = range(3)


class Links(NamedTuple):
    """``ends`` has the higher and the lower end of each edge in one word.

    A block's row of ``waiting`` has a bit for each link, and then a bit for each word that has any.
    """

    support: ndarray
    ends: ndarray
    waiting: ndarray


@callee
def dealt(q: int, firsts: ndarray) -> np.uint64:
    """The number of the edge at place q of the lower lists."""
    return firsts[q // U(BLOCK)] + q % U(BLOCK)


@kernel
def number_links(lo: int, hi: int, lptr: ndarray, low: ndarray, edge: ndarray, firsts: ndarray,
                 parts: int, counts: ndarray, links: Links, number: ndarray,
                 home: ndarray) -> None:  # fmt: skip
    """Number the edges and copy their supports. A link without a triangle has gone already.

    A node is at home where most of its lower edges are, which spares mail between the parts.
    """
    support, ends, _ = links
    for v in span(lo, hi):
        start, stop = U(lptr[v]), U(lptr[v + ONE])
        home[v] = ((start + stop) // U(2 * BLOCK) if start < stop else v) % U(parts)
        for q in span(start, stop):
            ends[dealt(q, firsts)] = (v << HALF) + low[q]
    sides = U(len(counts))
    for side in span(0, sides):
        for q in span(lptr[lo], lptr[hi]):
            count = counts[side, edge[q]]
            number[edge[q]] = e = dealt(q, firsts)
            support[e * sides + side] = count if count else NUMBERED


@kernel
def read_numbers(lo: int, hi: int, number: ndarray, support: ndarray, floor: int, ceiling: int,
                 out: ndarray) -> None:  # fmt: skip
    """The truss numbers in the upper form. Links that are still there get the ceiling."""
    sides = U(len(out))
    for side in span(0, sides):
        for e in span(lo, hi):
            level = np.int64(support[number[e] * sides + side]) ^ NUMBERED
            out[side, e] = max(min(level, ceiling), floor)


@callee
def rise(level: int, links: Links, live: ndarray, stack: ndarray,
         held: ndarray) -> tuple[int, np.int64]:  # fmt: skip
    """Make the links of at most this support wait; return how many, and the least support."""
    support, _, waiting = links
    kept = stacked = fallen = 0
    lowest = np.uint32(NUMBERED)
    for i in span(0, held[LIVE]):
        block, least = U(live[i]), np.uint32(NUMBERED)
        for j in span(0, BLOCK):
            least = min(least, support[block * U(BLOCK) + j])
        lowest = min(lowest, least)
        live[kept] = block
        kept += bool(least < NUMBERED)
        if least <= level:
            filled = U(0)
            for word in span(0, _WORDS):
                bits, start = U(0), block * U(BLOCK) + word * U(64)
                for j in span(0, 64):
                    bits |= U(support[start + j] <= level) << j
                waiting[block, word] = bits
                filled |= U(bits != 0) << word
                fallen += popcount(bits)
            waiting[block, _WORDS], stack[stacked] = filled, block
            stacked += 1
    held[LIVE], held[STACKED] = kept, stacked
    return fallen, np.int64(lowest)


@callee
def count_down(level: int, losers: ndarray, links: Links, stack: ndarray, held: ndarray) -> int:
    """Take a triangle from each of the losers; return how many fall to the level, and now wait."""
    support, _, waiting = links
    stacked, fallen = U(held[STACKED]), 0
    for i in span(0, len(losers)):
        link = U(losers[i])
        support[link] = count = np.uint32(support[link] - ONE)
        if count == level:
            block, word = link // U(BLOCK), link // U(64) % U(_WORDS)
            stack[stacked] = block
            stacked += U(waiting[block, _WORDS] == 0)
            waiting[block, _WORDS] |= ONE << word
            waiting[block, word] |= ONE << link % U(64)
            fallen += 1
    held[STACKED] = stacked
    return fallen


@callee
def take(level: int, batch: int, links: Links, wide: int, stack: ndarray, leaving: ndarray,
         held: ndarray) -> int:  # fmt: skip
    """Number the links that have left, and list waiting ones as (u, v, link); return their cost.

    The cost bounds their triangles, and passes ``batch`` by at most that of one link.
    """
    support, ends, waiting = links
    for i in range(U(2), U(held[LEAVING]), U(3)):
        support[leaving[i]] = NUMBERED + level
    stacked, at, cost = U(held[STACKED]), U(0), 0
    while stacked and cost < batch:
        block = U(stack[stacked - ONE])
        word = lowest_bit(waiting[block, _WORDS])
        bits = waiting[block, word]
        while bits and cost < batch:
            leaving[at + U(2)] = link = block * U(BLOCK) + word * U(64) + lowest_bit(bits)
            prefetch(ends, link >> wide)
            bits &= bits - ONE
            cost += support[link] + LINK_COST
            at += U(3)
        waiting[block, word] = bits
        waiting[block, _WORDS] ^= U(bits == 0) << word
        stacked -= U(waiting[block, _WORDS] == 0)
    for i in range(U(0), at, U(3)):
        pair = ends[leaving[i + U(2)] >> wide]
        leaving[i], leaving[i + ONE] = pair & LOW, pair >> HALF
    held[STACKED], held[LEAVING] = stacked, at
    return cost
