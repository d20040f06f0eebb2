"""The flags of ``spcoef significance``."""

from typing import Any

from .shared import LEVEL, WEIGHTED, add_measure


def add_to(commands: Any) -> None:
    add = add_measure(commands, "significance", "p-values of the coefficients", blocks=False)
    add("--level", **LEVEL)
    add("--weighted", **WEIGHTED)
    add("--samples", type=int, default=100, help="null graphs to draw (default: 100)")
    add("--alpha", type=float, default=0.05, help="the false discovery rate (default: 0.05)")
    add("--alternative", choices=["greater", "less"], default="greater", help="default: greater")
    add("--method", choices=["rank", "percentile"], default="rank", help="default: rank")
    add("--pool", choices=["degree", "log_degree"], default="degree", help="default: degree")
    add("--model", choices=["ubcm", "uecm", "rewire"], help="default: ubcm, or uecm if weighted")
    add("--seed", type=int, help="makes the result repeatable")
