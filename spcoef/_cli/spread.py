"""Outputs that are too large to gather, which the workers write themselves."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from spcoef._base.budget import require_memory
from spcoef._base.kinds import is_dask
from spcoef._base.network import Network
from spcoef._engine.opening import entries_of, for_cluster

from .output import is_spread, say

# What a row of a table takes in the command's own memory until it is written.
_ROW_BYTES = {"node": 250, "edge": 400}


def spread_target(args: Namespace, network: Network, level: str) -> Any:
    """The place that workers write to, or None if the table is gathered."""
    output = args.output
    if not is_spread(output):
        if level == "graph" or not is_dask(network.adjacency):
            return None
        rows = len(network.labels) if level == "node" else (entries_of(network.adjacency) or 0) // 2
        try:
            require_memory(
                _ROW_BYTES[level] * rows,
                f"a table of {rows:,} rows",
                "let the workers write it, with -o OUT.parquet/",
            )
            return None
        except MemoryError:
            if not (output or "").lower().endswith(".parquet") or args.plot:
                raise
            say(args, f"the table does not fit in memory, so {output} is a folder of parts")
    if args.plot or level == "graph":
        flag = "--plot" if args.plot else "--level graph"
        raise ValueError(f"{output} is written by the workers; leave out {flag}, or name a file")
    if level == "node" and _is_store(output):
        raise ValueError("a store holds results by edge; for nodes, pass -o OUT.parquet/")
    from spcoef._io.store.layout import Place
    from spcoef._io.store.tables import check_free

    check_free(place := Place.of(output))
    return place


def _is_store(output: str) -> bool:
    return output.lower().rstrip("/").endswith(".zarr")


def lazily(network: Network) -> Network:
    return replace(network, adjacency=for_cluster(network.adjacency))


def write_spread(
    args: Namespace, place: Any, network: Network, columns: dict[str, Any], once: bool
) -> None:
    from spcoef._io.store.tables import write_parts, write_stores

    if _is_store(args.output):
        write_stores(place, network, columns)
        say(args, f"wrote {', '.join(columns)} to {args.output}")
    else:
        say(args, f"wrote {write_parts(place, network, columns, once):,} rows to {args.output}")
