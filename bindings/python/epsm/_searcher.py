"""The base of Pattern and Set: pickling, replacing, and the search of columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar, overload

from . import _columns
from ._base import ONE_TEXT, Closable, Match, Text

Self = TypeVar("Self", bound="Searcher")

Replacement = TypeVar("Replacement")
Replacements: TypeAlias = (
    Iterable[Replacement]
    | Mapping[Any, Replacement]
    | Callable[[Match], Replacement]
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
        from member to replacement, or a function that takes a Match. At one start the
        longest member wins, or with PREFER_FIRST, the first.

        For a column, the result is a column of the same library.
        """
        takes_matches = callable(replacements)
        function = replacements if takes_matches else self._by_index(replacements)
        if isinstance(text, ONE_TEXT) or not _columns.is_column(text):
            return self._native.replace(text, function, takes_matches)
        search = self._native.replace_rows
        return _columns.replace(
            lambda rows: search(rows, function, takes_matches), text
        )

    def _by_index(self, replacements: Any) -> Callable[[int], Any]:
        if isinstance(replacements, ONE_TEXT):
            return lambda _: replacements
        members = self._members()
        if isinstance(replacements, Mapping):
            return lambda index: _look_up(replacements, members[index])
        # A pandas Series would be indexed by its labels.
        if not isinstance(replacements, list | tuple):
            replacements = list(replacements)
        if len(replacements) != len(members):
            raise ValueError(
                f"the {self._NAME} has {len(members)} members, "
                f"and there are {len(replacements)} replacements"
            )
        by_index: Callable[[int], Any] = replacements.__getitem__
        return by_index


def _look_up(replacements: Mapping[Any, Any], member: Any) -> Any:
    if not isinstance(member, tuple):
        return replacements[member]
    # A Pattern is known by what it was made from, and a literal one by that alone too.
    for key, replacement in replacements.items():
        if isinstance(key, Searcher) and key._recipe == member:
            return replacement
    kind, source = member[:2]
    return replacements[
        source
        if kind in ("bytes", "classes")
        else source.decode(errors="surrogatepass")
    ]
