import os
import re
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import graphs

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def named(A):
    return nx.relabel_nodes(nx.from_numpy_array(A), lambda i: f"n{-i}")


@given(graphs(least=2), st.booleans())
def test_equals_networkx(A, loop):
    G = named(A)
    G.add_edges_from([("n0", "n0")] * loop)
    for function in nx.triangles, nx.clustering, nx.square_clustering:
        for nodes in None, "n0", ["n-1", "absent"]:
            assert function(G, nodes, backend="spcoef") == pytest.approx(function(G, nodes))
    for function in nx.average_clustering, nx.transitivity:
        assert function(G, backend="spcoef") == pytest.approx(function(G))


@given(graphs(weighted=True), st.integers(0, 7))
def test_trusses_and_jaccard_equal_networkx(A, k):
    G = named(A)
    G.graph["name"] = "kept"
    assert nx.utils.graphs_equal(nx.k_truss(G, k, backend="spcoef"), nx.k_truss(G, k))
    for pairs in None, G.edges:
        assert list(nx.jaccard_coefficient(G, pairs, backend="spcoef")) == list(
            nx.jaccard_coefficient(G, pairs)
        )


def test_the_rest_is_declined():
    for graph, options in (nx.DiGraph([(0, 1)]), {}), (nx.path_graph(3), {"weight": "weight"}):
        with pytest.raises(NotImplementedError, match="spcoef"):
            nx.clustering(graph, backend="spcoef", **options)


def test_networkxs_own_tests(tmp_path):
    modules = [
        f"networkx.algorithms.tests.test_{name}" for name in ("cluster", "core", "link_prediction")
    ]
    # Other functions, and the cases that the backend declines, fall back to NetworkX.
    env = {**os.environ, "NETWORKX_TEST_BACKEND": "spcoef", "NETWORKX_FALLBACK_TO_NX": "True"}
    command = [sys.executable, "-m", "pytest", "--pyargs", *modules, "-p", "no:cacheprovider"]
    command += ["-rP", "--log-level=DEBUG"]
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
    served = set(re.findall(r"Using backend 'spcoef' for call to '(\w+)'", done.stdout))
    assert len(served) == 7
