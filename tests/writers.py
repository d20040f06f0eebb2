"""Ways to write a graph: each format and layout, by its own library where one writes it.

A writer takes a NetworkX graph and a path. `WRITERS` also says what its files keep.
"""

import json
import random
from itertools import product
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io


class Writer(NamedTuple):
    """``first`` is the number of the first node, if the file numbers them and drops the labels."""

    write: Any
    weights: bool = True
    direction: bool = False
    first: int | None = None
    suffix: str = ""


def lines(make):
    return lambda G, path: path.write_text("".join(f"{line}\n" for line in make(G)), "utf-8")


def as_json(make):
    return lambda G, path: path.write_text(json.dumps(make(G)))


def triples(G):
    return list(G.edges(data="weight"))


def numbered(G):
    return nx.convert_node_labels_to_integers(G, 1)


def table(G, diagonal=0):
    values = nx.to_numpy_array(G) + diagonal * np.eye(len(G))
    values = values.astype(int) if (values % 1 == 0).all() else values
    return pd.DataFrame(values, list(G), list(G))


def rows(G, **options):
    return [" ".join(map(str, row)) for row in table(G, **options).to_numpy()]


def all_pairs(G):
    yield "ego,alter,tie"
    yield from (f"{a},{b},{G.get_edge_data(a, b, {}).get('weight', 0)}" for a, b in product(G, G))


