"""The 4-cycles on each edge or node, plain, weighted or directed, by counting wedges.

Each cycle is met once, from the node w opposite its highest node u. A first walk over the wedges
w–v–u, with u above both, tallies them by u. A second walk hands each wedge the other wedges that
share its ends. The cost is the sum over edges of the smaller degree, so hubs are cheap (Chiba and
Nishizeki; Burkhardt and Harris). Starting from w and not from u reads only the upper form, and
most tallies are those of hubs, which stay in the cache (Wang et al.).

The triangles on the upper edges of w come for free. One on w–u is a wedge tallied at u, or else a
wedge through u that ends at another neighbour of w.

Left values are read along their entries, from w.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .jit import callee, fused_kernel, inline, kernel, span
from .lanes import (
    below,
    filled,
    first_items,
    items,
    lane,
    lane_sum,
    lanes,
    set_items,
    widened,
)
from .primitives import no_unrolling, popcount, prefetch, prefetch_row
from .short_rows import HALF, append, first_not_below
from .tiles import (
    AHEAD,
    LAST_HIT,
    ONE,
    Arrays,
    Lower,
    Outputs,
    Right,
    Upper,
    fetch_ahead,
    free_row,
    hold_row,
    row_of,
)

# The tallies of w's higher neighbours carry this bit. The others sum to less along any edge.
_LINKED = np.uint32(2**31)
_COUNT = np.uint32(2**31 - 1)
_FOUR = np.uint64(4)
# So many tallies in a row are added up, or cleared, in the time of one that lies anywhere.
_SWEPT_SUMS, _SWEPT_ZEROS, _SWEPT_FOURS = 3, 8, 2


class Wedges(NamedTuple):
    """Scratch for the wedges from one node. ``tally`` is by their end u, and zero between nodes.

    ``far`` lists their ends u, and ``counts`` the tally of each. Those through the node's
    k-th edge are ``stops[k]:stops[k + 1]``, and its upper edges come first.
    """

    tally: ndarray
    far: ndarray
    stops: ndarray
    counts: ndarray


@inline
def _after(lower: Lower, p: int) -> np.uint64:
    """The first wedge of a lower entry. An edge before the first right entry has wrapped around."""
    return np.uint64(np.uint32(lower.edge[p] + 1))


@inline
def _list_wedges(
    w: int, rows: Upper, right: Right, lower: Lower, walk: Wedges, also: ndarray | None
) -> np.uint64:
    """Fill ``far`` and ``stops``; return the wedges. ``also`` is fetched at the right entries."""
    count, k = np.uint64(0), ONE
    for p in span(rows.ptr[w], rows.ptr[w + ONE]):
        ahead = fetch_ahead(rows.idx, p, right)
        prefetch(right.idx, ahead + np.uint64(32))
        if also is not None:
            prefetch_row(also, ahead)
        start, stop = row_of(right, rows.idx[p])
        walk.stops[k] = count = append(right.idx, start, stop - start, walk.far, count)
        k += ONE
    for p in span(lower.ptr[w], lower.ptr[w + ONE]):
        if len(lower.edge):
            ahead = np.uint64(lower.edge[p + AHEAD])
            prefetch_row(right.idx, ahead)
            if also is not None:
                prefetch_row(also, ahead)
            start, size = _after(lower, p), np.uint64(lower.size[p])
        else:
            prefetch(right.idx, fetch_ahead(lower.node, p, right) + np.uint64(32))
            start, stop = row_of(right, lower.node[p])
            start = first_not_below(right.idx, start, stop, rows.rank[w] + 1)
            size = stop - start
        walk.stops[k] = count = append(right.idx, start, size, walk.far, count)
        k += ONE
    return count


@inline
def _degree(w: int, rows: Upper, lower: Lower) -> np.uint64:
    return np.uint64(rows.ptr[w + ONE] - rows.ptr[w] + lower.ptr[w + ONE] - lower.ptr[w])


@inline
def _edge(w: int, k: int, rows: Upper, right: Right, lower: Lower) -> tuple:
    """The k-th edge of w: its left entry, its node v, and the right entry of its first wedge."""
    p = np.uint64(rows.ptr[w]) + k
    if p < np.uint64(rows.ptr[w + ONE]):
        return p, rows.idx[p], row_of(right, rows.idx[p])[0]
    p += np.uint64(lower.ptr[w] - rows.ptr[w + ONE])
    return np.uint64(rows.ptr[-1]) + p, lower.node[p], _after(lower, p)


@inline
def _tally(w: int, wedges: int, rows: Upper, walk: Wedges) -> bool:
    """Count the wedges by their ends, and fill ``counts``; return whether any closes a cycle."""
    count, far, _, counts = walk
    for p in span(rows.ptr[w], rows.ptr[w + ONE]):
        no_unrolling()
        count[rows.idx[p]] = _LINKED
    for i in span(0, wedges):
        count[far[i]] += 1
    for i in span(0, wedges):
        counts[i] = count[far[i]]
    for i in range(0, np.int64(wedges), HALF):
        found = first_items(items(counts, i, HALF), min(np.int64(wedges) - i, HALF))
        if below(filled(1, found), found):
            return True
    return False


@inline
def _sum_edge(walk: Wedges, k: int, total: ndarray | None, q: int, adding: bool) -> tuple:
    """The cycles on the k-th edge, its wedges that close triangles, and its word of hits.

    If ``adding``, the cycles of each wedge are also added to ``total``, from q on.
    """
    start, stop = np.uint64(walk.stops[k]), np.uint64(walk.stops[k + ONE])
    cycles = filled(0, items(walk.counts, start, HALF))
    unlinked, triangles, hits, done = filled(_COUNT, cycles), 0, np.uint64(0), np.uint64(0)
    while True:
        no_unrolling()
        found = items(walk.counts, start + done, HALF) - filled(1, cycles)
        found = first_items(found, stop - start - done)
        others, linked = found & unlinked, below(unlinked, found)
        if total is not None and adding:
            before = items(total, q + done, HALF)
            set_items(total, q + done, before + widened(others, before))
        cycles, triangles = cycles + others, triangles + popcount(linked)
        hits |= linked << done if done < LAST_HIT else np.uint64(linked != 0) << LAST_HIT
        done += np.uint64(HALF)
        if start + done >= stop:
            return np.int64(lane_sum(cycles)), triangles, hits


@callee
def _add_to_shared(w: int, rows: Upper, right: Right, lower: Lower, walk: Wedges,
                   out: Outputs) -> None:  # fmt: skip
    """Add the cycles of each wedge to its right entry, one by one and under the row's lock."""
    for k in span(0, _degree(w, rows, lower)):
        _, v, q = _edge(w, k, rows, right, lower)
        hold_row(out, v)
        for i in span(walk.stops[k], walk.stops[k + ONE]):
            out.right[0, q] += (walk.counts[i] & _COUNT) - 1
            q += ONE
        free_row(out, v)


