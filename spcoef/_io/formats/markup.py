"""Formats that declare their nodes and edges: GML, GraphML, GEXF and Netzschleuder's tables."""

import re
from typing import Any
from xml.etree import ElementTree

import numpy as np

from spcoef._base.extras import require
from spcoef._io.listing import Listing, Options, best_labels
from spcoef._io.text.rows import rows_of

from .edge_list import read_text_table

Link = tuple[Any, Any, dict[str, Any], bool]


def _listing(names: dict[Any, Any], links: list[Link], options: Options) -> Listing:
    """From a name (or None) for each node id, and each link's ends, attributes and direction."""
    for link in links:
        for end in link[:2]:
            if end is None:
                raise ValueError("an edge lacks its source or its target")
            names.setdefault(end, None)
    place = {node: k for k, node in enumerate(names)}
    source, target = (np.array([place[link[k]] for link in links], np.int64) for k in (0, 1))
    keys = [options.weight] if isinstance(options.weight, str) else ["weight", "Weight", "value"]
    weights = None
    if given := [key for key in keys if any(key in link[2] for link in links)]:
        try:
            weights = np.array([float(link[2].get(given[0], 1)) for link in links])
        except (ValueError, TypeError) as error:
            options.without_weights(f"the attribute {given[0]!r} is not a number: {error}")
    labels = best_labels(list(names), list(names.values()))
    return Listing(labels, source, target, weights, np.array([link[3] for link in links], bool))


def read_gml(text: bytes, options: Options) -> Listing:
    nx = require("networkx", "networkx", "reading GML")
    # NetworkX takes only ASCII, and repeated edges only in a graph that declares them.
    document = text.decode().encode("ascii", "xmlcharrefreplace").decode()
    if not re.search(r"\bmultigraph\s+1", document):
        document = re.sub(r"\bmultigraph\s+0", "", document, count=1)
        document = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", document, count=1)
    try:
        graph = nx.parse_gml(document, label=None)
    except (nx.NetworkXError, RecursionError, TypeError, AttributeError) as error:
        raise ValueError(f"it is not valid GML: {error}") from None
    names = {node: data.get("label", data.get("name")) for node, data in graph.nodes.items()}
    links = [(u, v, data, graph.is_directed()) for u, v, data in graph.edges(data=True)]
    return _listing(names, links, options)


def _parse_xml(text: bytes) -> ElementTree.Element:
    if b"<!ENTITY" in text:
        raise ValueError("it defines XML entities, which can expand without limit and are not read")
    try:
        root = ElementTree.fromstring(text.decode().lstrip())
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not valid XML: {error}") from None
    if root.find("{*}graph") is None:
        raise ValueError("it is XML, but has no <graph> of GraphML or GEXF")
    return root


def read_graphml(text: bytes, options: Options) -> Listing:
    root = _parse_xml(text)
    if root.find(".//{*}hyperedge") is not None or len(root.findall("{*}graph")) > 1:
        raise ValueError("it holds hyperedges or several graphs; save one plain graph")
    keys = {
        key.get("id"): key.get("attr.name", key.get("id", "")) for key in root.iterfind("{*}key")
    }
    defaults: dict[str, Any] = {
        keys[key.get("id")]: key.findtext("{*}default")
        for key in root.iterfind("{*}key[{*}default]")
        if key.get("for") != "node"
    }

    def data(element: ElementTree.Element) -> dict[str, Any]:
        return {
            keys.get(d.get("key"), d.get("key", "")): d.text for d in element.iterfind("{*}data")
        }

    nodes = {node.get("id", ""): data(node) for node in root.iterfind(".//{*}node")}
    # Most writers put the label in the id; igraph, Gephi and Cytoscape number their nodes.
    numbered = all(re.fullmatch(r"n?\d+", node) for node in nodes)
    names = {k: d.get("name", d.get("label")) if numbered else None for k, d in nodes.items()}
    usual = str(root.findall("{*}graph")[0].get("edgedefault") == "directed").lower()
    links = [
        (
            e.get("source"),
            e.get("target"),
            defaults | data(e),
            e.get("directed", usual) in ("true", "1"),
        )
        for e in root.iterfind(".//{*}edge")
    ]
    return _listing(names, links, options)


def read_gexf(text: bytes, options: Options) -> Listing:
    root = _parse_xml(text)
    titles = {
        a.get("id"): a.get("title", "") for a in root.iterfind(".//{*}attributes[@class='edge']/*")
    }
    usual = root.findall("{*}graph")[0].get("defaultedgetype")
    links = []
    for e in root.iterfind(".//{*}edge"):
        values = {
            titles.get(v.get("for"), ""): v.get("value") for v in e.iterfind(".//{*}attvalue")
        }
        links.append(
            (
                e.get("source"),
                e.get("target"),
                {**values, **e.attrib},
                e.get("type", usual) == "directed",
            )
        )
    names = {node.get("id"): node.get("label") for node in root.iterfind(".//{*}node")}
    return _listing(names, links, options)


def read_netzschleuder(edges: bytes, nodes: bytes, options: Options) -> Listing:
    """Links between node indices, and a table of all nodes that may name them."""
    listing = read_text_table(edges, options)
    header, *rows = [row.cells for row in rows_of(nodes, 0, ",")] or [[""]]
    if header[0].lstrip("# ") != "index" or listing.first_mode is not None:
        return listing
    column = next((header.index(name) for name in ("name", "label") if name in header), 0)
    ids = {cells[0]: k for k, cells in enumerate(rows)}
    if unknown := [label for label in listing.labels if str(label) not in ids]:
        raise ValueError(f"edges.csv names the node {unknown[0]}, which nodes.csv lacks")
    place = np.array([ids[str(label)] for label in listing.labels], np.int64)
    listing.source, listing.target = place[listing.source], place[listing.target]
    names = [cells[column] if column < len(cells) else None for cells in rows]
    listing.labels = best_labels([cells[0] for cells in rows], names)
    return listing