def contacts(G, classes=False):
    links = random.Random(0).choices(list(G.edges), k=len(G.edges)) + list(G.edges)
    for k, (a, b) in enumerate(links):
        kinds = (["MED", "NUR"][list(G).index(node) % 2] for node in (a, b) if classes)
        yield "\t".join(map(str, [140 + 20 * (k // 2), a, b, *kinds]))


def metis(G, weighted=False):
    G = numbered(G)
    yield "% a comment"
    yield f"{len(G)} {G.size()}" + " 011" * weighted
    for node in G:
        cells = (f"{v} {G[node][v]['weight']}" if weighted else str(v) for v in G[node])
        yield "7 " * weighted + " ".join(cells)


def dimacs(G):
    yield from ("c a comment", f"p {'sp' if G.is_directed() else 'edge'} {len(G)} {G.size()}")
    yield from (f"{'ea'[G.is_directed()]} {a} {b} {w}" for a, b, w in triples(numbered(G)))


def dl(layout):
    def make(G):
        labels, arcs = ",".join(map(str, G)), G.to_directed()
        yield f"dl n={len(G)} format={layout.split()[0]}"
        yield "labels embedded" if "embedded" in layout else f"labels:\n{labels}"
        yield "data:"
        if layout == "fullmatrix":
            yield from (row.replace(" ", "\n", 1) for row in rows(G))
        elif layout == "fullmatrix embedded":
            yield from (labels, *(f"{a} {row}" for a, row in zip(G, rows(G), strict=True)))
        elif layout == "lowerhalf":
            yield from (" ".join(row.split()[: k + 1]) for k, row in enumerate(rows(G)))
        elif layout.startswith("edgelist"):
            named = arcs if "embedded" in layout else numbered(arcs)
            yield from (f"{a} {b} {w}" for a, b, w in triples(named))
        else:
            yield from nx.generate_adjlist(arcs if "embedded" in layout else numbered(arcs))

    return lines(make)


def sif(G):
    written = (line.split() for line in nx.generate_adjlist(G))
    return ("\t".join([a, "binds", *others] if others else [a]) for a, *others in written)


def gdf(G):
    yield from ("nodedef>name VARCHAR,color VARCHAR", *(f"{a},'1,2,3'" for a in G))
    yield "edgedef>node1 VARCHAR,node2 VARCHAR,directed BOOLEAN,weight DOUBLE"
    yield from (f"'{a}',{b},{str(G.is_directed()).lower()},{w}" for a, b, w in triples(G))


def dot(G):
    kind, arrow = ("digraph", "->") if G.is_directed() else ("graph", "--")
    yield from (f"/* drawn */ strict {kind} {{", *(f'"{a}" [shape=box]' for a in G))
    yield from (*(f'"{a}"{arrow}"{b}" [weight={w}];' for a, b, w in triples(G)), "}")


def d3(G):
    links = triples(nx.convert_node_labels_to_integers(G))
    return {
        "nodes": [{"name": str(a)} for a in G],
        "links": [{"source": a, "target": b, "value": w} for a, b, w in links],
    }


def repository_mtx(G):
    arcs = numbered(G).to_directed()
    yield from ("%%MatrixMarket matrix coordinate real general", "% from a repository")
    yield f"% {len(G)} {len(G)} {arcs.size()}"
    yield from (f"{a} {b} {w}" for a, b, w in triples(arcs))


def r_table(G, path, separator):
    names = [f"V{k + 1}" for k in range(len(G))]
    frame = pd.DataFrame(table(G).to_numpy(), [str(k + 1) for k in range(len(G))], names)
    frame.to_csv(path, sep=separator, quoting=2, index_label=None if separator == "," else False)


def edge_frame(G):
    return pd.DataFrame(triples(G), columns=["source", "target", "weight"])


def matrix(write, **facts):
    return Writer(write, direction=True, **facts)


WRITERS = {
    "pairs": Writer(lambda G, p: nx.write_edgelist(G, p, data=False), weights=False),
    "triples": Writer(nx.write_weighted_edgelist),
    "dictionaries": Writer(nx.write_edgelist),
    "dictionaries with commas": Writer(lambda G, p: nx.write_edgelist(G, p, delimiter=",")),
    "pandas links": Writer(lambda G, p: edge_frame(G).to_csv(p)),
    "pandas links, unnamed": Writer(
        lambda G, p: edge_frame(G).set_axis(["who", "whom", "weight"], axis=1).to_csv(p)
    ),
    "parquet": Writer(lambda G, p: edge_frame(G).to_parquet(p)),
    "all pairs": Writer(lines(all_pairs)),
    "relation": Writer(lines(lambda G: (f"{a} pp {b}" for a, b in G.edges)), weights=False),
    "other relation": Writer(lines(lambda G: (f"{a},likes,{b}" for a, b in G.edges)), False),
    "contacts": Writer(lines(contacts), weights=False),
    "contacts with classes": Writer(lines(lambda G: contacts(G, True)), weights=False),
    "adjlist": Writer(nx.write_adjlist, weights=False),
    "bare adjlist": Writer(lines(nx.generate_adjlist), weights=False),
    "full adjlist": Writer(lines(lambda G: nx.generate_adjlist(G.to_directed(), ",")), False),
    "adjlist with colons": Writer(lines(lambda G: (f"{a}: {list(G[a])}" for a in G)), False),
    "metis": Writer(lines(metis), weights=False, first=1),
    "weighted metis": Writer(lines(lambda G: metis(G, True)), first=1, suffix=".graph"),
    "dimacs": Writer(lines(dimacs), first=1),
    "sif": Writer(lines(sif), weights=False, suffix=".sif"),
    "gdf": Writer(lines(gdf)),
    "dot": Writer(lines(dot)),
    "node-link": Writer(as_json(lambda G: nx.node_link_data(G, edges="links"))),
    "adjacency json": Writer(as_json(nx.adjacency_data)),
    "cytoscape": Writer(as_json(nx.cytoscape_data)),
    "d3": Writer(as_json(d3)),
    "gml": Writer(nx.write_gml),
    "graphml": Writer(nx.write_graphml),
    "gexf": Writer(nx.write_gexf),
    "pajek": Writer(nx.write_pajek),
    "excel links": Writer(lambda G, p: edge_frame(G).to_excel(p, startcol=1), suffix=".xlsx"),
    "excel matrix": matrix(lambda G, p: table(G).to_excel(p), suffix=".xlsx"),
    "matrix": matrix(lines(rows), first=0),
    "unit diagonal": matrix(lines(lambda G: rows(G, diagonal=1)), first=0),
    "savetxt": matrix(lambda G, p: np.savetxt(p, table(G, 1)), first=0),
    "pandas matrix": matrix(lambda G, p: table(G).to_csv(p)),
    "shuffled columns": matrix(lambda G, p: table(G).iloc[:, ::-1].to_csv(p, sep="\t")),
    "named corner": matrix(lambda G, p: table(G, 1).to_csv(p, index_label="name")),
    "missing corner": matrix(lambda G, p: table(G).to_csv(p, index_label=False, sep=" ")),
    "header only": matrix(lambda G, p: table(G).to_csv(p, index=False)),
    "labels first": matrix(lambda G, p: table(G).to_csv(p, header=False)),
    "labels last": matrix(lambda G, p: table(G).assign(name=list(G)).to_csv(p, index=False)),
    "write.csv": matrix(lambda G, p: r_table(G, p, ","), first=1),
    "write.table": matrix(lambda G, p: r_table(G, p, " "), first=1),
    "parquet matrix": matrix(lambda G, p: table(G).rename(columns=str).to_parquet(p)),
    "npy": matrix(lambda G, p: np.save(p, table(G)), first=0, suffix=".npy"),
    "mat": matrix(lambda G, p: scipy.io.savemat(p, {"A": table(G)}), first=1, suffix=".mat"),
    "repository mtx": matrix(lines(repository_mtx), first=1),
    **{
        f"dl {layout}": matrix(dl(layout), weights="node" not in layout)
        for layout in (
            *("fullmatrix", "fullmatrix embedded", "lowerhalf", "edgelist1", "nodelist1"),
            *("edgelist1 embedded", "nodelist1 embedded"),
        )
    },
}
UNDIRECTED_ONLY = ("metis", "weighted metis", "dl lowerhalf")
LABELS = {
    "from 0": lambda k: k,
    "from 1": lambda k: k + 1,
    "ids": lambda k: 1000 + 37 * k % 101,
    "names": lambda k: ["Zoë", "elm", "007", "NA"][k] if k < 4 else f"node_{k}",
}


def random_graph(seed, name, sizes=(3, 25)):
    """A graph with at least one link that the writer can hold."""
    rng = random.Random(seed)
    n, directed = rng.randint(*sizes), rng.random() < 0.5 and name not in UNDIRECTED_ONLY
    G = nx.gnm_random_graph(n, rng.randint(n // 2 + 1, 3 * n), seed, directed)
    draw = rng.choice([lambda: 1, lambda: rng.randint(1, 9), lambda: rng.randint(1, 99) / 8])
    nx.set_edge_attributes(G, {link: draw() for link in G.edges}, "weight")
    return nx.relabel_nodes(G, LABELS[rng.choice(list(LABELS))])


def written(G, name, folder):
    path = folder / f"network{WRITERS[name].suffix}"
    WRITERS[name].write(G, path)
    return path
