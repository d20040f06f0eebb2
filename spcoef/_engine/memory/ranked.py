"""A graph's pattern, relabelled by rising degree."""

import numpy as np

from spcoef._base.csr import Rows, offsets, with_data
from spcoef._base.intake import Checked
from spcoef._base.memo import cached_property
from spcoef._base.threads import balanced_cuts, checkpoint, run_rows, thread_count
from spcoef._engine.arithmetic import add_into
from spcoef._engine.orientation import (
    SplitRows,
    find_slots,
    padded,
    unlocated,
    wedge_tile,
    with_arcs,
)
from spcoef._engine.passes import Tile, count_type, new_marks
from spcoef._kernels import node_triangles, ranking, vectors
from spcoef._kernels.tiles import Lower, Right, Upper

# A part of the transposition has cursors for all nodes, so it should have some edges for each.
_PART_EDGES, _PART_EDGES_A_NODE = 50_000, 0.25
# So many edges take a small part of a second, which is soon enough for Ctrl-C.
_EDGES_AT_ONCE = 2**22


def _transposed(lower: Lower, ptr: np.ndarray) -> np.ndarray:
    """The sorted upper form. Each part of the ranks fills its own range of every row."""
    n, m = len(ptr) - 1, len(lower.size)
    upper, parts = padded(m), int(m // max(_PART_EDGES, _PART_EDGES_A_NODE * n))
    parts = min(parts, thread_count()) if parts > 1 else 1
    cursors = np.zeros((parts, n, 2), np.uint32)
    cuts = balanced_cuts(lower.ptr, parts).tolist() if parts > 1 else [0, n]

    def count(lo: int, hi: int) -> None:
        for k in range(lo, hi):
            ranking.count_nodes(lower.ptr[cuts[k]], lower.ptr[cuts[k + 1]], lower.node, cursors[k])

    def fill(lo: int, hi: int) -> None:
        for k in range(lo, hi):
            for start in range(cuts[k], cuts[k + 1], step := 1 + n * _EDGES_AT_ONCE // (m + 1)):
                checkpoint()
                ranking.transpose_lower(
                    start, min(start + step, cuts[k + 1]), lower, cursors[k], upper
                )

    if parts > 1:
        run_rows(count, parts, cost=4 * m // parts)
    run_rows(ranking.assign_cursors, n, ptr, cursors, cost=2 * parts)
    run_rows(fill, parts, cost=8 * m // parts)
    return upper


class Ranked:
    """The upper form and the lower lists of a graph in memory, each made when first needed."""

    def __init__(self, net: Checked, directed: bool, by_degree: bool = True) -> None:
        matrix, n = net.matrix, net.n
        if directed:
            links = with_data(matrix, np.ones(matrix.nnz, np.int8))
            matrix = with_arcs(links, links.T.tocsr())
        self.n, self.dtype, self._codes = (
            n,
            count_type(matrix.nnz),
            matrix.data if directed else None,
        )
        self.rows, self.rank = Rows.of(matrix), np.empty(n, np.uint32)
        self.degrees: np.ndarray = np.empty(n, self.dtype)
        if by_degree:
            starts = np.zeros(n + 2, np.uint32)
            ranking.rank_by_degree(self.rows.ptr, starts, self.rank, self.degrees)
        else:
            self.degrees[:], self.rank[:] = self.rows.ptr[1:] - self.rows.ptr[:-1], np.arange(n)
        self._split: SplitRows | None = SplitRows(self.rows, self.rank)
        balance = self._split.balance
        if not directed and not net.keep("symmetric", lambda: not balance):
            net.simple()

    def _split_rows(self) -> SplitRows:
        """They are dropped once the upper form is made, which leaves them little use."""
        return self._split or SplitRows(self.rows, self.rank)

    def node_triangles(self) -> np.ndarray:
        """The row sums of A∘A², which need neither sorted rows nor lower lists."""
        rows = self._split_rows()
        core = node_triangles.Core.of(rows.split.bounds)
        work = offsets(self.degrees[int(core.first) :])
        run_rows(node_triangles.fill_core, work, rows.split, core, cost=2)

        def private() -> tuple:
            own = np.zeros(core.bits.shape[1], np.uint64)
            return np.zeros(self.n, np.int64), new_marks(self.n, rows.widest), own

        states = run_rows(
            node_triangles.count_node_triangles,
            self.rows.ptr,
            *(self.rank, rows.split, core),
            cost=4 + rows.widest // 16,
            private=private,
            stage="triangles",
        )
        return add_into(*(sums for sums, _, _ in states))

    @cached_property
    def _oriented(self) -> tuple[Tile, np.ndarray]:
        split = self._split_rows()
        lower, (ptr, _, entries) = unlocated(split.oriented(above=False)), split.pointers
        own, widest, self._split = split.own, split.widest, None
        del split
        rows = Upper(ptr, _transposed(lower, ptr), own)
        right = Right(ptr.astype(np.uint32), np.uint64(0), rows.idx)
        return wedge_tile(rows, right, lower, self.n, widest), entries

    @property
    def wedges(self) -> Tile:
        return self._oriented[0]

    @property
    def entries(self) -> np.ndarray:
        """Running totals over the rows."""
        return self._oriented[1]

    @property
    def upper(self) -> Upper:
        return self.wedges.rows

    @property
    def lower(self) -> Lower:
        return self.wedges.extra

    @cached_property
    def slot(self) -> np.ndarray:
        """Where each of the caller's links stands in a flattened edge matrix."""
        slot = find_slots(
            self.rows.ptr, self.rows.idx, self.rank, self.rank, self.upper, self.lower
        )
        return slot if self._codes is None else slot[(self._codes & 1).view(bool)]

    def on_edges(self, data: np.ndarray) -> np.ndarray:
        """The matrix of values that are given on the caller's links."""
        out = np.zeros(len(self.rows.idx), data.dtype)
        run_rows(vectors.put, len(data), self.slot, data, out, cost=2)
        return out.reshape(2, -1)

    @cached_property
    def arcs(self) -> np.ndarray:
        return self.on_edges(np.ones(len(self.slot), self.dtype))
