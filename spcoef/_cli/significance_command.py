"""``spcoef significance``."""

from argparse import Namespace
from typing import Literal

from spcoef import plot
from spcoef._measures.cycles.measures import coefficients
from spcoef._measures.nulls.calibration import degree_profile
from spcoef._measures.nulls.inference import diversity_of, significance

from .output import figure, record_table, say, shown, write_table
from .running import is_weighted, opened, shows_progress

NAMES: tuple[Literal["similarity", "complementarity"], ...] = ("similarity", "complementarity")


def run(args: Namespace) -> None:
    with opened(args, in_memory=True) as (network, client):
        A, weighted = network.adjacency, is_weighted(args)
        null = {
            "samples": args.samples,
            "model": args.model,
            "weighted": weighted,
            "rng": args.seed,
        }
        null |= {"client": client, "progress": shows_progress(args)}
        test = {
            name: getattr(args, name)
            for name in ("level", "alpha", "alternative", "method", "pool")
        }
        result = significance(A, **test, **null)
        observed = record_table(coefficients(A, level=args.level, weighted=weighted), network)
        table = record_table(result, network)
        for name in NAMES:
            table[f"p_{name}"], table[name] = table[name], observed[name]
        for name in NAMES:
            table[f"raw_p_{name}"] = table.pop(f"raw_{name}")
        write_table(args, table)
        if args.plot:
            profile = degree_profile(A, **null)
            with figure(args, 2) as axes:
                for name, ax in zip(NAMES, axes, strict=True):
                    plot.degree_profile(profile, name, ax=ax)
    side = "high" if args.alternative == "greater" else "low"
    say(
        args, f"against {args.samples:,} null graphs, significantly {side} at alpha = {args.alpha}:"
    )
    for name in NAMES:
        p = table[f"p_{name}"]
        share = f"{(p <= args.alpha).sum():,} of {p.notna().sum():,} {args.level}s"
        if args.level == "graph":
            share = "yes" if p[0] <= args.alpha else "no"
        say(args, f"  {name}: {share}")
    if args.level == "node" and side == "high":
        say(args, f"  structural diversity: {diversity_of(result, args.alpha).index:.4f}")
    order = table[[f"p_{name}" for name in NAMES]].min(axis=1).sort_values(kind="stable").index
    say(args, "", shown(table.loc[order].iloc[:, :-2]))
