"""The flags of ``spcoef coefficients``."""

from typing import Any

from .shared import LEVEL, WEIGHTED, add_measure


def add_to(commands: Any) -> None:
    add = add_measure(commands, "coefficients", "structural similarity and complementarity")
    add("--level", **LEVEL)
    add("--weighted", **WEIGHTED)
    add("--weak", action="store_true", help="count 4-cycles with diagonals too")
