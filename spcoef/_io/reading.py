"""Recognize a file's format and hand it to its reader."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa

from spcoef._base.aliases import Memory, Shaped
from spcoef._base.arguments import one_of, whole_number
from spcoef._base.network import Network
from spcoef._io.formats.frames import read_frame
from spcoef._io.formats.registry import FORMATS, Format, read_document
from spcoef._io.text.document import Document

from .columns import Edges, listing_of
from .content import UNPACK_ERRORS, is_url, read_content
from .formats import netzschleuder
from .listing import Listing, Options, assemble


@contextlib.contextmanager
def naming(path: Any) -> Iterator[None]:
    """Put the file's name in front of whatever is wrong with it."""
    try:
        yield
    except (*UNPACK_ERRORS, OSError) as error:
        # The decompressors raise a plain OSError without a number, or gzip's own.
        of_content = type(error).__name__ in ("OSError", "BadGzipFile")
        if isinstance(error, OSError) and (error.errno is not None or not of_content):
            raise
        raise ValueError(f"{path}: it is damaged or cut off: {error}") from error
    except (ValueError, OverflowError, LookupError, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        raise ValueError(f"{path}: {error}") from error


def read_file(path: Any, options: Options) -> Listing | Edges:
    members, limit = read_content(path, options)
    document, *nodes = (Document(*members.pop(0), options, limit) for _ in range(len(members)))
    return netzschleuder.read(document, *nodes) if nodes else read_document(document)


def is_store(path: str | os.PathLike, storage_options: dict | None = None) -> bool:
    if not is_url(path):
        return Path(path).expanduser().is_dir()
    from spcoef._io.store.layout import Place

    place = Place.of(path, storage_options)
    if place.name.endswith(".zarr") or not place.fs.isfile(place.root):
        return True
    # A web server may answer for a folder as it does for a file.
    with contextlib.suppress(ValueError):
        return "shape" in (place.attributes() or {})
    return False


def _from_store(path: Any, options: Options) -> Network:
    from spcoef._io.store.layout import Place
    from spcoef._io.store.reading import Stored
    from spcoef._measures.preparation import symmetrize

    stored = Stored.open(Place.of(path, options.storage_options))
    adjacency, said = stored.lazy(options.memory), stored.own.get("directed")
    directed = options.directed
    if directed is None:
        directed = options.assume_directed if said is None else said
    if not directed and said is not False:
        adjacency = symmetrize(adjacency, memory=options.memory)
    notes = ("a store, read as " + ("directed" if directed else "undirected"),)
    weighted = stored.own.get("weighted", adjacency.dtype.kind == "f")
    return Network(adjacency, stored.labels(), directed, weighted, stored.modes(), notes=notes)


def check_options(options: Options) -> None:
    if options.format is not None:
        one_of("format", options.format, tuple(FORMATS))
    if options.decimal is not None:
        one_of("decimal", options.decimal, (".", ","))
    whole_number("skip_rows", options.skip_rows)


def load(path: Any, options: Options) -> Network:
    check_options(options)
    if hasattr(path, "iloc") or hasattr(path, "__arrow_c_stream__"):
        return assemble(listing_of(read_frame(path, options), options), options)
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected a path or a data frame, not {type(path).__name__}")
    if is_store(path, options.storage_options):
        return _from_store(path, options)
    with naming(path := path if is_url(path) else Path(path).expanduser()):
        return assemble(listing_of(read_file(path, options), options), options)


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
    keep_zeros: bool = False,
    memory: Memory = None,
    storage_options: dict[str, Any] | None = None,
) -> Network:
    """Read a network from a file, a data frame or a store, dropping loops and repeated links.

    The format, the compression and the layout are recognized from the content. Each option
    settles one thing that is otherwise detected.

    Parameters
    ----------
    path : path, fsspec URL or data frame
        A frame may be of pandas or Dask, or anything that exports Arrow data.
    directed : bool, optional
        The default is what the file says, and undirected where it does not say.
    format : str, optional
        "edges", "table" (a matrix), "adjlist", "metis", "sif", "dimacs", "dl", "gdf", "dot",
        "json", "mtx", "gexf", "graphml", "pajek", "gml", "parquet", "xlsx", "npy", "npz" or "mat".
    source, target : str or int, optional
        The columns that hold the ends of the links, by name or counted from 0.
    weight : str, int or bool, optional
        The column or attribute of weights; True to require weights, False to ignore them. By
        default they are read where the file has usable ones. A weight of 0 is no link either way.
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
        The file in an archive, the sheet in a workbook, or the matrix or network in a file that
        has several.
    max_bytes : int, optional
        Replaces the limit on the unpacked size.
    keep_zeros : bool
        Take a listed pair of weight 0 for a link. Such weights cannot be used.
    memory : int or str, optional
        For a store, the memory that one task may take, as in `open_zarr`.
    storage_options : dict, optional
        Passed to fsspec.

    Returns
    -------
    Network
        With the ``adjacency`` matrix, the node ``labels`` and ``notes`` on what was assumed.

    References
    ----------
    The manual: :doc:`/files`.

    Examples
    --------
    >>> import pandas as pd, spcoef
    >>> network = spcoef.read(pd.DataFrame({"from": ["007", "NA"], "to": ["NA", "Zoë"]}))
    >>> list(network.labels), network.adjacency.nnz
    (['007', 'NA', 'Zoë'], 4)
    """
    arguments = dict(locals())
    return load(arguments.pop("path"), Options(**arguments))
