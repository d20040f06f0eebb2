"""Turn the columns of an edge table, as Arrow arrays, into labels, links and weights."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spcoef._base.threads import run_jobs

from .listing import Listing, Options, option

Where = Callable[[int], str]


def is_text(column: Any) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def first_row(flags: Any) -> int:
    """The first row that is flagged, or -1."""
    return pc.index(flags, True).as_py() if pc.any(flags).as_py() else -1


def plain_integers(column: Any) -> np.ndarray | None:
    """The column as int64, if printing the numbers gives the labels back ("007" does not)."""
    try:
        numbers = pc.cast(column, pa.int64())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    if is_text(column):
        suspects = column.filter(pc.less(column, "1"))  # a sign or a leading zero
        if not pc.cast(pc.cast(suspects, pa.int64()), column.type).equals(suspects):
            return None
    return numbers.to_numpy()


def _number_nodes(columns: list[Any]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Labels, and each column as node numbers. Integers rise; names keep their first order."""
    integers: list[Any] = [None] * len(columns)
    run_jobs(lambda k: integers.__setitem__(k, plain_integers(columns[k])), len(columns))
    rows = len(columns[0])
    if all(column is not None for column in integers):
        least, most = (
            min(c.min(initial=0) for c in integers),
            max(c.max(initial=0) for c in integers),
        )
        if least >= 0 and most <= 4 * rows:
            present = np.zeros(most + 1, bool)
            for column in integers:
                present[column] = True
            if present.all():
                return np.arange(most + 1), integers
            number = np.cumsum(present, dtype=np.uint32) - np.uint32(1)
            return np.flatnonzero(present), [number.take(column) for column in integers]
        encoded = pa.array(np.concatenate(integers)).dictionary_encode()
        codes = encoded.indices.to_numpy().reshape(len(columns), rows)
        order = np.argsort(encoded.dictionary.to_numpy())
    else:
        parts = [part for c in columns for part in pc.cast(c, pa.large_string()).chunks]
        encoded = pa.chunked_array(parts).dictionary_encode().combine_chunks()
        codes = encoded.indices.to_numpy().reshape(len(columns), rows)
        first = np.full(len(encoded.dictionary), codes.size)
        for k, column in enumerate(codes):
            np.minimum.at(first, column, np.arange(k, codes.size, len(columns)))
        order = np.argsort(first)
    number = np.empty(len(order), np.uint32)
    number[order] = np.arange(len(order))
    return encoded.dictionary.to_numpy(zero_copy_only=False)[order], list(number.take(codes))


def _decimal_mark(column: Any, where: Where, options: Options, semicolons: bool) -> str:
    def find(pattern: str) -> int:
        return first_row(pc.match_substring_regex(column, pattern))

    if options.decimal is not None:
        return options.decimal
    if (comma := find(",")) < 0 or find(r",.*[.,]") >= 0:
        return "."
    if semicolons or find(r"\..*,|^[+-]?0?,|\d{4},|,(\d{1,2}|\d{4,})(\D|$)") >= 0:
        return ","
    if find(r"\.(\d{1,2}|\d{4,})$") >= 0:
        return "."
    raise ValueError(
        f"{where(comma)} has the weight {column[comma].as_py()!r}, whose comma may mark decimals "
        f"or thousands; set {option('decimal')}"
    )


def numbers(column: Any, where: Where, options: Options, semicolons: bool = False) -> np.ndarray:
    """A column of weights as floats, whether written 1234.5, 1,234.5 or 1.234,5."""
    if not is_text(column) or options.decimal != ",":
        try:
            return pc.cast(column, pa.float64(), safe=False).to_numpy()
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            column = pc.cast(column, pa.string())
    text = pc.replace_substring(pc.utf8_trim_whitespace(column), "\N{MINUS SIGN}", "-")
    mark = _decimal_mark(text, where, options, semicolons)
    grouping = "[.' \u00a0\u202f]" if mark == "," else "[,' \u00a0\u202f]"
    grouped = pc.match_substring_regex(text, rf"^[+-]?\d{{1,3}}({grouping}\d{{3}})+(\{mark}\d*)?$")
    text = pc.if_else(grouped, pc.replace_substring_regex(text, grouping, ""), text)
    text = pc.replace_substring(text, mark, ".")
    valid = pc.match_substring_regex(text, r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$")
    if (bad := first_row(pc.invert(valid))) >= 0:
        raise ValueError(
            f"{where(bad)} has the weight {column[bad].as_py()!r}, which is not a number"
        )
    return pc.cast(text, pa.float64()).to_numpy()


def check_ends(columns: dict[str, Any], where: Where) -> None:
    for role in ("source", "target"):
        column = columns[role]
        missing = pc.is_null(column, nan_is_null=True)
        if is_text(column):
            missing = pc.or_kleene(missing, pc.equal(pc.binary_length(column), 0))
        if (row := first_row(missing)) >= 0:
            raise ValueError(f"{where(row)} has no {role}")


def from_columns(
    columns: dict[str, Any],
    where: Where,
    options: Options,
    *,
    one_way: Any = None,
    two_mode: bool = False,
    semicolons: bool = False,
) -> Listing:
    """``columns`` maps the roles of `choose_columns` to chunked arrays; ``where`` names a row."""
    check_ends(columns, where)
    first_mode = None
    if two_mode if options.two_mode is None else options.two_mode:
        (left, (source,)), (right, (target,)) = (
            _number_nodes([columns[r]]) for r in ("source", "target")
        )
        if left.dtype != right.dtype:
            left, right = (side.astype(str).astype(object) for side in (left, right))
        labels, first_mode = np.concatenate([left, right]), len(left)
        target = target + first_mode
    else:
        labels, (source, target) = _number_nodes([columns["source"], columns["target"]])
    weights = None
    if "weight" in columns:
        try:
            weights = numbers(columns["weight"], where, options, semicolons)
        except ValueError as error:
            options.without_weights(str(error))
    if "type" in columns and is_text(columns["type"]) and len(source):
        kinds = pc.utf8_lower(pc.utf8_trim_whitespace(columns["type"]))
        if set(pc.unique(kinds).to_pylist()) <= {"directed", "undirected", "mutual"}:
            one_way = pc.equal(kinds, "directed").to_numpy()
    return Listing(labels, source, target, weights, one_way, first_mode)