@kernel
def count_cycles(lo: int, hi: int, rows: Upper, right: Right, lower: Lower, left_in: Arrays,
                 right_in: Arrays, out: Outputs, walk: Wedges) -> None:  # fmt: skip
    """A∘A³ without the walks that repeat a node. ``out.own`` has A∘A²."""
    count, far, total, left = walk.tally, walk.far, out.right[0], out.left[0]
    # Whole vectors would touch the next row of a shared output, which another thread may hold.
    triangles, uppers, own_total = out.own[0], np.uint64(rows.ptr[-1]), len(out.locks) == 0
    for w in span(lo, hi):
        first, degree = np.uint64(rows.ptr[w]), _degree(w, rows, lower)
        higher = np.uint64(rows.ptr[w + ONE]) - first
        if degree < 2:
            continue
        wedges = _list_wedges(w, rows, right, lower, walk, None)
        if not wedges:
            continue
        if _tally(w, wedges, rows, walk):  # most nodes of a large sparse graph are on no cycle
            if not own_total:
                _add_to_shared(w, rows, right, lower, walk, out)
            for k in span(0, higher):
                p, v = first + k, rows.idx[first + k]
                prefetch_row(total, row_of(right, rows.idx[p + AHEAD])[0])
                left[p], above, hits = _sum_edge(walk, k, total, row_of(right, v)[0], own_total)
                triangles[p] = above + (count[v] & _COUNT)
                if len(out.hits):
                    out.hits[p] = hits
            for k in span(higher, degree):
                p = np.uint64(lower.ptr[w]) + k - higher
                prefetch_row(total, lower.edge[p + AHEAD])
                left[uppers + p] = _sum_edge(walk, k, total, _after(lower, p), own_total)[0]
        for p in span(first, first + higher):
            count[rows.idx[p]] = 0
        if _SWEPT_ZEROS * np.int64(wedges) > len(count) - rows.rank[w]:
            for u in span(rows.rank[w], len(count)):
                count[u] = 0
        else:
            for i in span(0, wedges):
                count[far[i]] = 0


