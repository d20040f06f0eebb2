"""Formats that hold a matrix: Matrix Market, SciPy, MATLAB and adjacency tables."""

import io
import re
from typing import Any

import numpy as np
import pyarrow as pa
import scipy.sparse as sp

from spcoef._base.budget import require_memory
from spcoef._base.converters import numeric
from spcoef._io.columns import numbers
from spcoef._io.listing import Listing, Options, best_labels, check_node_count, folded, option
from spcoef._io.names import likely_ends, named_ends
from spcoef._io.text.rows import Row, comment_marks, is_number, mostly_numbers, rows_of


def from_matrix(matrix: Any, options: Options, rows: Any = None, columns: Any = None) -> Listing:
    """A square matrix is directed unless it is symmetric; any other has two modes.

    Rows are numbered from 0 unless their labels are given.
    """
    height, width = matrix.shape
    two_mode = height != width if options.two_mode is None else options.two_mode
    if height != width and not two_mode:
        raise ValueError(f"a {height} × {width} matrix can only be a two-mode network")
    check_node_count(height + width * two_mode)
    coo = sp.coo_array(matrix if sp.issparse(matrix) else numeric(matrix))
    if coo.dtype.kind == "c":
        coo = abs(coo)
    if (bad := ~np.isfinite(coo.data) & (two_mode | (coo.row != coo.col))).any():
        k = np.argmax(bad)
        raise ValueError(f"row {coo.row[k] + 1}, column {coo.col[k] + 1} holds {coo.data[k]}")
    keep = coo.data != 0
    source, target, weights = coo.row[keep], coo.col[keep], coo.data[keep].astype(float)
    rows = np.arange(height) if rows is None else rows
    listing = Listing(rows, source, target, weights, one_way=not two_mode)
    if two_mode:
        columns = np.arange(width) if columns is None else columns
        listing.labels = best_labels([*rows, *columns], [None])
        listing.target, listing.first_mode = target.astype(np.int64) + height, height
        return listing
    off = source != target
    links = sp.csr_array((weights[off], (source[off], target[off])), shape=(height, width))
    if not (links != links.T).nnz:
        once = source >= target
        return Listing(rows, source[once], target[once], weights[once], one_way=False)
    return listing


def read_matrix_market(text: bytes, options: Options) -> Listing:
    from scipy.io import mmread

    # Network Repository writes the banner with one percent sign.
    text = re.sub(rb"(?i)\A\s*%*\s*MatrixMarket", b"%%MatrixMarket", text.rstrip() + b"\n", count=1)
    size = re.search(rb"(?m)^[ \t]*(\d+)[ \t]+(\d+)(?:[ \t]+(\d+))?", text)
    if size is None:
        raise ValueError("it has no line that gives the size of the matrix")
    height, width = check_node_count(int(size[1])), check_node_count(int(size[2]))
    if (entries := int(size[3]) if size[3] else height * width // 2 - height) > len(text):
        raise ValueError(f"it declares {entries:,} entries, more than it can hold; is it cut off?")
    matrix = mmread(io.BytesIO(text), spmatrix=False)
    listing = from_matrix(matrix, options, np.arange(1, height + 1), np.arange(1, width + 1))
    if b"pattern" in text[: text.index(b"\n")].lower():
        listing.weights = None
    return listing


def read_npz(content: bytes, options: Options) -> Listing:
    with np.load(io.BytesIO(content)) as arrays:
        if "format" not in arrays or "shape" not in arrays:
            raise ValueError("it is not a sparse matrix saved by scipy.sparse.save_npz")
        for size in arrays["shape"]:
            check_node_count(int(size))
    matrix = sp.load_npz(io.BytesIO(content))
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    return from_matrix(matrix, options)


def read_matlab(content: bytes, options: Options) -> Listing:
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    try:
        variables = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(content))}
    except NotImplementedError:
        raise ValueError("it is a MATLAB 7.3 file; save it again with save(..., '-v7')") from None
    except (MatReadError, TypeError, IndexError) as error:
        raise ValueError(f"it is not a readable MATLAB file: {error}") from None
    sizes = {
        name: (shape[0] == shape[1], max(shape))
        for name, (shape, kind) in variables.items()
        if len(shape) == 2 and min(shape) > 1 and kind not in ("char", "cell", "struct")
    }
    name = options.member
    if name is None:
        best = [name for name in sizes if sizes[name] == max(sizes.values())]
        best = best or [name for name in variables if name == "Problem"]  # SuiteSparse's structure
        name = best[0] if len(best) == 1 else None
        if len(sizes) > 1:
            options.notes.append(f"read {name}, the largest of {', '.join(sizes)}")
    if name is None or name not in variables:
        listed = ", ".join(variables) or "no variables"
        raise ValueError(f"it holds {listed}; choose the matrix with {option('member')}")
    shape, kind = variables[name]
    check_node_count(max(shape))
    if kind != "sparse":
        require_memory(
            16.0 * np.prod(shape, dtype=float), f"the matrix {name}", "save it as sparse"
        )
    matrix = loadmat(io.BytesIO(content), variable_names=[name], spmatrix=False)[name]
    if "A" in (matrix.dtype.names or ()):
        matrix = matrix["A"].item()
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc":
        raise ValueError(
            f"{name} is not a matrix of numbers; choose another with {option('member')}"
        )
    return from_matrix(matrix, options, *(np.arange(1, size + 1) for size in matrix.shape))


