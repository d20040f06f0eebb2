"""Names do not overlap, structure shows, and digits are deserved."""

import io
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose

import spcoef
from spcoef import plot
from spcoef._cli import main
from spcoef.plot._canvas import literal
from spcoef.plot._digits import rounded
from spcoef.plot._ordering import by_neighbors

NOVEL = spcoef.prepare(nx.les_miserables_graph())
ODD = ["$x^$ and $5", "W" * 200, "Ελένη", "two\nlines", "_under", "a\\$"]


def axes(size=(6, 4.8)):
    return FigureCanvasAgg(Figure(size, layout="constrained")).figure.subplots()


def boxes(ax, texts):
    ax.figure.canvas.draw()
    return [Text.get_window_extent(text) for text in texts if text.get_visible()]


def apart(found):
    return not any(a.overlaps(b) for a, b in combinations(found, 2))


def within(ax, found):
    return all(ax.bbox.padded(1).count_contains(box.corners()) == 4 for box in found)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.floats(3, 8), st.sampled_from(["node", "edge"]))
def test_names_in_the_plane_are_apart_at_any_size(seed, width, level):
    record = spcoef.coefficients(nx.powerlaw_cluster_graph(60, 2, 0.5, seed), level=level)
    ax = plot.plane(record, labels=[f"protein {i}" for i in range(60)], named=20, ax=axes())
    ax.figure.set_size_inches(width, 3)
    found = boxes(ax, ax.texts)
    assert len(found) >= 3
    assert apart(found)
    assert within(ax, found)


def test_the_plane_names_the_right_points():
    table = spcoef.coefficients(NOVEL).to_frame()[["similarity", "complementarity"]]
    notes = plot.plane(NOVEL, ax=axes()).texts
    for note in notes:
        name, _, more = note.get_text().partition(" (+")
        assert_allclose(note.xy, table.loc[name])
        assert (table == table.loc[name]).all(axis=1).sum() == 1 + int(more[:-1] or 0)
    assert_allclose(np.max([note.xy for note in notes], axis=0), table.max())
    assert not plot.plane(NOVEL, named=0, ax=axes()).texts


def test_the_modes_stand_apart():
    G = nx.davis_southern_women_graph()
    network = spcoef.prepare(G, modes=[G.nodes[v]["bipartite"] for v in G])
    ax = plot.plane(network, ax=axes())
    for mode, points in zip((0, 1), ax.collections, strict=True):
        x, y = points.get_offsets().T
        assert_allclose(y, spcoef.complementarity(network)[network.modes == mode])
        assert (x.round() == mode).all()
    assert len({len(points.get_paths()[0]) for points in ax.collections}) == 2


def test_names_of_significant_nodes_are_apart():
    ax = plot.significance(NOVEL, ax=axes((4, 3)))
    assert len(found := boxes(ax, ax.texts)) >= 3
    assert apart(found)


@pytest.mark.parametrize("count", [1, 3, 40])
def test_names_of_trusses_stay_off_the_title_and_other_trusses(count):
    labels = [f"a protein, {i}" for i in range(5 * count)]
    ax = plot.trusses(spcoef.trusses(nx.caveman_graph(count, 5)), labels, ax=axes())
    drawn = len(ax.texts) // 5
    ax.figure.set_size_inches(4, 3)
    assert apart(boxes(ax, [*ax.texts, ax.title]))
    assert within(ax, boxes(ax, ax.texts))
    assert ax.get_title().endswith(f"({drawn} drawn)") == (count == 40)


def test_the_matrix_holds_each_link_by_its_names():
    G = nx.gnp_random_graph(28, 0.3, seed=1, directed=True)
    ax = plot.trusses(spcoef.trusses(G, 0, kind="flow"), ax=axes())
    A = nx.to_numpy_array(G, [int(text.get_text()) for text in ax.get_yticklabels()])
    assert_allclose(ax.images[0].get_array(), A + A * A.T)
    assert apart(boxes(ax, ax.get_yticklabels()))


@pytest.mark.parametrize("size", [20, 300])
def test_the_order_finds_planted_groups(size):
    G = nx.planted_partition_graph(4, size, min(0.8, 30 / size), 0.3 / size, seed=0)
    shuffled = np.random.default_rng(0).permutation(len(G))
    order = by_neighbors(nx.to_scipy_sparse_array(G, shuffled.tolist(), float))
    assert sorted(order) == list(range(len(G)))
    assert np.count_nonzero(np.diff(shuffled[order] // size)) == 3


def test_many_matches_stay_legible():
    ax = plot.matches(np.arange(200), np.linspace(1, 0, 200), ax=axes())
    assert len(ax.patches) == 200
    assert apart(boxes(ax, ax.get_yticklabels()))


@pytest.mark.parametrize("kind", ["png", "pdf", "svg"])
def test_any_label_is_text(kind):
    network = spcoef.prepare(nx.relabel_nodes(nx.wheel_graph(6), dict(enumerate(ODD))))
    for draw in plot.plane, plot.trusses:
        figure = pickle.loads(pickle.dumps(draw(network, ax=axes()).figure))
        figure.savefig(file := io.BytesIO(), format=kind)
        assert file.tell()
    assert [literal(name) for name in ODD[:4]] == [
        r"\$x^\$ and \$5",
        "W" * 18 + "…" + "W" * 9,
        "Ελένη",
        "two lines",
    ]


def test_letters_that_no_font_has(tmp_path, capsys):
    odd = "\U0010fff0"
    (file := tmp_path / "g.csv").write_text(f"source,target\na,b\nb,{odd}\na,{odd}\n", "utf-8")
    assert main(["truss", str(file), "--plot", str(tmp_path / "f.png")]) == 0
    assert capsys.readouterr().out.count("the figure lacks letters") == 1
    assert main(["truss", str(file), "--plot", str(tmp_path / "f.svg")]) == 0
    assert f">{odd}</text>" in (tmp_path / "f.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1234567.8, 45678, "1,235,000"),
        (12.345, 2.1, "12.3"),
        (5, 1e6, "5.0"),
        (-31234, 1e6, "-31,000"),
        (1234567, 0, "1,234,567"),
        (1234567, np.nan, "1,200,000"),
        (1.23456e15, 2e13, "1.235e+15"),
        (-0.01, 3, "0.0"),
        (np.inf, 1, "inf"),
    ],
)
def test_digits_follow_the_error(value, error, text):
    assert rounded(value, error) == text


def test_the_summary_rounds_estimates_and_the_table_does_not(tmp_path, capsys):
    nx.write_edgelist(G := nx.karate_club_graph(), file := tmp_path / "g.txt", data=False)
    assert main(["motifs", str(file), "--total-nodes", "5000", "-o", str(tmp_path / "t.csv")]) == 0
    edge = spcoef.estimate_motifs(G, 5000, motifs="edge")["edge"]
    assert 1e5 < edge.standard_error < 1e6
    assert f" {round(edge.corrected, -4):,.0f} " in capsys.readouterr().out
    assert f"{edge.corrected:.0f}"[:-1] in (tmp_path / "t.csv").read_text()
