"""The flags of ``spcoef significance``."""

from typing import Any

from .sampling import ALTERNATIVE, SAMPLES, SEED
from .shared import LEVEL, WEIGHTED, add_measure


def add_to(commands: Any) -> None:
    add = add_measure(commands, "significance", "p-values of the coefficients", blocks=False)
    add("--level", **LEVEL)
    add("--weighted", **WEIGHTED)
    add("--samples", default=100, **SAMPLES)
    add("--alpha", type=float, default=0.05, help="the false discovery rate (default: 0.05)")
    add("--alternative", default="greater", **ALTERNATIVE)
    add("--method", choices=["rank", "percentile"], default="rank", help="default: rank")
    add("--pool", choices=["degree", "log_degree"], default="degree", help="default: degree")
    add(
        "--model",
        choices=["ubcm", "uecm", "bicm", "rewire"],
        help="default: ubcm, uecm or bicm, as suits; rewire for a dense graph or the graph level",
    )
    add("--seed", **SEED)
