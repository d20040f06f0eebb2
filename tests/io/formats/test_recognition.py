"""Each layout as people write it, and what is done where two readings remain."""

import io
import json
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import links_of

import spcoef


def spelled(network):
    """The links as text, such as "a>b:2 b>c" or "a-b"."""
    mark = ">" if network.directed else "-"
    links = sorted(links_of(network).items())
    return " ".join(f"{a}{mark}{b}" + f":{w:g}" * bool(w != 1) for (a, b), w in links)


@pytest.mark.parametrize(
    ("content", "links"),
    [
        # Edge lists
        ("from,to,weight\na,b,1\na,c,0.0\nb,c,2\n", "a-b b-c:2"),
        ("a,b,1\na,c,0\nb,c,n/a\n", "a-b b-c"),
        ("from,to,linked\na,b,TRUE\na,c,FALSE\n", "a-b"),
        ("from,to,time\na,b,0\nb,c,5\n", "a-b b-c"),
        ("1,2.0\n2,1e+05\n100000,1.00\n", "1-100000 1-2 100000-2"),
        ("from,to\n1.1,1.10\n1,1.0\n", "1-1.0 1.1-1.10"),
        ("from,to\nx,2\n2.0,y\n", "2-x 2-y"),
        ("a -> b\nb -> c\n", "a-b b-c"),
        ("a 0.5 b\nb 2 c\n", "a-b:0.5 b-c:2"),
        ("gene1,effect,gene2\na,up,b\nc,down,d\n", "a-b c-d"),
        ("a b {'x': {'weight': 9}, 'weight': np.float64(2.5)}\nb c {}\n", "a-b:2.5 b-c"),
        ("tie,alter,ego\n1,a,b\n2,b,c\n", "a-b b-c"),
        ("time,a,b\n1,x,y\n2,y,z\n", "x-y y-z"),
        ("1 2 # a remark\n2 3\n", "1-2 2-3"),
        ('"from" "to"\n"4" "a" "b"\n"9" "b" "c"\n', "a-b b-c"),
        (",u,v\n3,1,2\n7,2,5\n9,5,1\n", "1-2 1-5 2-5"),
        (",p,q\n3,1,2\n7,2,5\n9,5,1\n", "1-2 1-5 2-5"),
        # Matrices
        ("1 1 0\n1 1 1\n0 1 1\n", "0-1 1-2"),
        ("NaN,0.5,0\n0.5,NaN,2\n0,2,Inf\n", "0-1:0.5 1-2:2"),
        ("1,0.30000001,0\n0.3,1,0\n0,0,1\n", "0-1:0.3"),
        (",0.5,0.25\n0.5,,2\n0.25,2,\n", "0-1:0.5 0-2:0.25 1-2:2"),
        (",1,1\n1,,0\n1,0,\n", "0-1 0-2"),
        ("3\n0 1 0\n0 0 1\n0 0 0\n", "0>1 1>2"),
        ("0,1,2\n0,1,0\n0,0,1\n0,0,0\n", "0>1 1>2"),
        ("0,1,2,3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n", "1>2 2>3"),
        ("0,1,0,a\n0,0,1,b\n0,0,0,c\n", "a>b b>c"),
        ('"","A.B","X7","c"\n"A B",0,1,0\n"7",0,0,1\n"c",0,0,0\n', "7>c A B>7"),
        (",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,FALSE\nc,FALSE,FALSE,FALSE\n", "a-b"),
        (",x,y,Total\na,1,0,1\nb,2,3,5\nTotal,3,3,6\n", "a-x b-x:2 b-y:3"),
        (
            "site;w;x;y;z\n1;0;0;1,5;0\n2;0;1;0;0\n3;0;0;0;2\n4;0;0;0;0\n5;0;0;0;0\n6;0;0;0;0\n",
            "1-y:1.5 2-x 3-z:2",
        ),
        # Lists of neighbours
        ("1\t2,3,4\n2\t3\n", "1-2 1-3 1-4 2-3"),
        ("a: b c\nb:\n", "a-b a-c"),
        ("0 2 1 2\n1 1 2\n2 0\n", "0-1 0-2 1-2"),
        ("A title\n1 2 3 4\n2 3\n3\n", "1-2 1-3 1-4 2-3"),
        ("a pp b c\nd\nb pd c\n", "a-b a-c b-c"),
        ("4 2\n2 3\n1\n1\n\n", "1-2 1-3"),
        ("3 2 1\n2 5 3 7\n1 5\n1 7\n", "1-2:5 1-3:7"),
        # Declared formats
        ("c x\np sp 3 2\na 1 2 4\na 2 3 1\n", "1>2:4 2>3"),
        ("p tw 3 2\n1 2\n2 3\n", "1-2 2-3"),
        ("DL N = 3\nFormat = UH Diagonal = absent\nData:\n1 0\n2", "1-2 2-3:2"),
        ("dl nr=2, nc=2 format=edgelist2\nlabels embedded\ndata:\na x\nb y 3\n", "a-x b-y:3"),
        (
            "dl nr=2 nc=3 format=nodelist2\nrow labels:\na b\ncol labels:\nx y z\ndata:\n2 1 3",
            "b-x b-z",
        ),
        ('dl n=3 format=el1\nlabels embedded:\ndata:\n"A b" c\nC d\n', "A b>c c>d"),
        ("dl n=3 format=nodelist1b data:\n1 2\n0\n2 1 2\n", "1>2 3>1 3>2"),
        ("nodedef>name\nedgedef>node1,node2\n\"a, b\",'d'Or'\n", "a, b-d'Or"),
        ("nodedef>name,label\n1,a\n2,b\nedgedef>node1,node2,directed\n1,2,true\n", "a>b"),
        ("digraph { a -> {b c} -> d:p:n; rankdir=LR }", "a>b a>c b>d c>d"),
        (
            'graph{edge[weight=2] subgraph s{edge[weight=3] a--b} "c"+"d"--<<i>e</i>>}',
            "<i>e</i>-cd:2 a-b:3",
        ),
        ('// x\n#y\nDiGraph G { -1->2.5 /* a->b */ [label="}"] }', "-1>2.5"),
        (
            '{"nodes": [{"id": 1}, {"id": 0}], "edges": [{"from": 0, "to": 1}], "directed": true}',
            "0>1",
        ),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0}]}', "a-b"),
        (
            '[{"data": {"id": "a"}}, {"data": {"id": "b"}}, '
            '{"data": {"source": "a", "target": "b"}}]',
            "a-b",
        ),
        (
            '{"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b"}]}}',
            "a-b",
        ),
        ('[["a", "b", 2], ["b", "c", 0]]', "a-b:2"),
        ("%%MatrixMarket matrix coordinate pattern general\n% 3 3 2\n2 1\n3 2\n", "2>1 3>2"),
        ("%%MatrixMarket matrix coordinate real general\n% 3 3 1\n3 3 1\n2 1 5\n", "2>1:5"),
    ],
)
def test_layouts(read, content, links):
    assert spelled(read(content)) == links


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("1 2 7\n2 3 5\n7 5 2\n", [{"format": "table"}, {"format": "edges"}]),
        ("1 2 3\n2 4\n3 4 5\n", [{"format": "adjlist"}, {"format": "edges"}]),
        ("1 2\n1 3 4 5\n2 3 5\n", [{"format": "adjlist"}, {"format": "edges"}]),
        (
            "a,b,c\nb,a,d\nc,d,a\nd,c,b\na,c,d\n",
            [{"format": "adjlist"}, {"source": 0, "target": 1}],
        ),
        ("3 3\n2 3\n1 3\n1 2\n", [{"format": "metis"}, {"format": "edges"}]),
        (
            lines((k // 9, k % 7 + 5, (k + 2) % 7 + 5) for k in range(18)),
            [{"source": 1}, {"source": 0}],
        ),
        ("a x b\nc x d\n", [{"target": 2}, {"target": 1}]),
        (lines((k, "AB"[k % 2]) for k in range(30)), [{"source": 0, "target": 1}]),
        (lines((k, k + 1, k // 2) for k in range(12)), [{"keep_zeros": True}, {"weight": 2}]),
        ("a b 0\nb c 0\n", [{"keep_zeros": True}, {"weight": 2}]),
        (lines(abs(np.arange(5)[:, None] - np.arange(5))), [{"header": True}, {"header": False}]),
        (",x,y,z\n1,1,0,1\n2,0,1,0\n3,0,0,0\n", [{"two_mode": True}, {"two_mode": False}]),
        ("1 a\n2 b\n3 c\n#\n1 2\n2 3\n", [{"skip_rows": 4}, {"format": "edges"}]),
        ("*Edges\n1 2\n2 3\n", [{"format": "edges"}]),
        (
            "ego alter advice friend\n"
            + lines((a, b, +(a < b), 1) for a in range(4) for b in range(4)),
            [{"keep_zeros": True}],
        ),
    ],
)
def test_two_readings_are_both_named(read, content, readings):
    with pytest.raises(ValueError, match="=") as caught:
        read(content)
    for options in readings:
        assert all(f"{name}={value!r}" in str(caught.value) for name, value in options.items())
        assert len(read(content, **options).labels) > 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n" * 3000 + "1 2 3 4\n", "line 3001 has 4 words"),
        ("from,to\na,b\nLee, Ann,b\n", "line 3 has 3 words"),
        ("Ann Lee Bob {}\nBob Cy Dee {}\n", "quote names"),
        ("a 1\nb {}\nb 0\n", "multiline"),
        ("0 1 0 1 1\n1 0 1 0 0\n0 1 0\n1 0 1 0 0\n1 0 0 0 0\n", "line 1 has 5 words"),
        ("a,b,c,d,e\nm,m,m,m,m\n" + "0,1,0,0,1\n" * 5, "lines 1 and 2 may both head"),
        ("%%MatrixMarket?matrix\n3 3\n1 2\n", "other than an edge list"),
        ("p edge 3 5\ne 1 2\n", "declares 5 links and lists 1"),
        ("p edge 3 1\ne 1 4\n", "line 2 names a node outside"),
        ("p cnf 3 1\n1 -2 0\n", "formula"),
        ("p edge 99999999999 1\n", "declares"),
        ("dl n=99999999999 data:", "declares"),
        ("dl n=3 data:\n0 1 0 1", "call for 9 items of data, and it has 4"),
        ("dl n=2 nm=2 level labels:\nyes no\ndata:\n0 1 1 0 0 0 0 0", "'yes', 'no'.*member="),
        ("5 4\n2 3\n1\n1 4\n3 5\n2\n", "only one of its ends"),
        ("graph { a -> b }", "line 1 has -> for --"),
        ("graph { a -- b } graph { c }", "several graphs"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "'b', which is no"),
        ('{"a": 1}', "JSON, but has no lists"),
        ("[" * 10**5, "nested more deeply"),
        ("graph " + "{" * 10**5, "nested more deeply"),
        ("graph [" + " a [" * 10**5, "nested more deeply"),
        ("<graphml>" + "<a>" * 10**5, "nested more deeply"),
        (b"\xd0\xcf\x11\xe0 old Excel", r"save it as \.xlsx"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_flaws_are_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_one_of_several_matrices(read):
    content = "dl n=2 nm=2 level labels:\nyes no\ndata:\n0 1 1 0\n0 0 3 0"
    assert [spelled(read(content, member=name)) for name in ("yes", "no")] == ["1-2", "2>1:3"]


def test_a_weight_of_zero_is_no_link_unless_asked(read):
    for content in "a b 1\nb c 0\n", "graph { a--b [weight=1] b--c [weight=0] }":
        for weight in None, False, True:
            network = read(content, weight=weight)
            assert (spelled(network), list(network.labels)) == ("a-b", ["a", "b", "c"])
            assert any("weight 0" in note for note in network.notes)
        assert spelled(read(content, keep_zeros=True)) == "a-b b-c"


@pytest.mark.parametrize(
    "content",
    [
        ",a,b\na,0,1\nb,1,0\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
        '<gexf><graph><edges><edge source="1" target="2"/></edges></graph></gexf>',
        "dl n=2 data: 0 1 0 0",
    ],
)
def test_no_inference_is_put_down_to_the_file(read, content):
    assert "as the file says" not in " ".join(read(content).notes)


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def test_numpy_files(read):
    links = np.array([[5, 7], [7, 9], [9, 5], [9, 11]])
    for array in links, links.T, links.astype(">f4"), links.astype(str):
        assert spelled(read(saved(np.save, array))) == "11-9 5-7 5-9 7-9"
    assert spelled(read(saved(np.savez, a=np.eye(2), b=1 - np.eye(2)), member="b")) == "0-1"
    with pytest.raises(ValueError, match="pickled"):
        read(saved(np.save, np.array([[{}]])))
    with pytest.raises(ValueError, match="more than it holds"):
        read(saved(np.save, np.eye(2)).replace(b"(2, 2), }" + b" " * 10, b"(999999, 999999), }"))


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def test_workbooks(read, monkeypatch):
    first = [["Who knows whom"], [], ["from", "to", "weight"], ["007", 2.0, 1.5], [2, "a\tb", 0]]
    assert spelled(read(workbook(only=first))) == "007-2:1.5"
    assert spelled(read(workbook(Nodes=[["id"], [2]], Edges=first))) == "007-2:1.5"
    two = workbook(one=first, two=[[None, "a", "b"], ["a", None, 1], ["b", None, None]])
    assert spelled(read(two, member="two")) == "a>b"
    for options, message in [
        ({}, "'one', 'two'.*member="),
        ({"member": "three"}, "no sheet 'three'"),
        ({"member": "one", "max_bytes": len(two) + 1}, "size limit"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(two, **options)
    with pytest.raises(ValueError, match="row 2 has a formula without a value"):
        read(workbook(only=[[None, "a", "b"], ["a", 0, "=1+1"], ["b", 1, 0]]))
    with zipfile.ZipFile(file := io.BytesIO(two), "a") as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY x "y">]><a/>')
    with pytest.raises(ValueError, match="entities"):
        read(file.getvalue(), member="one")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"spcoef\[excel\]"):
        read(two)


def test_json_on_one_long_line(read):
    graph = {"note": "x" * 2**25, "nodes": ["a", "b"], "links": [["a", "b"]]}
    assert spelled(read(json.dumps(graph))) == "a-b"


def test_frames():
    links = pd.DataFrame({"plant": list("aab"), "bee": list("xyy"), "weight": [1, 2, 3]})
    tables = (
        links.pivot(index="plant", columns="bee", values="weight"),
        pd.crosstab(links.plant, links.bee, links.weight, aggfunc="sum", margins=True),
        pytest.importorskip("dask.dataframe").from_pandas(links, npartitions=2),
    )
    for table in tables:
        assert spelled(spcoef.read(table)) == "a-x a-y:2 b-y:3"
    contacts = pd.DataFrame([[20, 1, 2], [40, 2, 3], [40, 3, 1], [100, 1, 2]])
    assert spelled(spcoef.read(contacts)) == "1-2 1-3 2-3"
    assert spelled(spcoef.read(pd.DataFrame(1 - np.eye(3)))) == "0-1 0-2 1-2"


def test_files_and_stores_at_urls(tmp_path):
    import fsspec

    fsspec.filesystem("memory").pipe_file("/at[1]/links.csv", b"from,to\na,b\n")
    options = {"simplecache": {"cache_storage": str(tmp_path)}}
    network = spcoef.read("simplecache::memory://at[1]/links.csv", storage_options=options)
    assert spelled(network) == spelled(spcoef.read("memory://at[1]/links.csv")) == "a-b"
    spcoef.to_zarr(network, "memory://at[1]/store", overwrite=True)
    stored = spcoef.read("simplecache::memory://at[1]/store", storage_options=options)
    assert (list(stored.labels), stored.adjacency.sum().compute()) == (["a", "b"], 2)


def test_the_lists_of_formats_agree():
    from typing import get_args

    from spcoef._cli.flags.shared import FORMATS as in_help
    from spcoef._io.formats.registry import FORMATS, Format

    assert set(FORMATS) == set(get_args(Format)) == set(in_help)


def test_wild_files(data):
    for row in pd.read_csv(data / "expected/wild.csv").itertuples():
        network = spcoef.read(data / "wild" / row.file, directed=row.pass_directed == "yes" or None)
        A = network.adjacency
        assert network.directed == (row.directed == "yes")
        assert len(np.union1d(*A.nonzero())) == row.nodes
        assert A.nnz == row.edges * (1 if network.directed else 2)
