"""A graph with its labels, direction and modes."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import scipy.sparse as sp


@dataclass(frozen=True, eq=False)
class Network:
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
