"""Replaces in a column, and gives a column of the same library and, if it can, the same type.

Each `search` here gives a list for a list, and otherwise Arrow's large strings or binary.
A category is rewritten once, and categories that become equal merge into the first.
"""

from __future__ import annotations

import sys
from typing import Any

from ._columns import chunked_like, series_like
from ._rows import (
    Search,
    import_polars,
    import_pyarrow,
    is_masked,
    is_pandas_categorical,
    is_pandas_in_arrow,
    is_pandas_series,
    library_of,
    not_one_column,
    pandas_array,
    run,
)


def rewrite(search: Search[Any], column: Any) -> Any:
    library = library_of(column)
    if library == "polars":
        return _of_polars(search, column).alias(column.name)
    if library == "pandas":
        return _of_pandas(search, column)
    if library == "numpy":
        return _of_numpy(search, column)
    if library == "pyarrow":
        return _of_pyarrow(search, column)
    return _of_other_arrow(search, column)


def _of_polars(search: Search[Any], column: Any) -> Any:
    polars = import_polars()
    if column.dtype == polars.Enum:
        new = _of_polars(search, column.dtype.categories)
        enum = polars.Enum(new.unique(maintain_order=True))
        return new.cast(enum).gather(column.to_physical())
    if column.dtype == polars.Categorical:
        # Its categories have no order of their own, and other columns may share them.
        # So only those in use are read, and the result is plain strings.
        used = column.drop_nulls().unique(maintain_order=True)
        new = _of_polars(search, used.cast(polars.String))
        return column.to_physical().replace_strict(
            used.to_physical(), new, default=None, return_dtype=polars.String
        )
    return polars.Series(run(search, column))


def _of_pandas(search: Search[Any], column: Any) -> Any:
    pandas, array, dtype = sys.modules["pandas"], pandas_array(column), column.dtype
    if is_pandas_categorical(column):
        values = _of_categorical(search, array)
        dtype = values.dtype
    elif is_pandas_in_arrow(column):
        strings = _of_pyarrow(search, array.__arrow_array__())
        if isinstance(dtype, pandas.ArrowDtype):
            dtype = pandas.ArrowDtype(strings.type)
        values = dtype.__from_arrow__(strings)
    elif dtype.kind == "S":
        values = _of_numpy(search, column.to_numpy())
        dtype = values.dtype
    else:
        values = run(search, column)
    if is_pandas_series(column):
        return series_like(column, values, dtype)
    if isinstance(column, pandas.Index):
        return pandas.Index(values, dtype, name=column.name)
    return pandas.array(values, dtype)


def _of_categorical(search: Search[Any], array: Any) -> Any:
    numpy, new = sys.modules["numpy"], _of_pandas(search, array.categories)
    # pandas' own factorize compares strings only up to a NUL.
    code_of: dict[Any, int] = {}
    codes = [code_of.setdefault(value, len(code_of)) for value in new.tolist()]
    if len(code_of) == len(codes):
        return array.rename_categories(new)
    categories = new.take(numpy.unique(codes, return_index=True)[1])
    # The code of a missing value is -1.
    in_rows = numpy.array([*codes, -1], array.codes.dtype).take(array.codes)
    return type(array).from_codes(in_rows, categories, array.ordered)


def _of_numpy(search: Search[Any], column: Any) -> Any:
    numpy, rows, kind = sys.modules["numpy"], run(search, column), column.dtype.kind
    # A replacement may be wider than the items of a fixed width.
    dtype = kind if kind in "SU" else column.dtype
    if not is_masked(column):
        return numpy.array(rows, dtype).reshape(column.shape)
    # The values under the mask have not been searched, so they are not passed on.
    blank = numpy.nan if kind == "f" else b"" if kind == "S" else ""
    mask = numpy.ma.getmaskarray(column)
    rows = [
        blank if hidden else row for row, hidden in zip(rows, mask.flat, strict=True)
    ]
    data = numpy.array(rows, dtype).reshape(column.shape)
    return numpy.ma.array(
        data, mask=mask.copy(), fill_value=column.fill_value, hard_mask=column.hardmask
    )


