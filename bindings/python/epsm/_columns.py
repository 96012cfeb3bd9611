"""Columns of pyarrow, Polars, pandas and NumPy. None is imported before it is needed."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import accumulate
from typing import Any, TypeVar

from . import _native

Native = _native.Pattern | _native.Set
Result = TypeVar("Result")
# It takes a list or Arrow's capsules, and gives None if they hold no strings.
Search = Callable[[Any], Result | None]

_COLUMNS = {
    "pyarrow": ("Array", "ChunkedArray"),
    "polars": ("Series",),
    "pandas": ("Series", "Index"),
}
_FIELDS = ("row", "index", "start", "end")


def is_column(value: Any) -> bool:
    """Whether it is a column and no text. An array of fixed bytes is a text first."""
    library = _library_of(value)
    return library is not None and (library != "numpy" or value.dtype.kind != "S")


def contains(native: Native, column: Any) -> Any:
    pyarrow = _pyarrow()
    library = _library_of(column)
    if library == "pandas" and _is_categorical(column):
        found = contains(native, column.array.categories)
        codes = column.array.codes
        return found.take(pyarrow.array(codes, mask=codes < 0))
    if library == "pandas" and _is_in_arrow(column):
        column = pyarrow.array(column)
    return _chunked_like(column, pyarrow.array(_run(native.mark_rows, column)))


def mask(native: Native, column: Any) -> Any:
    library = _library_of(column)
    if library == "polars":
        return (
            sys.modules[library]
            .Series(_run(native.mark_rows, column))
            .alias(column.name)
        )
    if library == "pandas":
        found = _mask_array(native, column)
        return _series_like(column, found) if _is_series(column) else found
    if library == "numpy":
        return _mask_array(native, column).reshape(column.shape)
    return contains(native, column)


def replace(search: Search[Any], column: Any) -> Any:
    """`search` gives a list for a list, and otherwise Arrow's large strings or binary."""
    library, result = _library_of(column), _run(search, column)
    if library == "polars":
        return sys.modules[library].Series(result).alias(column.name)
    if library == "numpy":
        # A replacement may be wider than the items of a fixed width.
        dtype = column.dtype.kind if column.dtype.kind == "U" else column.dtype
        return sys.modules[library].array(result, dtype).reshape(column.shape)
    if library != "pandas":
        return _chunked_like(column, _as_type(result, getattr(column, "type", None)))
    pandas = sys.modules[library]
    if _is_in_arrow(column):
        array = _as_type(result, column.array.__arrow_array__().type)
        is_arrow_dtype = isinstance(column.dtype, pandas.ArrowDtype)
        dtype = pandas.ArrowDtype(array.type) if is_arrow_dtype else column.dtype
        result = dtype.__from_arrow__(array)
    else:
        dtype = "category" if _is_categorical(column) else column.dtype
    if _is_series(column):
        return _series_like(column, result, dtype)
    return pandas.Index(result, dtype, name=column.name)


def matches(native: _native.Set, column: Any) -> Any:
    library, fields = _library_of(column), _run(native.search_rows, column)
    if library == "polars":
        polars = sys.modules[library]
        return polars.DataFrame(
            dict(zip(_FIELDS, map(polars.Series, fields), strict=True))
        )
    if library not in ("pandas", "numpy"):
        return _pyarrow().table(list(map(_pyarrow().array, fields)), names=_FIELDS)
    numpy = sys.modules["numpy"]
    arrays = [numpy.frombuffer(field.integers(), numpy.int64) for field in fields]
    if library == "numpy":
        return numpy.rec.fromarrays(arrays, names=_FIELDS)
    return sys.modules[library].DataFrame(dict(zip(_FIELDS, arrays, strict=True)))


def _library_of(column: Any) -> str | None:
    for library, classes in _COLUMNS.items():
        module = sys.modules.get(library)
        if module and any(isinstance(column, getattr(module, c)) for c in classes):
            return library
    if (numpy := sys.modules.get("numpy")) and isinstance(column, numpy.ndarray):
        return "numpy" if column.dtype.kind in "OUST" else None
    methods = ("__arrow_c_array__", "__arrow_c_stream__")
    return "arrow" if any(hasattr(column, name) for name in methods) else None


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("the result needs pyarrow: pip install pyarrow") from error
    return pyarrow


