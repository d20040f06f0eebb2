"""Labels of any type, as an array that Zarr holds."""

import json
from typing import Any

import numpy as np

from spcoef._base.arguments import warn


def _plain(label: Any) -> Any:
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    warn(f"a store keeps labels of the type {type(label).__name__} as text")
    return str(label)


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def encoded(labels: np.ndarray | None) -> tuple[np.ndarray | None, bool | str]:
    """The array, and what the root calls its kind: False, True (integers), "text" or "json"."""
    if labels is None or labels.dtype != object:
        kept = labels is not None and not np.array_equal(labels, np.arange(len(labels)))
        return labels if kept else None, kept
    if all(issubclass(kind, str) for kind in set(map(type, labels))):
        try:
            return labels.astype(np.dtypes.StringDType()), "text"
        except (UnicodeError, TypeError):  # half of a surrogate pair, which JSON escapes
            pass
    texts = [json.dumps(label, default=_plain) for label in labels]
    return np.array(texts, np.dtypes.StringDType()), "json"


def decoded(values: np.ndarray, kind: bool | str) -> np.ndarray:
    if kind == "json":
        return np.fromiter((_hashable(json.loads(text)) for text in values), object, len(values))
    return values.astype(object) if kind == "text" else values
