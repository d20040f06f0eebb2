import json
import shutil
import uuid
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
import zarr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import chunked, dense, graphs, nothing_computes, row_blocks

import spcoef
from spcoef._io.store import layout, writing

A = spcoef.generators.duplication(300, 0.4, rng=0)
B = spcoef.generators.erdos_renyi(50, 0.2, rng=0)


@pytest.fixture(params=["local", "memory"])
def store(request, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "CHUNK", 256)
    return tmp_path / "graph.zarr" if request.param == "local" else f"memory://{uuid.uuid4()}"


def holds(store, matrix):
    return np.array_equal(dense(spcoef.open_zarr(store)), matrix.toarray())


@given(graphs(weighted=True, directed=True), st.integers(1, 4), st.data())
def test_any_chunking_round_trips(D, blocks, data):
    store = f"memory://{uuid.uuid4()}"
    spcoef.to_zarr(data.draw(chunked(D)), store)
    with nothing_computes():
        opened = spcoef.open_zarr(store, blocks=blocks)
    assert_array_equal(dense(opened), D)


def test_edge_results_keep_zeros_and_nan(store):
    graph = sp.block_diag([A, [[0, 1], [1, 0]]])
    spcoef.to_zarr(spcoef.similarity(row_blocks(graph, 3), level="edge"), store)
    stored, expected = (
        spcoef.open_zarr(store, blocks=4).compute(),
        spcoef.similarity(graph, level="edge"),
    )
    assert np.isnan(expected.data).any()
    assert_array_equal(stored.data, expected.data)
    assert_array_equal(stored.indices, expected.indices)


@pytest.mark.filterwarnings("ignore:.*zarr v[23]")
def test_anndata_reads_ours_and_we_read_its(tmp_path):
    anndata = pytest.importorskip("anndata")
    for matrix in B, A:
        spcoef.to_zarr(matrix, tmp_path / "ours", overwrite=True)
        assert (anndata.io.read_elem(zarr.open(tmp_path / "ours")) != matrix).nnz == 0
    anndata.io.write_elem(zarr.open_group(tmp_path / "theirs"), "X", A)
    assert holds(tmp_path / "theirs/X", A)


def test_a_store_of_format_version_1_opens():
    network = spcoef.read(Path(__file__).parents[2] / "store" / "version-1.zarr")
    assert network.labels.tolist() == [10, 20, 30]
    assert dense(network.adjacency).tolist() == [[0, 1.5, 0], [1.5, 0, 2], [0, 2, 0]]


def test_a_store_of_format_version_2_opens():
    network = spcoef.read(Path(__file__).parents[2] / "store" / "version-2.zarr")
    assert network.labels.tolist() == ["007", "Zoë", "007"]
    assert (network.modes.tolist(), network.directed, network.weighted) == ([0, 0, 1], False, True)
    assert dense(network.adjacency).tolist() == [[0, 0, 1.5], [0, 0, 2], [1.5, 2, 0]]


@pytest.mark.parametrize(
    ("labels", "version"),
    [
        ([0, 1, 2], 1),
        ([70, -3, 2**62], 1),
        (["007", "", "Ångström\n"], 2),
        ([1, "1", 2**70], 2),
        ([(0, ("a", 1)), 1.5, "\udc80"], 2),
    ],
)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_labels_and_direction_survive_a_copy(store, labels, version, kind):
    G = nx.path_graph(labels, kind)
    spcoef.to_zarr(G, store)
    spcoef.to_zarr(spcoef.read(store), store, overwrite=True)
    network = spcoef.read(store)
    assert (network.labels.tolist(), network.directed) == (labels, G.is_directed())
    assert_array_equal(dense(network.adjacency), nx.to_numpy_array(G))
    assert layout.Place.of(store).attributes()["spcoef"]["format_version"] == version


def test_modes_and_names_go_with_the_matrix_that_had_them(store):
    names = [f"n{i}" for i in range(600)]
    two_mode = sp.block_array([[None, A], [A, None]])
    spcoef.to_zarr(spcoef.prepare(two_mode, labels=names, modes=np.arange(600) >= 300), store)
    network = spcoef.read(store)
    assert (network.labels.tolist(), network.modes.tolist()) == (names, [0] * 300 + [1] * 300)
    spcoef.to_zarr(B, store, overwrite=True)
    assert spcoef.read(store).modes is None
    assert sorted(layout.Place.of(store).names()) == ["data", "indices", "indptr", "zarr.json"]


