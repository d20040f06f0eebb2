"""`spcoef convert` and `read` are one reader with two destinations."""

import gzip
import uuid

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import dense
from writers import WRITERS, random_graph, written

import spcoef
from spcoef._cli import main


def flags_for(options):
    for name, value in options.items():
        flag = "weighted" if name == "weight" else name.replace("_", "-")
        if value is True or (value is False and name != "weight"):
            yield f"--{'no-' * (not value)}{flag}"
        elif value:
            yield f"--{flag}={value}"


def check_agreement(path, capsys, **options):
    """Both refuse, or both give the same network. Says whether they read it."""
    store, options = f"memory://{uuid.uuid4()}", {"weight": False, **options}
    status = main(["convert", str(path), store, "--relabel", *flags_for(options)])
    try:
        expected = spcoef.read(path, **options)
    except ValueError:
        assert status == 1
        return False
    printed = capsys.readouterr()
    assert status == 0, printed.err
    stored = spcoef.read(store)
    assert (stored.directed, stored.weighted) == (expected.directed, expected.weighted)
    assert stored.labels.tolist() == expected.labels.tolist()
    assert_array_equal(stored.modes, expected.modes)
    assert_array_equal(dense(stored.adjacency), expected.adjacency.toarray())
    assert f"dropped {expected.loops:,} loops and {expected.repeats:,} repeats" in printed.out
    return True


OPTIONS = st.fixed_dictionaries(
    {"weight": st.booleans()},
    optional={"directed": st.booleans(), "two_mode": st.just(True), "keep_zeros": st.just(True)},
)


@given(st.sampled_from(list(WRITERS)), st.integers(0, 99), OPTIONS)
def test_every_format(tmp_path, capsys, name, seed, options):
    check_agreement(written(random_graph(seed, name), name, tmp_path), capsys, **options)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr("spcoef._io.batches.BATCH_BYTES", 100)


ids = st.sampled_from(["1", "2", "3", "40", "-7"] * 3 + ["2.0", "04", "Zoë", '"a,\nb"'])
weights = st.sampled_from(["1", "2.5", "-3", "0", "1.250"])
kinds = st.sampled_from(["Undirected"] * 5 + ["Directed"])


@given(st.lists(st.tuples(ids, ids, weights, kinds), min_size=5, max_size=20), OPTIONS)
def test_batches_whose_kind_changes_on_the_way(tmp_path, capsys, small_batches, rows, options):
    text = "".join(",".join(row) + "\n" for row in [("source", "target", "weight", "type"), *rows])
    (tmp_path / "links").write_bytes(gzip.compress(text.encode()))
    check_agreement(tmp_path / "links", capsys, **options)


CHAIN = [(k, k + 1) for k in range(1, 40)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("% asym\n" + "".join(f"{a} {b}\r\n" for a, b in CHAIN) + "04 1", {}),
        ("% bip\n" + "".join(f"{a} {b}\n" for a, b in CHAIN), {}),
        ("40 78\n" + "".join(f"{a} {b}\n{b} {a}\n" for a, b in CHAIN), {}),
        ("".join(f"{a};{b};1.000\n" for a, b in CHAIN) + "1;9;2,5\n", {"weight": True}),
        ("".join(f"{a} {b} {{}}\n" for a, b in CHAIN) + "1 9 {'weight': 3}\n", {"weight": True}),
        ("".join(f"{20 * a} {a % 5} {b % 5}\n" for a, b in CHAIN), {}),
        (
            "x y\n" + "".join(f"é{a} {b}\n" for a, b in CHAIN),
            {"skip_rows": 1, "encoding": "utf-16"},
        ),
        ("".join(" ".join(map(str, row)) + "\n" for row in 1 - np.eye(12, dtype=int)), {}),
    ],
    ids=range(8),
)
def test_what_only_the_whole_file_shows(tmp_path, capsys, small_batches, text, options):
    (tmp_path / "links").write_bytes(text.encode(options.get("encoding", "utf-8")))
    assert check_agreement(tmp_path / "links", capsys, **options)


def test_an_id_is_a_row_unless_relabelled(tmp_path):
    (tmp_path / "links").write_text("1 3\n")
    assert main(["convert", str(tmp_path / "links"), str(tmp_path / "g")]) == 0
    assert spcoef.open_zarr(tmp_path / "g").compute().nonzero()[0].tolist() == [1, 3]


def test_a_failed_conversion_leaves_nothing(tmp_path, small_batches, capsys):
    (tmp_path / "links").write_text("1 2\n" * 100 + "3\n")
    assert main(["convert", str(tmp_path / "links"), str(tmp_path / "new" / "g")]) == 1
    assert "line 101" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["links"]
