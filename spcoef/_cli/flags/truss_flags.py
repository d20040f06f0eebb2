"""The flags of ``spcoef truss``."""

from typing import Any

from .shared import add_measure


def add_to(commands: Any) -> None:
    add = add_measure(commands, "truss", "truss numbers and the connected k-trusses")
    add(
        "--kind",
        choices=["undirected", "cycle", "flow"],
        help="default: both directed kinds if directed",
    )
    add("-k", "--k", type=int, help="the trusses to list (default: the largest k)")
