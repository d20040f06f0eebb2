"""An observed graph together with the null model that it is compared with."""

from collections.abc import Callable
from typing import Any, Literal, Protocol

import numpy as np
import scipy.sparse as sp

from spcoef._base.aliases import Seed
from spcoef._base.arguments import one_of
from spcoef._base.csr import with_data
from spcoef._base.intake import intake
from spcoef._engine.memory.graph import MemoryGraph
from spcoef._engine.trials import summed_trials
from spcoef._measures.cycles.levels import coefficient_values, counts_of

from .models import fit_ubcm, fit_uecm
from .rewiring import Rewiring

_MODELS: dict[str, Callable] = {"ubcm": fit_ubcm, "uecm": fit_uecm, "rewire": Rewiring}


class Sampler(Protocol):
    def sample(self, *, rng: np.random.Generator) -> Any: ...


Model = Literal["ubcm", "uecm", "rewire"] | Sampler | None


class Ensemble:
    def __init__(self, A: Any, model: Any, weighted: bool) -> None:
        self.net = net = intake(A, weighted=weighted)
        matrix, self.kind = net.simple(weighted=weighted), net.kind
        self.degrees = np.diff(matrix.indptr).astype(np.int64)
        # Without weights, the observed graph must look like the samples.
        self.matrix = matrix if weighted else with_data(matrix, np.ones(matrix.nnz, np.int64))
        if not hasattr(model, "sample"):
            choices = ("uecm",) if weighted else ("ubcm", "rewire")
            name = one_of("model", choices[0] if model is None else model, choices)
            model = _MODELS[name](matrix if name == "rewire" else net)
        self.model = model

    def summed(self, measure: Callable[[Any], Any], samples: int, rng: Seed, client: Any) -> Any:
        model, shape = self.model, self.matrix.shape

        def trial(generator: np.random.Generator) -> Any:
            sample = model.sample(rng=generator)
            if sample.shape != shape:
                raise ValueError(f"the model's graphs have shape {sample.shape}, and A has {shape}")
            return measure(
                sample
                if isinstance(sample, sp.csr_array)
                else intake(sample, weighted=True).in_memory()
            )

        return summed_trials(trial, samples, rng, client)


def plain_coefficients(
    A: Any, levels: tuple[str, ...], weighted: bool, parts: bool = False
) -> list[np.ndarray]:
    """For each level, the coefficients as the rows of an array, all from one census."""
    graph = MemoryGraph(A, weighted=weighted)
    counts = counts_of(graph, weighted)
    layouts = {
        "node": lambda x: x.take(graph.rank),
        "edge": graph.link_values,
        "graph": np.atleast_1d,
    }
    return [
        np.array([layouts[level](x) for x in coefficient_values(counts, level, np.nan, parts)])
        for level in levels
    ]


def degree_bins(degrees: np.ndarray) -> np.ndarray:
    """0 for no links, then 1 for degree 1, 2 for degrees 2 and 3, 3 for 4 to 7, and so on."""
    return np.frexp(degrees)[1].astype(np.int64)