def _header_index(rows: list[Row], options: Options) -> int | None:
    """Where the column labels of an adjacency table stand, below any title."""
    for k, header in enumerate(rows[:30]):
        if named_ends(header.cells):
            return None
        body = rows[k + 1 :]
        if len(header.cells) < 2 or not body:
            continue
        names, labels = set(header.cells), [row.cells[0] for row in body]
        values = [cell for row in body[:5] for cell in row.cells[1:] if cell not in ("", "-", "NA")]
        # A few cells that are not numbers are errors in a square table, and do not make it a list.
        if not mostly_numbers(values) or len(set(labels)) < len(labels):
            continue
        width = max(len(row.cells) for row in body)
        if width > len(header.cells) + 1:
            continue
        # Numbered columns must be marked as a header, by an empty or a missing corner.
        marked = not is_number(header.cells[0]) or width > len(header.cells)
        square = names >= set(labels) and len(labels) >= min(len(names) - 1, 3) and len(labels) > 1
        if square and (marked or len(names) > 4):
            return k
        if not all(map(is_number, values)):
            continue
        counted = labels[:3] in (["0", "1", "2"][: len(labels)], ["1", "2", "3"][: len(labels)])
        if options.format == "table" and not all(map(is_number, header.cells)):
            return k
        if not header.cells[0] and not counted and not likely_ends(header.cells):
            return k
        if options.two_mode and width > 3 and not is_number(labels[0]):
            return k
    return None


def _is_bare_matrix(rows: list[Row], text: bytes) -> bool:
    """Square, and either of zeros and ones or with a zero diagonal."""
    width = len(rows[0].cells)
    if width < 3 or any(len(row.cells) != width for row in rows) or len(rows) > width:
        return False
    if len(rows) < width and text.count(b"\n", rows[0].start) + 1 < width:
        return False
    if not all(is_number(cell) for row in rows for cell in row.cells):
        return False
    values = [
        [float(re.sub(r"[.,](?=.*[.,])", "", c).replace(",", ".")) for c in r.cells] for r in rows
    ]
    return not np.diagonal(values).any() or bool(np.isin(values, (0, 1)).all() and width > 3)


def is_table(rows: list[Row], text: bytes, options: Options) -> bool:
    if not rows or options.source is not None or options.target is not None:
        return False
    return _is_bare_matrix(rows, text) or _header_index(rows, options) is not None


def from_table(text: bytes, delimiter: str, sample: list[Row], options: Options) -> Listing:
    """An adjacency table, with labels on both sides or on neither. An empty cell is no link."""
    if not sample:
        raise ValueError("it is empty")
    k = None if _is_bare_matrix(sample, text) else _header_index(sample, options)
    marks, labelled = comment_marks(options), k is not None
    labels: list[str] = []
    cells, places, width = [], [], 0
    for row in rows_of(text, sample[0 if k is None else k + 1].start, delimiter):
        if not row.cells[0].startswith(marks):
            if labelled and not row.cells[0]:
                raise ValueError(f"line {row.line} has no label in its first cell")
            width = max(width, len(row.cells) - labelled)
            for at, cell in enumerate(row.cells[labelled:]):
                if cell not in ("0", "", "0.0", "-") and (cell, at) != ("NA", len(labels)):
                    cells.append(cell)
                    places.append((len(labels), at, row.line))
            labels.append(row.cells[0])
    i, j, lines = np.array(places, np.int64).reshape(-1, 3).T
    column = pa.chunked_array([cells], pa.string())
    values = numbers(column, lambda p: f"line {lines[p]}", options, delimiter == ";")
    if k is None:
        return from_matrix(sp.coo_array((values, (i, j)), shape=(len(labels), width)), options)
    header = sample[k].cells
    cornered = width < len(header) and not (len(header) == len(labels) and header[0] in labels)
    return from_labelled(values, i, j, labels, header[cornered:], options)


def _unrelated(rows: list, columns: list) -> bool:
    return {folded(label) for label in rows}.isdisjoint(map(folded, columns))


def from_labelled(
    values: Any, i: Any, j: Any, rows: list, columns: list, options: Options
) -> Listing:
    """Entries of a table whose columns may come in another order than its rows."""
    for side, labels in ("row", rows), ("column", columns):
        if len(set(labels)) < len(labels):
            raise ValueError(f"two {side}s have the label {max(labels, key=labels.count)!r}")
    if len(j) and j.max() >= len(columns):
        raise ValueError(f"the row {rows[i[np.argmax(j)]]!r} has more cells than the header")
    if set(rows) == set(columns) and not options.two_mode:
        place = {label: k for k, label in enumerate(rows)}
        j = np.array([place[label] for label in columns], np.int64)[j]
    elif options.two_mode or (options.two_mode is None and _unrelated(rows, columns)):
        options.two_mode = True
        options.notes.append("rows and columns are two sets of nodes")
    else:
        odd = sorted(map(str, set(rows) ^ set(columns)))[0]
        raise ValueError(
            f"{odd!r} labels only a row or only a column; mend it, "
            f"or pass {option('two_mode', 'True')}"
        )
    matrix = sp.coo_array((values, (i, j)), shape=(len(rows), len(columns)))
    return from_matrix(matrix, options, best_labels(rows, rows), best_labels(columns, columns))
