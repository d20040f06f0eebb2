"""A graph with its labels, direction and modes."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import scipy.sparse as sp

from .display import FEW, Displayed, View, counted, node_names, numbers
from .kinds import is_dask


@dataclass(frozen=True, eq=False, repr=False)
class Network(Displayed):
    """A graph with its labels, direction and modes. Every function takes one for a matrix.

    `read` and `prepare` make one.

    Attributes
    ----------
    adjacency : scipy.sparse.csr_array
        The weights, or ones. It is symmetric unless `directed`, and a Dask array for a store.
    labels : numpy.ndarray
        The name of each node: int64 if all are plain integers, and objects otherwise.
    directed, weighted : bool
    modes : numpy.ndarray or None
        For a two-mode network, 0 or 1 for each node. A label may occur in both modes.
    loops, repeats : int
        How many were dropped.
    notes : tuple of str
        What was assumed about the file.
    """

    adjacency: sp.csr_array | Any
    labels: np.ndarray
    directed: bool = False
    weighted: bool = False
    modes: np.ndarray | None = None
    loops: int = 0
    repeats: int = 0
    notes: tuple[str, ...] = ()

    def __getstate__(self) -> dict[str, Any]:
        """A copy has arrays that can be changed, so it leaves behind what `prepare` keeps."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _view(self) -> View:
        matrix, n = self.adjacency, len(self.labels)
        facts, notes = [counted(n, "node")], []
        columns = {"node": node_names(range(min(n, FEW)), self.labels)}
        if self.modes is not None:
            second = int(np.count_nonzero(self.modes))
            notes.append(f"two modes, of {n - second:,} and {counted(second, 'node')}")
            columns["mode"] = numbers(self.modes)
        if is_dask(matrix):
            facts.append("links not yet computed")
        elif sp.issparse(matrix) and matrix.format == "csr":
            facts.append(counted(matrix.nnz if self.directed else matrix.nnz // 2, "link"))
            degrees = np.diff(matrix.indptr[: FEW + 1])
            columns["out_degree" if self.directed else "degree"] = numbers(degrees)
        facts.append("directed" if self.directed else "undirected")
        facts.append("weighted" if self.weighted else "unweighted")
        if self.loops or self.repeats:
            notes.append(
                f"dropped {counted(self.loops, 'loop')} and {counted(self.repeats, 'repeat')}"
            )
        return View(", ".join(facts), columns, [*notes, *self.notes], rows=n)
