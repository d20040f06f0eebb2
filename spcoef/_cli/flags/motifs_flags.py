"""The flags of ``spcoef motifs``."""

from typing import Any

from .shared import add_measure


def add_to(commands: Any) -> None:
    add = add_measure(
        commands, "motifs", "motif counts, or estimates from a sampled, noisy network"
    )
    add("--induced", action="store_true", help="count induced subgraphs")
    add("--motifs", nargs="+", metavar="NAME", help="default: all")
    add("--total-nodes", type=int, metavar="N", help="the nodes of the whole network")
    add("--observed-nodes", type=int, metavar="N", help="the nodes screened, with or without links")
    add("--false-positive", type=float, metavar="RATE", help="per pair of nodes without a link")
    add("--false-negative", type=float, metavar="RATE", help="per real link")
