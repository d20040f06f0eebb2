"""Records show themselves briefly and truthfully, as text and as HTML."""

import pickle
import re
import tracemalloc
import warnings
from html.parser import HTMLParser
from pathlib import Path

import dask
import dask.array as da
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import spcoef
from spcoef._base.display import Displayed, estimate, number

KARATE = nx.to_scipy_sparse_array(nx.karate_club_graph(), weight=None)
NET = spcoef.prepare(KARATE, labels=[f"<i>{k}&\n\x1b" + "x" * 500 for k in range(34)])
WOMEN = spcoef.prepare(nx.davis_southern_women_graph(), modes=[0] * 18 + [1] * 14)
NULL = {"samples": 3, "rng": 0}
LABELLED = {
    "network": lambda: NET,
    "census": lambda: spcoef.census(NET),
    "edges": lambda: spcoef.coefficients(NET, level="edge"),
    "significance": lambda: spcoef.significance(NET, **NULL),
    "truss": lambda: spcoef.trusses(NET, 1)[0],
    "prediction": lambda: spcoef.predict_links(NET, 20, metric="common"),
    "ubcm": lambda: spcoef.fit_ubcm(NET),
    "uecm": lambda: spcoef.fit_uecm(NET),
    "dbcm": lambda: spcoef.fit_dbcm(NET),
}
RECORDS = LABELLED | {
    "graph": lambda: spcoef.census(NET, level="graph"),
    "two modes": lambda: WOMEN,
    "bicm": lambda: spcoef.fit_bicm(WOMEN),
    "calibration": lambda: spcoef.calibrate(NET, full_output=True, **NULL),
    "vector": lambda: spcoef.calibrate(NET, statistic=spcoef.similarity, full_output=True, **NULL),
    "profile": lambda: spcoef.degree_profile(WOMEN, **NULL),
    "diversity": lambda: spcoef.structural_diversity(NET, **NULL),
    "estimates": lambda: spcoef.estimate_motifs(NET, 100),
    "estimate": lambda: spcoef.estimate_motifs(NET, 100)["triangle"],
    "motifs": lambda: spcoef.motif_significance(NET, **NULL),
    "motif": lambda: spcoef.motif_significance(NET, **NULL)["triangle"],
    "evaluation": lambda: spcoef.evaluate_prediction(NET, metrics="common", repeats=2, rng=0),
}