def test_other_labels_are_kept_as_text(store):
    with pytest.warns(UserWarning, match="frozenset as text"):
        spcoef.to_zarr(nx.Graph([(frozenset([1]), 2)]), store)
    assert spcoef.read(store).labels.tolist() == ["frozenset({1})", 2]


def test_a_frame_is_aligned(store):
    table = pd.DataFrame([[0, 1, 2], [1, 0, 0], [2, 0, 0]], list("abc"), list("abc"))
    spcoef.to_zarr(table[list("cab")], store)
    assert holds(store, sp.csr_array(table))
    assert spcoef.read(store).labels.tolist() == list("abc")
    with pytest.raises(ValueError, match="'c' is among the frame's rows but not"):
        spcoef.to_zarr(table.rename(columns={"c": "d"}), store, overwrite=True)


def test_replacing_needs_a_request_and_may_read_the_old_store(store):
    spcoef.to_zarr(A, store)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        spcoef.to_zarr(B, store)
    old = spcoef.open_zarr(store, blocks=3)
    spcoef.to_zarr(spcoef.symmetrize(old, how="sum"), store, overwrite=True)
    assert holds(store, 2 * A)
    assert sorted(layout.Place.of(store).names()) == ["data", "indices", "indptr", "zarr.json"]
    with pytest.raises(ValueError, match="replaced after opening"):
        old.compute()


def test_other_files_are_never_replaced(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    for target in tmp_path, tmp_path / "thesis.tex":
        with pytest.raises(FileExistsError, match="not a spcoef store"):
            spcoef.to_zarr(A, target, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_failed_computation_leaves_no_partial_store(store):
    failing = row_blocks(B, 3).map_blocks(lambda block: 1 // 0, meta=B[:0, :0])
    with pytest.raises(ZeroDivisionError):
        spcoef.to_zarr(failing, store)
    with pytest.raises(FileNotFoundError, match="no store"):
        spcoef.open_zarr(store)
    spcoef.to_zarr(A, store)
    with pytest.raises(ZeroDivisionError):
        spcoef.to_zarr(failing, store, overwrite=True)
    assert holds(store, A)


def test_every_moment_of_a_replacement_shows_a_whole_matrix(store, monkeypatch):
    spcoef.to_zarr(A, store)
    seen = []

    def watched(method):
        def call(*arguments):
            method(*arguments)
            seen.append("old" if holds(store, A) else "new" if holds(store, B) else "broken")

        return call

    for name in "remove", "set_attributes":
        monkeypatch.setattr(layout.Place, name, watched(getattr(layout.Place, name)))
    monkeypatch.setattr(writing, "save", watched(writing.save))
    spcoef.to_zarr(B, store, overwrite=True)
    assert seen == ["old"] * 2 + ["new"] * (len(seen) - 2)
    assert len(seen) > 6


def set_attribute(store, **changes):
    document = json.loads((store / "zarr.json").read_text())
    document["attributes"] |= changes
    (store / "zarr.json").write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda s: (s / "data/c/0").unlink(), "'data'.*chunk c/0 is missing"),
        (lambda s: (s / "indices/c/0").write_bytes(b"garbage!"), "'indices' cannot be read"),
        (lambda s: (s / "indptr/c/0").write_bytes(b""), "'indptr' cannot be read"),
        (lambda s: shutil.rmtree(s / "indices"), "'indices' is missing"),
        (lambda s: (s / "zarr.json").write_text("{"), "zarr.json cannot be read"),
        (lambda s: (s / "zarr.json").unlink(), "not a complete store"),
        (lambda s: set_attribute(s, shape=[7, 7]), "does not describe 7 rows"),
        (lambda s: set_attribute(s, spcoef={"format_version": 3}), "version 3.*upgrade"),
        (lambda s: zarr.open_array(s / "indices").__setitem__(0, 999), "out of range"),
    ],
)
def test_damage_is_named(tmp_path, damage, message):
    spcoef.to_zarr(A, tmp_path / "s")
    damage(tmp_path / "s")
    with pytest.raises(ValueError, match=message):
        spcoef.triangles(spcoef.open_zarr(tmp_path / "s")).compute()


def test_a_missing_store(tmp_path):
    with pytest.raises(FileNotFoundError, match="no store"):
        spcoef.open_zarr(tmp_path / "nothing")
