import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import graphs, path_sums

import spcoef
from spcoef import generators


def divide(top, bottom):
    with np.errstate(invalid="ignore"):
        return np.asarray(top) / bottom


@given(graphs(most=8, weighted=True), st.booleans(), st.booleans())
def test_everything_equals_brute_force(A, weighted, chordless):
    sums = path_sums(A, weighted, chordless)
    options = {"weighted": weighted, "chordless": chordless}
    reducers = {"edge": lambda X: X, "node": lambda X: X.sum(axis=1), "graph": np.sum}
    for level, reduce in reducers.items():
        census = spcoef.census(A, level=level, **options)
        record = spcoef.coefficients(A, level=level, **options)
        for cycle, cycles, paths, name, own in [
            (3, "triangles", "triples", "similarity", {"weighted": weighted}),
            (4, "quadrangles", "quadruples", "complementarity", options),
        ]:
            closed, every = sums["closed", cycle], sums["paths", cycle]
            count = reduce(closed + closed.T) / {"edge": 2, "node": 4, "graph": 4 * cycle}[level]
            assert_allclose(getattr(census, cycles), count, rtol=1e-10)
            assert_allclose(getattr(spcoef, cycles)(A, level=level, **own), count, rtol=1e-10)
            half = 2 if level == "graph" else 1
            assert_allclose(getattr(census, f"wedge_{paths}"), reduce(every) / half, rtol=1e-10)
            assert_allclose(getattr(census, f"head_{paths}"), reduce(every.T) / half, rtol=1e-10)
            share = divide(reduce(closed + closed.T), reduce(every + every.T))
            share = np.where(A != 0, share, 0) if level == "edge" else share
            assert_allclose(getattr(record, name), share, rtol=1e-10)
            assert_allclose(getattr(spcoef, name)(A, level=level, **own), share, rtol=1e-10)
            if level == "node":
                for part, axis in ("clustering", 1), ("closure", 0):
                    share = divide(closed.sum(axis), every.sum(axis))
                    assert_allclose(getattr(record, f"{'tq'[cycle - 3]}_{part}"), share, rtol=1e-10)
                    assert_allclose(
                        getattr(spcoef, part)(A, cycle=cycle, **options), share, rtol=1e-10
                    )


