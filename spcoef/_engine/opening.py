"""Masked products on the pattern of a graph: in memory, or over Dask row blocks."""

from typing import Any

from spcoef._base.intake import is_dask
from spcoef._engine.memory.graph import MemoryGraph

from .graph import Graph


def open_graph(
    A: Any,
    *,
    weighted: bool = False,
    directed: bool = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Graph:
    """Check a matrix and rank its nodes. For a Dask array this happens when results compute."""
    if is_dask(A):
        from spcoef._engine.blocks.graph import BlockGraph

        return BlockGraph(A, weighted=weighted, directed=directed, memory=memory, blocks=blocks)
    return MemoryGraph(A, weighted=weighted, directed=directed)
