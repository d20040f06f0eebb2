"""Graphs, timing and Markdown tables for the comparisons."""

import os
import time
from functools import cache
from pathlib import Path

import numpy as np

import spcoef

from ..benchmarks.graphs import FAMILIES, graph, oriented

DATA = Path(os.environ.get("SPCOEF_DATA", Path(__file__).parents[3] / "shared" / "data"))
SPEED_SET = ("ego_social", "reactome", "epinions_trust", "gowalla", "twitter")


@cache
def load(name, directed=False):
    if name in FAMILIES:
        return oriented(graph(name, 100_000)) if directed else graph(name, 100_000)
    path = DATA / ("directed" if directed else "undirected") / f"{name}.tsv.gz"
    return spcoef.read(path, directed=directed).adjacency


def available(*names):
    """The real networks, or generated ones where those are absent."""
    if DATA.is_dir():
        return names
    print(f"\n{', '.join(names)}: absent (set SPCOEF_DATA), so generated graphs stand in")
    return FAMILIES[1:][: len(names)]


def timed(call):
    """The result and the best time of up to seven runs, stopping after three seconds in all."""
    times = []
    while len(times) < 7 and sum(times) < 3:
        result = None
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
    return result, min(times)


def agree(ours, theirs, rtol=0, atol=0):
    np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=atol, err_msg="the results differ")


def race(ours, *peers, check):
    """Our seconds, then each peer's. ``check`` gets our result and all of theirs."""
    ours()
    results, seconds = zip(*map(timed, (ours, *peers)), strict=True)
    check(*results)
    return seconds


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def table(title, peers, names, measure, ours="spcoef"):
    """One row for each name, with each peer's time as a multiple of ours."""
    heading(title, "graph", ours, *peers)
    ratios = []
    for name in names:
        first, *others = measure(name)
        ratios.append([seconds / first for seconds in others])
        row(name, f"{first:.3g} s", *(f"{s:.3g} s ({s / first:,.1f}×)" for s in others))
    if len(ratios) > 2:
        row("geometric mean", "", *(f"{r:,.1f}×" for r in np.exp(np.log(ratios).mean(axis=0))))
