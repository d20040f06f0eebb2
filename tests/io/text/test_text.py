"""Edge lists and adjacency tables, as people save them."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import links_of

import spcoef

CLEAN = "source,target,weight\nZoë,007,1.5\n007,NA,2\nNA,Ann Lee,0.25\nAnn Lee,Zoë,1234.5\n"
LINKS = {("007", "Zoë"): 1.5, ("007", "NA"): 2, ("Ann Lee", "NA"): 0.25, ("Ann Lee", "Zoë"): 1234.5}
TRIANGLE = {("1", "2"): 1, ("1", "3"): 1, ("2", "3"): 1}


def zipped(content, **others):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in {"net.csv": content, **others}.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(e)
            for e in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
        ),
        *(pack(CLEAN.encode()) for pack in [gzip.compress, bz2.compress, lzma.compress, zipped]),
        pa.compress(CLEAN.encode(), "zstd", asbytes=True),
        zipped(CLEAN, README="About"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace(",", " ").replace("Ann Lee", '"Ann Lee"'),
        CLEAN.replace("Ann Lee", ' "Ann Lee"'),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Who knows whom, 2019\n\n" + CLEAN,
        "A title,,\n,,\n" + CLEAN,
        "# a comment\n% another\n" + CLEAN + "# the end\n",
        "# " + CLEAN,
        CLEAN + CLEAN,
        CLEAN.rstrip(),
        CLEAN.split("\n", 1)[1],
        CLEAN.replace("source,target,weight", "Who,Whom,How often"),
        "".join(f"{k or ''},{line}\n" for k, line in enumerate(CLEAN.splitlines())),
        ",Zoë,007,NA,Ann Lee\nZoë,0,1.5,,1234.5\nNA,0,2,0,.25\n"
        "007,1.5,0,2,0\nAnn Lee,1234.5,,.25,\n",
    ],
)
def test_every_way_of_saving_gives_the_same_graph(read, content):
    network = read(content)
    assert links_of(network) == LINKS
    assert not network.directed


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 1\n",
        "  1   2 \n2\t3\n3 \t1",
        "My network\n1 2\n2 3\n3 1\n",
        "Links of my network\nleft right\n1 2\n2 3\n3 1\n",
        "3 3 0 0\n1 2\n2 3\n3 1\n",
        "3 3 3\n1 2\n2 3\n3 1\n",
        "3\n1 2\n2 3\n3 1\n",
        "1 2\n#1 4\n2 3\n3 1\n1 2\n2 1\n3 3\n",
        "1 2 {}\n2 3 {'a': 1, 'b': 2}\n3 1 {}\n",
        '"from" "to"\n"1" "1" "2"\n"2" "2" "3"\n"3" "3" "1"\n',
        ",1,2,3\n1,0,1,1\n2,1,0,1\n3,1,1,0\n",
    ],
)
def test_integer_lists(read, content):
    network = read(content)
    assert links_of(network) == TRIANGLE
    assert network.labels.tolist() == [1, 2, 3]


labels = st.text("ab01é ,;\"'-=", min_size=1, max_size=4).filter(lambda text: text == text.strip())


@given(st.lists(st.tuples(labels, labels), min_size=1, max_size=8), st.sampled_from(",;\t"))
def test_labels_survive_a_csv_writer(read, links, delimiter):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([("from", "to"), *links])
    network = read(text.getvalue(), directed=True)
    assert links_of(network).keys() == {link for link in links if link[0] != link[1]}
    assert set(map(str, network.labels)) == {label for link in links for label in link}


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=5))
def test_plain_integer_lists_lose_nothing(read, links):
    network = read("".join(f"{a} {b}\n" for a, b in links), directed=True)
    assert links_of(network).keys() == {(str(a), str(b)) for a, b in links if a != b}
    assert network.loops + network.repeats + network.adjacency.nnz == len(links)


def test_a_header_settles_the_delimiter(read):
    assert list(read("source,target\nP1;P2,P3\nP3,P4;P5\n").labels) == ["P1;P2", "P3", "P4;P5"]


def test_labels_stay_as_typed(read):
    assert read("7 007\n+7 -0\n", header=False).labels.tolist() == ["7", "007", "+7", "-0"]
    assert read(f"{2**62} -5\n").labels.tolist() == [-5, 2**62]
    assert read(f"{2**70} 5\n").labels.tolist() == [str(2**70), "5"]
    assert read("node1,node2\nnode2,node3\n").adjacency.nnz == 4


@pytest.mark.parametrize(
    ("content", "directed", "entries"),
    [
        ("% asym unweighted\n1 2\n", True, 1),
        ("% sym unweighted\n1 2\n", False, 2),
        ("# Directed graph: x.txt\n# FromNodeId\tToNodeId\n1\t2\n", True, 1),
        ("# Undirected graph: x.txt\n1\t2\n", False, 2),
        ("Source,Target,Type\na,b,Directed\nb,c,Undirected\n", True, 3),
        ("0 1 0\n0 0 1\n1 0 0\n", True, 3),
    ],
)
def test_direction_comes_from_the_file(read, content, directed, entries):
    network = read(content)
    assert (network.directed, network.adjacency.nnz) == (directed, entries)
    assert ("as the file says" in network.notes[-1]) != content.startswith("0")
    assert read(content, directed=not directed).directed != directed


def test_two_modes_stay_apart(read):
    for network in read("% bip unweighted\n1 1\n1 2\n"), read("1 1\n1 2\n", two_mode=True):
        assert (network.labels.tolist(), network.modes.tolist()) == ([1, 1, 2], [0, 1, 1])
        assert network.adjacency.sum(axis=1).tolist() == [2, 1, 1]
    table = read(",bee,fly,moth\nrose,1,0,2\niris,0,3,0\n")
    assert links_of(table) == {("bee", "rose"): 1, ("moth", "rose"): 2, ("fly", "iris"): 3}


def test_columns_by_name_and_by_position(read):
    content = "year,buyer,price,seller\n2001,a,5,b\n2002,b,7,c\n"
    for options in (
        {"source": "seller", "target": "buyer", "weight": "price"},
        {"source": 3, "target": 1, "weight": 2},
    ):
        assert links_of(read(content, directed=True, **options)) == {("b", "a"): 5, ("c", "b"): 7}
    assert not read(CLEAN, weight=False).weighted


def test_unusable_weights_never_cost_a_link(read):
    for weight in "inf", "n/a", "":
        network = read(f"a,b,1\nb,c,{weight}\nc,a,2\n")
        assert (network.adjacency.nnz, network.weighted) == (6, False)
        assert any("weights ignored" in note for note in network.notes)


@pytest.mark.parametrize(
    ("content", "options", "message", "cure"),
    [
        ("Who,Whom\na,b\nb,c\nc,a\n", {}, r"line 1 .*header=True", {"header": True}),
        (
            "5 5\n1 2\n2 3\n3 4\n4 5\n5 1\n",
            {},
            "line 1 may be a link.*skip_rows=1",
            {"skip_rows": 1},
        ),
        ("from,to\na,b\n#c,a\n", {}, "line 3 .*comments=", {"comments": ""}),
        ("#a,#b\nc,#a\nc,d\n", {}, "line 1 .*comments=", {"comments": ""}),
        ("a\tb\t1,234\nb\tc\t5\n", {"weight": True}, "line 1 .*decimal=", {"decimal": ","}),
        ("a b\nb New York\n", {}, "line 2 has 3 words", {"delimiter": "space"}),
        (zipped("1,2", other="3,4"), {}, "net.csv, other.*member=", {"member": "other"}),
        ("1 2\n" * 100, {"max_bytes": 99}, "size limit.*max_bytes=", {"max_bytes": 400}),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, content, options, message, cure):
    with pytest.raises(ValueError, match=message):
        read(content, **options)
    assert read(content, **options | cure).adjacency.nnz


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("1 2\n\n3\n", {}, "line 3 .*too few"),
        ("from,to\na,b\n,c\n", {}, "line 3 has no source"),
        ('from,to\na,"b\nc,d\n', {}, "line 2 opens a quote"),
        ("a,b,1\nb,c,x\n", {"weight": 2}, "line 2 .*'x'"),
        ("from,to\na,b\n", {"source": "gene"}, "'gene'.*'from', 'to'"),
        ("from,to\na,b\n", {"weight": True}, "no weights"),
        ("one\ntwo\n", {}, "do not look like an edge list"),
        ('{"nodes": [], "links": []}', {}, "JSON"),
        (bytes(range(256)), {}, "binary"),
        (gzip.compress(CLEAN.encode())[:-12], {}, "cut off"),
        (gzip.compress(b"1" * 2**25, 1), {}, "line 1 is longer"),
        (zipped("", **{"xl/workbook.xml": ""}), {}, "spreadsheet"),
    ],
)
def test_bad_files_name_the_cause(read, content, options, message):
    with pytest.raises(ValueError, match=f"network.*{message}"):
        read(content, **options)


def test_a_guessed_code_page_is_reported(read):
    with pytest.warns(UnicodeWarning, match="line 2 is not UTF-8"):
        read("from,to\nŁódź,a\n".encode("cp1250"))
    assert read("from,to\nŁódź,a\n".encode("cp1250"), encoding="cp1250").labels[0] == "Łódź"


def test_a_missing_file():
    with pytest.raises(FileNotFoundError):
        spcoef.read("no such file.csv")


def ring_table(case=str, cell="0", labelled=True):
    names = "abcdef"
    rows = [["1" if abs(i - j) in (1, 5) else "0" for j in range(6)] for i in range(6)]
    rows[0][2] = cell
    lines = [["", *map(case, names)], *([n, *r] for n, r in zip(names, rows, strict=True))]
    return "".join(",".join(line[not labelled :]) + "\n" for line in lines)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ring_table(cell="#DIV/0!"), "line 2 has the weight '#DIV/0!'"),
        (ring_table(case=str.upper), "labels only a row or only a column"),
        (ring_table(cell="x", labelled=False), "line 2 has the weight 'x'"),
        (ring_table().replace("\n", "\n,-,-,-,-,-,-\n", 1), "line 2 has no label"),
    ],
)
def test_a_flawed_table_is_not_read_as_something_else(read, content, message):
    assert read(ring_table()).adjacency.nnz == 12
    with pytest.raises(ValueError, match=message):
        read(content)


def test_labels_that_look_alike_are_pointed_out(read):
    network = read("source,target\nTP53,MDM2\ntp53,ATM\n")
    assert len(network.labels) == 4
    assert any("'TP53' and 'tp53' look alike" in note for note in network.notes)


def test_a_stray_byte_does_not_garble_the_rest(read):
    with pytest.warns(UnicodeWarning):
        network = read("source,target\nZoë,Åsa\n".encode() + "Zoë,Ann\n".encode("cp1252"))
    assert list(network.labels) == ["Zoë", "Åsa", "Ann"]
