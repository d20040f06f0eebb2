"""Recognize a file's format and hand it to its reader."""

import contextlib
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Literal, get_args

import pyarrow as pa

from spcoef._base.aliases import Shaped
from spcoef._base.arguments import one_of, whole_number
from spcoef._base.network import Network
from spcoef._io.formats.edge_list import read_text_table
from spcoef._io.formats.frames import read_frame, read_parquet
from spcoef._io.formats.markup import read_gexf, read_gml, read_graphml, read_netzschleuder
from spcoef._io.formats.matrices import read_matlab, read_matrix_market, read_npz
from spcoef._io.formats.pajek import read_pajek

from .content import UNPACK_ERRORS, as_text, read_content
from .listing import Listing, Options, assemble, option

# For each format, its reader and what its first bytes look like.
_BINARY: dict[str, tuple[Callable, bytes]] = {
    "parquet": (read_parquet, rb"PAR1"),
    "npz": (read_npz, rb"PK\x03\x04"),
    "mat": (read_matlab, rb"MATLAB \d"),
}
_TEXT = {
    "mtx": (read_matrix_market, rb"(?i)\s*%+\s*MatrixMarket"),
    "gexf": (read_gexf, rb"(?s)\s*(<.*?)?<gexf\b"),
    "graphml": (read_graphml, rb"\s*<(\?xml|!--|!DOCTYPE|graphml)"),
    "pajek": (read_pajek, rb"(?im)(?s:.*?)^[ \t]*\*\s*(vertices[ \t]+\d|network\b)"),
    "gml": (read_gml, rb"(?s)(.*?\s)?graph\s*\["),
}
Format = Literal[
    "edges", "table", "mtx", "gexf", "graphml", "pajek", "gml", "parquet", "npz", "mat"
]
FORMATS = get_args(Format)


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of whatever is wrong with it."""
    try:
        yield
    except (*UNPACK_ERRORS, OSError) as error:
        if isinstance(error, OSError) and error.errno is not None:
            raise
        raise ValueError(f"{path}: it is damaged or cut off: {error}") from error
    except (ValueError, OverflowError, LookupError, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        raise ValueError(f"{path}: {error}") from error


def _listing(path: Path, options: Options) -> Listing:
    (name, content), *nodes = read_content(path, options)
    if name.lower().endswith(".sif") and options.target is None:
        raise ValueError(f"for a SIF file with one target a line, pass {option('target', '2')}")
    for format, (reader, magic) in _BINARY.items():
        if options.format == format or (options.format is None and re.match(magic, content)):
            return reader(content, options)
    text = as_text(content, options)
    del content
    if nodes:
        return read_netzschleuder(text, as_text(nodes[0][1], options), options)
    for format, (reader, magic) in _TEXT.items():
        if options.format == format or (options.format is None and re.match(magic, text[:65536])):
            return reader(text, options)
    if options.format is None and re.match(
        rb"\s*(\{\s*\"|\[\s*[\[{]|(strict )?(di)?graph\b.*\{)", text
    ):
        raise ValueError(f"it looks like JSON or DOT; the formats are {', '.join(FORMATS)}")
    return read_text_table(text, options)


def is_store(path: str | os.PathLike) -> bool:
    return "://" in os.fspath(path) or Path(path).is_dir()


def _from_store(path: Any, options: Options) -> Network:
    from spcoef._io.store.layout import Place
    from spcoef._io.store.reading import Stored
    from spcoef._measures.preparation import symmetrize

    stored = Stored.open(Place.of(path))
    adjacency, said = stored.lazy(), stored.own.get("directed")
    directed = options.directed
    if directed is None:
        directed = options.assume_directed if said is None else said
    if not directed and said is not False:
        adjacency = symmetrize(adjacency)
    notes = ("a store, read as " + ("directed" if directed else "undirected"),)
    weighted = stored.own.get("weighted", adjacency.dtype.kind == "f")
    return Network(adjacency, stored.labels(), directed, weighted, stored.modes(), notes=notes)


def load(path: Any, options: Options) -> Network:
    if options.format is not None:
        one_of("format", options.format, FORMATS)
    if options.decimal is not None:
        one_of("decimal", options.decimal, (".", ","))
    whole_number("skip_rows", options.skip_rows)
    if hasattr(path, "iloc") or hasattr(path, "__arrow_c_stream__"):
        return assemble(read_frame(path, options), options)
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected a path or a data frame, not {type(path).__name__}")
    if is_store(path):
        return _from_store(path, options)
    with naming(path := Path(path).expanduser()):
        return assemble(_listing(path, options), options)


def read(
    path: str | os.PathLike[str] | Shaped,
    *,
    directed: bool | None = None,
    format: Format | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | bool | None = None,
    two_mode: bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    skip_rows: int = 0,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    member: str | None = None,
    max_bytes: int | None = None,
) -> Network:
    """Read a network from a file, a data frame or a store, dropping loops and repeated links.

    The format, the compression and the layout are recognized from the content. Each option
    settles one thing that is otherwise detected.

    Parameters
    ----------
    path : path or data frame
    directed : bool, optional
        The default is what the file says, and undirected where it does not say.
    format : str, optional
        "edges", "table" (of adjacencies), "mtx", "gexf", "graphml", "pajek", "gml", "parquet",
        "npz" or "mat".
    source, target : str or int, optional
        The columns that hold the ends of the links, by name or counted from 0.
    weight : str, int or bool, optional
        The column or attribute of weights; True to require weights, False to ignore them. By
        default they are read where the file has usable ones.
    two_mode : bool, optional
        Keep sources and targets apart as two sets of nodes.
    header : bool, optional
        Whether the first row names the columns.
    delimiter : str, optional
        One character. A space stands for any run of spaces and tabs.
    comments : str, optional
        The characters that start a comment line. The default is ``#`` and ``%``.
    skip_rows : int
        Lines to pass over at the top.
    decimal : {".", ","}, optional
    encoding : str, optional
    member : str, optional
        The file in an archive, the variable in a MATLAB file or the network in a Pajek project.
    max_bytes : int, optional
        Replaces the limit on the unpacked size.

    Returns
    -------
    Network
        With the ``adjacency`` matrix, the node ``labels`` and ``notes`` on what was assumed.

    Examples
    --------
    >>> import pandas as pd, spcoef
    >>> network = spcoef.read(pd.DataFrame({"from": ["007", "NA"], "to": ["NA", "Zoë"]}))
    >>> list(network.labels), network.adjacency.nnz
    (['007', 'NA', 'Zoë'], 4)
    """
    arguments = dict(locals())
    return load(arguments.pop("path"), Options(**arguments))