def made(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of the few samples
        return RECORDS[name]()


class Page(HTMLParser):
    def __init__(self, record):
        super().__init__()
        self.tags, self.rows = [], []
        self.feed(record._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        if self.tags[-1] in ("td", "th") and data.strip():
            self.rows[-1].append(data)


def test_every_public_class_uses_the_one_mechanism():
    classes = [x for name in spcoef.__all__ if isinstance(x := getattr(spcoef, name), type)]
    assert {cls.__repr__ for cls in classes} == {Displayed.__repr__}
    assert {cls._repr_html_ for cls in classes} == {Displayed._repr_html_}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_is_short_and_has_a_table(name):
    text, page = repr(record := made(name)), Page(record)
    assert len(text.splitlines()) <= 12
    assert max(map(len, text.splitlines())) <= 160
    assert text.replace("\n", "").isprintable()
    assert not re.search(r"\.0*[1-9]\d{4}", text)
    assert len(page.rows) > 1
    assert set(page.tags) <= {"div", "p", "b", "br", "table", "thead", "tbody", "tr", "th", "td"}
    assert any("<i>" in cell for row in page.rows for cell in row) == (name in LABELLED)
    assert repr(pickle.loads(pickle.dumps(record))) == text


@pytest.mark.parametrize("level", ["node", "edge"])
@pytest.mark.parametrize("library", ["scipy", "numpy", "sparse", "array_api_strict"])
def test_the_rows_shown_are_the_first_of_the_frame(level, library):
    # The first node has no links, and the next has one.
    A = sp.block_diag([sp.csr_array((1, 1)), nx.adjacency_matrix(nx.path_graph(3)), KARATE], "csr")
    if library != "scipy":
        A = pytest.importorskip(library).asarray(A.toarray())
    record = spcoef.coefficients(A, level=level)
    frame, (header, *rows) = record.to_frame().reset_index(), Page(record).rows
    assert header == list(frame)
    np.testing.assert_allclose(np.array(rows, float), frame[:5], rtol=5e-3)
    assert repr(record).endswith(f"and {len(frame) - 5} more rows")


@pytest.mark.parametrize("level", ["node", "edge", "graph"])
@pytest.mark.parametrize("n", [0, 1])
def test_graphs_without_links(level, n):
    net = spcoef.prepare(sp.csr_array((n, n)))
    assert repr(net).startswith(f"Network: {n} node{'s' * (n != 1)}, 0 links")
    assert "more row" not in spcoef.census(net, level=level)._repr_html_()


def test_a_network_tells_what_it_is(tmp_path):
    (path := tmp_path / "links.csv").write_text("source,target\na,b\nb,c\na,b\nc,c\n")
    lines = repr(spcoef.read(path, directed=True)).splitlines()
    assert lines[0] == "Network: 3 nodes, 2 links, directed, unweighted"
    assert lines[1] == "  dropped 1 loop and 1 repeat"
    assert "32 nodes, 89 links, undirected" in repr(WOMEN)
    assert "two modes, of 18 and 14 nodes" in repr(WOMEN)
    assert "3 links" in repr(spcoef.prepare(np.ones((3, 3))))


@pytest.mark.parametrize("level", ["node", "edge", "graph"])
def test_nothing_lazy_is_computed(level):
    def refuse(*args, **options):
        raise AssertionError("computed")

    lazy = da.from_array(KARATE.toarray(), chunks=17)
    records = [spcoef.census(lazy, level=level), spcoef.prepare(lazy)]
    with dask.config.set(scheduler=refuse):
        for record in records:
            assert "not yet computed" in repr(record)
            assert "not yet computed" in record._repr_html_()
    assert repr(dask.compute(records[0])[0]) == repr(spcoef.census(KARATE, level=level))


def test_a_huge_record_is_not_copied():
    n = 2_000_000
    ones, nodes = np.ones(n), np.arange(n)
    pairs = sp.csr_array((ones, nodes ^ 1, np.arange(n + 1)))
    records = [
        spcoef.Census("node", None, *[ones] * 6),
        spcoef.Coefficients("edge", pairs, pairs, pairs),
        spcoef.Network(pairs, nodes, modes=nodes % 2),
        spcoef.Truss(nodes, pairs, 0, nodes),
        spcoef.Calibration(ones, ones, ones, 10),
    ]
    repr(NET)  # imports pandas
    tracemalloc.start()
    try:
        pages = [repr(record) + record._repr_html_() for record in records]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n / 2
    assert all("and 1,999,995 more rows" in page for page in pages)


def test_records_of_the_release():
    stored = pickle.loads((Path(__file__).parents[1] / "release/0.1.pickle").read_bytes())
    assert all(len(Page(record).rows) > 1 for record in stored)
    built = spcoef.Coefficients("graph", None, 0.25, 1 / 3)
    assert Page(built).rows[1:] == [["similarity", "0.250"], ["complementarity", "0.333"]]
    assert built.to_frame()["similarity"].item() == 0.25
    assert repr(spcoef.MotifEstimate(161734.2, 158211.9, 12345.6, 7)).startswith(
        "MotifEstimate(scaled=162000, corrected=158000, standard_error=12000, observed=7, "
    )


@pytest.mark.parametrize("name", ["estimates", "motifs"])
def test_the_mappings_stay_dictionaries(name):
    found = made(name)
    assert isinstance(found, dict)
    assert found == dict(found) == dask.compute(found)[0]
    assert (
        found.to_frame().loc["triangle"].to_dict() == found["triangle"].to_frame().loc[0].to_dict()
    )
    found["mine"] = "<b>"
    assert Page(found).rows[-1] == ["mine", "'<b>'"]
    found.clear()
    assert repr(found).endswith(": 0 motifs")
    assert "observed" in found.to_frame()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(2**70, "1180591620717411303424"), (3.0, "3"), (-0.0, "0"), (0.99999, "1.00")],
        *[(999.7, "1000"), (123.4, "123"), (1e-7 / 3, "3.33e-08"), (1e20 / 3, "3.33e+19")],
        *[(np.nan, "nan"), (-np.inf, "-inf")],
    ],
)
def test_numbers(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        *[(45.678, 3.21, "45.7"), (45.678, 32.1, "46"), (-1234.5, 5e4, "-1200"), (0, 1, "0")],
        *[(161700.0, 0, "161700"), (123456.7, np.nan, "123000"), (1.23456e20, 1e19, "1.23e+20")],
    ],
)
def test_estimates(value, error, text):
    assert estimate(value, error) == text


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e30, 1e30, allow_subnormal=False), st.floats(0.1, 1e30))
def test_rounding_stays_far_within_the_error(value, error):
    assert abs(float(estimate(value, error)) - value) <= 0.051 * error + 1e-14 * abs(value)
    assert float(number(value)) == pytest.approx(value, rel=5.1e-3)
