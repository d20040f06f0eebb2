"""Stream integer edge lists of any size in batches."""

import codecs
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spcoef._io.formats.edge_list import parse_columns
from spcoef._io.formats.frames import typed_columns
from spcoef._io.text.layout import find_layout, sample_rows

from .columns import Where, check_ends, first_row, numbers
from .content import MAX_LINE, as_text, marked_encoding, unpacked
from .listing import Options, option
from .names import choose_columns
from .reading import naming

BATCH_BYTES = 2**25
Batch = tuple[np.ndarray, np.ndarray | None]


def _batch(columns: dict[str, Any], where: Where, options: Options, semicolons: bool) -> Batch:
    check_ends(columns, where)
    ends = []
    for role in ("source", "target"):
        try:
            ends.append(pc.cast(columns[role], pa.int64()).to_numpy())
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            text = pc.cast(columns[role], pa.string())
            row = first_row(pc.invert(pc.match_substring_regex(text, r"^-?\d{1,18}$")))
            raise ValueError(
                f"{where(row)} has the {role} {text[row].as_py()!r}, but convert takes 64-bit "
                "integer ids; for names, use spcoef.read and spcoef.to_zarr"
            ) from None
    if options.weight is False:
        return np.array(ends), None
    if "weight" not in columns:
        raise ValueError(f"it has no weights; name their column with {option('weight')}")
    weights = numbers(columns["weight"], where, options, semicolons)
    if (bad := ~np.isfinite(weights) | (weights == 0)).any():
        raise ValueError(f"{where(int(np.argmax(bad)))} has the weight {weights[bad][0]}")
    return np.array(ends), weights


def _parquet(path: Path, options: Options) -> Iterator[Batch]:
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path) as file:
        names, done = file.schema_arrow.names, 0
        chosen = choose_columns(names, options)
        for rows in file.iter_batches(
            BATCH_BYTES // 16, columns=[names[k] for k in chosen.values()]
        ):
            columns = typed_columns(pa.table(rows), names, chosen)
            yield _batch(columns, lambda k, done=done: f"row {done + k + 1}", options, False)  # type: ignore[misc]
            done += len(rows)


def _texts(path: Path, options: Options) -> Iterator[bytes]:
    """The file in pieces that end at line ends."""
    with path.open("rb") as file:
        stream: Any = unpacked(file)
        rest = stream.read(4096)
        if encoding := options.encoding or marked_encoding(rest):
            decoder = codecs.getincrementaldecoder(encoding)()
            rest = decoder.decode(rest).encode()
        while part := stream.read(BATCH_BYTES):
            rest += decoder.decode(part).encode() if encoding else part
            end = (rest.rfind(b"\n") + 1) or (rest.rfind(b"\r", 0, -1) + 1)
            if len(rest) - end > MAX_LINE:
                raise ValueError(f"a line is longer than the limit of {MAX_LINE:,} bytes")
            if end:
                yield as_text(rest[:end], Options())
            rest = rest[end:]
        yield as_text(rest, Options())


def _text(path: Path, options: Options) -> Iterator[Batch]:
    layout, done = None, 0
    for text in _texts(path, options):
        if layout is None:
            layout = find_layout(text, *sample_rows(text, options), options)
            chosen = choose_columns(layout.names, options)
        columns, where = parse_columns(text, layout, chosen, options, done)
        yield _batch(columns, where, options, layout.delimiter == ";")
        layout, done = replace(layout, start=0), done + text.count(b"\n")


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def declared_direction(path: Path, options: Options) -> bool | None:
    """What the comments at the top of a file say."""
    with naming(path):
        if _is_parquet(path):
            return None
        text, probe = next(_texts(path, options)), replace(options, notes=[])
        layout = find_layout(text, *sample_rows(text, probe), probe)
        if layout.two_mode:
            raise ValueError("it is a two-mode list, whose two node sets convert would merge")
        return layout.one_way


def batches(paths: list[Path], options: Options) -> Iterator[Batch]:
    """Links as an int64 array of shape (2, k), with their weights if those are asked for."""
    for path in paths:
        with naming(path):
            stream = _parquet(path, options) if _is_parquet(path) else _text(path, options)
            yield from (batch for batch in stream if batch[0].size)
