import gzip
import json
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import dense

import spcoef
from spcoef._cli import main

G = nx.les_miserables_graph()
COMMANDS = [
    ["coefficients", "--level", "edge"],
    ["significance", "--seed", "1", "--samples", "30"],
    ["truss"],
    ["similar", "3"],
    ["motifs", "--total-nodes", "200"],
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that holds a named and a numbered edge list."""
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(G).to_csv("named.csv", index=False)
    nx.write_weighted_edgelist(nx.convert_node_labels_to_integers(G), "numbered.txt")

    def command(*arguments, status=0):
        assert main(arguments) == status
        return capsys.readouterr()

    return command


@pytest.mark.parametrize(
    ("name", "load"),
    [("t.csv", pd.read_csv), ("t.json", pd.read_json), ("t.parquet", pd.read_parquet)],
)
def test_coefficients_keep_labels_in_every_format(run, name, load):
    out = run("coefficients", "named.csv", "--weighted", "-o", name).out
    assert "77 nodes, 254 edges; dropped 0 loops and 0 repeats" in out
    assert "assumed undirected" in out
    assert f"{spcoef.similarity(G, level='graph', weighted=True):.6f}" in out
    expected = spcoef.coefficients(G, weighted=True).to_frame(G)
    assert_allclose(load(name).set_index("node").loc[list(G)], expected, rtol=1e-12)


def test_edges_are_listed_once_and_can_be_piped(run):
    printed = run("coefficients", "named.csv", "--level", "edge", "-o", "-")
    assert printed.out.startswith("source,target,similarity,complementarity\nNapoleon,Myriel,0.0,")
    assert len(printed.out.splitlines()) == 255
    assert "graph similarity" in printed.err


def test_formulas_stay_text(run):
    Path("odd.csv").write_text("from,to\n=1+1,@x\n@x,-5\n")
    for name in "t.csv", "t.json":
        run("coefficients", "odd.csv", "-o", name)
    assert pd.read_csv("t.csv")["node"].tolist() == ["'=1+1", "'@x", "-5"]
    rows = json.loads(Path("t.json").read_text())
    assert (rows[0]["node"], rows[0]["t_clustering"]) == ("=1+1", None)


def test_a_failed_write_leaves_the_old_output(run, monkeypatch):
    def fail(self, path, **options):
        Path(path).write_text("half")
        raise OSError("disk full")

    Path("t.csv").write_text("old")
    monkeypatch.setattr(pd.DataFrame, "to_csv", fail)
    assert "disk full" in run("coefficients", "named.csv", "-o", "t.csv", status=1).err
    assert Path("t.csv").read_text() == "old"
    assert len(list(Path().iterdir())) == 3


def test_the_other_commands_give_the_librarys_results(run):
    A, labels = (network := spcoef.read("named.csv")).adjacency, network.labels
    run("significance", "named.csv", "--seed", "3", "-o", "t.csv")
    assert_allclose(pd.read_csv("t.csv")["p_similarity"], spcoef.significance(A, rng=3).similarity)
    assert "largest truss number is 8" in run("truss", "named.csv", "-o", "t.csv").out
    assert (pd.read_csv("t.csv")["truss"] >= 3).sum() == nx.k_truss(G, 5).number_of_edges()
    run("truss", "named.csv", "--kind", "flow", "-o", "t.csv")
    flow = spcoef.truss_numbers(spcoef.read("named.csv", directed=True).adjacency, kind="flow")
    assert_array_equal(pd.read_csv("t.csv")["truss"], flow.data)
    run("similar", "named.csv", "Valjean", "-k", "3", "-o", "t.csv")
    best, _ = spcoef.most_similar(A, 3, rows=[list(labels).index("Valjean")])
    assert_array_equal(pd.read_csv("t.csv")["node"], labels[best[0]])
    run("motifs", "named.csv", "--induced", "-o", "t.csv")
    assert dict(pd.read_csv("t.csv").to_numpy()) == spcoef.motif_counts(G, induced=True)
    assert (
        "--observed-nodes"
        in run("motifs", "named.csv", "--false-negative", "0.5", "-o", "t.csv").out
    )
    assert pd.read_csv("t.csv")["corrected"][0] == 2 * 254


@pytest.mark.parametrize("command", [*COMMANDS, ["truss", "--directed"], ["motifs"]])
def test_every_command_draws(run, command):
    run(command[0], "numbered.txt", *command[1:], "--plot", "figure.png")
    pixels = pytest.importorskip("matplotlib.image").imread("figure.png")
    assert (pixels[..., 2] - pixels[..., 0] > 0.2).any()  # the blue of the data


@pytest.mark.parametrize("command", COMMANDS)
def test_a_store_on_a_cluster_gives_the_same(run, cluster, command):
    on_cluster = "--scheduler", cluster.scheduler_address, "--progress"
    run("convert", "numbered.txt", "graph.zarr", *on_cluster)
    run(command[0], "numbered.txt", *command[1:], "-o", "file.csv")
    for source in "graph.zarr", "numbered.txt":
        assert "%" in run(command[0], source, *command[1:], "-o", "lazy.csv", *on_cluster).err
        pd.testing.assert_frame_equal(pd.read_csv("lazy.csv"), pd.read_csv("file.csv"))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("spacing", [1, 10**12])
def test_convert_many_files_in_many_batches(run, monkeypatch, directed, spacing):
    monkeypatch.setattr("spcoef._io.batches.BATCH_BYTES", 20_000)
    monkeypatch.setattr("spcoef._io.store.convert.BLOCK_ENTRIES", 2000)
    rng, folder = np.random.default_rng(0), Path("parts")
    links = pd.DataFrame(rng.integers(200, size=(15_000, 2)) * spacing, columns=["src", "dst"])
    links["weight"] = rng.integers(1, 9, len(links))
    folder.mkdir()
    links[:5000].to_parquet(folder / "a.parquet")
    links[5000:10_000].to_csv(folder / "b.csv", index=False, encoding="utf-16")
    (folder / "c.gz").write_bytes(
        gzip.compress(links[10_000:].to_csv(index=False, header=False, sep=" ").encode())
    )
    (folder / "_SUCCESS").touch()
    out = run(
        "convert", "parts", "g.zarr", "--weighted", "--directed" if directed else "--undirected"
    ).out
    stored, expected = spcoef.read("g.zarr"), spcoef.read(links, directed=directed)
    assert_array_equal(dense(stored.adjacency), dense(expected.adjacency))
    assert_array_equal(stored.labels, expected.labels)
    assert f"dropped {expected.loops:,} loops and {expected.repeats:,} repeats" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("coefficients absent.csv", "absent.csv: No such file"),
        ("coefficients named.csv -o named.csv", "is the input"),
        ("coefficients named.csv -o out.xlsx", "must end in"),
        ("coefficients named.csv -o nowhere/out.csv", "cannot be written"),
        ("coefficients .", "not a complete store"),
        ("similar named.csv Valjon", "did you mean 'Valjean'"),
        ("truss named.csv -k -1", "k must be"),
        ("motifs named.csv --total-nodes 5", "fewer than the 77"),
        ("convert named.csv g.zarr --skip-rows -1", "error: --skip-rows must be"),
        ("convert named.csv g.zarr --source gene", "--source asks for the column 'gene'"),
        ("coefficients weight=1_skip_rows.csv", "error: weight=1_skip_rows.csv: No such file"),
        ("convert numbered.txt named.csv", "not a spcoef store"),
    ],
)
def test_errors_are_one_line(run, arguments, message):
    (line,) = run(*arguments.split(), status=1).err.splitlines()
    assert line.startswith("spcoef: error: ")
    assert message in line


def test_messages_name_flags(run):
    Path("unclear.csv").write_text("Who,Whom\na,b\nb,c\nc,a\n")
    assert "pass --header or --no-header" in run("truss", "unclear.csv", status=1).err
    Path("pairs.csv").write_text("from,to,weight\na,b,1\nb,a,1\na,c,0\n")
    for arguments in ("truss", "pairs.csv"), ("convert", "pairs.csv", "g.zarr"):
        out = run(*arguments).out
        assert "3 nodes, 1 edges" in out
        assert ("--keep-zeros" in out, "pass --directed" in out, "=" in out) == (True, True, False)
    assert "pass --overwrite to" in run("convert", "pairs.csv", "g.zarr", status=1).err
    assert "3 nodes, 2 edges" in run("truss", "pairs.csv", "--keep-zeros").out


def test_messages_of_measures_name_flags(run, monkeypatch):
    def refuse(args):
        raise ValueError("total_nodes is low; pass observed_nodes=5, not 'format=x' or blocks=2")

    monkeypatch.setattr("spcoef._cli.motifs_command.run", refuse)
    expected = "--total-nodes is low; pass --observed-nodes 5, not 'format=x' or blocks=2"
    assert expected in run("motifs", "named.csv", status=1).err


def test_the_memory_budget_reaches_the_store(run, monkeypatch):
    from spcoef._io.store.reading import Stored

    budgets, lazy = [], Stored.lazy
    monkeypatch.setattr(Stored, "lazy", lambda self, size: budgets.append(size) or lazy(self, size))
    run("convert", "named.csv", "g.zarr")
    run("coefficients", "g.zarr", "--memory", "1MB")
    assert budgets == ["1MB"]


@pytest.mark.parametrize("edges", ["parts[1]", "parts*/*", "parts*"])
def test_convert_passes_over_what_writers_leave(run, edges):
    files = {"a.csv": "0,1\n", "day=2/b.csv": "1,2\n", "empty.csv": "", "_SUCCESS": "7,8\n"}
    for name, text in (files | {"_temporary/0/c.csv": "2,3\n", ".git/d": "3,4\n"}).items():
        (path := Path("parts[1]", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert "3 nodes, 2 edges" in run("convert", edges, "g.zarr").out


def test_usage_errors_are_one_line_too():
    done = subprocess.run([sys.executable, "-m", "spcoef", "truss"], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
