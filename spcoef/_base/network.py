"""A graph with its labels, direction and modes."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Network:
    """A graph read from a file.

    Attributes
    ----------
    adjacency : scipy.sparse.csr_array
        The weights, or ones. It is symmetric unless `directed`, and a Dask array for a store.
    labels : numpy.ndarray
        The name of each node: int64 if all are plain integers, and strings otherwise.
    directed, weighted : bool
    modes : numpy.ndarray or None
        For a two-mode network, 0 or 1 for each node. A label may occur in both modes.
    loops, repeats : int
        How many were dropped.
    notes : tuple of str
        What was assumed about the file.
    """

    adjacency: Any
    labels: np.ndarray
    directed: bool = False
    weighted: bool = False
    modes: np.ndarray | None = None
    loops: int = 0
    repeats: int = 0
    notes: tuple[str, ...] = ()
