"""Columns of pyarrow, Polars and pandas. None is imported before it is needed."""

from __future__ import annotations

import sys
from itertools import accumulate
from typing import Any

from ._native import CompiledPattern, CompiledSet, Marks

Native = CompiledPattern | CompiledSet

_COLUMNS = {
    "pyarrow": ("Array", "ChunkedArray"),
    "polars": ("Series",),
    "pandas": ("Series", "Index"),
}


def contains(native: Native, column: Any) -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("contains needs pyarrow: pip install pyarrow") from error

    library = _library_of(column)
    if library == "polars":
        return pyarrow.array(_mark_polars(native, column))
    if library == "pandas" and _is_categorical(column):
        found = contains(native, column.array.categories)
        codes = column.array.codes
        return found.take(pyarrow.array(codes, mask=codes < 0))
    if library == "pandas" and not _is_in_arrow(column):
        return pyarrow.array(_mark_objects(native, column))
    column = pyarrow.array(column) if library == "pandas" else column
    found = pyarrow.array(_mark_pyarrow(native, column))
    if isinstance(column, pyarrow.Array):
        return found
    lengths = [len(chunk) for chunk in column.chunks]
    chunks = map(found.slice, accumulate(lengths, initial=0), lengths)
    return pyarrow.chunked_array(list(chunks), pyarrow.bool_())


def mask(native: Native, column: Any) -> Any:
    library = _library_of(column)
    if library == "pyarrow":
        return contains(native, column)
    module = sys.modules[library]
    if library == "polars":
        return module.Series(_mark_polars(native, column)).alias(column.name)
    found = _mask_pandas(native, column)
    if isinstance(column, module.Index):
        return found
    return module.Series(found, index=column.index, name=column.name, copy=False)


def _library_of(column: Any) -> str:
    for library, classes in _COLUMNS.items():
        module = sys.modules.get(library)
        if module and any(isinstance(column, getattr(module, c)) for c in classes):
            return library
    raise TypeError(
        f"expected one column of pyarrow, Polars or pandas, not {type(column).__name__}: "
        "select a column, or make one with pyarrow.array(values)"
    )


def _not_strings(kind: object, conversion: str) -> TypeError:
    return TypeError(
        f"expected a column of strings or binary, not {kind}: cast it with {conversion}"
    )


def _mark_pyarrow(native: Native, column: Any) -> Marks:
    chunks = getattr(column, "chunks", None)
    if not all(getattr(chunk, "is_cpu", True) for chunk in chunks or [column]):
        raise TypeError("expected a column in main memory: copy it there first")
    if chunks is None:
        marks = native.mark_array(*column.__arrow_c_array__())
    else:
        marks = native.mark_stream(column.__arrow_c_stream__())
    if marks is None:
        raise _not_strings(column.type, ".cast(pyarrow.string())")
    return marks


def _mark_polars(native: Native, column: Any) -> Marks:
    # Polars exports objects as binary, in which each row is an address.
    if column.dtype == sys.modules["polars"].Object:
        raise _not_strings("the dtype Object", ".map_elements(str, polars.String)")
    try:
        marks = native.mark_stream(column.__arrow_c_stream__(None))
    except (AttributeError, OSError):
        # Polars has the stream from 1.3 on, and at first not for categories.
        return _mark_pyarrow(native, column.to_arrow())
    if marks is None:
        raise _not_strings(f"the dtype {column.dtype}", ".cast(polars.String)")
    return marks


def _is_categorical(column: Any) -> bool:
    return isinstance(column.dtype, sys.modules["pandas"].CategoricalDtype)


def _is_in_arrow(column: Any) -> bool:
    return str(getattr(column.dtype, "storage", "")).startswith("pyarrow")


def _mark_objects(native: Native, column: Any) -> Marks:
    """As in pandas, a value that is no string is missing, unless that leaves none."""
    marks = native.mark_objects(column.astype(object).tolist())
    if marks.missing() == len(marks) and not column.isna().all():
        raise _not_strings(f"the dtype {column.dtype}", ".astype(str)")
    return marks


def _mask_pandas(native: Native, column: Any) -> Any:
    import numpy

    if _is_categorical(column):
        # The code of a missing value is -1.
        found = numpy.append(_mask_pandas(native, column.array.categories), False)
        return found[column.array.codes]
    if _is_in_arrow(column):
        marks = _mark_pyarrow(native, column.array.__arrow_array__())
    else:
        marks = _mark_objects(native, column)
    bitmap = numpy.frombuffer(marks.found(), numpy.uint8)
    return numpy.unpackbits(bitmap, count=len(marks), bitorder="little").view(bool)
