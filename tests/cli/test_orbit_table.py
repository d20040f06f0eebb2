from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import spcoef
from spcoef._cli import main

G = nx.les_miserables_graph()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(G).to_csv("named.csv", index=False)

    def command(*arguments, level=None, status=0):
        flags = ["--orbits", *(["--level", level] if level else [])]
        assert main(["motifs", *arguments, *flags]) == status
        return capsys.readouterr()

    return command


def test_a_row_for_each_node(run):
    assert "diamond" in run("named.csv", "-o", "t.csv", "--plot", "f.png").out
    table = pd.read_csv("t.csv", index_col="node")
    assert list(table) == [f"orbit_{k}" for k in range(15)]
    assert_array_equal(table.loc[list(G)], spcoef.graphlet_orbits(G))
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


def test_a_row_for_each_edge(run):
    run("named.csv", "-o", "t.parquet", "--plot", "f.svg", level="edge")
    table, place = pd.read_parquet("t.parquet"), {node: i for i, node in enumerate(G)}
    i, j = ([place[node] for node in table.pop(end)] for end in ("source", "target"))
    assert len({frozenset(pair) for pair in zip(i, j, strict=True)}) == len(table) == G.size()
    expected = [X[i, j] for X in spcoef.graphlet_orbits(G, level="edge")]
    assert_array_equal(table, np.transpose(expected))


@pytest.mark.parametrize("level", ["node", "edge"])
def test_a_directed_store_gives_what_its_file_does(run, level):
    nx.write_edgelist(nx.gnm_random_graph(30, 150, 1, directed=True), "arcs.txt", data=False)
    assert main(["convert", "arcs.txt", "g.zarr", "--directed"]) == 0
    run("arcs.txt", "--directed", "-o", "file.csv", level=level)
    assert "direction is ignored" in run("g.zarr", "-o", "store.csv", level=level).out
    pd.testing.assert_frame_equal(pd.read_csv("store.csv"), pd.read_csv("file.csv"))


def test_a_network_without_edges(run):
    Path("loops.txt").write_text("1 1\n2 2\n")
    assert "(none)" in run("loops.txt", "-o", "t.csv", "--plot", "f.png", level="edge").out
    assert pd.read_csv("t.csv").shape == (0, 14)


def test_the_flags_of_estimates_are_refused(run):
    assert "drop --total-nodes" in run("named.csv", "--total-nodes", "200", status=1).err
    assert main(["motifs", "named.csv", "--level", "edge"]) == 1
