"""Read files of any size in batches, with the readers that `read` uses."""

import codecs
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from spcoef._io.formats.registry import FORMATS, recognize
from spcoef._io.text.document import Document

from .columns import Edges
from .content import (
    MAX_LINE,
    as_text,
    is_archive,
    marked_encoding,
    opened,
    plain_name,
    size_limit,
    unpacked,
)
from .formats import edge_list, parquet
from .listing import Listing, Options
from .reading import naming, read_file

BATCH_BYTES = 2**25
# A quoted cell may run over so many line ends.
_QUOTED_LINES = 100


def _cut(text: bytes) -> int:
    """The end of the last whole row."""
    mark = b"\n" if b"\n" in text else b"\r"
    end = last = text.rfind(mark, 0, -1) + 1
    if b'"' in text:
        quotes = text.count(b'"', 0, end)
        for _ in range(_QUOTED_LINES):
            if not quotes % 2:
                return end
            before = text.rfind(mark, 0, end - 1) + 1
            quotes, end = quotes - text.count(b'"', before, end), before
    return last


def _pieces(start: bytes, stream: Any, options: Options) -> Iterator[bytes]:
    """The text in pieces that end where rows end."""
    encoding = options.encoding or marked_encoding(start)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    plain, rest, part = replace(options, encoding=None), b"", start
    while part:
        rest += decoder.decode(part).encode() if decoder else part
        if len(rest) - (end := _cut(rest)) > MAX_LINE:
            raise ValueError(f"a line is longer than the limit of {MAX_LINE:,} bytes")
        if end:
            yield as_text(rest[:end], plain)
        rest, part = rest[end:], stream.read(BATCH_BYTES)
    yield as_text(rest + (decoder.decode(b"", True).encode() if decoder else b""), plain)


def _count_lines(path: Any, options: Options) -> int:
    """The lines of a file after its first piece."""
    with opened(path, options) as (file, _):
        stream = unpacked(file)
        pieces = _pieces(stream.read(BATCH_BYTES), stream, replace(options, notes=[]))
        next(pieces)
        return sum(piece.count(b"\n") + (piece[-1:] not in b"\n") for piece in pieces)


def _large_list(path: Any, options: Options) -> Iterator[Edges | Listing]:
    """The batches of a Parquet file, or of an edge list that is longer than one. Else none."""
    with opened(path, options) as (file, size):
        if file.peek(4).startswith(b"PAR1"):
            yield from parquet.read_in_pieces(file, options, BATCH_BYTES // 16)
            return
        stream = unpacked(file)
        start, limit = stream.read(BATCH_BYTES), size_limit(size, options)
        whole = Document(plain_name(path), start, options, limit)
        binary = (entry.module for entry in FORMATS.values() if entry.kind == "bytes")
        if (
            len(start) < BATCH_BYTES
            or is_archive(start)
            or any(m.recognizes(whole) for m in binary)
        ):
            return
        # The first piece is decoded already, and a file of one long line has none.
        trial = replace(options, encoding=None, notes=[])
        if not _cut(start):
            return
        pieces = _pieces(start, stream, options)
        first = Document(
            whole.name, next(pieces), trial, limit, lambda: _count_lines(path, options)
        )
        if recognize(first) == "edges":
            for edges in edge_list.read_in_pieces(first, pieces):
                options.notes += trial.notes
                trial.notes.clear()
                yield edges


def batches(path: Any, options: Options) -> Iterator[Edges | Listing]:
    """The rows of an edge list in batches, or the whole of any other file."""
    with naming(path):
        streamed = False
        for batch in _large_list(path, options):
            streamed = True
            yield batch
        if not streamed:
            yield read_file(path, options)
