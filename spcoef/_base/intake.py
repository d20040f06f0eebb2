"""Turn every accepted kind of input into canonical CSR, and results back into that kind."""

from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from spcoef._kernels import ranking

from .budget import require_memory
from .csr import entry_rows, from_parts, keep_entries, offsets, pattern, widened, with_data
from .kinds import Kind, is_a, is_dask, sparse_kind
from .threads import run_rows

# Kernels hold node ids and entry positions in 32 unsigned bits.
MAX_INDEX = 2**32 - 2


def _from_networkx(graph: Any, values: bool) -> sp.csr_array:
    place = {node: i for i, node in enumerate(graph)}
    neighbours = dict(graph.adjacency())
    rows = [neighbours[node] for node in graph]
    indptr = offsets(np.fromiter(map(len, rows), np.int64, len(rows)))
    indices = np.fromiter((place[v] for row in rows for v in row), np.int64, indptr[-1])
    if not values:
        data = np.ones(len(indices), np.int8)
    elif graph.is_multigraph():
        bundles = (bundle for row in rows for bundle in row.values())
        data = np.array([sum(e.get("weight", 1) for e in bundle.values()) for bundle in bundles])
    else:
        data = np.array([e.get("weight", 1) for row in rows for e in row.values()])
    return from_parts(numeric(data), indices, indptr, (len(rows), len(rows)))


def _from_igraph(graph: Any, values: bool) -> sp.coo_array:
    ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    weighted = values and "weight" in graph.es.attributes()
    data = numeric(np.array(graph.es["weight"])) if weighted else np.ones(len(ends), np.int64)
    if not graph.is_directed():
        ends, data = np.concatenate([ends, ends[:, ::-1]]), np.tile(data, 2)
    return sp.coo_array((data, (ends[:, 0], ends[:, 1])), shape=(graph.vcount(),) * 2)


def numeric(values: np.ndarray) -> np.ndarray:
    """The values in a type that SciPy's sparse arrays hold."""
    if values.dtype.kind == "O":
        try:
            return values.astype(float)
        except (TypeError, ValueError) as error:
            raise TypeError(f"the matrix must hold numbers: {error}") from None
    if values.dtype.kind not in "biufc":
        raise TypeError(f"the matrix must hold numbers, not {values.dtype}")
    if values.dtype == np.float16:
        return values.astype(np.float32)
    return values.astype(values.dtype.newbyteorder("="), copy=False)


def check_shape(shape: tuple, square: bool) -> None:
    if len(shape) != 2:
        raise ValueError(f"the matrix must have two dimensions, but its shape is {shape}")
    if square and shape[0] != shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, but its shape is {shape}; for a two-mode "
            "matrix B, pass scipy.sparse.block_array([[None, B], [B.T, None]])"
        )
    if max(shape) > MAX_INDEX:
        raise ValueError(f"a matrix can have at most {MAX_INDEX:,} rows and columns, not {shape}")


def _to_scipy(A: Any, values: bool, square: bool) -> tuple[Any, Kind]:
    if sp.issparse(A):
        check_shape(A.shape, square)
        return A, Kind()
    if is_a(A, "networkx", "Graph"):
        return _from_networkx(A, values), Kind()
    if is_a(A, "igraph", "Graph"):
        return _from_igraph(A, values), Kind()
    if is_a(A, "sparse", "SparseArray"):
        check_shape(A.shape, square)
        if A.fill_value != 0:
            raise ValueError(f"a sparse matrix must have the fill value 0, not {A.fill_value}")
        coo = A.asformat("coo")
        return sp.coo_array((numeric(coo.data), tuple(coo.coords)), shape=A.shape), sparse_kind(A)
    if is_dask(A):
        raise TypeError("this function needs the graph in memory; pass A.compute()")
    if hasattr(A, "adjacency") or isinstance(A, str) or hasattr(A, "__fspath__"):
        raise TypeError("expected a matrix or a graph; for a file, use spcoef.read(path).adjacency")
    import array_api_compat

    namespace: Any = np
    if not isinstance(A, np.ndarray | np.generic) and array_api_compat.is_array_api_obj(A):
        namespace, A = array_api_compat.array_namespace(A), np.from_dlpack(A)
    dense = numeric(np.asarray(np.ma.filled(A, 0) if np.ma.isMaskedArray(A) else A))
    check_shape(dense.shape, square)
    return sp.csr_array(dense), Kind(convert=namespace.asarray)


def _summed(matrix: Any) -> sp.csr_array:
    """A sorted copy, with duplicate entries added up."""
    coo = sp.coo_array(matrix)
    result = sp.coo_array((coo.data, coo.coords), shape=coo.shape).tocsr()
    if result.nnz < coo.nnz and coo.dtype != bool and widened(coo.dtype) != coo.dtype:
        return sp.coo_array((coo.data.astype(np.int64), coo.coords), shape=coo.shape).tocsr()
    return result


