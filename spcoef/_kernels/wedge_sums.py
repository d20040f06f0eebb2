"""Sums over 4-cycles.

Each cycle is met once, from its highest node u and the node w opposite. A first walk over the
wedges u–v–w, with v and w below u, tallies them by w. A second walk hands each wedge the other
wedges that share its ends. The cost is the sum over edges of the smaller degree, so hubs are cheap
(Chiba and Nishizeki; Burkhardt and Harris). ``tally`` has a row for each w.
"""

from typing import NamedTuple

from numpy import ndarray

from .jit import kernel, span

Arrays = tuple[ndarray, ...]


class WedgeTile(NamedTuple):
    """Left entries ``lptr[u]:lmid[u]`` are the links from u down to v. For such an entry p, right
    entries ``rptr[v]:lend[p]`` are the links from v to the w of this tile.
    """

    lptr: ndarray
    lmid: ndarray
    lidx: ndarray
    lend: ndarray
    rptr: ndarray
    ridx: ndarray


@kernel
def count_cycles(lo: int, hi: int, tile: WedgeTile, left: Arrays, right: Arrays, lout: ndarray,
                 rout: ndarray, tally: ndarray) -> None:  # fmt: skip
    """A∘A³ without the walks that repeat a node.

    Tallies count up from a floor that rises past them after each u, so none is ever reset. The
    last row keeps the floor between calls.
    """
    lptr, lmid, lidx, lend, rptr, ridx = tile
    count = tally.reshape(-1)
    floor = count[-1]
    for u in span(lo, hi):
        if lmid[u] - lptr[u] < 2:
            continue
        for p in span(lptr[u], lmid[u]):
            for q in span(rptr[lidx[p]], lend[p]):
                w = ridx[q]
                count[w] = max(count[w], floor) + 1
        for p in span(lptr[u], lmid[u]):
            total = 0
            for q in span(rptr[lidx[p]], lend[p]):
                others = count[ridx[q]] - floor - 1
                rout[0, q] += others
                total += others
            lout[0, p] += total
        count[-1] = floor + lmid[u] - lptr[u]
        floor = count[-1]


@kernel
def weigh_cycles(lo: int, hi: int, tile: WedgeTile, left: Arrays, right: Arrays, lout: ndarray,
                 rout: ndarray, tally: ndarray) -> None:  # fmt: skip
    """For each link ij, the sum of w_ik + w_kl over the 4-cycles i–k–l–j.

    Row 0 of the output reads an entry along its own direction, and row 1 against it.
    """
    lptr, lmid, lidx, lend, rptr, ridx = tile
    lw, rw = left[0], right[0]
    for u in span(lo, hi):
        if lmid[u] - lptr[u] < 2:
            continue
        for p in span(lptr[u], lmid[u]):
            for q in span(rptr[lidx[p]], lend[p]):
                w = ridx[q]
                tally[w, 0] += 1
                tally[w, 1] += lw[p]
                tally[w, 2] += rw[q]
        for p in span(lptr[u], lmid[u]):
            along = against = 0.0
            for q in span(rptr[lidx[p]], lend[p]):
                w = ridx[q]
                others, at_u, at_w = tally[w, 0] - 1, tally[w, 1] - lw[p], tally[w, 2] - rw[q]
                along += at_u + at_w
                against += others * rw[q] + at_w
                rout[0, q] += others * lw[p] + at_u
                rout[1, q] += at_u + at_w
            lout[0, p] += along
            lout[1, p] += against
        for p in span(lptr[u], lmid[u]):
            for q in span(rptr[lidx[p]], lend[p]):
                w = ridx[q]
                tally[w, 0] = tally[w, 1] = tally[w, 2] = 0


@kernel
def count_directed_cycles(lo: int, hi: int, tile: WedgeTile, left: Arrays, right: Arrays,
                          lout: ndarray, rout: ndarray, tally: ndarray) -> None:  # fmt: skip
    """The bi-fans (rows 0 and 3) and bi-parallels (rows 1 and 2) on each arc.

    An entry's value has bit 1 for an arc along it and bit 2 for one against it. Rows 0 and 1 are
    for the arc along an entry. A wedge can be up to four things at once: a sink u → v ← w, a
    source u ← v → w, a chain onward u → v → w, and a chain back. Two sinks or two sources make a
    bi-fan; two like chains, or a sink and a source, make a bi-parallel.
    """
    lptr, lmid, lidx, lend, rptr, ridx = tile
    lcode, rcode = left[0], right[0]
    for u in span(lo, hi):
        if lmid[u] - lptr[u] < 2:
            continue
        for sign in (1, -1):
            for p in span(lptr[u], lmid[u]):
                uv, vu = sign * (lcode[p] & 1), sign * (lcode[p] >> 1)
                for q in span(rptr[lidx[p]], lend[p]):
                    w, vw, wv = ridx[q], rcode[q] & 1, rcode[q] >> 1
                    tally[w, 0] += uv * wv
                    tally[w, 1] += vu * vw
                    tally[w, 2] += uv * vw
                    tally[w, 3] += vu * wv
            if sign < 0:  # the second round only takes the tallies back to zero
                break
            for p in span(lptr[u], lmid[u]):
                uv, vu = lcode[p] & 1, lcode[p] >> 1
                fans_uv = parallels_uv = parallels_vu = fans_vu = 0
                for q in span(rptr[lidx[p]], lend[p]):
                    w, vw, wv = ridx[q], rcode[q] & 1, rcode[q] >> 1
                    sink, source = uv & wv, vu & vw
                    sinks, sources = tally[w, 0] - sink, tally[w, 1] - source
                    onward, back = (uv & vw) * (tally[w, 2] - 1), (vu & wv) * (tally[w, 3] - 1)
                    fans_uv += sink * sinks
                    fans_vu += source * sources
                    parallels_uv += sink * sources + onward
                    parallels_vu += source * sinks + back
                    rout[0, q] += source * sources
                    rout[1, q] += source * sinks + onward
                    rout[2, q] += sink * sources + back
                    rout[3, q] += sink * sinks
                lout[0, p] += fans_uv
                lout[1, p] += parallels_uv
                lout[2, p] += parallels_vu
                lout[3, p] += fans_vu
