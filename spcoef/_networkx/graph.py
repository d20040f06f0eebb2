"""A NetworkX graph with what the backend has worked out about it."""

import numbers
from collections.abc import Callable
from functools import cached_property
from itertools import chain
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from spcoef._base.canonical import canonical
from spcoef._base.converters import networkx_pattern
from spcoef._base.csr import with_data


class BackendGraph:
    """NetworkX caches it until the graph changes. Nothing is converted before it is needed.

    A method that raises `NotImplementedError` hands the call back to NetworkX.
    """

    __networkx_backend__ = "spcoef"

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph
        self._known: dict[str, np.ndarray] = {}

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def is_multigraph(self) -> bool:
        return self.graph.is_multigraph()

    def current(self) -> "BackendGraph":
        """A view, which is frozen, starts anew: a change of its graph does not clear its cache."""
        return BackendGraph(self.graph) if nx.is_frozen(self.graph) else self

    @cached_property
    def nodes(self) -> list[Any]:
        return list(self.graph)

    @cached_property
    def place(self) -> dict[Any, int]:
        return {node: i for i, node in enumerate(self.nodes)}

    @cached_property
    def _pattern(self) -> sp.csr_array:
        return networkx_pattern(self.graph)

    @cached_property
    def matrix(self) -> sp.csr_array:
        """Ones at the links that are not loops. NetworkX counts a link whatever its weight."""
        return canonical(self._pattern)

    def decline_loops(self) -> None:
        if self.matrix.nnz < self._pattern.nnz:
            raise NotImplementedError("spcoef ignores self-loops, and this function does not")

    def weights(self, attribute: Any) -> sp.csr_array:
        """With loops and zeros, in sorted rows.

        They are read for each call, since setting an attribute does not clear NetworkX's cache.
        """
        rows = map(dict(self.graph.adjacency()).__getitem__, self.nodes)
        links = chain.from_iterable(map(methodcaller("values"), rows))
        values = list(map(methodcaller("get", attribute, 1), links))
        real = all(issubclass(kind, numbers.Real) for kind in set(map(type, values)))
        try:
            data = np.array(values if real else np.nan, float)
        except OverflowError:
            data = np.array(np.inf)
        if not np.isfinite(data).all():
            raise NotImplementedError("spcoef takes only finite, real weights")
        matrix = with_data(self._pattern, data)
        matrix.sort_indices()
        return matrix

    def kept(self, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        """Values by node that the links alone decide, so that a call for one more node is cheap."""
        if name not in self._known:
            self._known[name] = compute()
        return self._known[name]

    def select(self, values: np.ndarray, nodes: Any) -> Any:
        """Values by node, as NetworkX answers ``nodes=``: for all, for one or for several."""
        if nodes is None:
            return dict(zip(self.nodes, values.tolist(), strict=True))
        if nodes in self.graph:
            return values[self.place[nodes]].item()
        return {node: values[self.place[node]].item() for node in self.graph.nbunch_iter(nodes)}
