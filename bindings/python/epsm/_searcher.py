"""The base of Pattern and Set: pickling, replacing, and the search of columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar, overload

from . import _columns
from ._base import ONE_TEXT, Closable, Text, TextMatch
from ._replacements import by_index
from ._rewrite import rewrite
from ._rows import is_column

Self = TypeVar("Self", bound="Searcher")

Replacement = TypeVar("Replacement")
Replacements: TypeAlias = (
    Iterable[Replacement]
    | Mapping[Any, Replacement]
    | Callable[[TextMatch], Replacement]
    | Replacement
)


class Searcher(Closable):
    """It is compiled from a recipe, which is all that a pickle holds of it."""

    _recipe: Any
    _length: int

    def _compile(self, recipe: Any) -> None:
        """Sets the recipe, the native object and the length."""
        raise NotImplementedError

    def _members(self) -> Sequence[Any]:
        """Each as a str or bytes, or as the recipe of a Pattern."""
        raise NotImplementedError

    @classmethod
    def _from_recipe(cls: type[Self], recipe: Any) -> Self:
        searcher = cls.__new__(cls)
        searcher._compile(recipe)
        return searcher

    def _class_name(self) -> str:
        cls = type(self)
        return f"epsm.{cls.__name__}" if cls.__module__ == "epsm" else cls.__name__

    def _compiled_attributes(self) -> list[str]:
        return ["_recipe", "_native", "_length"]

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        ours = self._compiled_attributes()
        return self._recipe, {k: v for k, v in vars(self).items() if k not in ours}

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        self._compile(state[0])
        vars(self).update(state[1])

    def contains(self, column: Any) -> Any:
        """Which strings of a column have a match, as pyarrow booleans. Nulls stay null."""
        return _columns.contains(self._native, column)

    def mask(self, column: Any) -> Any:
        """Like `contains`, as what the column's own library filters by.

        That is a pandas Series with the same index, in which missing values are False,
        a Polars Series, a NumPy array, or a pyarrow array.
        """
        return _columns.mask(self._native, column)

    @overload
    def replace(self, text: str, replacements: Replacements[str]) -> str: ...
    @overload
    def replace(
        self,
        text: bytes | bytearray | memoryview,
        replacements: Replacements[Text | str],
    ) -> bytes: ...
    @overload
    def replace(self, text: Any, replacements: Replacements[Text | str]) -> Any: ...
    def replace(self, text: Any, replacements: Any) -> Any:
        """The text with each leftmost match replaced, as a str or bytes.

        `replacements` is one for all matches, a list with one for each member, a dict
        from member to replacement, or a function that takes a TextMatch. A pandas Series
        is a dict if its labels are strings. At one start the longest member wins, or
        with PREFER_FIRST, the first.

        For a column, the result is a column of the same library.
        """
        native = self._native
        return self._rewrite(native.replace, native.replace_rows, text, replacements)

    def _rewrite(self, in_text: Any, in_rows: Any, text: Any, replacements: Any) -> Any:
        """Calls the native method for one text, or the one for rows."""
        takes_matches = callable(replacements)
        function = (
            replacements
            if takes_matches
            else by_index(replacements, self._members(), self._NAME)
        )
        if isinstance(text, ONE_TEXT) or not is_column(text):
            return in_text(text, function, takes_matches)
        return rewrite(lambda rows: in_rows(rows, function, takes_matches), text)
