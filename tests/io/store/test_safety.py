"""Odd names, missing chunks, failing disks and writes that overlap with reads."""

import os
import shutil
import time
import uuid

import dask
import numpy as np
import pytest
import scipy.sparse as sp
import zarr
from fsspec.implementations.local import LocalFileSystem
from numpy.testing import assert_array_equal
from support import dense, row_blocks

import spcoef
from spcoef._io.store import layout, writing

A = spcoef.generators.erdos_renyi(40, 0.2, rng=0)
B = spcoef.generators.erdos_renyi(9, 0.5, rng=0)


@pytest.fixture(params=["disk", "memory", "s3"])
def folder(request, tmp_path):
    """The URL of an empty folder, and its storage options."""
    if request.param == "s3":
        return f"s3://graphs/{uuid.uuid4()}", request.getfixturevalue("s3")
    return str(tmp_path) if request.param == "disk" else f"memory://{uuid.uuid4()}", None


def holds(store, matrix, options=None):
    return np.array_equal(dense(spcoef.open_zarr(store, storage_options=options)), matrix.toarray())


def failing(matrix):
    """Its first block fails while the others are still on their way."""

    def block(rows, block_id):
        time.sleep(0.1 * bool(block_id[0]))
        return rows if block_id[0] else 1 // 0

    return row_blocks(matrix, 3).map_blocks(block, meta=matrix[:0, :0])


def test_no_name_is_a_pattern(folder):
    url, options = folder
    plain, odd = f"{url}/run1/g1.zarr", ["run1/g[1].zarr", "run1/g*", "run?/g1.zarr"]
    spcoef.to_zarr(A, plain, storage_options=options)
    for name in odd[: 2 if options else None]:  # the mock is slow
        for matrix in A, B:
            spcoef.to_zarr(matrix, f"{url}/{name}", overwrite=True, storage_options=options)
        assert holds(f"{url}/{name}", B, options)
        names = layout.Place.of(f"{url}/{name}", options).names()
        assert sorted(names) == ["data", "indices", "indptr", "zarr.json"]
    assert holds(plain, A, options)


def test_a_failed_first_write_leaves_nothing(folder):
    url, options = folder
    with pytest.raises(ZeroDivisionError), dask.config.set(num_workers=3):
        spcoef.to_zarr(failing(A), f"{url}/new/g[1].zarr", storage_options=options)
    time.sleep(0.2)
    assert layout.Place.of(url, options).names() == []


def test_a_failed_write_on_a_cluster_leaves_an_empty_folder_empty(client, tmp_path):
    with pytest.raises(ZeroDivisionError):
        spcoef.to_zarr(failing(A), tmp_path)
    time.sleep(0.3)
    assert os.listdir(tmp_path) == []


