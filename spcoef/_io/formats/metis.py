"""METIS and Chaco graphs: a line of counts, and then line i lists the neighbours of node i."""

import re

import numpy as np

from spcoef._io.listing import Listing, check_node_count, option, two_readings
from spcoef._io.text.document import Document

_COUNTS = re.compile(rb"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?")


def _lines(text: bytes) -> list[tuple[int, bytes]]:
    """The lines that are not comments, with their numbers, from the first that holds anything."""
    lines = [(k + 1, line.strip()) for k, line in enumerate(text.split(b"\n"))]
    lines = [(k, line) for k, line in lines if not line.startswith((b"%", b"#"))]
    return lines[next((k for k, (_, line) in enumerate(lines) if line), 0) :]


def _parse(text: bytes) -> Listing:
    (_, first), *lines = _lines(text) or [(1, b"")]
    if (counts := _COUNTS.fullmatch(first)) is None:
        raise ValueError("its first line does not count the nodes and edges")
    n, m = check_node_count(int(counts[1])), int(counts[2])
    sized, node_weighted, weighted = (digit == "1" for digit in f"{int(counts[3] or 0):03}")
    skipped = sized + node_weighted * int(counts[4] or 1)
    # A blank line is a node without neighbours, unless the others are enough.
    filled = [line for line in lines if line[1]]
    lines = filled if len(filled) == n else lines
    if len(lines) < n or any(line for _, line in lines[n:]):
        raise ValueError(f"it declares {n:,} nodes, but {len(filled):,} lines list neighbours")
    rows = []
    for number, line in lines[:n]:
        try:
            rows.append(np.array(line.split()[skipped:], float).reshape(-1, 1 + weighted))
        except ValueError:
            what = "pairs of a neighbour and a weight" if weighted else "neighbours"
            raise ValueError(f"line {number} does not list {what} as numbers") from None
    entries = np.concatenate([np.empty((0, 1 + weighted)), *rows])
    source, target = np.repeat(np.arange(n), list(map(len, rows))), entries[:, 0] - 1
    if (bad := ~((target >= 0) & (target < n) & (target == np.floor(target)))).any():
        k = np.argmax(bad)
        raise ValueError(f"line {lines[source[k]][0]} names the node {target[k] + 1:g} of {n:,}")
    target, loops = target.astype(np.int64), int((source == target).sum())
    if 2 * m not in (len(source), len(source) + loops):
        raise ValueError(f"it declares {m:,} edges, but lists {len(source):,} ends of edges")
    if not np.array_equal(np.sort(source * n + target), np.sort(target * n + source)):
        raise ValueError("some edge is listed at only one of its ends")
    once = source <= target
    weights = entries[once, 1] if weighted else None
    because = "as every METIS graph is"
    return Listing(np.arange(1, n + 1), source[once], target[once], weights, False, None, because)


def recognizes(document: Document) -> bool:
    table = document.table
    if not table.rows or not _COUNTS.fullmatch(" ".join(table.rows[0].cells).encode()):
        return False
    if document.options.header is not None or table.delimiter not in " \t":
        return False
    n, widths = int(table.rows[0].cells[0]), {len(row.cells) for row in table.rows[1:]}
    if document.suffix == ".metis":
        return True
    if len(table.rows) > n + 1 or (not table.complete and widths <= {2, 3}):
        return False
    # Rows of one width may well be links, so only an exact fit speaks against that.
    links = len(widths) == 1 and min(widths) > 1
    if not table.complete:
        return document.suffix == ".graph" or not links
    try:
        listing = _parse(document.text)
    except (ValueError, MemoryError):
        return not links and (document.suffix == ".graph" or len(table.rows) == n + 1 > 5)
    if links and (listing.source == listing.target).any():
        return False
    if links and min(widths) < 4 and document.suffix != ".graph":
        raise two_readings(
            "it",
            ("a METIS graph", option("format", "metis")),
            ("a list of links", option("format", "edges")),
        )
    return bool(len(listing.source)) or document.suffix == ".graph"


def read(document: Document) -> Listing:
    try:
        return _parse(document.text)
    except ValueError as error:
        raise ValueError(
            f"it is no valid METIS graph: {error}; if each line starts with its node, pass "
            f"{option('format', 'adjlist')}"
        ) from None
