"""The compiled set of patterns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, overload

from ._base import Match, Text, bytes_of
from ._native import CompiledSet
from ._pattern import Pattern, Recipe, compile_recipe, recipe_of_literal
from ._searcher import Searcher
from ._stream import SetStream

Member = bytes | str | Recipe
SetRecipe = tuple[tuple[Member, ...], int]


class Set(Searcher):
    """Patterns that are searched for in one pass. Threads may share a set.

    Matches come by start, at one start the longer first, and then the lower index.
    Without flags, every occurrence is one. After a match, NON_OVERLAPPING goes on from
    its end. So does PREFER_FIRST, which takes the lowest index at a start.
    """

    _NAME = "set"
    _native: CompiledSet
    _recipe: SetRecipe

    def __init__(
        self, patterns: Iterable[Text | str | Pattern], flags: int = 0
    ) -> None:
        if isinstance(patterns, Text | str):
            raise TypeError("patterns is a list: for one, pass [pattern]")
        self._compile((tuple(map(_member_of, patterns)), flags))

    def _compile(self, recipe: SetRecipe) -> None:
        members, flags = recipe
        literals = [each for each in members if not isinstance(each, tuple)]
        if len(literals) == len(members):
            native = CompiledSet.of_literals(literals, flags)
        else:
            recipes = (
                each if isinstance(each, tuple) else recipe_of_literal(each, 0)
                for each in members
            )
            native = CompiledSet.of_patterns(list(map(compile_recipe, recipes)), flags)
        self._recipe, self._native, self._length = recipe, native, len(members)

    def __len__(self) -> int:
        """The number of members."""
        return self._length

    def count(self, text: Text | str) -> int:
        """The number of matches."""
        return self._native.count(text)

    def find(self, text: Text | str) -> Match | None:
        """The first match."""
        return self._native.find(text)

    def find_all(self, text: Text | str) -> Iterator[Match]:
        """All matches, which are fetched a batch at a time."""
        return self._native.find_all(text)

    def stream(self) -> SetStream:
        """A search of a text that arrives in chunks. It may outlive the set."""
        return SetStream(self._native.stream())

    @overload
    def replace(self, text: str, replacements: Sequence[str]) -> str: ...
    @overload
    def replace(self, text: Text, replacements: Sequence[Text | str]) -> bytes: ...
    def replace(self, text: Text | str, replacements: Sequence[Any]) -> bytes | str:
        """The text with each leftmost match replaced by its member's replacement.

        At one start the longest member wins, or with PREFER_FIRST, the first.
        """
        if isinstance(replacements, Text | str | Mapping):
            raise TypeError("replacements is a list, with one for each member")
        # A pandas Series would be indexed by its labels.
        if not isinstance(replacements, list | tuple):
            replacements = list(replacements)
        if len(replacements) != len(self):
            raise ValueError(
                f"the set has {len(self)} members, "
                f"and there are {len(replacements)} replacements"
            )
        matches = leftmost_longest(self._native.find_all(text))
        source: Any = text if isinstance(text, str) else bytes_of(text)
        parts: list[Any] = []
        done = 0
        for index, start, end in matches:
            parts += source[done:start], replacements[index]
            done = end
        parts.append(source[done:])
        if isinstance(text, str):
            return "".join(parts)
        parts[1::2] = map(bytes_of, parts[1::2])
        return b"".join(parts)


def _member_of(pattern: Text | str | Pattern) -> Member:
    if isinstance(pattern, str):
        # A subclass would go into the pickle.
        return str.__str__(pattern)
    if isinstance(pattern, Pattern):
        return pattern._recipe
    try:
        if memoryview(pattern).ndim > 0:  # a NumPy number has a buffer too
            return bytes_of(pattern)
    except TypeError:
        pass
    raise TypeError(f"a member is bytes, a str or a Pattern, not {pattern!r}")


def leftmost_longest(matches: Iterable[Match]) -> Iterator[Match]:
    """The first of the matches, then the first from its end on, and so on."""
    done = 0
    for match in matches:
        if match.start >= done:
            done = match.end
            yield match