@kernel
def count_node_cycles(lo: int, hi: int, rows: Upper, right: Right, lower: Lower, left_in: Arrays,
                      right_in: Arrays, out: Outputs, walk: Wedges) -> None:  # fmt: skip
    """The row sums of `count_cycles`. ``out.own`` has A∘A²."""
    (count, far, _, counts), nodes, triangles = walk, out.right[0], out.own[0]
    for w in span(lo, hi):
        first, degree = np.uint64(rows.ptr[w]), _degree(w, rows, lower)
        higher, at_w = np.uint64(rows.ptr[w + ONE]) - first, 0
        if degree < 2:
            continue
        wedges = _list_wedges(w, rows, right, lower, walk, None)
        if not wedges:
            continue
        if _tally(w, wedges, rows, walk):
            for k in span(0, higher):
                p, v = first + k, rows.idx[first + k]
                cycles, above, hits = _sum_edge(walk, k, None, k, False)
                triangles[p] = above + (count[v] & _COUNT)
                if len(out.hits):
                    out.hits[p] = hits
                nodes[v] += 2 * cycles
                at_w += cycles
            for k in span(higher, degree):
                cycles = _sum_edge(walk, k, None, k, False)[0]
                nodes[lower.node[np.uint64(lower.ptr[w]) + k - higher]] += 2 * cycles
                at_w += cycles
            nodes[rows.rank[w]] += at_w
        for p in span(first, first + higher):
            count[rows.idx[p]] &= _COUNT
        # Each end u gets c·(c − 1) from its c wedges.
        if _SWEPT_SUMS * np.int64(wedges) > len(count) - rows.rank[w]:
            for u in span(rows.rank[w], len(count)):
                nodes[u] += np.int64(count[u]) * np.int64(np.uint32(count[u] - 1))
                count[u] = 0
        elif at_w:
            for i in span(0, wedges):
                u = far[i]
                nodes[u], count[u] = nodes[u] + (counts[i] & _COUNT) - 1, 0
        else:
            for i in span(0, wedges):
                count[far[i]] = 0


@inline
def _clear(walk: Wedges, wedges: int, rank: int) -> None:
    """Four tallies a node."""
    tally, far, _, _ = walk
    if _SWEPT_FOURS * np.int64(wedges) > len(tally) - rank:
        for u in span(rank, len(tally)):
            tally[u, 0] = tally[u, 1] = tally[u, 2] = tally[u, 3] = 0
    else:
        for i in span(0, wedges):
            u = far[i]
            tally[u, 0] = tally[u, 1] = tally[u, 2] = tally[u, 3] = 0