def _flaws(matrix: sp.csr_array) -> int:
    indptr, indices = pattern(matrix)
    broken = (np.diff(indptr) < 0).any()
    if not broken and matrix.indices.itemsize > 4 and matrix.nnz:
        broken = matrix.indices.min() < 0 or matrix.indices.max() > MAX_INDEX
    flaws = ranking.OUT_OF_RANGE if broken else 0
    if not broken:
        for (found,) in run_rows(
            ranking.find_flaws, indptr, indptr, indices, matrix.shape[1], private=new_flag
        ):
            flaws |= int(found[0])
    if flaws & ranking.OUT_OF_RANGE:
        raise ValueError("the CSR matrix is damaged: its indices or indptr are out of range")
    return flaws


def new_flag() -> tuple[np.ndarray]:
    return (np.zeros(1, np.int64),)


def _refuse(matrix: sp.csr_array, bad: np.ndarray, corner: tuple[int, int], rule: str) -> NoReturn:
    p = int(np.argmax(bad))
    i = int(np.searchsorted(matrix.indptr, p, side="right")) - 1 + corner[0]
    raise ValueError(f"entry ({i}, {matrix.indices[p] + corner[1]}) is {matrix.data[p]}: {rule}")


def sorted_csr(A: Any, *, values: bool = True, square: bool = False) -> tuple[Any, Kind, bool]:
    """CSR with sorted rows and no duplicates, its kind, and whether its diagonal stores anything.

    It may share the caller's arrays. ``values`` says whether the weights of a NetworkX or igraph
    graph are wanted.
    """
    source, kind = _to_scipy(A, values, square)
    if source.nnz > MAX_INDEX:
        raise MemoryError(f"{source.nnz:,} entries are too many for one matrix; pass a Dask array")
    require_memory(
        24 * source.shape[0], f"a matrix of {source.shape[0]:,} rows", "number the nodes from 0"
    )
    matrix = sp.csr_array(source) if source.format == "csr" else _summed(source)
    if (flaws := _flaws(matrix)) & ranking.UNSORTED:
        matrix = _summed(matrix)
    return matrix, kind, bool(flaws & ranking.LOOPS)


def canonical(
    A: Any, *, values: bool = True, graph: bool = True, corner: tuple[int, int] | None = None
) -> tuple[sp.csr_array, Kind]:
    """`sorted_csr` that is finite and stores no zeros.

    A ``graph`` must be square and loses its diagonal. ``corner`` places a chunk in its matrix.
    """
    matrix, kind, diagonal = sorted_csr(A, values=values, square=graph and corner is None)
    data = matrix.data
    top, left = corner or (0, 0)
    positive = data.dtype.kind != "c" and (not len(data) or 0 < data.min() <= data.max() < np.inf)
    if not positive and not (finite := np.isfinite(data)).all():
        rule = "NaN and infinite entries are not allowed; set it to 0 for no link"
        _refuse(matrix, ~finite, (top, left), rule)
    loops = graph and (diagonal or top != left)
    if loops or not positive:
        keep = data != 0
        if loops:
            keep &= entry_rows(matrix) + np.int64(top - left) != matrix.indices
        if not keep.all():
            matrix = keep_entries(matrix, keep)
    return matrix, kind


def positive_weights(matrix: sp.csr_array, corner: tuple[int, int] = (0, 0)) -> np.ndarray:
    if matrix.dtype.kind == "c":
        raise ValueError("weights must be real and positive, but the matrix is complex")
    if (negative := matrix.data < 0).any():
        _refuse(matrix, negative, corner, "weights must be positive")
    return matrix.data.astype(np.float64, copy=False)


def asymmetry_error(i: int, j: int, forward: Any, backward: Any) -> ValueError:
    return ValueError(
        f"the matrix is not symmetric: entry ({i}, {j}) is {forward} but entry ({j}, {i}) is "
        f"{backward}; this measure is for undirected graphs, so pass spcoef.symmetrize(A)"
    )


def check_symmetric(matrix: sp.csr_array, *, weighted: bool = False) -> None:
    """Raise an error that names an entry whose mirror is missing, or has another weight."""
    indptr, indices = pattern(matrix)
    if not weighted and ranking.is_symmetric(indptr, indices, indptr.astype(np.uint32)):
        return
    compared = matrix if weighted else with_data(matrix, np.ones(matrix.nnz, bool))
    if (differing := compared > compared.T).nnz:
        i, j = (int(axis[0]) for axis in differing.nonzero())
        raise asymmetry_error(i, j, matrix[i, j], matrix[j, i])


def simple_graph(
    A: Any, *, directed: bool = False, weighted: bool = False
) -> tuple[sp.csr_array, Kind]:
    """The canonical matrix of a graph, which must be symmetric unless it is directed."""
    matrix, kind = canonical(A, values=weighted)
    if weighted:
        positive_weights(matrix)
    if not directed:
        check_symmetric(matrix, weighted=weighted)
    return matrix, kind
