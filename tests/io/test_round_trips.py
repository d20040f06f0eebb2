"""Random graphs in every format and layout: the same graph or a refusal, never another graph."""

import os
import random
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import links_of
from writers import WRITERS, random_graph, written

import spcoef

SEEDS = int(os.environ.get("SPCOEF_EXAMPLES", "40")) // 4


def expected_links(G, name):
    writer = WRITERS[name]
    if writer.first is not None:
        G = nx.convert_node_labels_to_integers(G, writer.first)
    G = nx.relabel_nodes(G, lambda node: f"V{node}" if name.startswith("write.") else str(node))
    arcs = G.to_directed().edges(data="weight")
    return {(a, b): w if writer.weights else 1 for a, b, w in arcs}


def arcs_of(network):
    links = links_of(network)
    return links if network.directed else links | {(b, a): w for (a, b), w in links.items()}


def outcome(G, name, folder):
    """Whether the file was read. A matrix shows its direction, and others are told it."""
    told = None if WRITERS[name].direction else G.is_directed()
    try:
        network = spcoef.read(written(G, name, folder), directed=told)
    except ValueError as error:
        assert "=" in str(error), "a refusal must name the option that settles it"  # noqa: PT017
        return False
    assert arcs_of(network) == expected_links(G, name)
    assert network.modes is None
    return True


@pytest.mark.parametrize("name", WRITERS)
def test_the_same_graph_or_a_refusal(tmp_path, name):
    for seed in range(SEEDS):
        outcome(random_graph(seed, name, sizes=(4, 9)), name, tmp_path)
    read = [outcome(random_graph(seed, name, (12, 30)), name, tmp_path) for seed in range(SEEDS)]
    assert np.mean(read) >= 0.7


INCIDENCES = {
    "labelled": lambda table, path: table.to_csv(path),
    "named corner": lambda table, path: table.to_csv(path, index_label="plant", sep=";"),
    "blank zeros": lambda table, path: table.replace(0, np.nan).to_csv(path),
    "header only": lambda table, path: table.to_csv(path, index=False),
    "labels only": lambda table, path: table.to_csv(path, header=False),
    "bare": lambda table, path: table.to_csv(path, header=False, index=False, sep=" "),
    "numbered": lambda table, path: pd.DataFrame(table.to_numpy()).to_csv(path),
    "npy": lambda table, path: np.save(path, table),
    "frame": lambda table, path: table,
    "frame with a column of labels": lambda table, path: table.reset_index(),
    "frame without labels": lambda table, path: pd.DataFrame(table.to_numpy()),
}


def incidence_outcome(seed, name, path):
    rng = np.random.default_rng(seed)
    height, width = rng.choice(np.arange(4, 25), 2, replace=False)
    values = (rng.random((height, width)) < 0.4) * rng.integers(
        1, rng.choice([2, 20]), (height, width)
    )
    table = pd.DataFrame(values).rename(index="plant{}".format, columns="bee{}".format)
    frame = INCIDENCES[name](table, path)
    try:
        network = spcoef.read(path if frame is None else frame)
    except ValueError as error:
        assert "format=" in str(error)  # noqa: PT017
        return False
    assert network.modes.tolist() == [0] * height + [1] * width
    assert (network.adjacency[:height, height:].toarray() == values).all()
    return True


@pytest.mark.parametrize("name", INCIDENCES)
def test_the_same_incidences_or_a_refusal(tmp_path, name):
    assert (
        np.mean([incidence_outcome(seed, name, tmp_path / "t.npy") for seed in range(SEEDS)]) > 0.7
    )


PIECES = [
    b"",
    *b"\n \t , ; \" ' { } [ ] < > : = - # % * \\ 0 -1 1e999 nan \xff \xc2\xb2".split(b" "),
]
PIECES += [b" ", b"9" * 30, b"999999999", b"null", b"\r"]


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice([*PIECES, content[rng.randrange(len(content) + 1) :][:20]])
        content = content[:at] + piece + content[at + rng.choice([0, 0, 1, 3, 20, 10**6]) :]
    return content


@pytest.mark.parametrize("name", [n for n in WRITERS if not n.startswith(("parquet", "mat"))])
def test_only_clear_errors_come_of_damage(tmp_path, name):
    rng = random.Random(name)
    content = (path := written(random_graph(1, name, (5, 7)), name, tmp_path)).read_bytes()
    for _ in range(2 * SEEDS):
        path.write_bytes(mutated(content, rng))
        try:
            with warnings.catch_warnings(action="ignore", category=UnicodeWarning):
                network = spcoef.read(path)
        except ValueError as error:
            assert str(error).startswith(f"{path}: ")  # noqa: PT017
            assert not isinstance(error.__cause__, LookupError), "a slip of the parser"  # noqa: PT017
        else:
            assert network.adjacency.shape == (len(network.labels),) * 2
