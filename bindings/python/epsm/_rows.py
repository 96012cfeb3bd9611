"""Recognises columns, and hands their rows to the native module.

pyarrow, Polars, pandas and NumPy are optional, so none is imported before it is needed.
"""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, TypeVar

from ._native import list_rows

Result = TypeVar("Result")
# It takes a list or Arrow's capsules, and gives None if they hold no strings.
Search = Callable[[Any], Result | None]

# The first releases of Polars with Arrow's PyCapsule interface, and with categoricals in it.
_OLDEST_POLARS = "1.3"
_OLDEST_POLARS_FOR_CATEGORICALS = "1.33.1"


def library_of(column: Any) -> str | None:
    """The module of a column, "arrow" for any other that exports to Arrow, or None."""
    if _is_of(column, "pyarrow", "Array", "ChunkedArray"):
        return "pyarrow"
    if _is_of(column, "polars", "Series"):
        return "polars"
    if _is_of(column, "pandas", "Series", "Index") or _is_of(
        column, "pandas.api.extensions", "ExtensionArray"
    ):
        return "pandas"
    if _is_of(column, "numpy", "ndarray"):
        # Floats are a column if all are NaN.
        return "numpy" if column.dtype.kind in "OUSTf" else None
    methods = ("__arrow_c_array__", "__arrow_c_stream__")
    return "arrow" if any(hasattr(column, name) for name in methods) else None


def _is_of(value: Any, module_name: str, *classes: str) -> bool:
    module = sys.modules.get(module_name)
    return bool(module) and any(isinstance(value, getattr(module, c)) for c in classes)


def is_column(value: Any) -> bool:
    """Whether it is a column and no text. Some NumPy arrays could be either."""
    library = library_of(value)
    if library != "numpy" or is_masked(value):
        return library is not None
    if value.dtype.kind == "f":
        return bool(sys.modules["numpy"].isnan(value).all())
    return bool(value.dtype != "S1")


def is_masked(column: Any) -> bool:
    return _is_of(column, "numpy.ma", "MaskedArray")


def is_pandas_series(column: Any) -> bool:
    return _is_of(column, "pandas", "Series")


def pandas_array(column: Any) -> Any:
    """The ExtensionArray of a Series or an Index, or else the column itself."""
    return column.array if _is_of(column, "pandas", "Series", "Index") else column


def is_pandas_categorical(column: Any) -> bool:
    return getattr(column.dtype, "name", None) == "category"


def is_pandas_in_arrow(column: Any) -> bool:
    return str(getattr(column.dtype, "storage", "")).startswith("pyarrow")


def import_pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("the result needs pyarrow: pip install pyarrow") from error
    return pyarrow


def import_polars() -> Any:
    """Polars, if it can take a result of ours."""
    polars = sys.modules["polars"]
    if _version(polars.__version__) < _version(_OLDEST_POLARS):
        raise ImportError(
            f"epsm needs Polars {_OLDEST_POLARS} or later, not {polars.__version__}"
        )
    return polars


def _version(text: str) -> list[int]:
    return list(map(int, re.findall(r"\d+", text)))


def plain(value: Any) -> Any:
    """A pyarrow scalar as Python's value. As a buffer, a string would pass for bytes."""
    return value.as_py() if _is_of(value, "pyarrow", "Scalar") else value


def values_of(values: Any, name: str) -> Iterable[Any]:
    """The items of an argument that is a list or a column."""
    # Iterating over a table gives its columns, or their names.
    if hasattr(type(values), "columns") and not isinstance(values, list | tuple):
        raise TypeError(
            f"{name} is a list or one column, not a {type(values).__name__}: select a column"
        )
    is_arrow = library_of(values) in ("pyarrow", "arrow")
    rows = _search_arrow(list_rows, values) if is_arrow else None
    items: Iterable[Any] = values if rows is None else rows
    return items


def run(search: Search[Result], column: Any) -> Result:
    """Hands the rows of any column to a search."""
    library = library_of(column)
    if library == "polars":
        return _run_polars(search, column)
    if library == "pandas" and is_pandas_in_arrow(column):
        return run(search, pandas_array(column).__arrow_array__())
    if library == "pandas":
        return _run_objects(search, column.astype(object).tolist(), column)
    if library == "numpy":
        return _run_objects(search, column.ravel().tolist(), column)
    result = _search_arrow(search, column) if library else None
    if result is not None:
        return result
    if library == "pyarrow":
        raise _not_strings(column.type, ".cast(pyarrow.string())")
    raise not_one_column(column)


def _search_arrow(search: Search[Result], column: Any) -> Result | None:
    chunks = column.chunks if _is_of(column, "pyarrow", "ChunkedArray") else [column]
    if not all(getattr(chunk, "is_cpu", True) for chunk in chunks):
        raise TypeError("expected a column in main memory: copy it there first")
    # A column that has both methods may refuse to join its chunks into one array.
    if hasattr(column, "__arrow_c_stream__"):
        return search(column.__arrow_c_stream__())
    return search(column.__arrow_c_array__())


def _run_polars(search: Search[Result], column: Any) -> Result:
    # Polars exports objects as binary, in which each row is an address.
    if column.dtype == sys.modules["polars"].Object:
        raise _not_strings("the dtype Object", ".map_elements(str, polars.String)")
    if not hasattr(column, "__arrow_c_stream__"):
        return run(search, column.to_arrow())
    try:
        result = search(column.__arrow_c_stream__(None))
    except OSError as error:
        if "Arrow stream" not in str(error) or not _is_old_categorical(column):
            raise
        return run(search, _old_categorical_to_arrow(column))
    if result is None:
        raise _not_strings(f"the dtype {column.dtype}", ".cast(polars.String)")
    return result


def _is_old_categorical(column: Any) -> bool:
    polars = sys.modules["polars"]
    is_old = _version(polars.__version__) < _version(_OLDEST_POLARS_FOR_CATEGORICALS)
    return is_old and column.dtype in (polars.Categorical, polars.Enum)


def _old_categorical_to_arrow(column: Any) -> Any:
    try:
        return column.to_arrow()
    except ImportError as error:
        raise ImportError(
            f"a Categorical or an Enum needs Polars {_OLDEST_POLARS_FOR_CATEGORICALS} "
            "or later, or else pyarrow: install either, or cast it with .cast(polars.String)"
        ) from error


def _run_objects(search: Search[Result], rows: list[Any], column: Any) -> Result:
    """As in pandas, a value that is no string is missing, unless that leaves none."""
    has_strings = any(
        isinstance(row, str | bytes | bytearray | memoryview) for row in rows
    )
    result = search(rows) if has_strings or _are_all_missing(rows) else None
    if result is None:
        raise _not_strings(f"the dtype {column.dtype}", ".astype(str)")
    return result


def _are_all_missing(rows: list[Any]) -> bool:
    if pandas := sys.modules.get("pandas"):
        return bool(pandas.Series(rows, dtype=object).isna().all())
    return all(
        row is None or (isinstance(row, Real) and math.isnan(row)) for row in rows
    )


def not_one_column(value: Any) -> TypeError:
    return TypeError(
        f"expected one column of strings, as of pyarrow, Polars or pandas, not {type(value).__name__}: "
        "select a column, or make one with pyarrow.array(values)"
    )


def _not_strings(kind: object, conversion: str) -> TypeError:
    return TypeError(
        f"expected a column of strings or binary, not {kind}: cast it with {conversion}"
    )
