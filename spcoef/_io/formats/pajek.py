"""Pajek networks and projects.

The parsers of NetworkX and igraph do not read projects, mixed edges and arcs, or every list form.
"""

import re

import numpy as np

from spcoef._io.declared import BY_DEFAULT
from spcoef._io.listing import (
    STATED,
    Listing,
    Options,
    best_labels,
    check_node_count,
    choose_member,
)
from spcoef._io.text.document import Document
from spcoef._io.text.rows import WHITESPACE, Row, lines_of, split

_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


def _sections(text: bytes, options: Options) -> list[tuple[str, Row, list[Row]]]:
    """The sections of the chosen network, each with its keyword, its heading and its rows."""
    networks: dict[str, list] = {}
    current: list | None = networks.setdefault("", [])
    for row in lines_of(text):
        line = row.cells[0].strip()
        if heading := re.match(r"\*\s*([a-zA-Z]+)\s*(.*)", line):
            keyword = heading[1].lower()
            if keyword == "network":
                name = heading[2] if heading[2] not in networks else f"{heading[2]} {len(networks)}"
                current = networks.setdefault(name, [])
            elif keyword != "vertices" and keyword not in _LINKS:
                current = None  # a partition or a vector, which has its own *Vertices
            elif current is not None:
                current.append((keyword, row._replace(cells=heading[2].split()), []))
        elif current and line and not line.startswith("%"):
            current[-1][2].append(row._replace(cells=split(line, WHITESPACE)))
    networks = {name: sections for name, sections in networks.items() if sections}
    if not networks:
        return []
    return list(networks.values())[choose_member(list(networks), "networks", options)]


def recognizes(document: Document) -> bool:
    heading = rb"(?im)^[ \t]*\*\s*(vertices[ \t]+\d|network\b)"
    return re.search(heading, document.head) is not None


def read(document: Document) -> Listing:
    sections = _sections(document.text, document.options)
    if not sections or sections[0][0] != "vertices":
        raise ValueError("it has no *Vertices line before its links")
    _, heading, vertices = sections[0]
    if not heading.cells or not all(cell.isdecimal() for cell in heading.cells[:2]):
        raise ValueError(f"line {heading.line} does not give the number of vertices")
    n = check_node_count(int(heading.cells[0]))
    first_mode = int(heading.cells[1]) if heading.cells[1:] else None

    def node(cell: str, row: Row) -> int:
        if not cell.isdecimal() or not 1 <= int(cell) <= n:
            raise ValueError(f"line {row.line} names the vertex {cell!r}, but they are 1 to {n}")
        return int(cell) - 1

    def weight(cell: str, row: Row) -> float:
        try:
            return float(cell)
        except ValueError:
            raise ValueError(f"line {row.line} has the weight {cell!r}, not a number") from None

    labels = np.arange(1, n + 1)
    if named := {node(row.cells[0], row): row.cells[1] for row in vertices if row.cells[1:]}:
        names = [named.get(i, str(i + 1)) for i in range(n)]
        labels = best_labels(names, names)
    links: list[tuple[int, int, float, bool]] = []
    weighted = False
    for keyword, _, rows in sections[1:]:
        one_way = keyword.startswith("arcs") or (keyword == "matrix" and first_mode is None)
        for k, row in enumerate(rows):
            cells = row.cells
            if keyword == "matrix":
                weighted, i = True, node(str(k + 1), row)
                values = enumerate((weight(cell, row) for cell in cells), (first_mode or 0) + 1)
                links += [(i, node(str(j), row), w, one_way) for j, w in values if w]
            elif keyword.endswith("list"):
                links += [(node(cells[0], row), node(c, row), 1, one_way) for c in cells[1:]]
            elif len(cells) < 2:
                raise ValueError(f"line {row.line} has too few columns for a link")
            else:
                given = len(cells) > 2 and not cells[2].isalpha()  # a word starts the drawing style
                weighted |= given
                w = weight(cells[2], row) if given else 1
                links.append((node(cells[0], row), node(cells[1], row), w, one_way))
    source, target, weights, arcs = np.array(links, float).reshape(-1, 4).T
    ends = source.astype(np.int64), target.astype(np.int64)
    because = BY_DEFAULT if any(section[0] == "matrix" for section in sections) else STATED
    return Listing(labels, *ends, weights if weighted else None, arcs > 0, first_mode, because)