def _of_other_arrow(search: Search[Any], column: Any) -> Any:
    """One pyarrow array. The type is known only after the export, which may work only once."""
    pyarrow = import_pyarrow()
    is_stream = hasattr(column, "__arrow_c_stream__")
    chunks = pyarrow.chunked_array(column if is_stream else [pyarrow.array(column)])
    if pyarrow.types.is_struct(chunks.type):
        raise not_one_column(column)
    if pyarrow.types.is_dictionary(chunks.type):
        return _of_dictionaries(search, chunks).combine_chunks()
    return pyarrow.array(run(search, chunks))


def _of_pyarrow(search: Search[Any], column: Any) -> Any:
    pyarrow = import_pyarrow()
    if not pyarrow.types.is_dictionary(column.type):
        strings = pyarrow.array(run(search, column))
        return chunked_like(column, _as_type(strings, column.type))
    if isinstance(column, pyarrow.ChunkedArray):
        return _of_dictionaries(search, column)
    return _of_dictionaries(search, pyarrow.chunked_array([column])).chunk(0)


def _of_dictionaries(search: Search[Any], column: Any) -> Any:
    """For a ChunkedArray, whose chunks may share dictionaries."""
    pyarrow, kind = import_pyarrow(), column.type
    keys = [_identity(chunk.dictionary) for chunk in column.chunks]
    distinct = {k: c.dictionary for k, c in zip(keys, column.chunks, strict=True)}
    values = pyarrow.chunked_array(list(distinct.values()), kind.value_type)
    strings = chunked_like(values, pyarrow.array(run(search, values)))
    merged = [chunk.dictionary_encode() for chunk in strings.chunks]
    # All chunks must have one type, so their dictionaries are cast together.
    large = pyarrow.chunked_array([each.dictionary for each in merged], strings.type)
    new = chunked_like(large, _as_type(large.combine_chunks(), kind.value_type))
    by_key = dict(zip(distinct, zip(merged, new.chunks, strict=True), strict=True))
    chunks = []
    for key, chunk in zip(keys, column.chunks, strict=True):
        encoded, dictionary = by_key[key]
        indices = encoded.indices.take(chunk.indices).cast(kind.index_type)
        chunks.append(
            pyarrow.DictionaryArray.from_arrays(
                indices, dictionary, ordered=kind.ordered, safe=False
            )
        )
    new_kind = pyarrow.dictionary(kind.index_type, new.type, kind.ordered)
    return pyarrow.chunked_array(chunks, new_kind)


def _identity(values: Any) -> object:
    """Arrays of strings with the same identity have the same rows, while both are alive."""
    types = import_pyarrow().types
    if types.is_dictionary(values.type) or types.is_run_end_encoded(values.type):
        # Its buffers do not tell which values it encodes.
        return object()
    addresses = (buffer and buffer.address for buffer in values.buffers())
    return (values.offset, len(values), *addresses)


def _as_type(strings: Any, wanted: Any) -> Any:
    """Large strings or binary, as the wanted type if that is a plain one which fits."""
    pyarrow = import_pyarrow()
    if str(wanted) not in ("string", "binary", "string_view", "binary_view"):
        return strings
    try:
        return _cast(strings, wanted)
    except (
        pyarrow.ArrowInvalid,
        pyarrow.ArrowCapacityError,
        pyarrow.ArrowNotImplementedError,
    ):
        return strings


def _cast(strings: Any, wanted: Any) -> Any:
    pyarrow = import_pyarrow()
    try:
        return strings.cast(wanted)
    except pyarrow.ArrowCapacityError:
        if len(strings) < 2:
            raise
    # A view reaches only 2 GiB into its buffer, so each half is copied to one of its own.
    halves = strings[: len(strings) // 2], strings[len(strings) // 2 :]
    return pyarrow.concat_arrays(
        [_cast(pyarrow.concat_arrays([half]), wanted) for half in halves]
    )
