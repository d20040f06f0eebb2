"""How often the 95% intervals of the motif estimates hold the true count, and how wide they are."""

import warnings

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
# Its largest hub holds a large part of all stars, and most small screens miss it.
HARD = {
    "preferential attachment, 5 links": lambda: generators.preferential_attachment(NODES, 5, rng=0)
}


def _cell(estimates, truth):
    if not truth:
        return "none exist"
    lower, upper = np.transpose([estimate.interval for estimate in estimates])
    held, width = (lower <= truth) & (truth <= upper), np.median(upper - lower) / truth
    warned = np.mean([not estimate.reliable for estimate in estimates]) > 0.5
    return f"{held.mean():.0%} ({float(f'{width:.2g}'):,g}){' †' * warned.item()}"


def _coverage(A, p, directed):
    options, rng = {"directed": directed, "motifs": MOTIFS[directed]}, np.random.default_rng(0)
    found = []
    for _ in range(SCREENS):
        part, nodes = spcoef.sample_nodes(A, p, rng=rng)
        seen = spcoef.add_link_noise(part, directed=directed, rng=rng, **RATES)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            found.append(
                spcoef.estimate_motifs(seen, NODES, observed_nodes=len(nodes), **options, **RATES)
            )
    truth = spcoef.motif_counts(A, **options)
    return [_cell([screen[name] for screen in found], count) for name, count in truth.items()]


def main():
    title = "Coverage (and median width over the true count; † mostly with a warning)"
    for directed, models in *MODELS.items(), (False, HARD):
        heading(title, "graph", "nodes seen", *MOTIFS[directed])
        for name, model in models.items():
            for p in 0.1, 0.5:
                row(name, f"{p:.0%}", *_coverage(model(), p, directed))
