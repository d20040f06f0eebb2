"""The base of results that hold several measures at one level."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import scipy.sparse as sp

from .csr import entry_rows
from .kinds import computed


def link_data(matrix: Any, links: sp.csr_array) -> np.ndarray:
    """The values of an edge result of any kind, in canonical order."""
    if sp.issparse(matrix) or hasattr(matrix, "fill_value"):
        return matrix.data
    return np.from_dlpack(matrix)[entry_rows(links), links.indices]


@dataclass(frozen=True, eq=False)
class Record:
    """Measures of every node, of every edge, or of the graph."""

    level: str
    # A dense edge result does not show which of its zeros are links.
    _links: Any = field(repr=False)

    def _columns(self) -> dict[str, Any]:
        values = {f.name: getattr(self, f.name) for f in fields(self)[2:]}
        return {name: value for name, value in values.items() if value is not None}

    def to_frame(self, labels: Any = None) -> Any:
        """The measures as the columns of a pandas data frame. Lazy results are computed.

        Parameters
        ----------
        labels : sequence, optional
            A name for each node, to use in place of its number.

        Returns
        -------
        pandas.DataFrame
            Indexed by ``node``, by ``(source, target)`` with both directions of each edge, or
            with a single row for the graph.
        """
        import pandas as pd

        columns = self._columns()
        columns, links = computed(next(iter(columns.values())), columns, self._links)
        if self.level == "graph":
            return pd.DataFrame([{k: np.asarray(v).item() for k, v in columns.items()}])
        first = next(iter(columns.values()))
        names = pd.RangeIndex(first.shape[0])
        if labels is not None:
            names = pd.Index(list(labels), tupleize_cols=False)
            if len(names) != first.shape[0]:
                raise ValueError(f"there are {first.shape[0]} nodes but {len(names)} labels")
        if self.level == "node":
            return pd.DataFrame(
                {k: np.from_dlpack(v) for k, v in columns.items()}, index=names.rename("node")
            )
        links = first if links is None else links
        ends = [names.take(entry_rows(links)), names.take(links.indices)]
        index = pd.MultiIndex.from_arrays(ends, names=["source", "target"])
        return pd.DataFrame({k: link_data(v, links) for k, v in columns.items()}, index=index)
