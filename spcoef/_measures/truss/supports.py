"""The triangles on each link of a directed graph, as masked products."""

from functools import cache

from spcoef._base.arguments import one_of
from spcoef._engine.graph import Graph, TrussRule, Values


def cycle_support(g: Graph, D: Values) -> Values:
    """D∘(D²)ᵀ."""
    return D * g.transpose(g.product(D, D))


def flow_support(g: Graph, D: Values) -> Values:
    """D∘(D² + D·Dᵀ + Dᵀ·D): the link is the shortcut, the first step or the second."""
    Dt = g.transpose(D)
    return D * (g.product(D, D + Dt) + g.product(Dt, D))


RULES = {
    "undirected": TrussRule(False, lambda g: g.triangles, ((0, 0),)),
    "cycle": TrussRule(True, lambda g: cycle_support(g, g.arcs), ((1, 0),)),
    "flow": TrussRule(True, lambda g: flow_support(g, g.arcs), ((0, 0), (0, 1), (1, 1))),
}
DIRECTED_KINDS = ("cycle", "flow")


def rule_of(kind: str) -> TrussRule:
    return RULES[one_of("kind", kind, RULES)]


def remembering_rules() -> dict[str, TrussRule]:
    """Rules that count the supports of a graph once, for a call that needs them several times."""
    return {kind: rule._replace(support=cache(rule.support)) for kind, rule in RULES.items()}


def distinct_support(g: Graph, kind: str, rule: TrussRule, on_arcs: bool) -> Values:
    """The node triples that hold a triangle of this kind: through each arc, or on each edge."""
    D = g.arcs
    mutual = D * g.transpose(D)
    one_way = D - mutual
    if kind == "cycle":
        cycles = rule.support(g)
        # Only a fully mutual triple holds two cycles.
        return cycles if on_arcs else cycles + g.transpose(cycles) - cycle_support(g, mutual)
    # An arc is in no flow triangle with w only if a one-way path through w leads back.
    if on_arcs:
        return D * (g.triangles - g.transpose(g.product(one_way, one_way)))
    pure = cycle_support(g, one_way)
    return g.triangles - pure - g.transpose(pure)


def triangle_counts(
    g: Graph, kind: str, level: str, distinct: bool, rules: dict[str, TrussRule] = RULES
) -> Values:
    rule = rules[kind]
    X = distinct_support(g, kind, rule, level == "edge") if distinct else rule.support(g)
    if level == "edge":
        return X
    sums = g.row_sums(X if distinct else X[:1] + X[1:])
    return g.total(sums, 6) if level == "graph" else sums // 2
