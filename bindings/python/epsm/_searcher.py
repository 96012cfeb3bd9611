"""The base of Pattern and Set: pickling, and the search of columns."""

from __future__ import annotations

from typing import Any, TypeVar

from . import _columns
from ._base import Closable

Self = TypeVar("Self", bound="Searcher")


class Searcher(Closable):
    """It is compiled from a recipe, which is all that a pickle holds of it."""

    _recipe: Any
    _length: int

    def _compile(self, recipe: Any) -> None:
        """Sets the recipe, the native object and the length."""
        raise NotImplementedError

    @classmethod
    def _from_recipe(cls: type[Self], recipe: Any) -> Self:
        searcher = cls.__new__(cls)
        searcher._compile(recipe)
        return searcher

    def _compiled_attributes(self) -> list[str]:
        return ["_recipe", "_native", "_length"]

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        ours = self._compiled_attributes()
        return self._recipe, {k: v for k, v in vars(self).items() if k not in ours}

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        self._compile(state[0])
        vars(self).update(state[1])

    def contains(self, column: Any) -> Any:
        """Which strings of a column have a match, as pyarrow booleans. Nulls stay null.

        The column is a pyarrow Array or ChunkedArray, or a Polars or pandas Series.
        """
        return _columns.contains(self._native, column)

    def mask(self, column: Any) -> Any:
        """Like `contains`, as what the column's own library filters by.

        That is a pandas Series with the same index, in which missing values are False,
        a Polars Series, or a pyarrow array.
        """
        return _columns.mask(self._native, column)
