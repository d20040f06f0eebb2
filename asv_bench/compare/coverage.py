"""How often the 95% intervals of the motif estimates hold the true count."""

import numpy as np

import spcoef
from spcoef import generators

from .harness import heading, row

NODES, SCREENS = 3000, 400
RATES = {"false_positive": 1e-4, "false_negative": 0.5}
MOTIFS = {
    False: ("edge", "wedge", "triangle", "star", "cycle", "clique"),
    True: ("arc", "chain", "feedback_loop", "feedforward_loop", "bifan", "biparallel"),
}
MODELS = {
    False: {
        "Erdős–Rényi": lambda: generators.erdos_renyi(NODES, 0.02, rng=0),
        "geometric": lambda: generators.geometric(NODES, 0.15, rng=0),
        "preferential attachment": lambda: generators.preferential_attachment(NODES, 20, rng=0),
        "duplication": lambda: generators.duplication(NODES, 0.6, rng=0),
    },
    True: {
        "Erdős–Rényi": lambda: generators.erdos_renyi(NODES, 0.02, directed=True, rng=0),
        "duplication": lambda: generators.duplication(NODES, 0.6, directed=True, rng=0),
    },
}


def _coverage(A, p, directed):
    options, rng = {"directed": directed, "motifs": MOTIFS[directed]}, np.random.default_rng(0)
    truth, held = spcoef.motif_counts(A, **options), []
    for _ in range(SCREENS):
        part, nodes = spcoef.sample_nodes(A, p, rng=rng)
        seen = spcoef.add_link_noise(part, directed=directed, rng=rng, **RATES)
        found = spcoef.estimate_motifs(seen, NODES, observed_nodes=len(nodes), **options, **RATES)
        held.append(
            [abs(e.corrected - truth[name]) <= 1.96 * e.standard_error for name, e in found.items()]
        )
    shares = zip(np.mean(held, axis=0), truth.values(), strict=True)
    return [f"{share:.0%}" if count else "none exist" for share, count in shares]


def main():
    for directed, models in MODELS.items():
        heading("Coverage of 95% intervals", "graph", "nodes seen", *MOTIFS[directed])
        for name, model in models.items():
            for p in 0.1, 0.5:
                row(name, f"{p:.0%}", *_coverage(model(), p, directed))
