"""The private parts of Dask: present today, and survived or named when they go."""

import pytest
from dask.highlevelgraph import MaterializedLayer
from support import row_blocks

import spcoef
from spcoef._engine.blocks import internals

A = spcoef.generators.erdos_renyi(60, 0.3, rng=0)


def test_entries_are_known_without_computing(tmp_path):
    spcoef.to_zarr(A, tmp_path / "g")
    for lazy in spcoef.open_zarr(tmp_path / "g"), row_blocks(A, 3):
        assert internals.known_entries(lazy) == A.nnz


def test_a_measure_runs_where_layers_tell_nothing(monkeypatch):
    def gone(self):
        raise AttributeError("is_materialized")

    lazy = row_blocks(A, 3)
    with monkeypatch.context() as patch:
        patch.setattr(MaterializedLayer, "is_materialized", gone)
        assert internals.known_entries(lazy) is None
        total = spcoef.triangles(lazy, level="graph")
    assert total.compute() == spcoef.triangles(A, level="graph")


@pytest.mark.parametrize("use", [internals.meta_of, internals.kept_result])
def test_a_part_that_is_needed_names_the_cure(use):
    with pytest.raises(RuntimeError, match="older Dask"):
        use(object())
