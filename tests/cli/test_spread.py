"""Outputs that the workers write."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import spcoef
from spcoef._cli import main

NETWORK = spcoef.prepare(nx.les_miserables_graph())


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spcoef.to_zarr(NETWORK, "g.zarr")


@pytest.mark.parametrize("command", ["coefficients", "coefficients --level edge", "truss"])
def test_a_folder_of_parts_equals_the_file(command, monkeypatch):
    monkeypatch.setattr("spcoef._engine.blocks.sizing._SMALLEST_BLOCK", 200)
    for output in "one.parquet", "parts.parquet/":
        assert main([*command.split(), "g.zarr", "-o", output, "--memory", "15kB"]) == 0
    assert len(list(Path("parts.parquet").glob("part-*"))) > 1
    pd.testing.assert_frame_equal(pd.read_parquet("parts.parquet"), pd.read_parquet("one.parquet"))


def test_stores_keep_the_labels():
    nx.write_edgelist(nx.les_miserables_graph(), "g.txt", data=False)
    assert main(["truss", "g.txt", "-o", "truss.zarr"]) == 0
    stored, network = spcoef.read("truss.zarr"), spcoef.read("g.txt")
    assert_array_equal(stored.labels, network.labels)
    assert_array_equal(stored.adjacency.compute().data, spcoef.truss_numbers(network).data)
    assert main(["coefficients", "g.zarr", "--level", "edge", "-o", "both.zarr"]) == 0
    values = spcoef.open_zarr("both.zarr/complementarity").compute().data
    assert_array_equal(values, spcoef.complementarity(NETWORK, level="edge").data)


def test_a_table_that_cannot_fit(monkeypatch, capsys):
    monkeypatch.setattr("spcoef._cli.spread._ROW_BYTES", {"node": 10**15})
    assert main(["coefficients", "g.zarr", "-o", "t.csv"]) == 1
    assert "OUT.parquet/" in capsys.readouterr().err
    assert main(["coefficients", "g.zarr", "-o", "t.parquet"]) == 0
    assert Path("t.parquet/_SUCCESS").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("coefficients g.zarr -o t.zarr", "for nodes"),
        ("coefficients g.zarr -o t.parquet/ --level graph", "leave out --level"),
        ("truss g.zarr -o t.zarr -k 2", "leave out -k"),
        ("truss g.zarr -o g.zarr", "exists"),
        ("significance g.zarr -o t.zarr", "must end in"),
    ],
)
def test_refusals(arguments, message, capsys):
    assert main(arguments.split()) == 1
    assert message in capsys.readouterr().err


def test_a_failed_write_leaves_nothing(monkeypatch):
    monkeypatch.setattr("spcoef._io.store.tables._save", None)
    assert main(["coefficients", "g.zarr", "-o", "t.parquet/"]) == 1
    assert [path.name for path in Path().iterdir()] == ["g.zarr"]
