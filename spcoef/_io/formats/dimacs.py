"""The formats of the DIMACS challenges: a line ``p``, and a line for each edge or arc."""

import re

import numpy as np

from spcoef._io.listing import Listing, check_node_count
from spcoef._io.text.document import Document
from spcoef._io.text.rows import lines_of

_PROBLEM = re.compile(r"p\s+([A-Za-z]\w*)\s+(\d{1,18})\s+(\d{1,18})\s*")
_FIRST_LINE = re.compile(rb"(?m)^[ \t]*(?![c%#])\S.*")
# Comments, and what is said of nodes.
_ASIDE = ("c", "n", "v", "d", "x", "t", "s", "f")


def recognizes(document: Document) -> bool:
    first = _FIRST_LINE.search(document.head)
    if first and _PROBLEM.fullmatch(first[0].decode(errors="replace").strip()):
        return True
    return (
        re.search(rb"(?m)^p[ \t]+(edges?|col|sp)[ \t]+\d+[ \t]+\d+\s*$", document.head) is not None
    )


def read(document: Document) -> Listing:
    problem, links, weighted, told = None, [], False, False
    for row in lines_of(document.text):
        kind, *cells = row.cells[0].split() or ["c"]
        if problem is None:
            if problem := _PROBLEM.fullmatch(row.cells[0].strip()):
                n = check_node_count(int(problem[2]))
            elif kind in ("e", "a"):
                break
            if problem and problem[1] in ("cnf", "wcnf", "sat"):
                raise ValueError("it is a formula in DIMACS form, not a graph")
        elif kind not in _ASIDE and kind[0] not in "c%#":
            told |= kind in ("e", "a")
            cells = cells if kind in ("e", "a") else [kind, *cells]  # PACE leaves the letter out
            try:
                ends = int(cells[0]) - 1, int(cells[1]) - 1
                # A flow problem gives a lower bound before the capacity.
                weight = float(cells[3 if len(cells) == 5 else 2]) if cells[2:] else 1
            except (ValueError, IndexError):
                raise ValueError(
                    f"line {row.line} ({row.cells[0][:40]}) is no edge or arc"
                ) from None
            if min(ends) < 0 or max(ends) >= n:
                raise ValueError(f"line {row.line} names a node outside 1 to {n:,}")
            weighted |= len(cells) > 2
            links.append((*ends, weight, kind == "a"))
    if problem is None:
        raise ValueError("it has no line such as `p edge 5 7` before its links")
    # Some files count each edge once and list it twice, and some the other way round.
    if (declared := int(problem[3])) not in (len(links), 2 * len(links), len(links) / 2):
        counts = f"it declares {declared:,} links and lists {len(links):,}"
        if len(links) < declared:
            raise ValueError(f"{counts}; is it cut off?")
        document.options.notes.append(counts)
    elif declared > len(links):
        document.options.notes.append(f"it declares {declared:,} links, twice as many as it lists")
    source, target, weights, arcs = np.array(links, float).reshape(-1, 4).T
    nodes = np.arange(1, n + 1), source.astype(np.int64), target.astype(np.int64)
    one_way = arcs > 0 if told else None
    return Listing(*nodes, weights if weighted else None, one_way)
