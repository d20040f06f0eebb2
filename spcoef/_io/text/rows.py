"""Split lines of text into cells."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from spcoef._io.listing import Options, option
from spcoef._io.names import named_ends

WHITESPACE = " "
_WORD = re.compile(r'"([^"]*)"(?!\S)|([^ \t]+)')
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
# NetworkX ends each line with a dictionary of attributes.
_ATTRIBUTES = re.compile(r" \{.*\}$")


class Row(NamedTuple):
    line: int
    start: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def mostly_numbers(cells: list[str]) -> bool:
    return 4 * sum(map(is_number, cells)) >= 3 * len(cells)


def comment_marks(options: Options) -> tuple[str, ...]:
    return ("#", "%") if options.comments is None else tuple(options.comments)


def lines_of(text: bytes, start: int = 0) -> Iterator[Row]:
    """Each line that is not blank, as one cell."""
    stream = io.BytesIO(text)
    stream.seek(start)
    for number, line in enumerate(stream, text.count(b"\n", 0, start) + 1):
        if not line.isspace():
            yield Row(number, start, [line.decode().rstrip("\n")])
        start += len(line)


def split(line: str, delimiter: str) -> list[str]:
    """Trimmed cells, without the empty ones at the end."""
    if delimiter == WHITESPACE:
        line = _ATTRIBUTES.sub("", line) if line.endswith("}") else line
        cells = [quoted or bare for quoted, bare in _WORD.findall(line)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def rows_of(text: bytes, start: int, delimiter: str) -> Iterator[Row]:
    """Each row that is not empty, comments included. A quoted cell may run over line ends."""
    opens = re.compile(rf'(^|{re.escape(delimiter)})"([^"]|"")*$')
    lines = lines_of(text, start)
    for first in lines:
        line = first.cells[0]
        while (
            delimiter in ",;" and line.count('"') % 2 and opens.search(line) and line[0] not in "#%"
        ):
            if (more := next(lines, None)) is None or more.line > first.line + 100:
                raise ValueError(f"line {first.line} opens a quote that is never closed")
            line += "\n" + more.cells[0]
        try:
            cells = split(line, delimiter)
        except csv.Error as error:
            raise ValueError(f"line {first.line} cannot be split: {error}") from None
        if cells:
            yield first._replace(cells=cells)


def _splits(lines: list[str], delimiter: str) -> bool:
    """Whether it splits most lines, once a title is passed."""
    marks = [delimiter in re.sub(r'"[^"]*"', "", line.strip(" ")) for line in lines]
    body = marks[marks.index(True) :] if any(marks) else []
    return sum(body) >= 0.66 * len(body) and len(body) >= min(2, len(lines), 1 + len(lines) // 3)


def find_delimiter(lines: list[str], options: Options) -> str:
    """The delimiter of these lines, which are neither blank nor comments."""
    if options.delimiter is not None:
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(
            options.delimiter, options.delimiter
        )
        if len(delimiter) != 1:
            raise ValueError(f"{option('delimiter')} must be one character, not {delimiter!r}")
        return delimiter
    for delimiter in ",;":  # a header shows it, whatever the labels below may hold
        if named_ends(lines[0].split(delimiter)) and _splits(lines, delimiter):
            return delimiter
    lines = [_ATTRIBUTES.sub("", line) for line in lines]
    tail = lines[len(lines) // 2 :]
    integers = all(re.match(r"\s*\d+\s+\d+(\s|$)", line) for line in tail)
    if integers and any(re.match(r"\s*\d+ +\d+(\s|$)", line) for line in lines):
        return WHITESPACE
    if _splits([line.strip() or line for line in lines], "\t"):
        mixed = any("\t" not in line.strip() for line in tail) or any(
            "\t\t" in line for line in tail
        )
        spaced = any(" " in cell for line in tail if "\t" in line for cell in split(line, "\t"))
        widths = {len(line.split()) for line in tail}
        return WHITESPACE if mixed and not spaced and len(widths) == 1 else "\t"
    if _splits(lines, ";"):
        # Semicolons inside a comma-separated cell do not make rows of one width.
        semicolons, commas = ({len(split(line, d)) for line in lines} for d in ";,")
        if len(semicolons) == 1 or len(commas) > 1 or commas == {1}:
            return ";"
    decimal_commas = all(
        re.fullmatch(r"[^\s,]+ +[^\s,]+( +-?\d+(,\d+)?)+ *", line) for line in tail
    )
    if _splits(lines, ",") and not decimal_commas:
        return ","
    if _splits(lines, "|") and not all(
        sum("|" in word.strip("|") for word in line.split()) > 1 for line in tail
    ):
        return "|"
    return WHITESPACE
