"""Edge tables that have typed columns: data frames and Parquet."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spcoef._base.budget import require_memory
from spcoef._io.columns import from_columns
from spcoef._io.listing import Listing, Options
from spcoef._io.names import choose_columns

from .matrices import from_labelled


def typed_columns(table: Any, names: list[str], chosen: dict[str, int]) -> dict[str, Any]:
    """The chosen columns of an Arrow table, with categories spelled out."""
    columns = {role: table.column(names[k]) for role, k in chosen.items()}
    for role, column in columns.items():
        if pa.types.is_dictionary(column.type):
            columns[role] = pc.cast(column, column.type.value_type)
        elif pa.types.is_string_view(column.type) or pa.types.is_temporal(column.type):
            columns[role] = pc.cast(column, pa.large_string())
    return columns


def _listing(columns: dict[str, Any], options: Options) -> Listing:
    return from_columns(columns, lambda row: f"row {row + 1}", options)


def read_parquet(content: bytes, options: Options) -> Listing:
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(content))
    rows, names = file.metadata.num_rows, file.schema_arrow.names
    require_memory(100 * rows, f"a table of {rows:,} links", "run `spcoef convert` on it")
    chosen = choose_columns(names, options)
    table = file.read([names[k] for k in chosen.values()])
    return _listing(typed_columns(table, names, chosen), options)


def read_frame(frame: Any, options: Options) -> Listing:
    """A pandas frame of links or of adjacencies, or any table that exports Arrow data."""
    if not hasattr(frame, "iloc"):
        table = pa.table(frame)
        names = table.column_names
        return _listing(typed_columns(table, names, choose_columns(names, options)), options)
    rows, columns = frame.index, frame.columns
    numbered = all(type(axis).__name__ == "RangeIndex" for axis in (rows, columns))
    square = len(rows) == len(columns) and not numbered and set(rows) == set(columns)
    if options.format == "table" or (square and options.format is None):
        values = frame.to_numpy(float, na_value=0)
        i, j = np.nonzero(values)
        return from_labelled(values[i, j], i, j, list(rows), list(columns), options)
    chosen = choose_columns([str(name) for name in columns], options)
    arrays = {}
    for k in chosen.values():
        series = frame.iloc[:, k]
        try:
            arrays[str(k)] = pa.array(series)
        except (pa.ArrowException, OverflowError):  # labels of mixed types
            arrays[str(k)] = pa.array(list(map(str, series)), mask=series.isna().to_numpy())
    names = [str(k) for k in range(len(columns))]
    return _listing(typed_columns(pa.table(arrays), names, chosen), options)
