import networkx as nx
import pandas as pd
from numpy.testing import assert_array_equal

import spcoef
from spcoef._cli import main


def test_several_labels(tmp_path, capsys):
    nx.write_edgelist(nx.les_miserables_graph(), path := tmp_path / "g.txt", data=False)
    network, out = spcoef.read(path), str(tmp_path / "t.csv")
    asked = [str(path), "Valjean", "Cosette", "-k", "2", "-o", out, "--metric", "katz"]
    assert main(["similar", *asked, "--alpha", "0.5", "--plot", str(tmp_path / "t.png")]) == 0
    printed, table = capsys.readouterr(), pd.read_csv(out)
    assert "most similar to Cosette by katz" in printed.out
    assert "phi" in printed.err
    assert table["query"].tolist() == ["Valjean"] * 2 + ["Cosette"] * 2
    best, _ = spcoef.most_similar(network, 2, metric="katz", rows=["Valjean", "Cosette"])
    assert_array_equal(table["node"], network.labels[best.ravel()])


def test_numbers_are_labels_and_not_positions(tmp_path, capsys):
    (path := tmp_path / "g.txt").write_text("2 10\n10 30\n30 1\n")
    assert main(["similar", str(path), "2", "--metric", "jaccard", "-o", "-"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "node,score\n30,0.5\n"
    assert "warning" not in printed.err
