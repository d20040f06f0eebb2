"""Matrix Market, which SciPy reads, with the liberties that Network Repository takes."""

import io
import re

import numpy as np

from spcoef._io.listing import STATED, Listing, check_node_count
from spcoef._io.matrices import from_matrix
from spcoef._io.text.document import Document

_BANNER = re.compile(rb"(?im)^[ \t]*%*[ \t]*MatrixMarket(?=[ \t]+(matrix|vector))")
_SIZE = rb"[ \t]*(\d{1,20})[ \t]+(\d{1,20})(?:[ \t]+(\d{1,20}))?"


def recognizes(document: Document) -> bool:
    return _BANNER.search(document.head[:4096]) is not None


def _with_size_line(text: bytes, document: Document) -> bytes:
    """The text with its size out of the last comment, if the next line is not the size."""
    found = re.search(rb"(?m)^%" + _SIZE + rb"\s*\n(?=" + _SIZE + rb")", text[:65536])
    if not found or not found[3] or b"coordinate" not in text[: text.index(b"\n")].lower():
        return text
    if found[6] and int(found[3]) != document.count_rows(0):
        return text
    document.options.notes.append("the size of the matrix stands in a comment")
    return text[: found.start()] + text[found.start() + 1 :]


def read(document: Document) -> Listing:
    from scipy.io import mmread

    if (banner := _BANNER.search(document.head)) is None:
        raise ValueError("it does not start with %%MatrixMarket matrix")
    text = b"%%MatrixMarket" + document.text[banner.end() :].rstrip() + b"\n"
    text = _with_size_line(text, document)
    if (size := re.search(rb"(?m)^" + _SIZE, text)) is None:
        raise ValueError("it has no line that gives the size of the matrix")
    height, width = check_node_count(int(size[1])), check_node_count(int(size[2]))
    if (entries := int(size[3]) if size[3] else height * width // 2 - height) > len(text):
        raise ValueError(f"it declares {entries:,} entries, more than it can hold; is it cut off?")
    matrix, kinds = mmread(io.BytesIO(text), spmatrix=False), text[: text.index(b"\n")].lower()
    numbers = np.arange(1, height + 1), np.arange(1, width + 1)
    listing = from_matrix(matrix, document.options, *numbers)
    if b"pattern" in kinds:
        listing.weights = None
    if b" symmetric" in kinds:
        listing.because = STATED
    return listing
