"""Gathers and sums that move values between nodes, edges and matrix entries."""

import numpy as np
from numpy import ndarray

from .jit import kernel, span


@kernel
def count_keys(keys: ndarray, ptr: ndarray) -> None:
    """Fill the row pointer that sorting by these keys gives."""
    for i in span(0, len(keys)):
        ptr[np.uint64(keys[i] + 1)] += 1
    total = 0
    for key in span(0, len(ptr)):
        total += ptr[key]
        ptr[key] = total


@kernel
def place_keys(keys: ndarray, cursor: ndarray, place: ndarray) -> None:
    """The position of each key after a stable sort, given where each value starts."""
    for i in span(0, len(keys)):
        place[i] = cursor[keys[i]]
        cursor[keys[i]] += 1


@kernel
def mirror_keys(keys: ndarray, ptr: ndarray, idx: ndarray, origin: ndarray) -> None:
    """The symmetric pattern of sorted link keys that point upward, and perhaps each entry's key.

    A row gets its lower entries, in order, before its own keys come, so it needs no sorting.
    ``ptr`` has a spare item at its end, which lets it serve as the cursor.
    """
    shift, low, two = np.uint64(32), np.uint64(2**32 - 1), np.uint64(2)
    for e in span(0, len(keys)):
        ptr[(keys[e] >> shift) + two] += 1
        ptr[(keys[e] & low) + two] += 1
    for i in range(2, len(ptr)):
        ptr[i] += ptr[i - 1]
    cursor = ptr[1:]
    for e in span(0, len(keys)):
        a, b = keys[e] >> shift, keys[e] & low
        p, q = np.uint64(cursor[a]), np.uint64(cursor[b])
        idx[p], idx[q], cursor[a], cursor[b] = b, a, cursor[a] + 1, cursor[b] + 1
        if len(origin):
            origin[p] = origin[q] = e


@kernel
def put(place: ndarray, values: ndarray, out: ndarray) -> None:
    for i in span(0, len(place)):
        out[place[i]] = values[i]


@kernel
def edge_ends(lo: int, hi: int, ptr: ndarray, idx: ndarray, own: ndarray, values: ndarray,
              out: ndarray) -> None:  # fmt: skip
    """For each entry, the value ``own`` of its row and the value of its column."""
    for a in span(lo, hi):
        for e in span(ptr[a], ptr[a + 1]):
            out[0, e] = own[a]
            out[1, e] = values[idx[e]]


@kernel
def add_to_ends(ptr: ndarray, idx: ndarray, up: ndarray, down: ndarray, own: ndarray,
                out: ndarray) -> None:  # fmt: skip
    """Add ``up`` of each entry to its row in ``own``, and ``down`` to its column in ``out``."""
    for a in span(0, len(ptr) - 1):
        total = 0
        for e in span(ptr[a], ptr[a + 1]):
            total += up[e]
            out[idx[e]] += down[e]
        own[a] += total


@kernel
def take_slots(lo: int, hi: int, slot: ndarray, values: ndarray, out: ndarray) -> None:
    """Read flattened edge values by slot; a symmetric vector holds both halves in one."""
    size = np.uint64(len(values))
    for p in span(lo, hi):
        e = np.uint64(slot[p])
        out[p] = values[min(e, e - size)]


@kernel
def row_work(lo: int, hi: int, ptr: ndarray, idx: ndarray, cost: ndarray, out: ndarray) -> None:
    """Add to each row the cost of its columns."""
    for a in span(lo, hi):
        total = 0
        for e in span(ptr[a], ptr[a + 1]):
            total += cost[idx[e]]
        out[a] += total
