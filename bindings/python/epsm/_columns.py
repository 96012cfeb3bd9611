"""Searches a column, and gives the result in the types of the column's library."""

from __future__ import annotations

import sys
from itertools import accumulate
from typing import Any

from . import _native
from ._rows import (
    import_polars,
    import_pyarrow,
    is_pandas_categorical,
    is_pandas_in_arrow,
    is_pandas_series,
    library_of,
    pandas_array,
    run,
)

Native = _native.Pattern | _native.Set

_FIELDS = ("row", "index", "start", "end")


def contains(native: Native, column: Any) -> Any:
    pyarrow = import_pyarrow()
    library = library_of(column)
    if library == "pandas" and is_pandas_categorical(column):
        array = pandas_array(column)
        found = contains(native, array.categories)
        return found.take(pyarrow.array(array.codes, mask=array.codes < 0))
    if library == "pandas" and is_pandas_in_arrow(column):
        column = pyarrow.array(column)
    return chunked_like(column, pyarrow.array(run(native.mark_rows, column)))


def mask(native: Native, column: Any) -> Any:
    library = library_of(column)
    if library == "polars":
        return import_polars().Series(run(native.mark_rows, column)).alias(column.name)
    if library == "pandas":
        found = _mask_array(native, column)
        return series_like(column, found) if is_pandas_series(column) else found
    if library == "numpy":
        return _mask_array(native, column).reshape(column.shape)
    return contains(native, column)


def _mask_array(native: Native, column: Any) -> Any:
    numpy = sys.modules["numpy"]
    if is_pandas_categorical(column):
        array = pandas_array(column)
        # The code of a missing value is -1.
        return numpy.append(_mask_array(native, array.categories), False)[array.codes]
    marks = run(native.mark_rows, column)
    bitmap = numpy.frombuffer(marks.found(), numpy.uint8)
    return numpy.unpackbits(bitmap, count=len(marks), bitorder="little").view(bool)


def matches(native: _native.Set, column: Any) -> Any:
    library = library_of(column)
    if library == "pandas":
        arrays = _match_arrays(native, column)
        return sys.modules[library].DataFrame(dict(zip(_FIELDS, arrays, strict=True)))
    if library == "numpy":
        arrays = _match_arrays(native, column)
        return sys.modules[library].rec.fromarrays(arrays, names=_FIELDS)
    if library == "polars":
        polars = import_polars()
        series = map(polars.Series, run(native.search_rows, column))
        return polars.DataFrame(dict(zip(_FIELDS, series, strict=True)))
    fields, pyarrow = run(native.search_rows, column), import_pyarrow()
    return pyarrow.table(list(map(pyarrow.array, fields)), names=_FIELDS)


def _match_arrays(native: _native.Set, column: Any) -> list[Any]:
    """A NumPy array for each field."""
    numpy = sys.modules["numpy"]
    if not is_pandas_categorical(column):
        fields = run(native.search_rows, column)
        return [numpy.frombuffer(field.integers(), numpy.int64) for field in fields]
    array = pandas_array(column)
    category, *of_categories = _match_arrays(native, array.categories)
    # The code of a missing value is -1, which picks the extra count of 0 at the end.
    counts = numpy.bincount(category, minlength=len(array.categories) + 1)
    in_rows = counts[array.codes]
    rows = numpy.repeat(numpy.arange(len(array), dtype=numpy.int64), in_rows)
    # A row's matches end at its running total, and so do those of its category.
    shifts = counts.cumsum()[array.codes] - in_rows.cumsum()
    places = numpy.arange(len(rows)) + shifts[rows]
    return [rows, *(field[places] for field in of_categories)]


def series_like(column: Any, values: Any, dtype: Any = None) -> Any:
    return sys.modules["pandas"].Series(
        values, column.index, dtype, column.name, copy=False
    )


def chunked_like(column: Any, array: Any) -> Any:
    pyarrow = import_pyarrow()
    if not isinstance(column, pyarrow.ChunkedArray):
        return array
    lengths = [len(chunk) for chunk in column.chunks]
    chunks = map(array.slice, accumulate(lengths, initial=0), lengths)
    return pyarrow.chunked_array(list(chunks), array.type)
