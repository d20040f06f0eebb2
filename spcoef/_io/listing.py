"""What a reader finds in a file, and the simple graph that is made of it."""

import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spcoef._base.budget import require_memory
from spcoef._base.csr import from_edges
from spcoef._base.network import Network

MAX_NODES = 200_000_000
_MOST_COMPARED = 50_000


@dataclass
class Options:
    """The options of `read`, and the notes gathered while reading."""

    directed: bool | None = None
    format: str | None = None
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | bool | None = None
    two_mode: bool | None = None
    header: bool | None = None
    delimiter: str | None = None
    comments: str | None = None
    skip_rows: int = 0
    decimal: str | None = None
    encoding: str | None = None
    member: str | None = None
    max_bytes: int | None = None
    # What to take where neither the caller nor the file gives a direction.
    assume_directed: bool = False
    notes: list[str] = field(default_factory=list)

    def without_weights(self, cause: str) -> None:
        """Unusable weights are an error if they were asked for, and are left out otherwise."""
        if self.weight is not None:
            raise ValueError(cause)
        self.notes.append(f"weights ignored: {cause}")


@dataclass
class Listing:
    """Links as a file lists them. ``one_way`` is what it says of their direction, if anything."""

    labels: np.ndarray
    source: np.ndarray
    target: np.ndarray
    weights: np.ndarray | None = None
    one_way: np.ndarray | bool | None = None
    first_mode: int | None = None


def option(name: str, value: str = "") -> str:
    """An option as Python and as the command line spell it."""
    flag = name.replace("_", "-")
    if value in ("True", "False"):
        return f"{name}={value} (--{'no-' * (value == 'False')}{flag})"
    return f"{name}={value} (--{flag}{' ' * bool(value)}{value})"


def check_node_count(n: int) -> int:
    if not 0 <= n <= MAX_NODES:
        raise ValueError(
            f"it declares {n:,} nodes, and the limit is {MAX_NODES:,}; "
            "for a larger graph, run `spcoef convert` on its edge list"
        )
    require_memory(48 * n, f"a graph of {n:,} nodes", "check the declared node count")
    return n


def best_labels(ids: list[Any], names: list[Any]) -> np.ndarray:
    """The names if every node has its own, and otherwise the ids."""
    usable = all(name not in (None, "") for name in names) and len(set(names)) == len(ids)
    texts = [str(label) for label in (names if usable else ids)]
    try:
        numbers = np.array([int(text) for text in texts], np.int64)
        if list(map(str, numbers.tolist())) == texts:
            return numbers
    except (ValueError, OverflowError):
        pass
    return np.array(texts, object)


def folded(label: Any) -> str:
    """What is left of a label without its case, its spacing and the way its letters are coded."""
    return " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())


def _note_lookalikes(labels: np.ndarray, options: Options) -> None:
    first: dict[str, Any] = {}
    for label in labels[:_MOST_COMPARED] if labels.dtype == object else ():
        if (other := first.setdefault(folded(label), label)) != label:
            options.notes.append(f"{other!a} and {label!a} look alike, but are different nodes")
            return


def _usable_weights(listing: Listing, real: Any, options: Options) -> np.ndarray | None:
    if options.weight is False:
        return None
    if listing.weights is None:
        if options.weight is not None:
            raise ValueError(f"it has no weights; name their column with {option('weight')}")
        return None
    weights = listing.weights[real]
    if (bad := ~np.isfinite(weights) | (weights == 0)).any():
        k = np.argmax(bad)
        i, j = (listing.labels[ends[real][k]] for ends in (listing.source, listing.target))
        options.without_weights(f"the link from {i} to {j} has the weight {weights[k]}")
        return None
    return weights


def _direction(listing: Listing, options: Options) -> bool:
    said = None if listing.one_way is None else bool(np.any(listing.one_way))
    name = {True: "directed", False: "undirected"}
    if options.directed is not None:
        if said not in (None, bool(options.directed)):
            options.notes.append(f"{name[bool(said)]} in the file, read as {name[not said]}")
        return bool(options.directed)
    if said is None:
        assumed = options.assume_directed
        options.notes.append(f"assumed {name[assumed]}, since the file does not say")
        return assumed
    options.notes.append(f"{name[said]}, as the file says")
    return said


def assemble(listing: Listing, options: Options) -> Network:
    n, directed = len(listing.labels), _direction(listing, options)
    is_loop = listing.source == listing.target
    real: Any = ~is_loop if (loops := int(np.count_nonzero(is_loop))) else slice(None)
    source, target = listing.source[real], listing.target[real]
    weights = _usable_weights(listing, real, options)
    if directed and listing.one_way is not None and not np.all(listing.one_way):
        back = ~np.broadcast_to(listing.one_way, is_loop.shape)[real]
        source, target = np.append(source, target[back]), np.append(target, source[back])
        weights = None if weights is None else np.append(weights, weights[back])
    adjacency = from_edges(n, source, target, directed=directed, weights=weights)
    repeats = len(source) - adjacency.nnz // (1 if directed else 2)
    if repeats and not directed and options.directed is None and listing.one_way is None:
        options.notes.append(f"if the repeats are reverse links, pass {option('directed', 'True')}")
    if repeats and weights is not None:
        options.notes.append("a repeated link keeps its largest weight")
    _note_lookalikes(listing.labels, options)
    modes = None
    if listing.first_mode is not None:
        modes = (np.arange(n) >= listing.first_mode).astype(np.int8)
    weighted, notes = weights is not None, tuple(options.notes)
    return Network(adjacency, listing.labels, directed, weighted, modes, loops, repeats, notes)
