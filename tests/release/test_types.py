"""What a user's type checker sees."""

import inspect
import re
from pathlib import Path

import pytest

import spcoef

PROGRAM = """
import numpy as np, scipy.sparse as sp, spcoef

A = sp.csr_array(np.ones((3, 3)))
network = spcoef.prepare(A, labels=["a", "b", "c"])
spcoef.similarity(network).mean() + spcoef.similarity([[0, 1], [1, 0]], level="graph")
spcoef.triangles(np.ones((3, 3)), level="edge", weighted=True).toarray()
spcoef.census(A).triangles.sum()
spcoef.neighbor_similarity(network, pairs=[("a", "b")], metric="cosine")
spcoef.rewire(A, rng=np.random.default_rng())
spcoef.triangles(A, level="nodes")  # wrong
spcoef.triangles("edges.csv")  # wrong
spcoef.triangles(A, level="graph").toarray()  # wrong
spcoef.census(A, weigthed=True)  # wrong
spcoef.most_similar(A, metric="jacard")  # wrong
spcoef.lhn_similarity(A, rows=["a"], by="name")  # wrong
spcoef.truss_numbers(A, kind="flows")  # wrong
spcoef.motif_counts(A, motifs=["triangles"])  # wrong
spcoef.significance(A, rng="seed")  # wrong
"""


def test_a_type_checker_catches_mistakes(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    monkeypatch.setenv("MYPYPATH", str(Path(spcoef.__file__).parents[1]))
    monkeypatch.chdir(tmp_path)
    options = "--ignore-missing-imports --follow-imports=silent --no-error-summary"
    report, _, _ = api.run([*options.split(), "-c", PROGRAM])
    flagged = {int(line) for line in re.findall(r"<string>:(\d+): error", report)}
    assert flagged == {k for k, line in enumerate(PROGRAM.split("\n"), 1) if "# wrong" in line}


def test_no_public_argument_is_any():
    functions = [
        value
        for module in (spcoef, spcoef.generators, spcoef.plot)
        for name in module.__all__
        if inspect.isfunction(value := getattr(module, name))
    ]
    loose = [
        f"{function.__name__}({name})"
        for function in functions
        for name, parameter in inspect.signature(function).parameters.items()
        if str(parameter.annotation) in ("typing.Any", "Any", str(parameter.empty))
    ]
    assert loose == []


def test_no_module_shares_a_name_with_a_public_function():
    names = {*spcoef.__all__, *spcoef.generators.__all__, *spcoef.plot.__all__}
    modules = {path.stem for path in Path(spcoef.__file__).parent.rglob("*.py")}
    assert names & modules == {"generators"}