@fused_kernel
def weigh_cycles(lo: int, hi: int, rows: Upper, right: Right, lower: Lower, left_in: Arrays,
                 right_in: Arrays, out: Outputs, walk: Wedges) -> None:  # fmt: skip
    """For each edge ij, the 4-cycles i–k–l–j, and their sum of w_ik + 2·w_kl + w_lj.

    ``out.own`` has the triangles ijk, and then their sum of w_ik, up and down. The right output has
    both results of an entry side by side.

    A tally is one vector: the wedges, their sums of 2·w_wv + w_vu and of w_wv + 2·w_vu, and w_wu.
    """
    (tally, far, stops, _), lw, rw, (lout, own, rout, _, _) = walk, left_in[0], right_in[0][0], out
    zero, onward, pair = lanes((0.0, 0.0, 0.0, 0.0)), lanes((0.0, 1.0, 2.0, 0.0)), lanes((0.0, 0.0))
    for w in span(lo, hi):
        first, degree = np.uint64(rows.ptr[w]), _degree(w, rows, lower)
        higher = np.uint64(rows.ptr[w + ONE]) - first
        if degree < 2:
            continue
        wedges = _list_wedges(w, rows, right, lower, walk, rw)
        for k in span(0, degree):
            p, _, q = _edge(w, k, rows, right, lower)
            near = lanes((1.0, 2 * lw[p], lw[p], 0.0))
            prefetch_row(rout, 2 * np.int64(q))
            prefetch_row(rout, 2 * np.int64(q) + 16)
            for i in span(stops[k], stops[k + ONE]):
                at, wedge = _FOUR * far[i], near + onward * filled(rw[q], zero)
                set_items(tally, at, items(tally, at, 4) + wedge)
                q += ONE
        for p in span(first, first + higher):
            u = rows.idx[p]
            both = (tally[u, 1] + tally[u, 2]) / 3
            own[0, p], own[1, p], own[2, p] = tally[u, 0], tally[u, 1] - both, tally[u, 2] - both
            tally[u, 3] = lw[p]
        for k in span(0, degree):
            p, v, q = _edge(w, k, rows, right, lower)
            w_wv, total, along, down, triangles = lw[p], zero, 0.0, 0.0, 0
            near, factors = lanes((1.0, 2 * w_wv, w_wv, 0.0)), lanes((0.0, w_wv))
            hold_row(out, v)
            for i in span(stops[k], stops[k + ONE]):
                u, w_vu = far[i], rw[q]
                others = items(tally, _FOUR * u, 4) - (near + onward * filled(w_vu, zero))
                cycles = lane(others, 0)
                total, along = total + others, along + cycles * w_vu
                added = lanes((cycles, lane(others, 1))) + factors * filled(cycles, pair)
                set_items(rout, q + q, items(rout, q + q, 2) + added)
                if k < higher:
                    triangles += tally[u, 3] > 0
                    down += w_vu if tally[u, 3] > 0 else 0.0
                q += ONE
            free_row(out, v)
            lout[0, p], lout[1, p] = lane(total, 0), along + lane(total, 2)
            if k < higher:
                own[0, p] += triangles
                own[1, p] += lane(total, 3)
                own[2, p] += down
        _clear(walk, wedges, rows.rank[w])
        for p in span(first, first + higher):
            tally[rows.idx[p], 3] = 0


@kernel
def count_directed_cycles(lo: int, hi: int, rows: Upper, right: Right, lower: Lower,
                          left_in: Arrays, right_in: Arrays, out: Outputs,
                          walk: Wedges) -> None:  # fmt: skip
    """The bi-fans (rows 0 and 3) and bi-parallels (rows 1 and 2) on each arc.

    An entry's value has bit 1 for an arc along it and bit 2 for one against it. Rows 0 and 1 are
    for the arc along an entry. A wedge can be up to four things at once: a sink w → v ← u, a
    source w ← v → u, a chain onward w → v → u, and a chain back. Two sinks or two sources make a
    bi-fan; two like chains, or a sink and a source, make a bi-parallel.
    """
    (tally, far, stops, _), lcode, rcode = walk, left_in[0], right_in[0][0]
    lout, rout = out.left, out.right
    for w in span(lo, hi):
        degree = _degree(w, rows, lower)
        if degree < 2:
            continue
        wedges = _list_wedges(w, rows, right, lower, walk, rcode)
        for k in span(0, degree):
            p, _, q = _edge(w, k, rows, right, lower)
            wv, vw = lcode[p] & 1, lcode[p] >> 1
            for i in span(stops[k], stops[k + ONE]):
                u, vu, uv = far[i], rcode[q] & 1, rcode[q] >> 1
                tally[u, 0] += wv * uv
                tally[u, 1] += vw * vu
                tally[u, 2] += wv * vu
                tally[u, 3] += vw * uv
                q += ONE
        for k in span(0, degree):
            p, v, q = _edge(w, k, rows, right, lower)
            wv, vw = lcode[p] & 1, lcode[p] >> 1
            fans_wv = parallels_wv = parallels_vw = fans_vw = 0
            hold_row(out, v)
            for i in span(stops[k], stops[k + ONE]):
                u, vu, uv = far[i], rcode[q] & 1, rcode[q] >> 1
                sink, source = wv & uv, vw & vu
                sinks, sources = tally[u, 0] - sink, tally[u, 1] - source
                onward, back = (wv & vu) * (tally[u, 2] - 1), (vw & uv) * (tally[u, 3] - 1)
                fans_wv += sink * sinks
                fans_vw += source * sources
                parallels_wv += sink * sources + onward
                parallels_vw += source * sinks + back
                rout[0, q] += source * sources
                rout[1, q] += source * sinks + onward
                rout[2, q] += sink * sources + back
                rout[3, q] += sink * sinks
                q += ONE
            free_row(out, v)
            lout[0, p] += fans_wv
            lout[1, p] += parallels_wv
            lout[2, p] += parallels_vw
            lout[3, p] += fans_vw
        _clear(walk, wedges, rows.rank[w])
