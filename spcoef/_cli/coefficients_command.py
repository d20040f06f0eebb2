"""``spcoef coefficients``."""

from argparse import Namespace

import numpy as np

from spcoef import plot
from spcoef._base.kinds import computed
from spcoef._engine.opening import open_graph
from spcoef._measures.cycles.levels import coefficient_values, counts_of
from spcoef._measures.cycles.records import Coefficients

from .output import figure, record_table, say, shown, write_table
from .running import is_weighted, opened


def run(args: Namespace) -> None:
    with opened(args) as (network, _):
        A, weighted, level = network.adjacency, is_weighted(args), args.level
        g = open_graph(A, weighted=weighted, memory=args.memory, alone=True)
        counts = counts_of(g, weighted, chordless=not args.weak)
        # The graph's values head every summary, and come from the same counts.
        whole, values = (coefficient_values(counts, at, np.nan) for at in ("graph", level))
        whole, record = computed(
            A, whole, Coefficients(level, g.record_index(level), *g.deliver(level, values))
        )
    table = record_table(record, network)
    write_table(args, table)
    if args.plot:
        with figure(args) as (ax,):
            plot.plane(record, ax=ax)
    say(args, f"graph similarity       {whole[0]:.6f}", f"graph complementarity  {whole[1]:.6f}")
    if level != "graph" and len(table):
        columns = table.select_dtypes(float)
        summary = columns.agg(["mean", "min", "max"]).T.assign(undefined=columns.isna().sum())
        say(args, "", f"over the {level}s:", shown(summary, index=True), "", shown(table))
