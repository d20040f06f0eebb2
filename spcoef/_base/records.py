"""The base of results that hold several measures at one level."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from .aliases import Labels, Level
from .csr import entry_rows
from .display import FEW, Displayed, View, counted, node_names, numbers
from .intake import Checked
from .kinds import computed, is_dask, is_sparse_tensor
from .labels import as_labels

if TYPE_CHECKING:
    import pandas as pd


def _link_ends(links: sp.csr_array, count: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of all entries, or of the first few without a pass over the rest."""
    if count is None:
        return entry_rows(links), links.indices
    first = np.arange(min(count, links.nnz), dtype=links.indptr.dtype)
    return np.searchsorted(links.indptr, first, side="right") - 1, links.indices[first]


def link_data(matrix: Any, links: sp.csr_array, count: int | None = None) -> np.ndarray:
    """The values of an edge result of any kind, or the first ``count``, in canonical order."""
    if sp.issparse(matrix) or hasattr(matrix, "fill_value"):
        return matrix.data[:count]
    if is_sparse_tensor(matrix):
        return matrix.values().numpy()[:count]
    return np.from_dlpack(matrix)[_link_ends(links, count)]


@dataclass(frozen=True, eq=False)
class RecordIndex:
    """What lists a record's rows. A dense edge result does not show which zeros are links."""

    links: Any = None
    labels: np.ndarray | None = None
    modes: np.ndarray | None = None

    @classmethod
    def of(cls, net: Checked, links: Any = None) -> "RecordIndex":
        """Only a `Network` labels its records."""
        return cls(links) if net.origin is None else cls(links, net.labels, net.modes)


@dataclass(frozen=True, eq=False, repr=False)
class Record(Displayed):
    """Measures of every node, of every edge, or of the graph."""

    level: Level
    _index: RecordIndex = field(repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self._index, RecordIndex):  # version 0.1 took the links, or None
            object.__setattr__(self, "_index", RecordIndex(self._index))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_links" in state:  # pickled by version 0.1
            state["_index"] = RecordIndex(state.pop("_links"))
        self.__dict__.update(state)

    def _columns(self) -> dict[str, Any]:
        values = {f.name: getattr(self, f.name) for f in fields(self)[2:]}
        return {name: value for name, value in values.items() if value is not None}

    def _notes(self) -> list[str]:
        return []

    def _name_columns(self, nodes: dict[str, np.ndarray]) -> dict[str, list[str]]:
        """The names of these nodes, and in a two-mode network the mode of the first of each row."""
        columns = {name: node_names(ends, self._index.labels) for name, ends in nodes.items()}
        if self._index.modes is not None:
            columns["mode"] = numbers(self._index.modes[next(iter(nodes.values()))])
        return columns

    def _view(self) -> View:
        columns, notes = self._columns(), self._notes()
        first = next(iter(columns.values()))
        title = "the graph" if self.level == "graph" else f"each {self.level}"
        if any(map(is_dask, [*columns.values(), self._index.links])):
            if self.level != "graph":
                title += f" of a graph of {counted(first.shape[0], 'node')}"
            return View(f"{title}, not yet computed", notes=[*notes, ", ".join(columns)])
        if self.level == "graph":
            values = [numbers(value)[0] for value in columns.values()]
            return View(title, {"value": values}, notes, names=list(columns))
        if self.level == "node":
            rows = np.shape(first)[0]
            title, nodes = counted(rows, "node"), {"node": np.arange(min(rows, FEW))}
        else:
            links = first if self._index.links is None else self._index.links
            title, rows = f"{counted(links.nnz // 2, 'edge')}, in both directions", links.nnz
            nodes = dict(zip(("source", "target"), _link_ends(links, FEW), strict=True))
            columns = {name: link_data(value, links, FEW) for name, value in columns.items()}
        cells = {name: numbers(value) for name, value in columns.items()}
        return View(title, self._name_columns(nodes) | cells, notes, rows=rows)

    def _table(self) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray], int]:
        """The positions of each row's nodes, the columns, and the number of nodes."""
        columns = self._columns()
        columns, links = computed(next(iter(columns.values())), columns, self._index.links)
        if self.level == "graph":
            return {}, {k: np.array([np.asarray(v).item()]) for k, v in columns.items()}, 0
        first = next(iter(columns.values()))
        n = first.shape[0]
        if self.level == "node":
            return {"node": np.arange(n)}, {k: np.from_dlpack(v) for k, v in columns.items()}, n
        links = first if links is None else links
        ends = {"source": entry_rows(links), "target": links.indices}
        return ends, {k: link_data(v, links) for k, v in columns.items()}, n

    def _undirected_table(self) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """`_table` with each edge once."""
        nodes, columns, _ = self._table()
        once = nodes["source"] < nodes["target"] if self.level == "edge" else slice(None)
        return {k: v[once] for k, v in nodes.items()}, {k: v[once] for k, v in columns.items()}

    def to_frame(self, labels: Labels | None = None) -> "pd.DataFrame":
        """The measures as the columns of a pandas data frame. Lazy results are computed.

        Parameters
        ----------
        labels : sequence or Network, optional
            A name for each node. The default is the labels of the `Network` that was measured, and
            for any other input the nodes' positions.

        Returns
        -------
        pandas.DataFrame
            Indexed by ``node``, by ``(source, target)`` with both directions of each edge, or
            with a single row for the graph. Where a label occurs in both modes of a network, the
            column ``mode`` has that of the node or the source.
        """
        import pandas as pd

        nodes, columns, n = self._table()
        if not nodes:
            return pd.DataFrame(columns)
        given = self._index.labels if labels is None else as_labels(labels, n)
        names = pd.RangeIndex(n) if given is None else pd.Index(given.tolist(), tupleize_cols=False)
        if self._index.modes is not None and not names.is_unique:
            columns["mode"] = self._index.modes[next(iter(nodes.values()))]
        if self.level == "node":
            return pd.DataFrame(columns, index=names.rename("node"))
        ends = [names.take(end) for end in nodes.values()]
        return pd.DataFrame(columns, index=pd.MultiIndex.from_arrays(ends, names=list(nodes)))
