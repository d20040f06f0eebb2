"""The flags of ``spcoef similar``."""

from typing import Any

from .shared import add_measure


def add_to(commands: Any) -> None:
    add = add_measure(commands, "similar", "the nodes most similar to some nodes")
    add("labels", nargs="+", metavar="LABEL", help="the nodes, as the file names them")
    add("-k", "--top", type=int, default=10, metavar="K", help="how many (default: 10)")
    add(
        "--metric", default="lhn", help="lhn (default), katz, jaccard, cosine, adamic_adar, l3, ..."
    )
    add("--alpha", type=float, help="for lhn (default: 0.97)")
    add("--phi", type=float, help="for katz (default: half of its limit)")
    add("--exclude-neighbors", action="store_true", help="leave out nodes that are linked to it")
    add("--mode", type=int, choices=[0, 1], help="for a label in both modes of a two-mode network")
