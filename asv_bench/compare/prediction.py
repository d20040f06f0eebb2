"""The precision of the blend beside single indices, and the search beside NetworKit."""

import multiprocessing
import os
import resource
import time

import numpy as np

import spcoef
from spcoef._base.intake import intake
from spcoef._measures.pairwise.local import Local
from spcoef._measures.prediction.blend import Auto
from spcoef._measures.prediction.evaluation import evaluate

from .harness import DATA, agree, available, heading, load, row, timed

SIX = (
    "interactome_hi14",
    "interactome_stelzl",
    "ego_social",
    "residence_hall",
    "roget",
    "reactome",
)
# None of these had a part in choosing the terms or the constants of the blend.
UNSEEN = (
    "undirected/epinions_trust.tsv.gz",
    "undirected/interactome_pdz.tsv.gz",
    "undirected/ecoli_transcription.tsv.gz",
    "undirected/villages/friendship-12.csv",
    "undirected/villages/health-advice_12.csv",
    "directed/wiki-Vote.tsv.gz",
    "directed/p2p-Gnutella04.tsv.gz",
    "directed/USairport_2010.tsv.gz",
    "directed/Everglades.tsv.gz",
    "directed/macaque71.tsv.gz",
    "two_mode/memmott1999.tsv.gz",
)
RANKERS = {
    "resource allocation": lambda seed: Local("resource_allocation"),
    "L3": lambda seed: Local("l3"),
    "without the coefficients": lambda seed: Auto(seed, with_coefficients=False),
    "auto": Auto,
}
PEER_SECONDS, PEER_BYTES = float(os.environ.get("SPCOEF_PEER_SECONDS", "600")), 8 * 10**9
TOP = 1000


def precision(title, networks):
    heading(title, "network", *RANKERS, "auto / better index")
    gains = []
    for name, network in networks:
        result = evaluate(intake(network), RANKERS, 0.2, 5, None, 10**5, np.random.default_rng(0))
        means = result.to_frame()["precision"].to_numpy()
        gains.append(means[2:] / means[:2].max())
        row(name, *(f"{mean:.3f}" for mean in means), f"{gains[-1][1]:.2f}")
    without, auto = np.exp(np.log(gains).mean(axis=0))
    row("geometric mean of the ratio", "", "", f"{without:.2f}", f"{auto:.2f}", "")


def unseen_networks():
    for path in UNSEEN:
        network = spcoef.read(DATA / path, two_mode=path.startswith("two_mode"))
        yield path.rpartition("/")[2].partition(".")[0], spcoef.symmetrize(network)


def _networkit_index(A):
    import networkit

    G = networkit.Graph(A.shape[0])
    source, target = (ends.astype(np.uint64) for ends in A.nonzero())
    G.addEdges((source[source < target], target[source < target]))
    return networkit.linkprediction, G, networkit.linkprediction.ResourceAllocationIndex(G)


def _networkit_top(name, pipe):
    """The pairs at distance 2 go in batches, since all at once would not fit in memory."""
    resource.setrlimit(resource.RLIMIT_AS, (PEER_BYTES, PEER_BYTES))
    library, G, index = _networkit_index(load(name))
    finder, best, pairs = library.MissingLinksFinder(G), np.empty(0), []
    pipe.send("started")
    start = time.perf_counter()
    for node in G.iterNodes():
        pairs += [pair for pair in finder.findFromNode(node, 2) if pair[0] < pair[1]]
        if len(pairs) > 10**5 or node == G.numberOfNodes() - 1:
            scores = np.append(best, [score for _, score in index.runOn(pairs)])
            best, pairs = np.sort(scores)[-TOP:], []
    pipe.send((best[::-1], time.perf_counter() - start))


def _in_child(target, *arguments, seconds=None):
    """What the child sends once it has started, or None if it runs out of time."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=target, args=(*arguments, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(seconds) else None
    finally:
        child.kill()
        child.join()


def search(names):
    heading(f"The top {TOP:,} by resource allocation", "graph", "spcoef", "NetworKit")
    for name in names:
        A = load(name)
        best, ours = timed(lambda A=A: spcoef.predict_links(A, TOP, metric="resource_allocation"))
        index = _networkit_index(A)[1:]  # the index does not keep its graph alive
        agree(best.scores, [index[1].run(*pair) for pair in best.pairs.tolist()], rtol=1e-10)
        if (theirs := _in_child(_networkit_top, name, seconds=PEER_SECONDS)) is None:
            peer = f"stopped at {PEER_SECONDS:.0f} s (over {PEER_SECONDS / ours:,.0f}×)"
        else:
            agree(best.scores, theirs[0], rtol=1e-10)
            peer = f"{theirs[1]:.3g} s ({theirs[1] / ours:,.0f}×)"
        row(name, f"{ours:.3g} s", peer)


def _auto(name, pipe):
    A = load(name)
    pipe.send("started")
    start = time.perf_counter()
    spcoef.predict_links(A, 10_000, rng=0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    pipe.send((time.perf_counter() - start, peak))


def auto(names):
    heading("The top 10,000 by auto, in a new process", "graph", "time", "peak memory")
    spcoef.predict_links(load("geometric")[:3000, :3000])  # fills the compile cache
    for name in names:
        seconds, peak = _in_child(_auto, name)
        row(name, f"{seconds:.3g} s", f"{peak / 1e9:.2f} GB")


def main():
    # A child's peak memory starts at its parent's, so this comes first.
    auto(available("gowalla"))
    search(available("reactome", "epinions_trust", "gowalla"))
    title = "Precision with a fifth of the links hidden, over five splits"
    precision(title, ((name, load(name)) for name in available(*SIX)))
    if DATA.is_dir():
        precision("The same on networks that the blend was not designed on", unseen_networks())
