"""Columns of strings, by way of pyarrow."""

from __future__ import annotations

from typing import Any

from ._library import Handle, check, lib

try:
    import pyarrow as pa
    import pyarrow.compute as pc
except ImportError as error:
    raise ImportError("Pattern.contains needs pyarrow: pip install pyarrow") from error

# The layouts that the library reads, and the bytes in an offset of each.
_OFFSET_SIZES = {
    pa.string(): 4,
    pa.binary(): 4,
    pa.large_string(): 8,
    pa.large_binary(): 8,
}


def contains(pattern: Handle | None, column: Any) -> Any:
    column = _as_arrow(column)
    if isinstance(column, pa.Array):
        return _in_array(pattern, column)
    # With no chunk, an empty one gets the type checked all the same.
    chunks = column.chunks or [pa.nulls(0, column.type)]
    return pa.chunked_array([_in_array(pattern, chunk) for chunk in chunks], pa.bool_())


def _as_arrow(column: Any) -> Any:
    if isinstance(column, pa.Array | pa.ChunkedArray):
        return column
    kind = type(column)
    names = {
        (base.__module__.partition(".")[0], base.__name__) for base in kind.__mro__
    }
    if ("polars", "Series") in names:
        return column.to_arrow()
    if names & {("pandas", "Series"), ("pandas", "Index")}:
        return pa.array(column)
    raise TypeError(
        f"contains takes one column of pyarrow, Polars or pandas, not {kind.__name__}: "
        "select a column, or make one with pyarrow.array(values)"
    )


def _in_array(pattern: Handle | None, column: Any) -> Any:
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        return _in_array(pattern, column.storage)
    if kind in _OFFSET_SIZES:
        return _in_place(pattern, column)
    if pa.types.is_dictionary(kind):
        return _in_array(pattern, column.dictionary).take(column.indices)
    if pa.types.is_run_end_encoded(kind):
        return _in_array(pattern, pc.run_end_decode(column))
    if pa.types.is_string_view(kind):
        return _in_place(pattern, column.cast(pa.large_string()))
    if kind in (pa.binary_view(), pa.null()) or pa.types.is_fixed_size_binary(kind):
        return _in_place(pattern, column.cast(pa.large_binary()))
    raise TypeError(
        f"contains takes strings or binary, not {kind}: "
        "convert the column with .cast(pyarrow.string())"
    )


def _in_place(pattern: Handle | None, column: Any) -> Any:
    rows, size = len(column), _OFFSET_SIZES[column.type]
    _, offsets, data = buffers = column.buffers()
    if not all(buffer is None or buffer.is_cpu for buffer in buffers):
        raise TypeError("contains takes a column in main memory: copy it there first")
    # Slicing checks that the buffer holds this many offsets.
    first = (
        offsets.slice(column.offset * size, (rows + 1) * size).address if rows else None
    )
    text = (None, 0) if data is None else (data.address, data.size)
    bitmap = pa.allocate_buffer((rows + 7) // 8)
    check(lib.epsm_match_rows(pattern, *text, first, size, rows, bitmap.address))
    found = pa.Array.from_buffers(pa.bool_(), rows, [None, bitmap])
    return pc.if_else(column.is_valid(), found, None) if column.null_count else found
