import sys
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse as sp
from numpy.testing import assert_array_equal
from support import links_of

import spcoef

WEIGHTED = [
    ("Zoë", "007", 1.5),
    ("007", "Ann Lee", 2.0),
    ("Ann Lee", "Zoë", 3.0),
    ("007", "NA", 4.0),
]


def by_igraph(method):
    def write(G, path):
        graph = igraph.Graph.from_networkx(G, vertex_attr_hashable="name")
        getattr(graph, method)(str(path))

    return write


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        lambda G, path: nx.write_graphml(G, path, encoding="utf-16"),
        lambda G, path: nx.to_pandas_adjacency(G).to_csv(path),
        *map(by_igraph, ["write_gml", "write_graphml", "write_pajek"]),
    ],
)
def test_files_of_other_libraries(tmp_path, write, kind):
    G = kind()
    G.add_weighted_edges_from(WEIGHTED)
    G.add_node("alone")
    write(G, tmp_path / "file")
    network = spcoef.read(tmp_path / "file")
    assert (network.directed, network.labels.tolist()) == (G.is_directed(), list(G))
    assert_array_equal(network.adjacency.toarray(), nx.to_numpy_array(G))


@pytest.mark.parametrize("shape", ["symmetric", "directed", "two-mode"])
@pytest.mark.parametrize(
    "write",
    [
        lambda file, M: scipy.io.mmwrite(file, sp.coo_array(M)),
        scipy.io.mmwrite,
        lambda file, M: sp.save_npz(file, sp.csc_array(M)),
        lambda file, M: scipy.io.savemat(file, {"A": M, "note": "x", "small": np.eye(1)}),
        lambda file, M: scipy.io.savemat(file, {"Problem": {"A": sp.csc_array(M)}}),
    ],
)
def test_matrix_files(tmp_path, write, shape):
    M = np.array([[0, 2, 0], [0, 0, 3], [4, 0, 0.0]])
    M = {"symmetric": M + M.T, "directed": M, "two-mode": M[:2]}[shape]
    with (tmp_path / "file").open("wb") as file:
        write(file, M)
    network = spcoef.read(tmp_path / "file")
    expected = sp.block_array([[None, M], [M.T, None]]).toarray() if shape == "two-mode" else M
    assert_array_equal(network.adjacency.toarray(), expected)
    assert network.directed == (shape == "directed")


def test_frames_and_parquet(tmp_path):
    frame = pd.DataFrame(WEIGHTED, columns=["Source", "Target", "Weight"]).iloc[:, ::-1]
    frame.to_parquet(tmp_path / "links")
    square = nx.to_pandas_adjacency(nx.DiGraph([(a, b, {"weight": w}) for a, b, w in WEIGHTED]))
    for source in (
        frame,
        frame.astype({"Source": "category"}),
        pa.table(frame),
        tmp_path / "links",
        square,
    ):
        assert links_of(spcoef.read(source, directed=True)) == {(a, b): w for a, b, w in WEIGHTED}
    assert spcoef.read(pd.DataFrame([[1.0, 2], [2, 3]])).labels.tolist() == [1, 2, 3]
    assert spcoef.read(pd.DataFrame([[1, "b"], ["b", 3]])).labels.tolist() == ["1", "b", "3"]
    with pytest.raises(ValueError, match="row 2 has no target"):
        spcoef.read(pd.DataFrame([[1, 2], [2, None]]))


def test_netzschleuder(tmp_path):
    with zipfile.ZipFile(tmp_path / "net.csv.zip", "w") as archive:
        archive.writestr("edges.csv", "# source, target, weight\n2,0,5\n")
        archive.writestr("nodes.csv", '# index, name, _pos\n0,a,"array([1,\n 2])"\n1,b,\n2,c,\n')
        archive.writestr("gprops.csv", "# prop_name, value\n")
    network = spcoef.read(tmp_path / "net.csv.zip")
    assert (links_of(network), network.labels.tolist()) == ({("a", "c"): 5}, ["a", "b", "c"])


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("%MatrixMarket matrix coordinate pattern symmetric \n2 2 1\n2 1", ["12"]),
        (
            "graph [ directed 1 node [id 1] node [id 2] " + "edge [source 2 target 1] " * 2 + "]",
            ["21"],
        ),
        ("*Vertices 3\n*Arcslist\n1 2 3\n*Edges\n2 3 c Red\n", ["12", "13", "23", "32"]),
        ("*Vertices 2\n*Matrix\n0 0\n1 0\n", ["21"]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", ["13"]),
        (
            "*partition p\n*vertices 2\n1\n1\n*network n\n*vertices 2\n*arcs\n1 2\n"
            "*vector v\n*vertices 2\n7\n8",
            ["12"],
        ),
        (
            '<gexf><graph><edges><edge source="1" target="2" type="directed"/>'
            '<edge source="2" target="3"/></edges></graph></gexf>',
            ["12", "23", "32"],
        ),
    ],
)
def test_quirks(read, content, links):
    assert sorted(map("".join, links_of(read(content)))) == links


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%%MatrixMarket matrix coordinate pattern general\n99999999999 2 1\n1 2\n", "declares"),
        ("%%MatrixMarket matrix coordinate pattern general\n5 5 99999999999\n1 2\n", "cut off"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n", "Line 3"),
        ("*Vertices 99999999999\n*Arcs\n", "declares"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3 names the vertex '3'"),
        ("graph [ node [ id 1 ]", "not valid GML"),
        ("<graphml><graph>", "not valid XML"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY x "y">]><graphml/>', "entities"),
        (b"PAR1 and nothing else", "Parquet"),
    ],
)
def test_bad_files_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match="pip install networkx"):
        read("graph [ ]")


def test_published_files(data):
    silent = {"out.opsahl-usairport", "USairport500.txt"}  # directed, without saying so
    for row in pd.read_csv(data / "expected/files.csv").itertuples():
        network = spcoef.read(data / "files" / row.file, directed=row.file in silent or None)
        A = network.adjacency
        assert network.directed == (row.directed == "yes")
        assert len(np.union1d(*A.nonzero())) == row.linked_nodes
        assert A.nnz == row.edges * (1 if network.directed else 2)