def test_what_a_killed_write_left_is_cleared(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(writing, "_clear", lambda place: True)
        with pytest.raises(ZeroDivisionError):
            spcoef.to_zarr(failing(A), tmp_path)
    with pytest.raises(ValueError, match="incomplete"):
        spcoef.open_zarr(tmp_path)
    spcoef.to_zarr(B, tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["data", "indices", "indptr", "zarr.json"]


def test_a_file_is_never_replaced(folder):
    url, options = folder
    (file := layout.Place.of(f"{url}/thesis", options)).write(b"mine")
    with pytest.raises(FileExistsError, match="not a spcoef store"):
        spcoef.to_zarr(A, f"{url}/thesis", overwrite=True, storage_options=options)
    assert file.read() == b"mine"


def test_a_cache_never_serves_an_older_matrix(s3, tmp_path):
    url = f"s3://graphs/{uuid.uuid4()}[1]"
    options = {"s3": s3, "simplecache": {"cache_storage": str(tmp_path)}}
    for matrix in A, B:
        spcoef.to_zarr(matrix, url, overwrite=True, storage_options=s3)
        assert holds(f"simplecache::{url}", matrix, options)
    (layout.Place.of(url, s3) / "data").remove()
    assert holds(f"simplecache::{url}", B, options)


def before_reading(monkeypatch, ending, action):
    """Call ``action`` whenever a file on disk whose path has that ending is about to be read."""
    cat_file = LocalFileSystem.cat_file

    def watched(self, path, **options):
        if path.endswith(ending):
            action()
        return cat_file(self, path, **options)

    monkeypatch.setattr(LocalFileSystem, "cat_file", watched)


@pytest.mark.parametrize("other", [2 * A, B])
def test_a_task_never_mixes_two_matrices(tmp_path, monkeypatch, other):
    spcoef.to_zarr(A, tmp_path)
    old = spcoef.open_zarr(tmp_path)
    before_reading(monkeypatch, "data/c/0", lambda: spcoef.to_zarr(other, tmp_path, overwrite=True))
    with pytest.raises(ValueError, match="replaced after opening"):
        old.compute()


def test_an_array_opened_while_its_store_is_moved_into_place_stays_valid(tmp_path, monkeypatch):
    spcoef.to_zarr(A, tmp_path)
    opened, copy_to = [], layout.Place.copy_to

    def watched(*arguments):
        opened.append(spcoef.open_zarr(tmp_path))
        copy_to(*arguments)

    monkeypatch.setattr(layout.Place, "copy_to", watched)
    spcoef.to_zarr(B, tmp_path, overwrite=True)
    assert_array_equal(dense(opened[0]), B.toarray())


@pytest.mark.parametrize("file", ["indices/c/0", "indices/zarr.json", "g/zarr.json"])
def test_an_io_error_is_not_damage(tmp_path, monkeypatch, file):
    spcoef.to_zarr(A, tmp_path / "g")
    errors = [TimeoutError("the disk sleeps")] * 5

    def fail():
        if errors:
            raise errors.pop()

    monkeypatch.setattr(layout, "_PAUSES", (0, 0))
    before_reading(monkeypatch, file, fail)
    with pytest.raises(TimeoutError, match="sleeps"):
        holds(tmp_path / "g", A)
    assert holds(tmp_path / "g", A)
    assert not errors


def by_anndata(path, matrix, zarr_format=3, **layout):
    anndata = pytest.importorskip("anndata")
    group = zarr.open_group(path, mode="w", zarr_format=zarr_format)
    settings = {"chunks": (8,), "shards": None} | layout  # newer versions shard by default
    anndata.io.write_elem(group, "X", matrix, dataset_kwargs=settings)
    return path / "X"


@pytest.mark.filterwarnings("ignore:.*zarr v[23]")
@pytest.mark.parametrize(
    ("options", "chunk"),
    [
        *(({}, f"{name}/c/{k}") for name in ("data", "indices", "indptr") for k in (0, 2)),
        ({"zarr_format": 2}, "indices/1"),
        ({"shards": (32,)}, "indices/c/1"),
    ],
)
def test_a_missing_chunk_of_anndata_is_damage(tmp_path, options, chunk):
    store = by_anndata(tmp_path, A, **options)
    assert holds(store, A)
    (store / chunk).unlink()
    with pytest.raises(ValueError, match=f"damaged.*{chunk.partition('/')[2]} is missing"):
        holds(store, A)


@pytest.mark.filterwarnings("ignore:.*zarr v[23]")
def test_chunks_that_anndata_rightly_left_out(tmp_path):
    late_star = sp.coo_array((np.ones(20), (np.arange(20, 40), np.zeros(20, int))), (40, 40))
    for matrix in late_star.tocsr(), sp.csr_array((20, 20)):
        store = by_anndata(tmp_path, matrix)
        assert not (store / "indices/c/0").exists()
        assert holds(store, matrix)
    zeros = A.copy()
    zeros.data[:10] = 0
    store = by_anndata(tmp_path, zeros)
    with pytest.warns(UserWarning, match="stores zeros"):
        assert holds(store, zeros)
    shutil.rmtree(store / "data/c")
    with pytest.raises(ValueError, match="damaged"):
        holds(store, zeros)


def test_a_missing_chunk_under_the_fused_pipeline(tmp_path):
    pipelines = pytest.importorskip("zarr.core.codec_pipeline")
    if not hasattr(pipelines, "FusedCodecPipeline"):
        pytest.skip("this Zarr has no fused pipeline")
    with zarr.config.set({"codec_pipeline.path": f"{pipelines.__name__}.FusedCodecPipeline"}):
        spcoef.to_zarr(A, tmp_path)
        assert holds(tmp_path, A)
        (tmp_path / "data/c/0").unlink()
        with pytest.raises(ValueError, match="chunk c/0 is missing"):
            holds(tmp_path, A)