def _run(search: Search[Result], column: Any) -> Result:
    """Hands the rows of any column to a search."""
    library = _library_of(column)
    if library == "polars":
        return _run_polars(search, column)
    if library == "pandas" and _is_in_arrow(column):
        return _run(search, column.array.__arrow_array__())
    if library == "pandas":
        return _run_objects(search, column.astype(object).tolist(), column)
    if library == "numpy":
        return _run_objects(search, column.ravel().tolist(), column)
    if not all(
        getattr(each, "is_cpu", True) for each in getattr(column, "chunks", [column])
    ):
        raise TypeError("expected a column in main memory: copy it there first")
    result = None
    if hasattr(column, "__arrow_c_array__"):
        result = search(column.__arrow_c_array__())
    elif library:
        result = search(column.__arrow_c_stream__())
    if result is not None:
        return result
    if library == "pyarrow":
        raise _not_strings(column.type, ".cast(pyarrow.string())")
    raise TypeError(
        f"expected one column of strings, as of pyarrow, Polars or pandas, not {type(column).__name__}: "
        "select a column, or make one with pyarrow.array(values)"
    )


def _run_polars(search: Search[Result], column: Any) -> Result:
    # Polars exports objects as binary, in which each row is an address.
    if column.dtype == sys.modules["polars"].Object:
        raise _not_strings("the dtype Object", ".map_elements(str, polars.String)")
    try:
        stream = column.__arrow_c_stream__(None)
    except AttributeError:
        # Polars has the stream from 1.3 on.
        return _run(search, column.to_arrow())
    try:
        result = search(stream)
    except OSError as error:
        if "Arrow stream" not in str(error):
            raise
        # At first it had none for categories.
        return _run(search, column.to_arrow())
    if result is None:
        raise _not_strings(f"the dtype {column.dtype}", ".cast(polars.String)")
    return result


def _run_objects(search: Search[Result], rows: list[Any], column: Any) -> Result:
    """As in pandas, a value that is no string is missing, unless that leaves none."""
    has_strings = any(
        isinstance(row, str | bytes | bytearray | memoryview) for row in rows
    )
    result = search(rows) if has_strings or _are_all_missing(rows, column) else None
    if result is None:
        raise _not_strings(f"the dtype {column.dtype}", ".astype(str)")
    return result


def _are_all_missing(rows: list[Any], column: Any) -> bool:
    if hasattr(column, "isna"):
        return bool(column.isna().all())
    return all(row is None for row in rows)


def _not_strings(kind: object, conversion: str) -> TypeError:
    return TypeError(
        f"expected a column of strings or binary, not {kind}: cast it with {conversion}"
    )


def _is_series(column: Any) -> bool:
    return isinstance(column, sys.modules["pandas"].Series)


def _is_categorical(column: Any) -> bool:
    return getattr(column.dtype, "name", None) == "category"


def _is_in_arrow(column: Any) -> bool:
    return str(getattr(column.dtype, "storage", "")).startswith("pyarrow")


def _series_like(column: Any, values: Any, dtype: Any = None) -> Any:
    return sys.modules["pandas"].Series(
        values, column.index, dtype, column.name, copy=False
    )


def _mask_array(native: Native, column: Any) -> Any:
    numpy = sys.modules["numpy"]
    if _is_categorical(column):
        # The code of a missing value is -1.
        found = numpy.append(_mask_array(native, column.array.categories), False)
        return found[column.array.codes]
    marks = _run(native.mark_rows, column)
    bitmap = numpy.frombuffer(marks.found(), numpy.uint8)
    return numpy.unpackbits(bitmap, count=len(marks), bitorder="little").view(bool)


def _chunked_like(column: Any, array: Any) -> Any:
    pyarrow = _pyarrow()
    if not isinstance(column, pyarrow.ChunkedArray):
        return array
    lengths = [len(chunk) for chunk in column.chunks]
    chunks = map(array.slice, accumulate(lengths, initial=0), lengths)
    return pyarrow.chunked_array(list(chunks), array.type)


def _as_type(strings: Any, wanted: Any) -> Any:
    """Large strings or binary, as the wanted type if that is a plain one which fits."""
    pyarrow = _pyarrow()
    array = pyarrow.array(strings)
    plain = ("string", "binary", "string_view", "binary_view")
    try:
        return (
            array.cast(wanted)
            if isinstance(wanted, pyarrow.DataType) and str(wanted) in plain
            else array
        )
    except (pyarrow.ArrowInvalid, pyarrow.ArrowNotImplementedError):
        return array