@pytest.mark.parametrize(("n", "p"), [(150, 0.6), (420, 0.9)])
def test_bit_matrices_of_several_words(n, p):
    A = generators.erdos_renyi(n, p, rng=0).toarray().astype(float)
    Q = spcoef.quadrangles(A, level="edge")
    for i, j in np.argwhere(A)[:: n * n // 100]:
        only_i, only_j = A[i] * (1 - A[j]), A[j] * (1 - A[i])
        only_i[j] = only_j[i] = 0
        assert Q[i, j] == only_i @ A @ only_j


@pytest.mark.parametrize("weighted", [False, True])
def test_equals_pathcensus(weighted):
    pathcensus = pytest.importorskip("pathcensus")
    A = sp.triu(generators.duplication(150, 0.6, rng=1) + generators.geometric(150, 0.3, rng=1))
    A = sp.coo_array((np.random.default_rng(0).uniform(0.2, 5, A.nnz), A.coords), shape=A.shape)
    A = sp.csr_matrix(A + A.T)
    peer = pathcensus.PathCensus(A, weighted=weighted, parallel=False)
    for level, mode in ("node", "nodes"), ("edge", "edges"), ("graph", "global"):
        theirs = peer.census(mode)
        if weighted:
            cycles = (theirs["twc"] + theirs["thc"]) / 2, (theirs["q0wc"] + theirs["q0hc"]) / 2
        else:
            cycles = theirs["t"], theirs["q0"]
        expected = [cycles[0], theirs["tw"], theirs["th"], cycles[1], theirs["qw"], theirs["qh"]]
        ours = spcoef.census(A, level=level, weighted=weighted).to_frame()
        assert_allclose(ours, np.column_stack(expected), rtol=1e-10)
        expected = [peer.similarity(mode), peer.complementarity(mode)]
        if level == "node":
            expected += [peer.tclust(), peer.tclosure(), peer.qclust(), peer.qclosure()]
        ours = spcoef.coefficients(A, level=level, weighted=weighted).to_frame()
        assert_allclose(ours, np.column_stack(expected), rtol=1e-10)


@given(graphs(least=3, most=14))
def test_the_papers_bounds(A):
    nodes, edges = spcoef.coefficients(A), spcoef.coefficients(A, level="edge")
    for name, prefix in ("similarity", "t"), ("complementarity", "q"):
        parts = [getattr(nodes, f"{prefix}_{part}") for part in ("clustering", "closure")]
        for i, value in enumerate(getattr(nodes, name)):
            for around in [part[i] for part in parts], getattr(edges, name)[i, A[i] > 0]:
                assert np.isnan(value) or np.nanmin(around) <= value <= np.nanmax(around) <= 1
    weak = spcoef.complementarity(A, chordless=False, fill_value=0)
    assert (np.nan_to_num(nodes.complementarity) <= weak).all()


def test_cliques_and_bicliques_reach_one():
    for level in "node", "edge", "graph":
        clique = spcoef.coefficients(nx.complete_graph(7), level=level).to_frame()
        biclique = spcoef.coefficients(nx.complete_bipartite_graph(3, 5), level=level).to_frame()
        assert (clique.iloc[:, :2] == [1, 0]).all(axis=None)
        assert (biclique.iloc[:, :2] == [0, 1]).all(axis=None)


@pytest.mark.parametrize("n", [0, 1, 4])
def test_graphs_without_edges(n):
    A = sp.csr_array((n, n))
    assert_array_equal(spcoef.similarity(A, fill_value=-1), np.full(n, -1))
    assert spcoef.census(A, level="edge", weighted=True).to_frame().shape == (0, 6)
    assert spcoef.quadrangles(A, level="graph") == 0
    assert np.isnan(spcoef.complementarity(A, level="graph"))


@pytest.mark.parametrize("dtype", [bool, np.int8])
def test_counts_past_32_bits(dtype):
    k = 200_000
    census = spcoef.census(generators.bipartite(2, k, 1).astype(dtype))
    assert census.quadrangles[0] == k * (k - 1) // 2 > 2**32
    assert census.wedge_quadruples[0] == k * (k - 1)
    assert census.quadrangles.dtype == np.int64


def test_wide_counters_give_the_same(monkeypatch):
    A = generators.duplication(300, 0.6, rng=0)
    expected = spcoef.census(A, level="edge").to_frame()
    monkeypatch.setattr("spcoef._engine.memory.ranked.count_type", lambda entries: np.int64)
    assert spcoef.census(A, level="edge").to_frame().equals(expected)


def test_each_call_runs_only_its_passes():
    A, stages = nx.karate_club_graph(), []
    spcoef.similarity(A, progress=lambda stage, done, total: stages.append(stage))
    spcoef.quadrangles(A, chordless=False, progress=lambda stage, done, total: stages.append(stage))
    assert stages == ["triangles", "4-cycles"]


def test_frames_take_labels():
    frame = spcoef.census(np.ones((3, 3)), level="edge").to_frame(["a", "b", "c"])
    assert frame.loc[("c", "a"), "triangles"] == 1
    with pytest.raises(ValueError, match="3 nodes but 1 labels"):
        spcoef.census(np.ones((3, 3))).to_frame(["a"])


def test_published_networks(data, network):
    for row in pd.read_csv(data / "expected/coefficients.csv").itertuples():
        A = network(row.network).adjacency
        census = spcoef.census(A, level="graph")
        assert (A.shape[0], A.nnz // 2) == (row.nodes, row.edges)
        assert (census.triangles, census.quadrangles) == (row.triangles, row.quadrangles)
        if not np.isnan(row.similarity):
            values = spcoef.coefficients(A, level="graph").to_frame().iloc[0]
            assert_allclose(values, [row.similarity, row.complementarity], rtol=0, atol=1e-12)


def test_published_villages(data):
    for _, row in pd.read_csv(data / "expected/villages.csv").iterrows():
        A = spcoef.read(data / f"undirected/villages/{row.network}.csv").adjacency
        values = spcoef.summaries(A)
        assert len(values) == 6
        for name, value in values.items():
            assert value == pytest.approx(row[name], rel=0, abs=1e-12)
