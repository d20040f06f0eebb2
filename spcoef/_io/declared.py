"""From the nodes and links that a format declares one by one, to a listing."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .ids import both_modes, number_nodes
from .listing import STATED, Listing, Options, best_labels

BY_DEFAULT = "which is the default of its format"


class Link(NamedTuple):
    """``one_way`` is None if the file does not tell."""

    source: Any
    target: Any
    attributes: dict[str, Any]
    one_way: bool | None


def shown_names(nodes: dict[Any, dict[str, Any]]) -> dict[Any, Any]:
    """Most writers put the label in the id; igraph, Gephi and Cytoscape number their nodes."""
    numbered = all(re.fullmatch(r"n?\d+", str(node)) for node in nodes)
    names = {node: data.get("name", data.get("label")) for node, data in nodes.items()}
    return {k: name if numbered and np.isscalar(name) else None for k, name in names.items()}


def _weights(links: list[Link], options: Options) -> tuple[Any, Any]:
    """The weights if they are usable, and the links whose weight is 0."""
    keys = [options.weight] if isinstance(options.weight, str) else ["weight", "Weight", "value"]
    key = next((key for key in keys if any(key in link.attributes for link in links)), None)
    if key is None:
        return None, None
    weights, flaw = np.full(len(links), np.nan), None
    for k, link in enumerate(links):
        try:
            weights[k] = float(link.attributes.get(key, 1))
        except (ValueError, TypeError, OverflowError) as error:
            flaw = flaw or f"the attribute {key!r} is not a number: {error}"
    if flaw:
        options.without_weights(flaw)
    return None if flaw else weights, weights == 0


def from_links(
    names: dict[Any, Any], links: list[Link], options: Options, because: str = STATED
) -> Listing:
    """``names`` has a name, or None, for the id of each declared node."""
    for link in links:
        for end in link[:2]:
            if end is None:
                raise ValueError("an edge lacks its source or its target")
            names.setdefault(end, None)
    place = {node: k for k, node in enumerate(names)}
    source, target = (np.array([place[link[k]] for link in links], np.int64) for k in (0, 1))
    labels = best_labels(list(names), list(names.values()))
    weights, absent = _weights(links, options)
    told = any(link.one_way is not None for link in links)
    one_way = np.array([bool(link.one_way) for link in links]) if told else None
    return Listing(labels, source, target, weights, one_way, because=because, absent=absent)


def from_neighbours(rows: Iterable[tuple[str, list[str]]], options: Options) -> Listing:
    """From each node with the nodes that it links to, which may be none."""
    heads, sizes = [], []
    cells: list[str] = []
    for head, others in rows:
        heads.append(len(cells))
        sizes.append(len(others))
        cells += [head, *others]
    ends = np.repeat(np.array(heads, int), sizes), np.delete(np.arange(len(cells)), heads)
    column = pa.chunked_array([cells], pa.large_string())
    if options.two_mode:
        left, (source,) = number_nodes([column.take(np.array(heads, int))], options)
        right, (target,) = number_nodes([column.take(ends[1])], options)
        labels = both_modes(left, right)
        return Listing(labels, np.repeat(source, sizes), target + len(left), first_mode=len(left))
    labels, (nodes,) = number_nodes([column], options)
    return Listing(labels, nodes[ends[0]], nodes[ends[1]])
