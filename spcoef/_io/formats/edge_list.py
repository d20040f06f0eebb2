"""Edge lists as text. PyArrow parses regular ones, and the rest are split line by line."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from spcoef._io.columns import Where, first_row, from_columns
from spcoef._io.listing import Listing, Options, option
from spcoef._io.names import choose_columns, likely_ends, named_ends
from spcoef._io.text.layout import Layout, find_layout, sample_rows
from spcoef._io.text.rows import WHITESPACE, Row, comment_marks, is_number, mostly_numbers, rows_of

from .matrices import from_table, is_table


def _regular(text: bytes, layout: Layout, chosen: dict[str, int], options: Options) -> Any:
    """The chosen columns if every line is a plain row of one width, and otherwise None."""
    start, delimiter = layout.start, layout.delimiter

    def holds(characters: str) -> bool:
        return any(text.find(c.encode(), start) >= 0 for c in characters)

    if delimiter == WHITESPACE and holds("\t"):
        text, start = text[start:].replace(b"\t", b" "), 0
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)[start:]),
            pyarrow.csv.ReadOptions(autogenerate_column_names=True, block_size=2**22),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(
                column_types={f"f{k}": pa.string() for k in chosen.values()},
                include_columns=[f"f{k}" for k in chosen.values()],
                check_utf8=False,
            ),
        )
    except (pa.ArrowInvalid, KeyError):
        return None
    columns = dict(zip(chosen, table.columns, strict=True))
    if (delimiter != WHITESPACE and holds(" \t")) or not text.isascii():
        columns = {role: pc.utf8_trim_whitespace(column) for role, column in columns.items()}
    marks = "".join(comment_marks(options))
    odd = [rb"\n[ \t\"]*[" + re.escape(marks.encode()) + b"]"] if holds(marks) else []
    if holds('"'):  # a quote after a space, or one that is left open
        odd += [] if delimiter == WHITESPACE else [re.escape(delimiter.encode()) + b' +"']
        odd += [rb'\n[^"\n]*("[^"\n]*"[^"\n]*)*"[^"\n]*(\n|$)']
    if any(re.compile(pattern).search(text, max(0, start - 1)) for pattern in odd):
        return None
    if any(pc.min(pc.binary_length(columns[role])).as_py() == 0 for role in ("source", "target")):
        return None
    name = layout.names[chosen["source"]]
    return None if name and first_row(pc.equal(columns["source"], name)) >= 0 else columns


def _ambiguous_comment(row: Row) -> ValueError:
    return ValueError(
        f"line {row.line} starts with {row.cells[0][0]!r} and may be a comment or a link; pass "
        f"{option('comments', repr(row.cells[0][0]))} or {option('comments', repr(''))}"
    )


def _could_be_link(cells: list[str], layout: Layout) -> bool:
    """A comment in the form of a row, in a file whose labels are not just numbers."""
    return (
        len(cells) == len(layout.names)
        and re.match(r"[#%][^\s#%]", cells[0]) is not None
        and not all(row.cells[0].isdecimal() for row in layout.sample)
    )


def _links(text: bytes, layout: Layout, options: Options) -> Iterator[Row]:
    marks, header = comment_marks(options), [name for name in layout.names if name]
    for row in rows_of(text, layout.start, layout.delimiter):
        if not row.cells[0].startswith(marks):
            if row.cells != header:  # files joined end to end repeat it
                yield row
        elif options.comments is None and _could_be_link(row.cells, layout):
            raise _ambiguous_comment(row)


def parse_columns(
    text: bytes, layout: Layout, chosen: dict[str, int], options: Options, lines_before: int = 0
) -> tuple[dict[str, Any], Where]:
    """The chosen columns as text, and a function that names the line of a row."""

    def where(k: int) -> str:
        return f"line {lines_before + next(islice(_links(text, layout, options), k, None)).line}"

    if columns := _regular(text, layout, chosen, options):
        return columns, where
    cells: dict[str, list[str]] = {role: [] for role in chosen}
    for row in _links(text, layout, options):
        if len(row.cells) <= max(chosen["source"], chosen["target"]):
            raise ValueError(
                f"line {lines_before + row.line} ({' '.join(row.cells)[:60]}) has too few "
                f"columns for a link; mend the line, or check {option('delimiter')}"
            )
        for role, k in chosen.items():
            cells[role].append(row.cells[k] if k < len(row.cells) else "")
    return {role: pa.chunked_array([v], pa.large_string()) for role, v in cells.items()}, where


def _check_spaces(layout: Layout, options: Options) -> None:
    """Refuse rows that spaces split into more names than a link has."""
    if layout.delimiter != WHITESPACE or options.delimiter or options.source is not None:
        return
    widths = [len(row.cells) for row in layout.sample]
    for row in layout.sample:
        if len(row.cells) > max(2, min(widths)) and row.cells[min(widths)][:1].isalpha():
            raise ValueError(
                f"line {row.line} has {len(row.cells)} words where others have {min(widths)}; "
                "quote names that hold spaces, or use the first two words by passing "
                + option("delimiter", "space")
            )


def _check_not_table(layout: Layout, options: Options) -> None:
    """Refuse what has the shape of an adjacency table, though its labels do not match up."""
    names, rows = layout.names, layout.sample
    if options.format or options.source is not None or named_ends(names) or likely_ends(names):
        return
    if rows and not any(names) and not any(map(is_number, rows[0].cells)):
        names, rows = rows[0].cells, rows[1:]
    cells = [cell for row in rows[:5] for cell in row.cells]
    square = len(names) > 5 and (abs(len(names) - len(rows)) <= 3 or len(names) > len(rows) > 100)
    if any(names) and square and mostly_numbers(cells):
        raise ValueError(
            f"line {rows[0].line} starts what looks like an adjacency table, but its first column "
            f"does not hold the header's labels; mend it, or pass {option('format', 'edges')} or "
            f"{option('format', 'table')}"
        )


def read_text_table(text: bytes, options: Options) -> Listing:
    """An edge list, or an adjacency table."""
    delimiter, rows, comments = sample_rows(text, options)
    if options.format == "table" or (options.format is None and is_table(rows, text, options)):
        return from_table(text, delimiter, rows, options)
    if not rows and not comments:
        raise ValueError("it is empty")
    layout = find_layout(text, delimiter, rows, comments, options)
    _check_spaces(layout, options)
    _check_not_table(layout, options)
    chosen = choose_columns(layout.names, options)
    columns, where = parse_columns(text, layout, chosen, options)
    if options.comments is None and comments and not any(layout.names):
        # Leading lines that looked like comments may be links between hashtags.
        row = next(rows_of(text, comments[-1].start, delimiter))
        if _could_be_link(row.cells, layout) and (
            row.cells[1][:1] in "#%"
            or first_row(pc.starts_with(columns["target"], row.cells[0][0])) >= 0
        ):
            raise _ambiguous_comment(row)
    return from_columns(
        columns,
        where,
        options,
        one_way=layout.one_way,
        two_mode=layout.two_mode,
        semicolons=delimiter == ";",
    )
