"""Time and peak memory of the graphlet orbits, and of directed and weighted clustering."""

from functools import partial

import spcoef

from .graphs import FAMILIES, graph, oriented, weighted

_directed = partial(spcoef.clustering, directed=True)
CALLS = {
    "node orbits": spcoef.graphlet_orbits,
    "edge orbits": partial(spcoef.graphlet_orbits, level="edge"),
    "onnela": partial(spcoef.clustering, weighted=True, method="onnela"),
    "zhang": partial(spcoef.clustering, weighted=True, method="zhang"),
    "directed total": _directed,
    "directed cycle": partial(_directed, kind="cycle"),
    "directed barrat": partial(_directed, weighted=True),
    "directed onnela": partial(_directed, weighted=True, method="onnela"),
    "directed zhang": partial(_directed, weighted=True, method="zhang"),
}


class OrbitsAndClustering:
    params = (FAMILIES, tuple(CALLS))
    param_names = ("family", "call")
    timeout = 300

    def setup(self, family, call):
        small, self.A = (
            weighted(oriented(A) if call.startswith("directed") else A)
            for A in (graph(family, 3000), graph(family))
        )
        CALLS[call](small)  # compiles

    def time_call(self, family, call):
        CALLS[call](self.A)

    def peakmem_call(self, family, call):
        CALLS[call](self.A)
