"""NumPy's archives: a sparse matrix that SciPy saved, or dense arrays."""

import io

import scipy.sparse as sp

from spcoef._io.columns import Edges
from spcoef._io.listing import Listing, check_node_count, choose_member
from spcoef._io.matrices import from_matrix
from spcoef._io.text.document import Document

from .npy import from_array, load


def recognizes(document: Document) -> bool:
    return document.content.startswith(b"PK\x03\x04")


def read(document: Document) -> Listing | Edges:
    with document.archive() as archive:
        arrays = {name.removesuffix(".npy"): name for name in archive.namelist()}
        if not {"format", "shape"} <= arrays.keys():
            chosen = list(arrays.values())[choose_member(list(arrays), "arrays", document.options)]
            return from_array(load(archive.read(chosen)), document.options)
        for size in load(archive.read(arrays["shape"])).ravel():
            check_node_count(int(size))
    matrix = sp.load_npz(io.BytesIO(document.content))
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    return from_matrix(matrix, document.options)
